using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using Shoal.Models.Inference;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.StockRecruit;

/// <summary>How a population is spread over regions at one time.</summary>
/// <param name="Shares">By region; they sum to one.</param>
/// <param name="Errors">The shares' standard errors.</param>
public sealed record Spread(double[] Shares, double[] Errors)
{
    /// <summary>From independent estimates of each region's abundance, by the delta method.</summary>
    public static Spread FromAbundances(double[] abundances, double[] errors)
    {
        var total = abundances.Sum();
        double[] shares = [.. abundances.Select(abundance => abundance / total)];
        return new(shares, [.. shares.Select(Error)]);

        double Error(double share, int region) =>
            Math.Sqrt(errors.Select((error, k) => Math.Pow(((k == region ? 1 : 0) - share) * error / total, 2)).Sum());
    }

    /// <summary>
    /// The variance of a sum of shares, taking their covariance to be Dirichlet with the variances that they have in all.
    /// </summary>
    internal double VarianceOfSum(double sum)
    {
        var variance = Errors.Sum(error => error * error);
        var evenness = Shares.Sum(share => share * (1 - share));
        return evenness > 0 ? Math.Max(0, sum * (1 - sum)) * variance / evenness : variance / 2;
    }
}

/// <summary>Compares where the stock was with where the response was, year by year.</summary>
/// <param name="years">At least one; every spread has the same regions.</param>
public sealed class SpatialOverlap(IReadOnlyList<(Spread Stock, Spread Response)> years, double level)
{
    /// <summary>Totals this close differ only by the order of their sums.</summary>
    private const double Tie = 1e-9;

    private const int Permutations = 9_999;

    /// <summary>By year, Schoener's overlap: the sum over regions of the smaller share, from 0 (disjoint) to 1 (identical).</summary>
    public IEnumerable<Estimate> ByYear =>
        years.Select(year =>
        {
            var smaller = year
                .Stock.Shares.Zip(year.Response.Shares)
                .ToLookup(pair => pair.First < pair.Second, pair => Math.Min(pair.First, pair.Second));
            var error = Math.Sqrt(
                year.Stock.VarianceOfSum(smaller[true].Sum()) + year.Response.VarianceOfSum(smaller[false].Sum())
            );
            var estimate = Estimate.Wald(Overlap(year.Stock, year.Response), error, level);
            return estimate with { Lower = Math.Max(0, estimate.Lower), Upper = Math.Min(1, estimate.Upper) };
        });

    public Estimate Mean => MeanOverYears(year => Overlap(year.Stock, year.Response), least: 0);

    /// <summary>The mean overlap of one year's stock with any other year's response: what the usual places alone would give.</summary>
    public double Unrelated =>
        years
            .SelectMany(
                (year, t) => years.Where((_, other) => other != t).Select(other => Overlap(year.Stock, other.Response))
            )
            .Mean();

    public Estimate StockShare(int region) => MeanOverYears(year => year.Stock.Shares[region], least: 0);

    public Estimate ResponseShare(int region) => MeanOverYears(year => year.Response.Shares[region], least: 0);

    /// <summary>The response's share less the stock's.</summary>
    public Estimate Shift(int region) =>
        MeanOverYears(year => year.Response.Shares[region] - year.Stock.Shares[region], least: -1);

    /// <summary>The one-sided p-value of the mean overlap, among random pairings of the years.</summary>
    public double PermutationTest(RandomStream random)
    {
        double[][] overlaps =
        [
            .. years.Select(year => years.Select(other => Overlap(year.Stock, other.Response)).ToArray()),
        ];
        var observed = overlaps.Select((row, t) => row[t]).Sum();
        var asGreat = Enumerable
            .Range(0, Permutations)
            .Select(_ =>
                Combinatorics.GeneratePermutation(years.Count, random).Select((other, t) => overlaps[t][other]).Sum()
            )
            .Count(total => total >= observed - Tie);
        return (asGreat + 1.0) / (Permutations + 1);
    }

    private static double Overlap(Spread stock, Spread response) => stock.Shares.Zip(response.Shares, Math.Min).Sum();

    /// <summary>Student's interval. The variation among years already includes their sampling error.</summary>
    private Estimate MeanOverYears(Func<(Spread Stock, Spread Response), double> measure, double least)
    {
        var (mean, deviation) = years.Select(measure).MeanStandardDeviation();
        var error = deviation / Math.Sqrt(years.Count);
        var halfWidth =
            years.Count > 1 ? error * StudentT.InvCDF(0, 1, years.Count - 1, 0.5 + (level / 2)) : double.NaN;
        return new(mean, error, Math.Max(least, mean - halfWidth), Math.Min(1, mean + halfWidth));
    }
}
