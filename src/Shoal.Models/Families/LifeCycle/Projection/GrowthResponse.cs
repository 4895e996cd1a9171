using MathNet.Numerics.Statistics;
using Shoal.Models.Covariates;
using Shoal.Models.Inference;
using Shoal.Models.Projection;

namespace Shoal.Models.LifeCycle.Projection;

/// <summary>How growth from the last estimated adults depends on one covariate, with the others at their means.</summary>
/// <param name="draws">From the uncertainty of the fit.</param>
public sealed class GrowthResponse(FittedLifeCycle fitted, ScaledCovariate covariate, IReadOnlyList<Projector> draws)
{
    /// <summary>How far a steady value is looked for, in standard deviations of the transformed covariate.</summary>
    public const int Reach = 10;

    private const int StepsInReach = 40;

    /// <summary>Of a steady value, in standard deviations: far below any digit that is shown.</summary>
    private const double Tolerance = 1e-10;

    private readonly Projector atEstimates = new(fitted.Model, fitted.Fit.Values, fitted.LogAdults);

    /// <summary>Whether growth is the geometric mean over process error, in place of that without any.</summary>
    internal bool IsTypical { get; init; }

    /// <param name="value">In the user's units.</param>
    public Estimate Growth(double value) =>
        Z(value) is { } z ? OverDraws(draw => GrowthOf(draw, z)) : Estimate.Bare(double.NaN);

    /// <summary>How much greater growth is at one value than at another, paired within each draw.</summary>
    internal Estimate Change(double from, double to) =>
        Z(from) is { } before && Z(to) is { } after
            ? OverDraws(draw => GrowthOf(draw, after) - GrowthOf(draw, before))
            : Estimate.Bare(double.NaN);

    /// <summary>
    /// The value nearest the mean at which growth is one. Its interval holds the values around it whose growth cannot be told from one,
    /// as in Fieller's method, so an end is NaN where the data set no limit.
    /// </summary>
    public Estimate Steady()
    {
        bool? Declines(double at) => Z(InUnits(at)) is { } z ? GrowthOf(atEstimates, z) < 1 : null;
        bool IsPlausible(double at) => Growth(InUnits(at)) is not ({ Lower: > 1 } or { Upper: < 1 });
        bool IsAsAtMean(double at) => Declines(at) != !Declines(0);

        double[] crossings = [Edge(0, -1, IsAsAtMean), Edge(0, 1, IsAsAtMean)];
        var steady = crossings.Where(double.IsFinite).DefaultIfEmpty(double.NaN).MinBy(Math.Abs);
        return double.IsNaN(steady) || !IsPlausible(steady)
            ? Estimate.Bare(InUnits(steady))
            : new(
                InUnits(steady),
                double.NaN,
                InUnits(Edge(steady, -1, IsPlausible)),
                InUnits(Edge(steady, 1, IsPlausible))
            );
    }

    /// <summary>Where a condition that holds at the start first fails, by stepping and then bisection; NaN if not within reach.</summary>
    private static double Edge(double start, int direction, Func<double, bool> holds)
    {
        var stride = direction * (double)Reach / StepsInReach;
        for (var inside = start; Math.Abs(inside + stride) <= Reach; inside += stride)
        {
            if (!holds(inside + stride))
            {
                while (Math.Abs(stride /= 2) > Tolerance)
                {
                    inside += holds(inside + stride) ? stride : 0;
                }

                return inside;
            }
        }

        return double.NaN;
    }

    private Estimate OverDraws(Func<Projector, double> of)
    {
        double[] drawn = [.. draws.Select(of)];
        var error = drawn.StandardDeviation();
        var interval = Quantiles.Interval(drawn, fitted.Fit.Level);
        return new(of(atEstimates), error, interval.Lower, interval.Upper);
    }

    private double GrowthOf(Projector projector, double[] z) =>
        IsTypical ? projector.TypicalGrowth(z) : projector.NextGrowth(z);

    private double InUnits(double deviations) =>
        covariate.Transform.Invert(covariate.Mean + (deviations * covariate.Deviation));

    /// <summary>By effect; null outside the domain of a transform.</summary>
    private double[]? Z(double value)
    {
        double[] z =
        [
            .. fitted.Specification.Effects.Select(effect =>
                effect.Z(input => input.Name == covariate.Name ? input.Transform.Apply(value) : input.Mean).Value
            ),
        ];
        return z.All(double.IsFinite) ? z : null;
    }
}
