using Shoal.Models.Inference;
using Shoal.Models.StockRecruit;
using Shoal.Studies.Binding;
using Shoal.Studies.Results;

namespace Shoal.Studies.StockRecruit;

/// <summary>A stock-recruit fit's findings and method, in words.</summary>
internal sealed class StockRecruitFindings(StockRecruitFit fitted)
{
    private static readonly MethodNote Calibration = new(
        "Intervals allow for a variance that is estimated from n years, of which the curve and its effects leave v free. "
            + "They are Student's on the unbiased variance, but for log_b and the elasticity, which come from the profile "
            + "likelihood, and process_sd, which comes from the chi-squared distribution.",
        ["estimate ± t(v) · √(n / v) · se", "2 · (fall in log-likelihood) ≤ n · log(1 + t(v)² / v)"]
    );

    private readonly StockRecruitModel model = fitted.Model;
    private readonly Fit fit = fitted.Fit;
    private readonly IReadOnlyList<Brood> broods = fitted.Broods;

    public void AddTo(AnalysisResult result)
    {
        result.Findings.AddRange(Findings(result.Glossary));
        result.Warnings.AddRange(ResidualChecks.Of(fitted));
        result.Method.Add(Method());
        if (model.Options.IsCalibrated)
        {
            result.Method.Add(Calibration);
        }
    }

    private string Span() =>
        (fitted.HasYears, fitted.Timing.Lag) switch
        {
            (false, _) => $"in the same row, over {broods.Count} pairs without years",
            (_, var lag) => $"{(lag == 0 ? "of the same year" : $"{Prose.Count(lag, "year")} later")}, "
                + $"over {broods.Count} years {(fitted.HasGroups ? $"of {Prose.Count(fitted.Groups.Count, "stock")} " : "")}"
                + $"from {broods.Min(brood => brood.Year)} to {broods.Max(brood => brood.Year)}",
        };

    private string Interval(Estimate estimate) => Prose.Interval(estimate, fit.Level);

    private IEnumerable<string> Findings(Glossary glossary)
    {
        var form = model.Form switch
        {
            RecruitmentForm.Ricker => "Ricker",
            RecruitmentForm.BevertonHolt => "Beverton-Holt",
            _ => model.Form.Word(),
        };
        yield return $"A {form} curve relates the stock ({fitted.Stock.Name}) to the response ({fitted.Response.Name}) {Span()}.";
        if (fitted.HasGroups)
        {
            yield return Levels();
        }
        else if (model.Form == RecruitmentForm.HockeyStick)
        {
            yield return $"The response rises with the stock up to a stock of {Interval(fit.Quantities[StockRecruitModel.Breakpoint][0])}, "
                + $"and then stays at {Interval(fit.Quantities[StockRecruitModel.Capacity][0])}.";
        }
        else if (model.Form == RecruitmentForm.Linear)
        {
            yield return $"The response {Direction(fit.Estimates[1])} with the stock: its slope is {Interval(fit.Estimates[1])}.";
        }
        else if (model.Form == RecruitmentForm.Proportional)
        {
            var (value, _, lower, upper) = fit.Estimates[0];
            yield return "With every covariate at zero, the response is "
                + $"{Interval(new(Math.Exp(value), double.NaN, Math.Exp(lower), Math.Exp(upper)))} times the stock.";
        }
        else if (fit.Warnings.Any(warning => warning.Code == Warning.ParameterAtZero))
        {
            var least = fit.Quantities[StockRecruitModel.Elasticity][0].Lower;
            yield return "The data show no density dependence: the best curve is a response in proportion to the stock."
                + (
                    model.Options.IsCalibrated && least < 1
                        ? $" They do not rule it out: the elasticity at the median stock may be as low as {Prose.Number(least)}."
                        : ""
                );
        }
        else
        {
            yield return $"At the median stock of {Prose.Number(model.MedianStock)}, the elasticity of the response is "
                + $"{Interval(fit.Quantities[StockRecruitModel.Elasticity][0])}. That is its percentage change for 1% more stock: "
                + "1 without density dependence, and 0 if the stock does not matter.";
        }

        foreach (var sentence in glossary.Sentences(StockRecruitGlossary.Effects, fit))
        {
            yield return sentence;
        }

        if (model.Options.IsAutocorrelated)
        {
            yield return $"The process error has an autocorrelation of {Interval(fit.Estimates[model.Layout.Autocorrelation])} over "
                + $"{Prose.Count(model.YearsInStep, "year")}, and the intervals allow for it.";
        }

        if (model.Stocks.Reliability < 1)
        {
            yield return $"Sampling error makes up {Prose.Percent(1 - model.Stocks.Reliability)} of the variation in the stock, "
                + "and the fit allows for it.";
        }
    }

    /// <summary>The stocks at the two ends of the range of levels.</summary>
    private string Levels()
    {
        var levels = fitted
            .Groups.Zip(fit.Quantities[StockRecruitModel.Level])
            .OrderBy(each => each.Second.Value)
            .Select(each =>
                $"{Interval(fitted.IsLog ? EffectProse.Exponential(each.Second) : each.Second)} in {each.First.Label}"
            )
            .ToList();
        var subject = fitted.IsLog ? "the response to each unit of a small stock" : "the intercept";
        return $"In average conditions, {subject} runs from {levels[0]} to {levels[^1]}.";
    }

    private static string Direction(Estimate effect) =>
        effect.Lower > 0 ? "rises"
        : effect.Upper < 0 ? "falls"
        : double.IsNaN(effect.Lower) ? "has an unknown link"
        : "shows no clear change";

    private MethodNote Method() =>
        new(
            "The response R follows a curve of the true stock S, with process error e and its own sampling error v. Each estimate of the stock "
                + "is drawn towards a regression on the covariates in proportion to its error, and the doubt that remains is integrated out of the "
                + "likelihood. The likelihood is that of R itself, so AICc compares forms and stocks fitted to the same responses."
                + (model.Options.IsAutocorrelated ? "" : " Errors are independent from year to year.")
                + (
                    fitted.HasGroups
                        ? " Each stock has its own curve, and all share the effects and the size of the process error."
                        : ""
                )
                + (model.Options.IsPooled ? " Their levels are drawn from one normal distribution." : ""),
            [
                model.Form switch
                {
                    RecruitmentForm.Linear => "R = intercept + slope · S",
                    RecruitmentForm.Ricker => "log R = log a + log S − b S",
                    RecruitmentForm.BevertonHolt => "log R = log a + log S − log(1 + b S)",
                    RecruitmentForm.HockeyStick => "log R = log a + log min(S, 1 / b)",
                    _ => "log R = log a + log S",
                } + " + Σ effect · covariate + e + v",
                model.Options.IsAutocorrelated
                    ? "e[t] ~ Normal(autocorrelation · e[t − 1], process_sd²)"
                    : "e ~ Normal(0, process_sd²)",
            ],
            "Fleishman, Hendrix and Deriso; Fay and Herriot (1979) for the true stocks"
        );
}
