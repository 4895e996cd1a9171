using Shoal.Models.Inference;
using Shoal.Models.LifeCycle;
using Shoal.Models.LifeCycle.Projection;
using Shoal.Studies.Analyses;
using Shoal.Studies.Fitting;
using Shoal.Studies.LifeCycle.Selection;
using Shoal.Studies.Results;
using Shoal.Studies.Scenarios;

namespace Shoal.Studies.LifeCycle.Projection;

/// <summary>The <c>projection</c> kind for a life cycle.</summary>
/// <param name="groups">The group of each cohort that has one, if growth is grouped.</param>
internal sealed class ProjectionAnalysis(
    IModelSource source, Scenario[] scenarios, Dictionary<int, string>? groups, ProjectionSettings settings, AnalysisContext context) : Analysis(context)
{
    public override string Outlook => Prose.Count(scenarios.Length, "scenario");

    public static Analysis? Prepare(ProjectionSettings settings, AnalysisContext context)
    {
        if (context.Upstream<IModelSource>(settings.Model, settings.At(nameof(settings.Model)), "a fitted model") is not { } source)
        {
            return null;
        }

        // Which of a selection's candidates its best model has is not known until it has run.
        var specification = ((LifeCycleAnalysis)source.Origin).Specification;
        var possible = specification with { Effects = [.. specification.Effects, .. (source as SelectionAnalysis)?.Fitter.Candidates ?? []] };
        var scenarios = new ScenarioReader([.. possible.Effects.Select(effect => effect.Covariate.Name).Distinct()], context)
            .Read(settings.Scenarios, settings.ScenariosFrom, name => settings.At(nameof(settings.Scenarios), name));
        foreach (var scenario in context.Faults.Raised == 0 && source is LifeCycleAnalysis ? scenarios : [])
        {
            foreach (var problem in new Conditions(specification, settings.Covariates, settings.Years, scenario.Edits).Problems)
            {
                context.Faults.Add(scenario.Location, Refusal(scenario, problem));
            }
        }

        return new ProjectionAnalysis(source, scenarios, ReadGroups(settings, context), settings, context);
    }

    public override async Task RunAsync(IWork work, AnalysisResult result)
    {
        var (fitted, fit) = await source.LoadAsync(work);
        var model = (LifeCycleModel)fitted;
        var logAdults = Math.Log(fit.Quantities[LifeCycleModel.Abundance][^1].Value);
        var projected = scenarios.Select(scenario =>
        {
            var conditions = new Conditions(model.Specification, settings.Covariates, settings.Years, scenario.Edits);
            return conditions.Problems is [var problem, ..]
                ? throw new AnalysisException(Refusal(scenario, problem))
                : new ProjectedScenario(scenario.Name, conditions, Projector.Project(model, fit.Values, logAdults, conditions));
        }).ToList();

        if (fit.Warnings.FirstOrDefault(warning => warning.Code is Warning.NotConverged or Warning.NotIdentifiable) is { } doubt)
        {
            result.Warnings.Add(doubt with { Message = $"In the projected model \"{settings.Model}\": {doubt.Message}" });
        }

        new ProjectionResults(model, projected, groups).AddTo(result);
    }

    private static string Refusal(Scenario scenario, string problem) => $"Scenario \"{scenario.Name}\" cannot be projected: {problem}.";

    private static Dictionary<int, string>? ReadGroups(ProjectionSettings settings, AnalysisContext context)
    {
        if (settings.GroupBy is not { } groupBy)
        {
            return null;
        }

        if (settings.Covariates != FutureCovariates.Recycle)
        {
            context.Faults.Add(groupBy.At(), "Growth is grouped by the replayed cohort, so \"groupBy\" needs \"covariates\": \"recycle\".");
        }

        var at = groupBy.At(nameof(groupBy.Table));
        var table = context.Table(groupBy.Table, at);
        return table?.Require(groupBy.Column, groupBy.At(nameof(groupBy.Column))) is { } column
            ? CohortTable.Rows(table, at)?.Where(row => column.Text(row.Value) is not null).ToDictionary(row => row.Key, row => column.Text(row.Value)!)
            : null;
    }
}
