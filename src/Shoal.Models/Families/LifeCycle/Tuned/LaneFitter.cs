using Shoal.Numerics.Optimisation;
using Shoal.Numerics.Simd;

namespace Shoal.Models.LifeCycle.Tuned;

/// <summary>Fits variants of one layout. Searches queue for the lanes, and a lane is refilled as soon as its search stops.</summary>
internal sealed class LaneFitter<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Of the Newton decrement, which is twice the log-likelihood that is left to gain.</summary>
    private const double Tolerance = 1e-9;

    /// <summary>A later start's optimum replaces an earlier one only if it is higher by this, which is more than rounding.</summary>
    private const double MinGain = 1e-6;

    private const int MaxSteps = 200;

    private readonly ChainLayout layout;
    private readonly ChainObjective<T> objective;
    private readonly Optimiser<T> optimiser;
    private readonly Starts starts;
    private readonly LaneErrors<T> errors;
    private readonly double[] start;
    private readonly double[] lower;
    private readonly double[] upper;
    private readonly (LaneVariant Variant, int Attempt)[] searches = new (LaneVariant, int)[T.Count];

    /// <summary>By lane, the mode at its variant's best optimum so far.</summary>
    private readonly double[][] bestModes;

    public LaneFitter(ChainLayout layout)
    {
        this.layout = layout;
        objective = new(layout);
        optimiser = new(objective, Tolerance, MaxSteps);
        starts = new(layout);
        errors = new(layout);
        start = new double[layout.Size];
        lower = new double[layout.Size];
        upper = new double[layout.Size];
        bestModes = Array.ConvertAll(searches, _ => new double[objective.Mode.Length]);
    }

    /// <summary>A variant's starts follow one another in one lane, since each may depend on what the earlier ones found.</summary>
    /// <returns>Each variant as it is finished, so that few are alive at once.</returns>
    public IEnumerable<LaneVariant> Fit(IEnumerable<LaneVariant> variants, CancellationToken cancellation)
    {
        using var queue = variants.GetEnumerator();
        for (var lane = 0; lane < T.Count && queue.MoveNext(); lane++)
        {
            TryStart(lane, queue.Current, Starts.First(queue.Current));
        }

        while (Lanes.Any(optimiser.Running))
        {
            cancellation.ThrowIfCancellationRequested();
            for (var stopped = optimiser.Step(); stopped != 0; stopped &= stopped - 1)
            {
                var lane = int.TrailingZeroCount(stopped);
                var (variant, attempt) = searches[lane];
                Record(lane, variant);
                if (TryStart(lane, variant, attempt + 1))
                {
                    continue;
                }

                errors.Add(variant, bestModes[lane]);
                foreach (var finished in errors.IsFull ? errors.Flush() : [])
                {
                    yield return finished;
                }

                if (queue.MoveNext())
                {
                    TryStart(lane, queue.Current, Starts.First(queue.Current));
                }
            }
        }

        foreach (var finished in errors.Flush())
        {
            yield return finished;
        }
    }

    private bool TryStart(int lane, LaneVariant variant, int attempt)
    {
        if (!starts.TryWrite(variant, attempt, start))
        {
            return false;
        }

        searches[lane] = (variant, attempt);
        objective.Load(lane, variant, starts.Mode(attempt), isNear: attempt == Starts.Shared);
        variant.WriteBounds(layout, lower, upper);
        optimiser.Start(lane, start, lower, upper);
        return true;
    }

    /// <summary>Notes where a search ended, and keeps its optimum if that is the variant's best.</summary>
    private void Record(int lane, LaneVariant variant)
    {
        var (value, reason, _) = optimiser.Outcome(lane);
        variant.LeastVariance = reason == StopReason.Converged ? variant.LeastVariance : 0;
        for (var stage = 0; stage < layout.Data.Stages; stage++)
        {
            variant.LeastVariance = Math.Min(variant.LeastVariance, optimiser.Point[layout.Variance(stage)].Lane(lane));
        }

        // A converged search beats any that is not: those climb the spikes of Laplace's approximation, where the mode is about to split.
        var converged = reason == StopReason.Converged;
        var hasConverged = variant.Reason == StopReason.Converged;
        if (
            !double.IsFinite(variant.LogLikelihood)
            || (converged == hasConverged ? -value > variant.LogLikelihood + MinGain : converged)
        )
        {
            variant.LogLikelihood = -value;
            variant.Reason = reason;
            variant.Point = new double[layout.Size];
            Lanes.Gather<T>(optimiser.Point, lane, variant.Point);
            Lanes.Gather<T>(objective.Mode, lane, bestModes[lane]);
        }
    }
}
