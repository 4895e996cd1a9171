using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Simd;

namespace Shoal.Numerics.Sampling;

/// <summary>A point with the log density and its gradient there.</summary>
public sealed class DensityPoint(int dimension)
{
    public double[] Position { get; } = new double[dimension];

    public double[] Gradient { get; } = new double[dimension];

    /// <summary>NaN where there is none.</summary>
    public double LogDensity { get; set; }

    internal void CopyFrom(DensityPoint other)
    {
        other.Position.AsSpan().CopyTo(Position);
        other.Gradient.AsSpan().CopyTo(Gradient);
        LogDensity = other.LogDensity;
    }
}

/// <summary>An unnormalised log density over unbounded variables, which can be asked about several points at once.</summary>
public interface IDensity
{
    int Dimension { get; }

    /// <summary>Fills in each point's log density and gradient.</summary>
    void Evaluate(ReadOnlySpan<DensityPoint> points);
}

/// <summary>A formula's first output as a density, with one point in each SIMD lane.</summary>
public sealed class RecordedDensity<TLanes>(Formula formula) : IDensity
    where TLanes : unmanaged, ILanes<TLanes>
{
    private readonly GradientProgram<TLanes> program = new(formula);
    private readonly TLanes[] gradients = new TLanes[formula.InputCount];

    public int Dimension => formula.InputCount;

    public void Evaluate(ReadOnlySpan<DensityPoint> points)
    {
        for (var first = 0; first < points.Length; first += TLanes.Count)
        {
            var batch = points.Slice(first, Math.Min(TLanes.Count, points.Length - first));
            for (var lane = 0; lane < batch.Length; lane++)
            {
                Lanes.Scatter(batch[lane].Position, program.Inputs, lane);
            }

            var values = program.Run(gradients);
            for (var lane = 0; lane < batch.Length; lane++)
            {
                Lanes.Gather<TLanes>(gradients, lane, batch[lane].Gradient);
                batch[lane].LogDensity = values.Lane(lane);
            }
        }
    }
}

/// <summary>A function as a density, one point at a time.</summary>
internal sealed class FunctionDensity(SmoothFunction function) : IDensity
{
    public int Dimension => function.Dimension;

    public void Evaluate(ReadOnlySpan<DensityPoint> points)
    {
        foreach (var point in points)
        {
            point.LogDensity = function.Evaluate(point.Position, point.Gradient);
        }
    }
}
