using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using Shoal.Models.Bayes;
using Shoal.Models.Inference;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Trend;

/// <summary>Simulated futures of one group's state. Each path has its own start, trend and process variance, and its own shocks.</summary>
/// <param name="Shares">The shares of the paths below each percentile to report.</param>
/// <param name="Start">A state to start every path from, in place of the estimated last state.</param>
/// <param name="Threshold">A state below which a path counts as fallen from then on.</param>
public sealed record TrendProjection(
    int Years, int Simulations, IReadOnlyList<double> Shares, double? Start = null, double? Threshold = null)
{
    /// <summary>From the last fitted year on. Empty where the fit leaves the trend or the last state without a standard error.</summary>
    /// <param name="period">Whose trend and variance go on. The same key gives each period the same random numbers.</param>
    public ProjectedYear[] Run(TrendModel model, Fit fit, int group, int period, RandomKey key, CancellationToken cancellation)
    {
        var draw = fit.Posterior is { } posterior ? Resample(model, posterior, group, period) : Approximate(model, fit, group, period, key);
        var paths = Enumerable.Range(0, Simulations).Select(draw).ToArray();
        var states = Array.ConvertAll(paths, path => Start ?? path.State);
        if (!states.All(double.IsFinite) || !paths.All(path => double.IsFinite(path.Trend + path.Deviation)))
        {
            return [];
        }

        var (shocks, hasFallen, sorted) = (key.For("shocks").Open(), new bool[Simulations], new double[Simulations]);
        var years = new ProjectedYear[Years + 1];
        for (var year = 0; year <= Years; year++)
        {
            cancellation.ThrowIfCancellationRequested();
            for (var i = 0; i < states.Length; i++)
            {
                sorted[i] = states[i] += year == 0 ? 0 : paths[i].Trend + (paths[i].Deviation * shocks.NextNormal());
                hasFallen[i] |= states[i] < Threshold;
            }

            years[year] = new(
                [.. Shares.Select(share => ArrayStatistics.QuantileCustomInplace(sorted, share, QuantileDefinition.R7))],
                Threshold is null ? double.NaN : hasFallen.AsSpan().Count(true) / (double)Simulations);
        }

        return years;
    }

    /// <summary>Spreads the paths evenly over the draws at which the states were kept.</summary>
    private Func<int, Path> Resample(TrendModel model, Posterior posterior, int group, int period)
    {
        var last = posterior.Quantities[TrendQuantities.State][((group + 1) * model.Data.YearCount) - 1];
        var trends = model.Layout.TrendOf(group, period) is not TrendLayout.None and var position ? posterior.Values[position] : null;
        var variances = posterior.Values[model.Layout.ProcessVarianceOf(group, period)];
        return path =>
        {
            var kept = (int)((long)path * last.Length / Simulations);
            return new(last[kept], trends?[posterior.Kept[kept]] ?? 0, Math.Sqrt(variances[posterior.Kept[kept]]));
        };
    }

    /// <summary>
    /// The trend and last state are jointly normal, and the variance is gamma, with the fit's estimates and standard errors.
    /// </summary>
    private static Func<int, Path> Approximate(TrendModel model, Fit fit, int group, int period, RandomKey key)
    {
        var layout = model.Layout;
        var trend = layout.TrendOf(group, period) is not TrendLayout.None and var position ? fit.Estimates[position] : new(0, 0, 0, 0);
        var variance = fit.Estimates[layout.ProcessVarianceOf(group, period)];
        var last = fit.Quantities[TrendQuantities.State][((group + 1) * model.Data.YearCount) - 1];
        var forecast = fit.Quantities[TrendQuantities.Forecast][(group * layout.Periods.Count) + period];
        var covariance = (Math.Pow(forecast.StandardError, 2) - Math.Pow(last.StandardError, 2) - Math.Pow(trend.StandardError, 2)) / 2;
        var correlation = last.StandardError * trend.StandardError is > 0 and var product ? Math.Clamp(covariance / product, -1, 1) : 0;
        var shape = Math.Pow(variance.Value / variance.StandardError, 2);
        var (normals, gammas) = (key.For("means").Open(), key.For("variances").Open());
        return _ =>
        {
            var (first, second) = (normals.NextNormal(), normals.NextNormal());
            return new(
                last.Value + (last.StandardError * ((correlation * first) + (Math.Sqrt(1 - (correlation * correlation)) * second))),
                trend.Value + (trend.StandardError * first),
                Math.Sqrt(double.IsNormal(shape) ? Gamma.Sample(gammas, shape, shape / variance.Value) : variance.Value));
        };
    }

    private readonly record struct Path(double State, double Trend, double Deviation);
}

/// <param name="Percentiles">Of the state, by <see cref="TrendProjection.Shares"/>.</param>
/// <param name="ChanceFallen">The share of paths below the threshold in this year or an earlier one; NaN without a threshold.</param>
public sealed record ProjectedYear(double[] Percentiles, double ChanceFallen);
