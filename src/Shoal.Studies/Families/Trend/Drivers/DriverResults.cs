using Shoal.Models.Inference;
using Shoal.Models.Trend;
using Shoal.Models.Trend.Drivers;
using Shoal.Studies.Fitting;
using Shoal.Studies.Formulas;
using Shoal.Studies.Results;

namespace Shoal.Studies.Trend.Drivers;

/// <summary>What covariates, density dependence, pooling and counts add to a trend's findings and figures.</summary>
internal sealed class DriverResults(TrendFit fitted, AnalysisResult result)
{
    /// <summary>Pearson residuals of this mean square would make Poisson errors too small by two fifths.</summary>
    private const double MaxDispersion = 2;

    private readonly TrendLayout layout = fitted.Model.Layout;
    private readonly Fit fit = fitted.Fit;

    public void Add()
    {
        AddEffects();
        AddDensity();
        AddPooling();
        RandomEffectResults.AddTo(
            result,
            new FittedModel(fitted.Model, fit),
            fitted.Model.Predictors.Select(each => each.Linear)
        );
        WarnOfOverdispersion();
    }

    private static string Direction(Estimate effect, string above, string below, string neither) =>
        effect.Lower > 0 ? above
        : effect.Upper < 0 ? below
        : neither;

    private void AddEffects()
    {
        var glossary = result.Glossary;
        string[] formulas = [TrendPredictor.GrowthName, TrendPredictor.ObservationName];
        result.Findings.AddRange(formulas.SelectMany(formula => glossary.Sentences(formula, fit)));
        var effects = fitted
            .Model.Parameters.Zip(fit.Estimates)
            .Where(each => formulas.Contains(each.First.Family))
            .Select(each => glossary.Show(each.First.Name, each.Second))
            .ToList();
        if (effects.Count > 0)
        {
            result.Figures.Add(ShownEffect.Figure("effects", "Effects of the covariates", effects, fit.Level));
        }
    }

    private void AddDensity()
    {
        if (layout.Density == TrendLayout.None)
        {
            return;
        }

        var density = fit.Estimates[layout.Density];
        var verdict = Direction(
            density,
            "Growth slows as abundance rises",
            "Growth quickens as abundance rises, so a small population tends to fall further",
            "The data do not show whether growth depends on abundance"
        );
        result.Findings.Add(
            $"{verdict}: density is {Prose.Interval(density, fit.Level)}. Under density dependence the parameter "
                + "\"trend\" is not the rate of change, so the status rests on the mean rate over the fitted years."
        );
        result.Figures.Add(
            new(
                "density",
                "Growth and abundance",
                "Points are each year's smoothed step, against the state that it set out from. The line is the expected step with "
                    + "the covariates' mean effect. Where it crosses the dashed line, the population would hold steady."
                    + TrendFigures.Remainder(fitted.Data.Groups.Count, TrendFigures.MaxPanels),
                [.. fitted.Groups.Take(TrendFigures.MaxPanels).Select(DensityPanel)]
            )
        );
    }

    private Panel DensityPanel(int group)
    {
        var steps = fitted
            .Times.Where(time => time > layout.FirstCountOf(group) && layout.PeriodAt(time) == fitted.Latest)
            .Select(time => (From: fitted.State(group, time - 1).Value, Step: fitted.Step(group, time).Value))
            .OrderBy(each => each.From)
            .ToList();
        var level =
            (fitted.Rate(group, fitted.Latest)?.Value ?? 0)
            + steps.Select(each => DensityLoss(each.From)).DefaultIfEmpty().Average();
        return new(
            fitted.Data.Groups.Count > 1 ? fitted.Data.Groups[group] : null,
            new(fitted.Scale.StateName),
            new("Step to the next year"),
            [
                Layer.Of(Mark.Line, "Expected", steps.Select(each => (each.From, level - DensityLoss(each.From)))),
                Layer.Of(Mark.Points, "Years", steps),
            ]
        )
        {
            Reference = 0,
        };

        double DensityLoss(double state) => fitted.Model.Form.Density.Of(fit.Values[layout.Density], state).Value;
    }

    private void AddPooling()
    {
        if (layout.TrendDeviationOf(fitted.Latest) is TrendLayout.None)
        {
            return;
        }

        var spread = layout.TrendDeviationOf(fitted.Latest);
        var mean = fit.Estimates[layout.TrendOf(0, fitted.Latest)];
        result.Findings.Add(
            (
                TrendDesign.IsTrendTheRate(fitted.Model)
                    ? $"The groups' mean trend is {TrendFindings.Rate(fitted, mean)}. "
                    : ""
            )
                + (
                    fitted.Model.Parameters[spread].IsAtZero(fit.Values[spread])
                        ? "The trends differ no more than chance would make them, so each group's estimate is the mean."
                        : $"The trends differ with a standard deviation of {Prose.Interval(fit.Estimates[spread], fit.Level)} "
                            + $"{fitted.Scale.TrendUnit}. A group with few data is drawn towards the mean."
                )
        );
    }

    /// <summary>A state can follow one series, but not several that disagree.</summary>
    private void WarnOfOverdispersion()
    {
        if (
            fitted.Model.Form.Family == TrendFamily.Poisson
            && fitted.Rows.Average(row => Math.Pow(fitted.Residual(row), 2)) is > MaxDispersion and var dispersion
        )
        {
            result.Warnings.Add(
                Warning.Doubt(
                    "overdispersion",
                    $"The counts scatter {Prose.Number(dispersion, 2)} times as much as "
                        + "Poisson counts would. The fit takes that for real change in the populations, and its intervals are unsound. "
                        + "Set \"family\" to \"negative-binomial\"."
                )
            );
        }
    }
}
