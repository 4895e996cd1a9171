using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Optimisation;

namespace Shoal.Models.Inference;

/// <summary>
/// How the <see cref="Fitter"/> climbs a <see cref="BlockKernel"/>. An outer search moves the shared parameters. At each
/// of its points, every block finds its own by a small search or in closed form.
/// </summary>
/// <param name="held">By parameter, a value at which to hold it, or null.</param>
internal sealed class BlockAscent(BlockKernel kernel, IReadOnlyList<double?> held) : SmoothFunction
{
    /// <summary>The Hessian costs the same however many blocks there are, so only factoring it sets this limit.</summary>
    private const int MaxNewtonDimension = 200;

    private readonly BlockSplit split = new(kernel, held);
    private readonly double[] totalSlopes = new double[held.Count];
    private Maximum best = new([], double.NaN, StopReason.InvalidStart);

    public override int Dimension => split.Shared.Length;

    public override bool HasCheapHessian => Dimension <= MaxNewtonDimension;

    /// <summary>The peak above a start.</summary>
    public Maximum Climb(IReadOnlyList<double> start)
    {
        // A solve leaves what the data cannot tell where it finds it, so that is always the parameter's own start.
        var solved = split.Parts.SelectMany(part => part.Solved).ToHashSet();
        foreach (var (i, parameter) in kernel.Parameters.Index())
        {
            split.Values[i] = held[i]
                ?? (solved.Contains(i) || !double.IsFinite(start[i]) ? parameter.Start : start[i]);
        }

        best = new([.. split.Values], double.NaN, StopReason.InvalidStart);
        var reason = Maximise(this, split.Shared).Reason;
        return reason == StopReason.Converged ? best : best with { Reason = reason };
    }

    /// <summary>
    /// Given the shared parameters the blocks are independent, so each tries its own starts and keeps its own best peak.
    /// Returns those values; null if no block does better.
    /// </summary>
    public double[]? RestartBlocks(Maximum peak)
    {
        peak.Values.CopyTo(split.Values, 0);
        return Array.FindAll(split.Parts, part => part.Own.Length > 0 && Restart(part)) is [] ? null : split.Values;
    }

    public override double Evaluate(ReadOnlySpan<double> point, Span<double> gradient)
    {
        // The blocks set out from their best so far, so that a wild trial cannot leave one of them on a lower peak.
        best.Values.CopyTo(split.Values, 0);
        split.Move(split.Shared, point, gradient);
        Array.Clear(totalSlopes);
        var total = 0.0;
        var worst = StopReason.Converged;
        foreach (var part in split.Parts)
        {
            var (value, reason) = ClimbBlock(part);
            total += value;
            worst = reason == StopReason.Converged ? worst : reason;
            foreach (var parameter in part.Block.Parameters)
            {
                totalSlopes[parameter] += split.Slopes[parameter];
            }
        }

        for (var i = 0; i < Dimension; i++)
        {
            gradient[i] *= totalSlopes[split.Shared[i]];
        }

        if (total > best.LogLikelihood || double.IsNaN(best.LogLikelihood))
        {
            best = new([.. split.Values], total, worst)
            {
                IsSpike = split.HasSpike(Enumerable.Range(0, held.Count), totalSlopes),
            };
        }

        return total;
    }

    /// <summary>The Hessian at the point last evaluated.</summary>
    public override void Hessian(ReadOnlySpan<double> point, Span<double> hessian)
    {
        hessian.Clear();
        foreach (var part in split.Parts)
        {
            var inside = Array.FindAll(part.Own, own => !kernel.Scales[own].IsAtBound(split.Values[own]));
            BlockProfile.AddCurvature(split, part, inside, hessian);
        }
    }

    private Optimum Maximise(SmoothFunction function, int[] variables) =>
        variables.Length == 0
            ? new([], function.Evaluate([], []), StopReason.Converged, 0)
            : Maximiser.Maximise(
                function,
                split.Point(variables),
                Array.ConvertAll(variables, variable => kernel.Scales[variable].Lower),
                Array.ConvertAll(variables, variable => kernel.Scales[variable].Upper)
            );

    private (double Value, StopReason Reason) ClimbBlock(BlockPart part)
    {
        if (part.Own.Length == 0)
        {
            return (split.Evaluate(part), StopReason.Converged);
        }

        var profile = new BlockProfile(split, part, part.Own);
        var optimum = Maximise(profile, part.Own);
        return (profile.Evaluate(optimum.Point, new double[part.Own.Length]), optimum.Reason);
    }

    /// <summary>Leaves a block at its best peak, and returns whether that is a new one.</summary>
    private bool Restart(BlockPart part)
    {
        var first = Reached();
        var peak = first;
        foreach (var valueOf in part.Block.Starts(part.Own, split.Values))
        {
            Array.ForEach(part.Own, parameter => split.Values[parameter] = valueOf(parameter));
            peak = Maximum.Best([peak, Reached()]);
            split.Restore(part, peak.Values);
        }

        return peak != first;

        Maximum Reached()
        {
            var (value, reason) = ClimbBlock(part);
            return new(split.Save(part), value, reason) { IsSpike = split.HasSpike(part.Own, split.Slopes) };
        }
    }
}
