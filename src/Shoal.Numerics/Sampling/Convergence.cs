using System.Numerics.Tensors;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Shoal.Numerics.Sampling;

/// <summary>
/// How far one variable's draws can be trusted, by the measures of Vehtari and others (2021). All are NaN for a constant.
/// </summary>
/// <param name="Rhat">The larger of the rank-normalised split R-hats of the draws and of their distances from the median.</param>
/// <param name="BulkEss">The effective sample size of the rank-normalised draws.</param>
/// <param name="TailEss">The smaller of those of the 5% and 95% quantiles.</param>
/// <param name="MonteCarloError">The standard error of the mean.</param>
public sealed record Convergence(double Rhat, double BulkEss, double TailEss, double MonteCarloError)
{
    /// <param name="draws">Chain after chain, each of the same length.</param>
    public static Convergence Of(double[] draws, int chains)
    {
        var sorted = (double[])draws.Clone();
        Array.Sort(sorted);
        double Quantile(double share) => SortedArrayStatistics.QuantileCustom(sorted, share, QuantileDefinition.R7);
        double[][] Halves(Func<double, double> measure) => Split([.. draws.Select(measure)], chains);
        double TailEss(double limit) => EffectiveSize(Halves(draw => draw <= limit ? 1 : 0));

        var median = Quantile(0.5);
        var plain = Split(draws, chains);
        var bulk = Normalise(plain);
        return new(
            Math.Max(ScaleReduction(bulk), ScaleReduction(Normalise(Halves(draw => Math.Abs(draw - median))))),
            EffectiveSize(bulk),
            Math.Min(TailEss(Quantile(0.05)), TailEss(Quantile(0.95))),
            draws.StandardDeviation() / Math.Sqrt(EffectiveSize(plain))
        );
    }

    private static double[][] Split(double[] draws, int chains) =>
        [
            .. draws
                .Chunk(draws.Length / chains)
                .SelectMany(chain => new[] { chain[..(chain.Length / 2)], chain[^(chain.Length / 2)..] }),
        ];

    /// <summary>Replaces each draw with the normal score of its rank among all of them.</summary>
    private static double[][] Normalise(double[][] chains)
    {
        double[] values = [.. chains.SelectMany(chain => chain)];
        var order = Enumerable.Range(0, values.Length).ToArray();
        var scores = new double[values.Length];
        Array.Sort(values, order);
        for (int first = 0, end = 1; first < values.Length; first = end++)
        {
            while (end < values.Length && values[end] == values[first])
            {
                end++;
            }

            var score = Normal.InvCDF(0, 1, (((first + end + 1) / 2.0) - 0.375) / (values.Length + 0.25));
            for (var tied = first; tied < end; tied++)
            {
                scores[order[tied]] = score;
            }
        }

        return [.. scores.Chunk(chains[0].Length)];
    }

    private static (double Within, double Pooled) Variances(double[][] chains)
    {
        var length = chains[0].Length;
        var within = chains.Average(ArrayStatistics.Variance);
        return (within, (within * (length - 1) / length) + chains.Select(chain => chain.Average()).Variance());
    }

    private static double ScaleReduction(double[][] chains) =>
        Variances(chains) is var (within, pooled) ? Math.Sqrt(pooled / within) : double.NaN;

    /// <summary>Sums the autocorrelations in pairs while those stay positive, and keeps the pairs from rising (Geyer 1992).</summary>
    private static double EffectiveSize(double[][] chains)
    {
        var (length, (within, pooled)) = (chains[0].Length, Variances(chains));
        double[][] centred =
        [
            .. chains
                .Select(chain => (Chain: chain, Mean: chain.Average()))
                .Select(each => each.Chain.Select(draw => draw - each.Mean).ToArray()),
        ];
        double Correlation(int lag) =>
            1
            - (
                (
                    within
                    - (
                        centred.Average(chain =>
                            TensorPrimitives.Dot<double>(chain.AsSpan(lag), chain.AsSpan(0, length - lag))
                        ) / length
                    )
                ) / pooled
            );

        var time = -1.0;
        var ceiling = double.PositiveInfinity;
        var even = 1.0;
        var pair = 1 + Correlation(1);
        for (var lag = 2; pair > 0 && lag < length - 3; lag += 2)
        {
            ceiling = Math.Min(ceiling, pair);
            time += 2 * ceiling;
            even = Correlation(lag);
            pair = even + Correlation(lag + 1);
        }

        var total = (double)length * chains.Length;
        return pooled > 0
            ? total / Math.Max(time + (pair >= 0 ? even : Math.Max(even, 0)), 1 / Math.Log10(total))
            : double.NaN;
    }
}
