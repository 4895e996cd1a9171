using Shoal.Models.Inference;

namespace Shoal.Studies.Results;

/// <summary>Effects and contrasts in the user's units. Every family words them here, so that they read alike.</summary>
internal static class EffectProse
{
    /// <summary>For example: Winter flow: each 1,000 cfs more goes with 12% higher survival (95% interval 8% to 16%).</summary>
    /// <param name="link">The scale on which the coefficient acts on the response.</param>
    public static string Sentence(
        CovariateStep step,
        Estimate coefficient,
        Link link,
        ColumnLabel response,
        double level
    ) =>
        $"{Prose.Capital(step.Covariate)}: {step.Phrase} goes with {Change(Scaled(coefficient, step.Size), link, response, level)}.";

    /// <summary>For covariates that act through a curve or together with another.</summary>
    public static string NoOneEffect(IEnumerable<string> covariates, string response) =>
        $"No one number gives the effect of {Warning.List(covariates)} on {response}, as it is curved or depends on another covariate.";

    /// <summary>
    /// A difference on the scale of a link, as: 12% higher survival (95% interval 8% to 16%), or where its direction is
    /// not settled: 5% higher survival (95% interval 3% lower to 14% higher).
    /// </summary>
    public static string Change(Estimate difference, Link link, ColumnLabel response, double level) =>
        link switch
        {
            Link.Identity => Directed(
                difference,
                response.Unit is null ? "" : $" {response.Unit}",
                response.Name,
                level
            ),
            Link.Logit => Ratio(Exponential(difference), $"odds of {response.Name}", level),
            _ => Ratio(Exponential(difference), response.Name, level),
        };

    /// <summary>A ratio to a reference, worded as <see cref="Change"/> words it. A large one reads as a multiple.</summary>
    public static string Ratio(Estimate ratio, string response, double level)
    {
        const double MinMultiple = 3;
        return ratio.Value >= MinMultiple
            ? Quantity.Of(ratio, response, $"times the {response}").Describe(level)
            : Directed(Percent(ratio), "%", response, level);
    }

    /// <summary>A mean yearly growth, as: fell by 7% a year on average (95% interval 5% to 9%).</summary>
    public static string YearlyChange(Estimate growth, double level)
    {
        var change = Percent(growth);
        var (verb, size) = change switch
        {
            { Upper: < 0 } or { Value: < 0, Upper: double.NaN } => ("fell", Scaled(change, -1)),
            { Lower: > 0 } or { Lower: double.NaN } => ("rose", change),
            _ => ("changed", change),
        };
        return $"{verb} by {Quantity.Of(size, "", "a year on average", QuantityScale.Percent).Describe(level)}";
    }

    /// <summary>A ratio as a change in hundredths: 0.96 is -4.</summary>
    public static Estimate Percent(Estimate ratio) =>
        new(100 * (ratio.Value - 1), 100 * ratio.StandardError, 100 * (ratio.Lower - 1), 100 * (ratio.Upper - 1));

    /// <summary>The reverse of <see cref="Percent"/>.</summary>
    public static Estimate RatioOf(Estimate percent) =>
        new(
            1 + (percent.Value / 100),
            percent.StandardError / 100,
            1 + (percent.Lower / 100),
            1 + (percent.Upper / 100)
        );

    public static Estimate Exponential(Estimate log) =>
        new(Math.Exp(log.Value), Math.Exp(log.Value) * log.StandardError, Math.Exp(log.Lower), Math.Exp(log.Upper));

    public static Estimate Scaled(Estimate estimate, double factor) =>
        factor < 0
            ? new(
                factor * estimate.Value,
                -factor * estimate.StandardError,
                factor * estimate.Upper,
                factor * estimate.Lower
            )
            : new(
                factor * estimate.Value,
                factor * estimate.StandardError,
                factor * estimate.Lower,
                factor * estimate.Upper
            );

    private static string Directed(Estimate change, string unit, string response, double level)
    {
        var rounding = new Rounding(change.Value, change.Lower, change.Upper);
        var (from, to) = change switch
        {
            { Lower: > 0 } => (Size(change.Lower), Size(change.Upper)),
            { Upper: < 0 } => (Size(change.Upper), Size(change.Lower)),
            _ => (Signed(change.Lower), Signed(change.Upper)),
        };
        var (near, far) = change.Upper < 0 ? (change.Upper, change.Lower) : (change.Lower, change.Upper);
        return change is { Value: 0, Lower: 0, Upper: 0 }
            ? $"the same {response}"
            : $"{(rounding.IsZero ? "about the same" : Signed(change.Value))} {response} {Prose.Bounds(near, far, from, to, level)}";

        // Nothing falls by all of itself, so a fall that rounds to that says how near it comes.
        string Size(double amount) =>
            unit == "%" && amount is < 0 and > -100 && rounding.Write(-amount) == "100"
                ? "over 99%"
                : rounding.Write(Math.Abs(amount)) + unit;

        string Signed(double amount) => $"{Size(amount)} {(amount < 0 ? "lower" : "higher")}";
    }
}
