using MathNet.Numerics.Distributions;
using Shoal.Models.Inference;
using Shoal.Numerics;

namespace Shoal.Models.Trend;

/// <summary>
/// Log abundance as a diffusion with drift, seen without error at any spacing and given its first value (Dennis, Munholland and Scott
/// 1991).
/// </summary>
/// <param name="Steps">The number of intervals between counts.</param>
/// <param name="Span">The years from the first count to the last.</param>
/// <param name="Variance">The unbiased estimate, which divides by one less than the steps.</param>
public sealed record DennisModel(int Steps, int Span, double Drift, double Variance)
{
    public double MaximumLikelihoodVariance => Variance * (Steps - 1) / Steps;

    /// <summary>The fit to three or more values in order of time, or null for fewer.</summary>
    public static DennisModel? Fit(IReadOnlyList<(int Time, double Value)> counts)
    {
        if (counts.Count < 3)
        {
            return null;
        }

        var span = counts[^1].Time - counts[0].Time;
        var drift = (counts[^1].Value - counts[0].Value) / span;
        var squares = counts.Zip(counts.Skip(1), (from, to) =>
            Math.Pow(to.Value - from.Value - (drift * (to.Time - from.Time)), 2) / (to.Time - from.Time)
        );
        return new(counts.Count - 1, span, drift, squares.Sum() / (counts.Count - 2));
    }

    /// <summary>The drift with its exact interval, from Student's t.</summary>
    public Estimate DriftEstimate(double level)
    {
        var error = Math.Sqrt(Variance / Span);
        var halfWidth = StudentT.InvCDF(0, 1, Steps - 1, 0.5 + (level / 2)) * error;
        return new(Drift, error, Drift - halfWidth, Drift + halfWidth);
    }

    /// <summary>The unbiased variance with its exact interval, from chi-squared.</summary>
    public Estimate VarianceEstimate(double level)
    {
        return new(
            Variance,
            Variance * Math.Sqrt(2.0 / (Steps - 1)),
            Limit(0.5 + (level / 2)),
            Limit(0.5 - (level / 2))
        );

        double Limit(double share) => (Steps - 1) * Variance / ChiSquared.InvCDF(Steps - 1, share);
    }

    /// <summary>
    /// The chance of ever falling by a distance on the log scale: 1 without an upward drift, else exp(-2 drift d / variance).
    /// </summary>
    public double ChanceEver(double distance) =>
        distance <= 0 || Drift < 0 ? 1
        : Variance == 0 ? 0
        : Math.Exp(-2 * Drift * distance / Variance);

    /// <summary>The years that such a fall takes on average, if it happens.</summary>
    public double MeanTime(double distance) => distance <= 0 ? 0 : distance / Math.Abs(Drift);

    /// <summary>The chance of such a fall at some time within so many years, with a delta-method interval on the logit scale.</summary>
    public Estimate ChanceWithin(double distance, double years, double level)
    {
        var chance = Passage(distance, years, Drift, Variance);
        if (chance is 0 or 1)
        {
            return Estimate.Bare(chance);
        }

        const double Step = 1e-3;
        var driftError = Step * Math.Sqrt(Variance / Span);
        var varianceError = Step * Variance * Math.Sqrt(2.0 / (Steps - 1));
        var byDrift =
            Passage(distance, years, Drift + driftError, Variance)
            - Passage(distance, years, Drift - driftError, Variance);
        var byVariance =
            Passage(distance, years, Drift, Variance + varianceError)
            - Passage(distance, years, Drift, Variance - varianceError);
        var error = double.Hypot(byDrift, byVariance) / (2 * Step);
        return Estimate.Wald(Math.Log(chance / (1 - chance)), error / (chance * (1 - chance)), level, Link.Logit);
    }

    /// <summary>Phi((-d - drift t) / s) + exp(-2 drift d / variance) Phi((-d + drift t) / s), where s^2 = variance t.</summary>
    private static double Passage(double distance, double years, double drift, double variance)
    {
        if (distance <= 0 || variance == 0)
        {
            return distance <= Math.Max(0, -drift * years) ? 1 : 0;
        }

        var spread = Math.Sqrt(variance * years);
        var returned =
            (-2 * drift * distance / variance) + Special.LogNormalCdf((-distance + (drift * years)) / spread);
        return Math.Min(1, Math.Exp(Special.LogNormalCdf((-distance - (drift * years)) / spread)) + Math.Exp(returned));
    }
}
