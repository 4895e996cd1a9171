using System.Numerics.Tensors;
using Shoal.Numerics.Algebra;
using Shoal.Numerics.Factors;
using Shoal.Numerics.Randomness;

namespace Shoal.Numerics.Derivatives;

/// <summary>
/// The log of the integral of exp(f(parameters, latents)) over the latents, by Laplace's approximation with the full Hessian:
/// f + n log(2 pi) / 2 - log det(H) / 2 at the latents' mode, where H = -f''. It is exact when f is quadratic in them.
/// </summary>
/// <remarks>
/// H is sparse, and the latents may be declared in any order. The gradient is exact, third derivatives included, and
/// costs about as much as two more Newton steps, however many parameters there are.
/// </remarks>
public sealed class Laplace : SmoothFunction
{
    private const int MaxNewtonSteps = 200;

    /// <summary>So many steps that go nowhere, where f is not concave, show a saddle or a plateau and no mode.</summary>
    private const int MaxStalledSteps = 8;

    /// <summary>The Newton decrement at which the mode is found: it is then 1e-8 standard deviations away.</summary>
    private const double ModeTolerance = 1e-16;

    /// <summary>Convergence is quadratic, so the step after a decrement this small reaches rounding error.</summary>
    private const double LastDecrement = 1e-10;

    /// <summary>
    /// Below this decrement a step is a hundredth of a standard deviation. The last mode's factor then steps as well as a
    /// new one would; and f may fall by as much, since where huge terms cancel it is noisier than its gradient.
    /// </summary>
    private const double ShortStep = 1e-4;

    /// <summary>Any other step may lower f by this share of itself, which is rounding.</summary>
    private const double Rounding = 1e-11;

    /// <summary>The variance of a function of this many latents is sooner looked up than solved for.</summary>
    private const int FewLatents = 4;

    private const double MinStepLength = 1e-12;
    private const double MinRidge = 1e-3;
    private const double MaxRidge = 1e20;

    private readonly FactorGraph graph;
    private readonly double[] parameters;
    private readonly double[] initialMode;
    private readonly double[] bestMode;
    private readonly double[] mode;
    private readonly double[] stepOrigin;
    private readonly double[] latentGradient;
    private readonly double[] newtonStep;
    private readonly double[] precision;
    private readonly double[] inverse;
    private double bestValue = double.NegativeInfinity;
    private bool hasFactor;
    private bool hasInverse;

    /// <param name="joint">f, whose inputs are the parameters and then the latents.</param>
    /// <param name="guess">Where the first search for the latents' mode starts.</param>
    public Laplace(Formula joint, ReadOnlySpan<double> guess)
        : this(joint, joint.Outputs[..1], guess) { }

    private Laplace(Formula joint, int[] factors, ReadOnlySpan<double> guess)
    {
        parameters = new double[joint.InputCount - guess.Length];
        graph = new(joint, parameters.Length, factors);
        IsExact = graph.IsQuadratic;
        initialMode = guess.ToArray();
        bestMode = guess.ToArray();
        mode = guess.ToArray();
        stepOrigin = new double[guess.Length];
        latentGradient = new double[guess.Length];
        newtonStep = new double[guess.Length];
        precision = new double[Cholesky.EntryCount];
        inverse = new double[Cholesky.EntryCount];
    }

    public override int Dimension => parameters.Length;

    /// <summary>Whether the latents are normal given the parameters, which makes the approximation exact.</summary>
    public bool IsExact { get; }

    /// <summary>The latents' mode at the last parameters.</summary>
    public Span<double> Mode => mode;

    /// <summary>The factor of H at the last parameters.</summary>
    internal SparseCholesky Cholesky => graph.Cholesky;

    internal override bool IsCostly => true;

    internal override double[]? WarmStart
    {
        get => [.. bestMode];
        set
        {
            // Holding a variance at zero removes its latents, and the others' modes then do not line up.
            (value?.Length == bestMode.Length ? value : initialMode).CopyTo(bestMode, 0);
            bestValue = double.NegativeInfinity;
        }
    }

    public override double Evaluate(ReadOnlySpan<double> point, Span<double> gradient)
    {
        var value = FindMode(point);
        if (double.IsNaN(value))
        {
            return value;
        }

        // d(-log det(H) / 2) = -trace(inverse(H) dH) / 2, in which each entry below the diagonal counts twice.
        Cholesky.InvertOnPattern(inverse);
        TensorPrimitives.Negate(inverse, inverse);
        TensorPrimitives.Multiply(inverse.AsSpan(0, mode.Length), 0.5, inverse);
        graph.WeightedGradient(inverse, newtonStep);

        // The determinant moves with the parameters both directly and through the mode.
        Cholesky.Solve(newtonStep);
        graph.ParameterGradient(newtonStep, gradient);
        return value;
    }

    /// <summary>Sets <see cref="Mode"/>, and returns the value alone: NaN if there is no proper mode.</summary>
    public double FindMode(ReadOnlySpan<double> parameters)
    {
        parameters.CopyTo(this.parameters);
        graph.SetParameters(parameters);
        hasInverse = false;
        var joint = Climb(bestMode);
        joint = double.IsNaN(joint) && !bestMode.SequenceEqual(initialMode) ? Climb(initialMode) : joint;
        hasFactor = !double.IsNaN(joint);
        var value = joint + (mode.Length * Special.HalfLogTwoPi) - (Cholesky.LogDeterminant / 2);
        if (value > bestValue && !IsExact)
        {
            bestValue = value;
            mode.CopyTo(bestMode);
        }

        return value;
    }

