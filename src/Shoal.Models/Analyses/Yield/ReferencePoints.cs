using MathNet.Numerics.Statistics;
using Shoal.Models.Bayes;
using Shoal.Models.Inference;
using Shoal.Numerics.Derivatives;

namespace Shoal.Models.Yield;

/// <summary>
/// What the median curve implies in average conditions, as <see cref="YieldCurve"/> states it, with
/// MSY = Smsy Umsy / (1 - Umsy). Where productivity is not above one the run cannot replace itself, and the rest are zero.
/// </summary>
/// <param name="Productivity">The recruits to a spawner when spawners are few.</param>
/// <param name="Curve">The recruits from each number of spawners that was asked for.</param>
internal sealed record ReferencePoints(
    Estimate Productivity,
    Estimate Capacity,
    Estimate Smsy,
    Estimate Umsy,
    Estimate Msy,
    Estimate Sgen,
    Estimate[] Curve
)
{
    /// <summary>The points before those of the curve.</summary>
    private const int Count = 6;

    /// <summary>An interval that ends this many times above its estimate has no useful end.</summary>
    private const double MaxUsefulReach = 1e6;

    /// <summary>Whether the points are zero at the estimate, though the data allow a run that replaces itself.</summary>
    public bool IsZeroInDoubt => Productivity.Value <= 1 && !(Productivity.Upper <= 1);

    /// <summary>Whether productivity is so near one that the points' errors on the log scale have blown up.</summary>
    public bool IsBarelyAboveZero =>
        Productivity is { Value: > 1, Lower: < 1 } && Capacity.Upper > MaxUsefulReach * Capacity.Value;

    /// <summary>The warning for <see cref="IsBarelyAboveZero"/>.</summary>
    public static Warning BarelyAboveZero(string stocks) =>
        Warning.Doubt(
            "capacity-unresolved",
            $"The productivity of {stocks} is barely above one recruit to a spawner, so the upper ends of the capacity and the "
                + "sustained yield mean nothing. Try Bayesian inference."
        );

    /// <summary>The warning for <see cref="IsZeroInDoubt"/>.</summary>
    public static Warning ZeroInDoubt(string stocks) =>
        Warning.Doubt(
            "capacity-unresolved",
            $"The productivity of {stocks} is estimated below one recruit to a spawner, so the capacity and the sustained yield are given "
                + "as zero. But the data do not rule out a productivity above one, so those zeros are uncertain."
        );

    /// <summary>Under Bayes, posterior medians; otherwise by the delta method on the log scale.</summary>
    /// <param name="coefficients">The log of productivity, and the density dependence b.</param>
    /// <param name="logRecruits">From those two, the points of <see cref="Curve"/>.</param>
    public static ReferencePoints Of(
        Uncertainty uncertainty,
        YieldCurve curve,
        Func<Unknowns, (Term LogProductivity, Term B)> coefficients,
        Func<Term, Term, IEnumerable<Term>>? logRecruits = null
    )
    {
        if (uncertainty.Draws(Logs) is { } draws)
        {
            var values = draws.ConvertAll(Exponentiate);
            return From([
                .. values[0].Select((_, i) => Median([.. values.Select(draw => draw[i])], uncertainty.Level)),
            ]);
        }

        // Umsy rises with productivity and depends on nothing else, so it takes that interval's ends.
        var points = From(uncertainty.Of(Logs, Link.Log));
        var (productivity, _, lower, upper) = points.Productivity;
        var none = upper <= 1 ? new(0, 0, 0, 0) : Estimate.Bare(0);
        return productivity > 1
            ? points with
            {
                Umsy = points.Umsy with { Lower = RateAt(lower), Upper = RateAt(upper) },
            }
            : points with
            {
                Capacity = none,
                Smsy = none,
                Umsy = none,
                Msy = none,
                Sgen = none,
            };

        double RateAt(double alpha) => alpha <= 1 ? 0 : curve.Umsy(Math.Log(alpha)).Value;

        Term[] Logs(Unknowns unknowns)
        {
            var (a, b) = coefficients(unknowns);
            return [.. LogsAt(curve, a, b), .. logRecruits?.Invoke(a, b) ?? []];
        }
    }

    /// <summary>Those of a known curve.</summary>
    public static ReferencePoints At(YieldCurve curve, double logProductivity, double b) =>
        From([.. Exponentiate([.. LogsAt(curve, logProductivity, b).Select(log => log.Value)]).Select(Estimate.Bare)]);

    private static Term[] LogsAt(YieldCurve curve, Term a, Term b)
    {
        var rate = curve.Umsy(a);
        var logSmsy = Term.Log(curve.Smsy(a) / b);
        return
        [
            a,
            Term.Log(curve.Capacity(a) / b),
            logSmsy,
            Term.Log(rate),
            logSmsy + Term.Log(rate / (1 - rate)),
            Term.Log(curve.Sgen(a) / b),
        ];
    }

    private static double[] Exponentiate(double[] logs) =>
        [.. logs.Select((log, i) => logs[0] <= 0 && i is > 0 and < Count ? 0 : Math.Exp(log))];

    private static ReferencePoints From(Estimate[] all) =>
        new(all[0], all[1], all[2], all[3], all[4], all[5], all[Count..]);

    /// <summary>These have long tails, which a mean would follow.</summary>
    private static Estimate Median(double[] draws, double level) =>
        Posterior.Summarise(draws, level) with
        {
            Value = draws.Median(),
        };
}
