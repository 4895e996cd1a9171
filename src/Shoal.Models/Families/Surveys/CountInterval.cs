using Shoal.Models.Inference;

namespace Shoal.Models.Surveys;

/// <summary>
/// Quantiles of a count that is known by its mean and variance, from the binomial, Poisson or negative binomial that shares them. Unlike a
/// normal interval, this stays whole, within what the data allow, and skewed where few animals or sites are in doubt.
/// </summary>
internal static class CountInterval
{
    /// <summary>A variance below this share of the mean is zero, and one this close to it is a Poisson's.</summary>
    private const double Rounding = 1e-9;

    /// <summary>Beyond this mean or shape, a gamma's quantile is as good as the sum of the masses.</summary>
    private const double MaxSummed = 200;

    /// <param name="least">What has been seen for certain.</param>
    /// <param name="most">The number of sites, or infinity for animals.</param>
    public static Estimate Of(double mean, double variance, double least, double most, double level)
    {
        if (!double.IsFinite(mean + variance))
        {
            return Estimate.Bare(mean);
        }

        var tail = (1 - level) / 2;
        var fromBelow = mean - least <= most - mean;
        var gap = fromBelow ? mean - least : most - mean;
        var near = Quantile(gap, variance, tail);
        var far = Math.Min(Quantile(gap, variance, 1 - tail), most - least);
        return new(
            mean,
            Math.Sqrt(variance),
            fromBelow ? least + near : most - far,
            fromBelow ? least + far : most - near
        );
    }

    private static double Quantile(double mean, double variance, double probability)
    {
        // By Markov's inequality, a count this small on average is zero often enough.
        if (mean < 1 - probability)
        {
            return 0;
        }

        if (!(variance > Rounding * mean))
        {
            return Math.Round(mean);
        }

        // Katz's family: P(n + 1) / P(n) = (shape + growth n) / (n + 1).
        var shape = mean * mean / variance;
        var growth = 1 - (mean / variance);
        if (mean > MaxSummed || shape > MaxSummed)
        {
            // Wilson and Hilferty's quantile of the gamma with these moments.
            var spread = 1 / (9 * shape);
            return Math.Round(
                mean
                    * Math.Pow(Math.Max(0, 1 - spread + (Estimate.Reach((2 * probability) - 1) * Math.Sqrt(spread))), 3)
            );
        }

        var count = 0;
        var mass = Math.Abs(growth) < Rounding ? Math.Exp(-mean) : Math.Pow(1 - growth, shape / growth);
        for (var below = mass; below < probability && mass > 0; below += mass)
        {
            mass *= (shape + (growth * count)) / ++count;
        }

        return count;
    }
}