    /// <summary>A draw of the latents from their normal approximation at the last parameters.</summary>
    public double[] Draw(RandomStream random)
    {
        var latents = Array.ConvertAll(mode, _ => random.NextNormal());
        Cholesky.Correlate(latents);
        TensorPrimitives.Add(latents, mode, latents);
        return latents;
    }

    /// <summary>How the last mode moves with one parameter.</summary>
    public double[] ModeSlope(int parameter) => ModeSlope([parameter]);

    /// <summary>The variances of another formula's outputs given the last parameters, to first order about the mode.</summary>
    /// <param name="outputs">A formula with the same inputs as f.</param>
    public double[] Variances(Formula outputs) => Array.ConvertAll(Moments(outputs), each => each.Variance);

    /// <summary>The same with their values.</summary>
    internal (double Value, double Variance)[] Moments(Formula outputs)
    {
        var jacobian = new SparseJacobian(outputs, [.. parameters, .. mode]);
        return
        [
            .. Enumerable
                .Range(0, outputs.OutputCount)
                .Select(output => (jacobian.Value(output), Variance(jacobian.Gradient(output)))),
        ];
    }

    /// <summary>For an f that is the sum of a formula's outputs, each a small factor. Those of one shape are computed together.</summary>
    internal static Laplace OfFactors(Formula factors, ReadOnlySpan<double> guess) =>
        new(factors, factors.Outputs, guess);

    /// <summary>How the last mode moves as some parameters rise together.</summary>
    internal double[] ModeSlope(int[] parameters)
    {
        var slope = graph.MixedDerivative(parameters);
        Cholesky.Solve(slope);
        return slope;
    }

    /// <inheritdoc cref="FactorGraph.Blocks"/>
    internal IEnumerable<(int[] Parameters, IEnumerable<int> Latents)> Blocks() => graph.Blocks();

    /// <inheritdoc cref="FactorGraph.ParameterCliques"/>
    internal IEnumerable<int[]> ParameterCliques() => graph.ParameterCliques();

    /// <summary>The variance given the last parameters of something with this gradient by f's inputs.</summary>
    internal double Variance(List<(int Input, double Slope)> gradient)
    {
        List<(int Latent, double Slope)> byLatents = [];
        foreach (var (input, slope) in gradient)
        {
            if (input >= Dimension)
            {
                byLatents.Add((input - Dimension, slope));
            }
        }

        return (byLatents.Count <= FewLatents ? VarianceOnPattern(byLatents) : null)
            ?? Cholesky.InverseQuadratic(byLatents);
    }

    /// <summary>From H's inverse on its pattern; null where two of the latents have no entry there.</summary>
    private double? VarianceOnPattern(List<(int Latent, double Slope)> gradient)
    {
        if (!hasInverse)
        {
            Cholesky.InvertOnPattern(inverse);
            hasInverse = true;
        }

        var variance = 0.0;
        foreach (var row in gradient)
        {
            foreach (var column in gradient)
            {
                var entry = Cholesky.EntryOf(row.Latent, column.Latent);
                if (entry < 0)
                {
                    return null;
                }

                variance += row.Slope * inverse[entry] * column.Slope;
            }
        }

        return variance;
    }

    /// <summary>Newton's method, with a ridge where f is not concave. Returns f at the mode.</summary>
    private double Climb(double[] start)
    {
        start.CopyTo(mode);
        var value = graph.SetLatents(mode, latentGradient);
        if (hasFactor && !IsExact && NewtonDecrement() is > ModeTolerance and < ShortStep)
        {
            value = Advance(value, isShort: true);
        }

        hasFactor = false;
        var previousDecrement = double.PositiveInfinity;
        var stalled = 0;
        var previousRidge = 0.0;
        for (var iteration = 0; iteration < MaxNewtonSteps && double.IsFinite(value); iteration++)
        {
            graph.Precision(precision);
            var ridge = 0.0;
            while (!Cholesky.TryFactor(precision, ridge))
            {
                ridge = Math.Max(MinRidge, ridge == 0 ? previousRidge / 10 : 10 * ridge);
                if (ridge > MaxRidge)
                {
                    return double.NaN;
                }
            }

            previousRidge = ridge;
            var decrement = NewtonDecrement();
            if (ridge == 0 && (decrement < ModeTolerance || previousDecrement < LastDecrement))
            {
                return value;
            }

            if (ridge > 0 && decrement < LastDecrement && ++stalled > MaxStalledSteps)
            {
                break;
            }

            value = Advance(value, isShort: decrement < ShortStep);
            previousDecrement = ridge == 0 ? decrement : double.PositiveInfinity;
            if (IsExact && ridge == 0)
            {
                return value;
            }
        }

        return double.NaN;
    }

    /// <summary>Sets the step by the present factor, and returns twice the gain that it predicts.</summary>
    private double NewtonDecrement()
    {
        latentGradient.CopyTo(newtonStep);
        Cholesky.Solve(newtonStep);
        var decrement = 0.0;
        for (var i = 0; i < mode.Length; i++)
        {
            decrement += newtonStep[i] * latentGradient[i];
        }

        return decrement;
    }

    /// <summary>Moves along the step, halving it until f does not fall.</summary>
    private double Advance(double value, bool isShort)
    {
        var lowest = value - (Rounding * (1 + Math.Abs(value))) - (isShort ? ShortStep : 0);
        mode.CopyTo(stepOrigin);
        for (var length = 1.0; length > MinStepLength; length /= 2)
        {
            TensorPrimitives.MultiplyAdd(newtonStep, length, stepOrigin, mode);
            var next = graph.SetLatents(mode, latentGradient);
            if (next >= lowest)
            {
                return next;
            }
        }

        return double.NaN;
    }
}
