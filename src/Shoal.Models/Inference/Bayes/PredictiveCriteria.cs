using MathNet.Numerics.Statistics;

namespace Shoal.Models.Bayes;

/// <summary>Estimates of how well a model predicts new data, on the scale of deviance, where lower is better.</summary>
/// <param name="Dic">Mean deviance plus half its variance.</param>
/// <param name="Looic">By Pareto-smoothed leave-one-out (Vehtari, Gelman and Gabry 2017).</param>
/// <param name="LeaveOneOut">By unit of data, the log density when it is left out.</param>
/// <param name="ParetoK">By unit, the tail shape of its importance weights. Above 0.7, its figure is unreliable.</param>
public sealed record PredictiveCriteria(double Dic, double Waic, double Looic, double[] LeaveOneOut, double[] ParetoK)
{
    /// <param name="draws">By draw, the log density of each unit of data.</param>
    internal static PredictiveCriteria Of(IReadOnlyList<double[]> draws)
    {
        var (deviance, deviation) = draws.Select(units => -2 * units.Sum()).MeanStandardDeviation();
        var units = draws[0]
            .Select(
                (_, unit) =>
                {
                    double[] densities = [.. draws.Select(draw => draw[unit])];
                    var (logWeights, k) = Smooth([.. densities.Select(density => -density)]);
                    return (
                        Waic: LogSumExp(densities) - Math.Log(densities.Length) - ArrayStatistics.Variance(densities),
                        Loo: LogSumExp([.. densities.Zip(logWeights, (density, weight) => density + weight)])
                            - LogSumExp(logWeights),
                        K: k
                    );
                }
            )
            .ToList();
        return new(
            deviance + (deviation * deviation / 2),
            -2 * units.Sum(unit => unit.Waic),
            -2 * units.Sum(unit => unit.Loo),
            [.. units.Select(unit => unit.Loo)],
            [.. units.Select(unit => unit.K)]
        );
    }

    private static double LogSumExp(double[] logs) =>
        logs.Max() is var most ? most + Math.Log(logs.Sum(log => Math.Exp(log - most))) : double.NaN;

    /// <summary>Replaces the largest weights with the quantiles of a generalised Pareto distribution fitted to them.</summary>
    private static (double[] LogWeights, double K) Smooth(double[] logRatios)
    {
        var most = logRatios.Max();
        double[] sorted = [.. logRatios.Select(ratio => ratio - most)];
        var weights = (double[])sorted.Clone();
        var order = Enumerable.Range(0, sorted.Length).ToArray();
        Array.Sort(sorted, order);
        var tail = (int)Math.Ceiling(Math.Min(0.2 * sorted.Length, 3 * Math.Sqrt(sorted.Length)));
        var cutoff = Math.Exp(sorted[^(tail + 1)]);
        var (k, scale) = FitPareto([.. sorted[^tail..].Select(log => Math.Exp(log) - cutoff)]);
        for (var i = 0; i < tail && double.IsFinite(k); i++)
        {
            weights[order[sorted.Length - tail + i]] = Math.Min(
                0,
                Math.Log(cutoff + (scale * (Math.Pow(1 - ((i + 0.5) / tail), -k) - 1) / k))
            );
        }

        return (weights, k);
    }

    /// <summary>Zhang and Stephens's (2009) estimate from sorted excesses, with the shape drawn slightly towards a half.</summary>
    private static (double K, double Scale) FitPareto(double[] excesses)
    {
        var count = excesses.Length;
        var points = 30 + (int)Math.Sqrt(excesses.Length);
        var quartile = excesses[Math.Max(0, (int)((count / 4.0) + 0.5) - 1)];
        double Shape(double theta) => excesses.Average(excess => Math.Log(1 - (theta * excess)));

        double[] grid =
        [
            .. Enumerable
                .Range(0, points)
                .Select(j => (1 / excesses[^1]) + ((1 - Math.Sqrt(points / (j + 0.5))) / (3 * quartile))),
        ];
        double[] likelihoods =
        [
            .. grid.Select(theta =>
                Shape(theta) is var shape ? count * (Math.Log(-theta / shape) - shape - 1) : double.NaN
            ),
        ];
        var total = LogSumExp(likelihoods);
        var estimate = grid.Zip(likelihoods, (theta, likelihood) => theta * Math.Exp(likelihood - total)).Sum();
        var k = Shape(estimate);
        return (((k * count) + 5) / (count + 10), -k / estimate);
    }
}
