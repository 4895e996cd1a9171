using System.Runtime.InteropServices;
using MathNet.Numerics.Distributions;

namespace Shoal.Models.Inference;

/// <summary>
/// Quantiles of weighted mixtures of shifted and scaled t distributions, all on the same degrees of freedom. A fit asks
/// for thousands of them, so the distribution function is tabulated once.
/// </summary>
internal sealed class StudentMixture
{
    /// <summary>Cubic interpolation on this many intervals of t / (1 + t) is good to about 1e-10.</summary>
    private const int Intervals = 512;

    /// <summary>A quantile is found to this share of the distance between the components' own quantiles.</summary>
    private const double Tolerance = 1e-7;

    private const int MaxSteps = 60;

    private readonly double degreesOfFreedom;
    private readonly double[] tails = new double[Intervals + 1];
    private readonly double[] slopes = new double[Intervals + 1];
    private readonly Dictionary<double, double> standardQuantiles = [];

    /// <param name="degreesOfFreedom">One or more; infinity for normal components.</param>
    public StudentMixture(double degreesOfFreedom)
    {
        this.degreesOfFreedom = degreesOfFreedom;
        var isNormal = double.IsPositiveInfinity(degreesOfFreedom);
        for (var i = 0; i < Intervals; i++)
        {
            var t = i / (double)(Intervals - i);
            var density = isNormal ? Normal.PDF(0, 1, t) : StudentT.PDF(0, 1, degreesOfFreedom, t);
            tails[i] = isNormal ? Normal.CDF(0, 1, -t) : StudentT.CDF(0, 1, degreesOfFreedom, -t);
            slopes[i] = -density * (1 + t) * (1 + t) / Intervals;
        }

        // Only Cauchy's tail falls as slowly as 1 / t.
        slopes[Intervals] = degreesOfFreedom == 1 ? -1 / (Math.PI * Intervals) : 0;
    }

    /// <summary>The value below which this share of the mixture lies.</summary>
    /// <param name="weights">They sum to one.</param>
    public double Quantile(
        ReadOnlySpan<double> weights,
        ReadOnlySpan<double> centres,
        ReadOnlySpan<double> scales,
        double share
    )
    {
        // The mixture's quantile lies among those of its components.
        var standard = StandardQuantile(share);
        var low = double.PositiveInfinity;
        var high = double.NegativeInfinity;
        var x = 0.0;
        for (var i = 0; i < weights.Length; i++)
        {
            var own = centres[i] + (standard * scales[i]);
            low = Math.Min(low, own);
            high = Math.Max(high, own);
            x += weights[i] * own;
        }

        var tolerance = Tolerance * (high - low);
        for (var step = 0; step < MaxSteps && high - low > tolerance; step++)
        {
            var (below, density) = Distribution(weights, centres, scales, x);
            if (below < share)
            {
                low = x;
            }
            else
            {
                high = x;
            }

            var newton = x + ((share - below) / density);
            if (Math.Abs(newton - x) <= tolerance)
            {
                return newton;
            }

            x = newton > low && newton < high ? newton : (low + high) / 2;
        }

        return x;
    }

    private double StandardQuantile(double share)
    {
        if (!standardQuantiles.TryGetValue(share, out var quantile))
        {
            quantile = double.IsPositiveInfinity(degreesOfFreedom)
                ? Normal.InvCDF(0, 1, share)
                : StudentT.InvCDF(0, 1, degreesOfFreedom, share);
            standardQuantiles[share] = quantile;
        }

        return quantile;
    }

    /// <summary>The share of the mixture below x, and its density there.</summary>
    public (double Below, double Density) Distribution(
        ReadOnlySpan<double> weights,
        ReadOnlySpan<double> centres,
        ReadOnlySpan<double> scales,
        double x
    )
    {
        var below = 0.0;
        var density = 0.0;
        for (var i = 0; i < weights.Length; i++)
        {
            var distance = Math.Abs(x - centres[i]);
            var reciprocal = 1 / (distance + scales[i]);
            var position = Intervals * distance * reciprocal;
            var tail = 0.0;
            if (position < Intervals)
            {
                var knot = (int)position;
                var along = position - knot;
                var rise = tails[knot + 1] - tails[knot];
                var quadratic = (3 * rise) - (2 * slopes[knot]) - slopes[knot + 1];
                var cubic = slopes[knot] + slopes[knot + 1] - (2 * rise);
                tail = tails[knot] + (along * (slopes[knot] + (along * (quadratic + (along * cubic)))));
                var slope = slopes[knot] + (along * ((2 * quadratic) + (3 * along * cubic)));
                density -= weights[i] * slope * Intervals * scales[i] * reciprocal * reciprocal;
            }

            below += weights[i] * (x < centres[i] ? tail : 1 - tail);
        }

        return (below, density);
    }
}

/// <summary>Each <see cref="StudentMixture"/> that has been asked for, by its degrees of freedom, of which it takes one at least.</summary>
internal sealed class StudentTables
{
    private readonly Dictionary<double, StudentMixture> tables = [];

    public StudentMixture this[double degreesOfFreedom] =>
        CollectionsMarshal.GetValueRefOrAddDefault(tables, degreesOfFreedom, out _) ??= new(
            Math.Max(1, degreesOfFreedom)
        );
}
