using MathNet.Numerics.LinearAlgebra;
using Shoal.Numerics.Derivatives;

namespace Shoal.Numerics.Tests.Derivatives;

public class LaplaceTests
{
    [Fact]
    public void The_gamma_integral_gives_Stirlings_formula()
    {
        // The integral of exp(a u - exp(u)) is Gamma(a), and Laplace's approximation to it is a^(a - 1/2) exp(-a) sqrt(2 pi).
        var tape = new Tape();
        var (a, u) = (tape.Input(), tape.Input());
        var (laplace, gradient) = (new Laplace(tape.Compile((a * u) - Term.Exp(u)), [0]), new double[1]);
        Numerically.AssertClose((4.5 * Math.Log(5)) - 5 + Special.HalfLogTwoPi, laplace.Evaluate([5], gradient), 1e-12);
        Numerically.AssertClose(Math.Log(5) - 0.1, gradient[0], 1e-10);
        Assert.False(laplace.IsExact);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(11)]
    public void A_banded_integral_matches_a_dense_determinant_and_finite_differences(int reach)
    {
        const int Count = 12;
        var tape = new Tape();
        Term[] parameters = [tape.Input(), tape.Input()], u = [.. Enumerable.Range(0, Count).Select(_ => tape.Input())];
        Term sum = 0;
        for (var i = 0; i < Count; i++)
        {
            var mean = i >= reach ? parameters[0] * Term.Logistic(u[i - reach]) : 0;
            sum += (i % 4 * u[i]) - Term.Exp(u[i] + parameters[1]) - Term.Square((u[i] - mean) / parameters[0]);
        }

        var formula = tape.Compile(sum);
        var laplace = new Laplace(formula, new double[Count]);
        Assert.Equal(reach, laplace.Factor.Bandwidth);
        Numerically.AssertGradient(laplace, [0.8, -0.3], 1e-8);

        var value = laplace.FindMode([0.8, -0.3]);
        double[] point = [0.8, -0.3, .. laplace.Mode], hessian = new double[14 * 14];
        var joint = new RecordedFunction(formula);
        joint.Hessian(point, hessian);
        var logDeterminant = Matrix<double>.Build.Dense(Count, Count, (i, j) => -hessian[((i + 2) * 14) + j + 2]).Cholesky().DeterminantLn;
        Numerically.AssertClose(
            joint.Evaluate(point, new double[14]) + (Count * Special.HalfLogTwoPi) - (logDeterminant / 2), value, 1e-12);
    }

    [Fact]
    public void An_integrand_without_a_mode_has_no_value()
    {
        var tape = new Tape();
        var (a, u) = (tape.Input(), tape.Input());
        Assert.Equal(double.NaN, new Laplace(tape.Compile(a * u * u), [1]).FindMode([1]));
    }
}
