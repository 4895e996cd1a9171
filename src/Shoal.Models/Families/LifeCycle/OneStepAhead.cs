using Shoal.Numerics;

namespace Shoal.Models.LifeCycle;

/// <summary>
/// Each index's departure from what the indices before it predict, in standard deviations. Under the model these are independent and
/// standard normal, which residuals from smoothed states are not. The filter takes each transition as linear about its smoothed
/// state, and its process error by quadrature, so it is exactly Kalman's where the model is linear.
/// </summary>
public static class OneStepAhead
{
    private const double Nudge = 1e-4;

    private static readonly (double Node, double Weight)[] Rule = GaussHermite.Rule(9);

    /// <summary>By index.</summary>
    public static double[] Residuals(FittedLifeCycle fitted)
    {
        var history = fitted.History;
        var indices = fitted.Specification.Indices;
        var indicesAt = indices.Index().ToLookup(each => each.Item.State);
        var residuals = new double[indices.Count];
        var mean = fitted.Fit.Values[LifeCycleParameters.LogInitial];
        var variance = 0.0;
        for (var t = 0; t < history.StateCount; t++)
        {
            foreach (var (i, index) in indicesAt[t])
            {
                var (offset, noise) = fitted.OnLogScale(index);
                var surprise = index.LogIndex - offset - mean;
                var total = variance + noise;
                residuals[i] = surprise / Math.Sqrt(total);
                mean = mean + (surprise * variance / total);
                variance = variance * noise / total;
            }

            if (t + 1 < history.StateCount)
            {
                var deviation = fitted.Fit.Values[fitted.Model.Positions.ProcessDeviation[history.StageOf(t)]];
                var step = fitted.TransitionFrom(t);
                var x = fitted.LogAbundance(t);
                var next = Next(step, x, deviation);
                var slope = (next.Mean - Next(step, x - Nudge, deviation).Mean) / Nudge;
                mean = next.Mean + (slope * (mean - x));
                variance = next.Variance + (slope * slope * variance);
            }
        }

        return residuals;
    }

    /// <summary>The mean and variance of the next log abundance over the process error, given that some survive.</summary>
    private static (double Mean, double Variance) Next(Transition step, double x, double processDeviation)
    {
        var outcomes = Rule.Select(error => (Next: step.Advance(x, processDeviation * error.Node), error.Weight))
            .Where(each => double.IsFinite(each.Next))
            .ToList();
        var total = outcomes.Sum(each => each.Weight);
        var mean = outcomes.Sum(each => each.Weight * each.Next) / total;
        return (mean, outcomes.Sum(each => each.Weight * (each.Next - mean) * (each.Next - mean)) / total);
    }
}
