using Shoal.Numerics.Derivatives;

namespace Shoal.Numerics.Tests.Derivatives;

public class ModeJacobianTests
{
    /// <summary>With f = -(u - exp(a) - 2 b - 3 s)^2 / 2 - (v - u - s)^2 / 2 in each block, the mode is known in closed form.</summary>
    [Theory]
    [InlineData(3)]
    [InlineData(40)]
    public void Each_latent_moves_with_the_parameters_of_its_own_block(int blocks)
    {
        var tape = new Tape();
        Term[] parameters = [.. Enumerable.Range(0, 1 + (2 * blocks)).Select(_ => tape.Input())];
        List<Term> factors = [];
        for (var block = 0; block < blocks; block++)
        {
            var u = tape.Input();
            var v = tape.Input();
            var mean = Term.Exp(parameters[1 + block]) + (2 * parameters[1 + blocks + block]) + (3 * parameters[0]);
            factors.AddRange(-0.5 * Term.Square(u - mean), -0.5 * Term.Square(v - u - parameters[0]));
        }

        var laplace = Laplace.OfFactors(tape.Compile([.. factors]), new double[2 * blocks]);
        double[] point = [.. parameters.Select((_, i) => 0.01 * i)];
        laplace.FindMode(point);
        const int Unwanted = 2;

        Assert.All(ModeJacobian.Of(laplace, parameter => parameter != Unwanted), (row, latent) =>
        {
            var block = latent / 2;
            var expected = new double[point.Length];
            expected[0] = 3 + (latent % 2);
            expected[1 + block] = Math.Exp(point[1 + block]);
            expected[1 + blocks + block] = 2;
            expected[Unwanted] = 0;
            var slopes = row.Parameters.Zip(row.Slopes).ToDictionary();
            Assert.All(expected, (slope, parameter) => Assert.Equal(slope, slopes.GetValueOrDefault(parameter), 1e-10));
        });
    }
}
