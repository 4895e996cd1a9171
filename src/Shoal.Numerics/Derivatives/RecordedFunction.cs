using Shoal.Numerics.Simd;

namespace Shoal.Numerics.Derivatives;

/// <summary>The first output of a formula, with its exact gradient and Hessian.</summary>
public sealed class RecordedFunction(Formula formula) : SmoothFunction
{
    private readonly Replay<Lanes1> values = new(formula);
    private readonly double[] gradient = new double[formula.InputCount];
    private double[]? replayedAt;
    private HessianSweep? sweep;

    public override int Dimension => formula.InputCount;

    public override bool HasExactHessian => true;

    public override double Evaluate(ReadOnlySpan<double> point, Span<double> gradient)
    {
        Replay(point);
        this.gradient.CopyTo(gradient);
        return values.Output().Value;
    }

    public override void Hessian(ReadOnlySpan<double> point, Span<double> hessian)
    {
        Replay(point);
        (sweep ??= HessianSweep.Of(formula)).Run(values, hessian);
    }

    /// <summary>A Newton search asks for the Hessian where it has just evaluated.</summary>
    private void Replay(ReadOnlySpan<double> point)
    {
        if (replayedAt is null || !point.SequenceEqual(replayedAt))
        {
            values.Load(point);
            values.Forward();
            values.Backward().CopyTo(gradient);
            replayedAt = point.ToArray();
        }
    }
}
