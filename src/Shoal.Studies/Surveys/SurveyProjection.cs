using System.ComponentModel;
using Shoal.Models.Inference;
using Shoal.Models.Surveys;
using Shoal.Studies.Analyses;
using Shoal.Studies.Fitting;
using Shoal.Studies.Input;
using Shoal.Studies.Results;
using Shoal.Studies.Scenarios;
using Shoal.Studies.Surveys.Reading;
using Shoal.Studies.Surveys.Reporting;

namespace Shoal.Studies.Surveys;

[Description("Gives the occupancy or abundance that a fitted survey model expects of its sites under management scenarios.")]
internal sealed record SurveyProjectionSettings : DependentSettings
{
    [Description("By name, the edits that a scenario makes to the covariates of the state.")]
    public IReadOnlyDictionary<string, IReadOnlyList<EditSettings>> Scenarios { get; init; } =
        new Dictionary<string, IReadOnlyList<EditSettings>>();

    [Description("A table of further scenarios.")]
    public ScenarioTableSettings? ScenariosFrom { get; init; }

    [Description("Also averages within groups of cohorts.")]
    public GroupBySettings? GroupBy { get; init; }

    [Description("The column of the site or the period that edits and tables mean by a cohort.")]
    public string Cohort { get; init; } = "year";
}

/// <summary>The <c>projection</c> kind for a survey model.</summary>
/// <param name="cohorts">By season.</param>
/// <param name="groupings">All sites together first.</param>
internal sealed class SurveyProjection(
    IModelSource source, Scenario[] scenarios, int[] cohorts, Grouping[] groupings, AnalysisContext context)
    : Analysis(context)
{
    public override string Outlook => Prose.Count(scenarios.Length, "scenario");

    public static Analysis? Prepare(SurveyProjectionSettings settings, AnalysisContext context)
    {
        if (SurveyAnalysis.Upstream(settings, context) is not var (source, origin))
        {
            return null;
        }

        var (model, frame) = ((SurveyModel)origin.Model, origin.Frame);
        var scenarios = new ScenarioReader(SurveyScenario.Editable(model), context)
            .Read(settings.Scenarios, settings.ScenariosFrom, name => settings.At(nameof(settings.Scenarios), name));
        var needsCohorts = settings.GroupBy is not null || settings.Gives(nameof(settings.Cohort))
            || scenarios.SelectMany(scenario => scenario.Edits)
                .Any(edit => edit.FirstCohort > int.MinValue || edit.LastCohort < int.MaxValue);
        var cohortAt = settings.At(nameof(settings.Cohort));
        if ((needsCohorts ? frame.Years(settings.Cohort, cohortAt) : new int[frame.Survey.Layout.SeasonCount]) is not { } cohorts)
        {
            return null;
        }

        foreach (var scenario in scenarios)
        {
            Check(scenario, model, cohorts, context.Faults);
        }

        var groups = settings.GroupBy is null ? null : Group(settings.GroupBy, frame, cohorts, context);
        return new SurveyProjection(
            source, scenarios, cohorts, [.. origin.Groupings.Append(groups).OfType<Grouping>().DistinctBy(each => each.Name)], context);
    }

    public override async Task RunAsync(IWork work, AnalysisResult result)
    {
        var fitted = await source.LoadAsync(work, result);
        var model = (SurveyModel)fitted.Model;
        if (scenarios.SelectMany(scenario => scenario.Edits).Select(edit => edit.Covariate).Except(SurveyScenario.Editable(model))
            .FirstOrDefault() is { } lost)
        {
            throw new AnalysisException($"The selected model has no effect of \"{lost}\", so editing it would change "
                + "nothing. Project another model.");
        }

        var (propagation, groups) = (new Propagation(model, fitted.Fit), groupings.SelectMany(grouping => grouping.Seasons).ToArray());
        var outcomes = await work.FanOut("scenarios", scenarios.Length, (item, _) =>
        {
            var edited = SurveyScenario.Edit(model, scenarios[item].Edits, cohorts);
            var uses = model.Survey.Processes.Zip(edited.Survey.Processes, (before, after) => (before, after.Data));
            return new ScenarioOutcome(
                scenarios[item].Name,
                SurveyScenario.Means(propagation, edited, groups),
                SurveyScenario.Changes(propagation, model, edited, groups),
                [.. Predictions.Extrapolation($"Scenario \"{scenarios[item].Name}\"", uses)]);
        }).ToListAsync();
        new ScenarioResults(model, fitted.Fit, groupings, outcomes).AddTo(result);
    }

    private static void Check(Scenario scenario, SurveyModel model, int[] cohorts, Faults faults)
    {
        if (scenario.Edits.Count > 0
            && !scenario.Edits.Any(edit => cohorts.Any(cohort => cohort >= edit.FirstCohort && cohort <= edit.LastCohort)))
        {
            faults.Add(scenario.Location, $"Scenario \"{scenario.Name}\" changes nothing: the survey's cohorts run from "
                + $"{cohorts.Min()} to {cohorts.Max()}.");
        }

        var edited = SurveyScenario.Edit(model, scenario.Edits, cohorts).Survey;
        foreach (var process in edited.Processes.Where(process => process.Matrix.Flaws.Count > 0))
        {
            faults.Add(scenario.Location, $"Scenario \"{scenario.Name}\" gives \"{process.Name}\" a value that it cannot take. "
                + $"{process.Matrix.Flaws[0].Message}");
        }
    }

    private static Grouping? Group(GroupBySettings settings, SurveyFrame frame, int[] cohorts, AnalysisContext context)
    {
        var at = settings.At(nameof(settings.Table));
        if (context.Table(settings.Table, at) is not { } table || CohortTable.Rows(table, at) is not { } rows
            || table.Require(settings.Column, settings.At(nameof(settings.Column))) is not { } column)
        {
            return null;
        }

        var labels = Array.ConvertAll(cohorts, cohort => rows.TryGetValue(cohort, out var row) ? column.Text(row) : null);
        if (labels.Contains(null))
        {
            var lacking = cohorts.Where((_, season) => labels[season] is null).Distinct().Order().Select(cohort => $"{cohort}");
            context.Faults.Add(
                at, $"Table \"{table.Name}\" gives no {column.Header} for these cohorts: {Warning.List(lacking)}. Add them.");
            return null;
        }

        return frame.GroupBy((settings.Column, (_, season) => labels[season]!));
    }
}
