using MathNet.Numerics.Distributions;
using Shoal.Models.Inference;
using Shoal.Numerics.Derivatives;

namespace Shoal.Models.Elicitation;

/// <summary>The point estimates from one draw of uncertain covariates.</summary>
public sealed record Refit(double[] Values, Dictionary<string, double[]> Quantities)
{
    /// <summary>Null where the fit fails.</summary>
    public static Refit? Of(Model model, double level) =>
        model.Estimate(level) is var fit
        && double.IsFinite(fit.LogLikelihood)
        && fit.Warnings.All(each => each.Code != Warning.NotConverged)
            ? new(
                fit.Values,
                fit.Quantities.ToDictionary(each => each.Key, each => Array.ConvertAll(each.Value, one => one.Value))
            )
            : null;
}

/// <summary>
/// Adds the doubt in a covariate to a fit made at its mean: total variance = that of the fit + (1 + 1/m) B, where B is the variance
/// among m refits on draws of the covariate, as in Rubin's rules.
/// </summary>
/// <remarks>
/// The estimate stays that of the fit at the mean, where Rubin would average the refits. The draws are made without sight of the
/// response, so they add noise to the covariate and their average effect is biased towards zero; the effect of the mean is not.
/// </remarks>
public static class Widening
{
    /// <summary>
    /// Whether two models have the same density to the bit at some values, as when they differ in nothing that they read.
    /// </summary>
    public static bool AreAlike(Model first, Model second, double[] values) =>
        new Hearing(first, values).LogDensity is var density
        && double.IsFinite(density)
        && density == new Hearing(second, values).LogDensity;

    /// <param name="refits">Two or more, of models with the same parameters.</param>
    public static Fit Apply(Model model, Fit fit, IReadOnlyList<Refit> refits)
    {
        var criticalValue = StudentT.InvCDF(0, 1, refits.Count - 1, 0.5 + (fit.Level / 2));
        var links = new Hearing(model, fit.Values).Links;
        double[][] moves =
        [
            .. fit.Estimates.Select((estimate, i) => Moves(estimate, refits.Select(refit => refit.Values[i]))),
        ];
        return fit with
        {
            Estimates =
            [
                .. fit.Estimates.Select(
                    (estimate, i) => Widen(estimate, moves[i], criticalValue, Limits(model.Parameters[i].Support))
                ),
            ],
            Covariance =
            [
                .. fit.Covariance.Select(
                    (entry, k) => entry + Product(moves[k / moves.Length], moves[k % moves.Length])
                ),
            ],
            Quantities = fit.Quantities.ToDictionary(each => each.Key, each => WidenAll(each.Key, each.Value)),
        };

        Estimate[] WidenAll(string quantity, Estimate[] estimates)
        {
            var others = refits
                .Select(refit => refit.Quantities.GetValueOrDefault(quantity))
                .Where(values => values?.Length == estimates.Length)
                .ToList();
            var limits = Limits(
                links.GetValueOrDefault(quantity) switch
                {
                    Link.Log => Support.Positive,
                    Link.Logit => Support.Probability,
                    _ => Support.Real,
                }
            );
            return
            [
                .. estimates.Select(
                    (estimate, i) =>
                        Widen(estimate, Moves(estimate, others.Select(values => values![i])), criticalValue, limits)
                ),
            ];
        }
    }

    private static double Product(double[] left, double[] right) => left.Zip(right, (a, b) => a * b).Sum();

    /// <summary>Deviations whose squares sum to (1 + 1/m) B. A value that does not exist moves nothing.</summary>
    private static double[] Moves(Estimate estimate, IEnumerable<double> refitted)
    {
        double[] all = [.. refitted];
        double[] known = [.. all.Where(double.IsFinite)];
        if (known.Length < 2 || !double.IsFinite(estimate.StandardError))
        {
            return new double[all.Length];
        }

        var mean = known.Average();
        var scale = Math.Sqrt((1 + (1.0 / known.Length)) / (known.Length - 1));
        return [.. all.Select(value => double.IsFinite(value) ? scale * (value - mean) : 0)];
    }

    private static (double Least, double Most) Limits(Support support) =>
        support switch
        {
            Support.Positive or Support.StandardDeviation or Support.Variance => (0, double.PositiveInfinity),
            Support.Probability => (0, 1),
            Support.OneToTwo => (1, 2),
            Support.Correlation => (-1, 1),
            _ => (double.NegativeInfinity, double.PositiveInfinity),
        };

    /// <summary>
    /// Lengthens each arm of the interval in quadrature, on a scale without limits, so that any kind of interval keeps its skew.
    /// </summary>
    private static Estimate Widen(
        Estimate estimate,
        double[] moves,
        double criticalValue,
        (double Least, double Most) limits
    )
    {
        var (value, between, (least, most)) = (estimate.Value, Math.Sqrt(Product(moves, moves)), limits);
        if (between == 0 || value <= least || value >= most)
        {
            return estimate;
        }

        var hasFloor = double.IsFinite(least);
        var hasCeiling = double.IsFinite(most);
        var extra = criticalValue * between * (hasFloor ? (1 / (value - least)) + (1 / (most - value)) : 1);
        return new(
            value,
            double.Hypot(estimate.StandardError, between),
            End(estimate.Lower, -1),
            End(estimate.Upper, 1)
        );

        double Free(double x) =>
            hasCeiling ? Math.Log((x - least) / (most - x))
            : hasFloor ? Math.Log(x)
            : x;

        double End(double end, int side)
        {
            var free = Free(value) + (side * double.Hypot(Free(end) - Free(value), extra));
            return hasCeiling ? least + ((most - least) * Link.Logit.Invert(free))
                : hasFloor ? Math.Exp(free)
                : free;
        }
    }

    /// <summary>
    /// Hears a model's statement at known values, with each latent variable a little above its mean, and records no tape.
    /// </summary>
    private sealed class Hearing : Joint
    {
        private readonly double[] observed;

        public Hearing(Model model, double[] values)
        {
            observed = [.. model.Observed];
            model.State(this, [.. values.Select(value => (Term)value)]);
        }

        public double LogDensity { get; private set; }

        public Dictionary<string, Link> Links { get; } = [];

        public override bool HearsReports => true;

        public override Term Latent(Term mean, Term standardDeviation, double guess) =>
            mean + (0.1 * standardDeviation);

        public override void Observe(Law law, int first, int count = 1) =>
            LogDensity += law.LogDensity(observed.AsSpan(first, count)).Value;

        public override void Report(string quantity, Term value, Link link = Link.Identity) => Links[quantity] = link;
    }
}
