using Shoal.Numerics.Derivatives;

namespace Shoal.Models.Inference;

/// <summary>
/// An exact log-likelihood that is a sum of blocks with few parameters in common, such as populations that share a
/// variance. The <see cref="Fitter"/> and <see cref="BlockErrors"/> take it at a cost linear in the blocks.
/// </summary>
/// <param name="scales">By parameter.</param>
internal sealed class BlockKernel(
    IReadOnlyList<Parameter> parameters,
    ClosedScale[] scales,
    IReadOnlyList<LikelihoodBlock> blocks
) : SmoothFunction
{
    private readonly double[] values = new double[parameters.Count];

    public IReadOnlyList<Parameter> Parameters => parameters;

    public ClosedScale[] Scales => scales;

    public IReadOnlyList<LikelihoodBlock> Blocks => blocks;

    public override int Dimension => values.Length;

    public override double Evaluate(ReadOnlySpan<double> point, Span<double> gradient)
    {
        point.CopyTo(values);
        gradient.Clear();
        var value = 0.0;
        for (var i = 0; i < blocks.Count; i++)
        {
            value += blocks[i].Evaluate(values, solved: [], gradient);
        }

        return value;
    }
}

/// <summary>
/// One term of a <see cref="BlockKernel"/>. Values and gradients are by the whole model's parameters. Its outputs are
/// its <see cref="Parameters"/> and then whatever it reports.
/// </summary>
internal abstract class LikelihoodBlock
{
    /// <summary>The positions, in order, of the parameters that it depends on.</summary>
    public abstract int[] Parameters { get; }

    /// <summary>The entries of <see cref="Fit.Quantities"/> among its outputs.</summary>
    public abstract IEnumerable<(string Quantity, int Index, int Output)> Reported { get; }

    /// <summary>Whether it can solve for a parameter's best value, given the rest.</summary>
    public virtual bool CanSolve(int parameter) => false;

    /// <summary>The log-likelihood, or NaN where there is none.</summary>
    /// <param name="solved">The parameters that it first moves to their best values.</param>
    /// <param name="gradient">Has the block's added to it, unless it is empty.</param>
    public abstract double Evaluate(double[] values, int[] solved, Span<double> gradient);

    /// <summary>Where to look for other peaks of the parameters that are its own, each start a value by position.</summary>
    /// <param name="best">Holds the best values so far whenever a start is read.</param>
    public abstract IEnumerable<Func<int, double>> Starts(int[] own, double[] best);

    /// <summary>The outputs' expected values at the last evaluation.</summary>
    public abstract double[] Outputs(double[] values);

    /// <summary>The outputs' uncertainty at the last evaluation, were all but the solved parameters known.</summary>
    public abstract OutputSpread Spread(double[] values, int[] solved);

    /// <summary>At a spike, whether nothing is left to vary, so that errors come out as zero and mean nothing.</summary>
    public virtual bool IsDeterministic(Func<int, bool> isAtBound) => false;
}
