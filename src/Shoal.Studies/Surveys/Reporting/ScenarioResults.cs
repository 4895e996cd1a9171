using Shoal.Models.Inference;
using Shoal.Models.Surveys;
using Shoal.Studies.Fitting;
using Shoal.Studies.Results;
using Shoal.Studies.Surveys.Reading;

namespace Shoal.Studies.Surveys.Reporting;

/// <param name="Means">By grouping and then group.</param>
/// <param name="Changes">Likewise, from the baseline.</param>
internal sealed record ScenarioOutcome(string Name, Estimate[] Means, Estimate[] Changes, Warning[] Warnings);

/// <summary>The results of a survey model's projection. The headline figures are those of all sites in the last period.</summary>
internal sealed class ScenarioResults(
    SurveyModel model, Fit fit, IReadOnlyList<Grouping> groupings, IReadOnlyList<ScenarioOutcome> outcomes)
{
    private const int MostInFindings = 5;

    private readonly int last = groupings[0].Groups.Length - 1;

    /// <summary>What a projection or a sensitivity measures, in words.</summary>
    public static string Subject(SurveyModel model) =>
        $"mean {model.Measures[0]}{(model.Survey.Layout.PeriodCount > 1 ? " in the last period" : "")}";

    public void AddTo(AnalysisResult result)
    {
        result.Warnings.AddRange(outcomes.SelectMany(outcome => outcome.Warnings));
        result.Set("quantity", model.Measures[0]);
        result.Set("scenarios", outcomes.ToDictionary(outcome => outcome.Name, outcome =>
            new { mean = FitResults.Fields(outcome.Means[last]), change = FitResults.Fields(outcome.Changes[last]) }));
        result.Headline =
            $"{Prose.Count(outcomes.Count, "scenario")}; baseline {model.Measures[0]} {Prose.Number(outcomes[0].Means[last].Value)}";
        result.Findings.Add($"With the covariates as observed, {Subject(model)} is expected to be "
            + $"{Prose.Interval(outcomes[0].Means[last], fit.Level)}.");
        result.Findings.AddRange(outcomes.Skip(1).OrderByDescending(outcome => Math.Abs(outcome.Changes[last].Value)).Take(MostInFindings)
            .Select(outcome => $"Scenario \"{outcome.Name}\" changes it by {Prose.Interval(outcome.Changes[last], fit.Level)}."));
        result.Figures.Add(new(
            "scenarios",
            $"{Plots.Title(Subject(model))} under each scenario",
            $"With {Prose.Percent(fit.Level)} intervals. Judge a scenario by its change, since the uncertainty of the "
                + "levels is largely shared.",
            [
                Panel.Forest(
                    Plots.Title(model.Measures[0]), [.. outcomes.Select(outcome => (outcome.Name, outcome.Means[last]))], reference: null),
                Panel.Forest("Change from the baseline", [.. outcomes.Select(outcome => (outcome.Name, outcome.Changes[last]))]),
            ]));
        result.Method.Add(new("Each scenario edits the covariates of the surveyed sites, which are then coded with the fitted scales. The "
            + "result is the mean state that the model expects before any visit, with the uncertainty of the parameters. It describes an "
            + "association, not a cause."));

        var first = 0;
        foreach (var grouping in groupings)
        {
            result.Tables.Add(ResultTable.Of(
                $"scenarios{grouping.Name}",
                $"Expected {model.Measures[0]} at a site{string.Concat(grouping.By.Select((by, i) => (i == 0 ? " by " : " and ") + by))}",
                ["scenario", .. grouping.Columns, .. ResultTable.EstimateColumns, "change", "change_se", "change_lower", "change_upper"],
                outcomes.SelectMany(outcome => grouping.Groups.Select((group, i) =>
                    (object?[])[outcome.Name, .. group.Cells, outcome.Means[first + i], outcome.Changes[first + i]])),
                show: first == 0 ? 20 : 0));
            first += grouping.Groups.Length;
        }
    }
}
