using Shoal.Models.Inference;
using Shoal.Models.LifeCycle;
using Shoal.Models.LifeCycle.Projection;
using Shoal.Studies.Results;

namespace Shoal.Studies.LifeCycle.Projection;

internal sealed record ProjectedScenario(string Name, Conditions Conditions, ProjectedPath Path);

/// <summary>The tables, figures and sentences of a projection.</summary>
/// <param name="scenarios">The baseline first.</param>
internal sealed class ProjectionResults(LifeCycleModel model, IReadOnlyList<ProjectedScenario> scenarios, Dictionary<int, string>? groups)
{
    private readonly ProjectedPath baseline = scenarios[0].Path;
    private readonly IReadOnlyList<int> cohorts = scenarios[0].Conditions.Cohorts;

    public void AddTo(AnalysisResult result)
    {
        result.Set("scenarios", scenarios.ToDictionary(scenario => scenario.Name, scenario => new
        {
            growth = MeanGrowth(scenario.Path, cohort => $"{cohort}"),
            scenario.Path.GeometricMeanGrowth,
            growthByGroup = MeanGrowth(scenario.Path, cohort => groups?.GetValueOrDefault(cohort)),
            ratioToBaseline = Ratio(scenario),
            abundance = scenario.Path.LogAdults.Index().ToDictionary(year => $"{YearOf(year.Index)}", year => Math.Exp(year.Item)),
        }));
        result.Headline = $"{Prose.Count(scenarios.Count, "scenario")}, baseline growth {Prose.Number(baseline.GeometricMeanGrowth)}";
        result.Findings.AddRange(Findings());
        result.Warnings.AddRange(Warnings());
        result.Tables.AddRange(Tables());
        result.Figures.AddRange(Figures());
        result.Method.Add(new(
            "Each path starts from the last estimated adults and has no process error. "
            + (scenarios[0].Conditions.Source == FutureCovariates.Mean ? "Covariates stay at their means. "
                : "The fitted cohorts' covariates are replayed in order"
                + (model.Specification.HasDensityDependence ? $", after {Projector.SettlingYears} years at their means. " : ". "))
            + "Growth is adults over the previous adults, and its means are geometric. A scenario changes only the covariates that it names.",
            Citation: "Tillotson and Brandon 2023, section 2.2"));
    }

    private int YearOf(int year) => model.History.LastCohort + 1 + year;

    private double Ratio(ProjectedScenario scenario) => scenario.Path.GeometricMeanGrowth / baseline.GeometricMeanGrowth;

    /// <summary>The geometric mean of growth over the years that share a label.</summary>
    private Dictionary<string, double> MeanGrowth(ProjectedPath path, Func<int, string?> labelOf) => cohorts.Zip(path.LogGrowth)
        .GroupBy(year => labelOf(year.First), year => year.Second).Where(group => group.Key is not null)
        .ToDictionary(group => group.Key!, group => Math.Exp(group.Average()));

    private IEnumerable<string> Findings()
    {
        yield return $"Under baseline conditions the population multiplies by {Prose.Number(baseline.GeometricMeanGrowth)} a year, "
            + $"so it {(baseline.GeometricMeanGrowth < 1 ? "declines" : "grows")}.";
        var others = scenarios.Skip(1).OrderByDescending(Ratio).ToList();
        foreach (var scenario in others.Count <= 3 ? others : [others[0], others[^1]])
        {
            var rank = others.Count <= 3 ? "" : scenario == others[0] ? $", the best of {others.Count} scenarios" : ", the worst";
            yield return $"Under \"{scenario.Name}\"{rank}, it multiplies by {Prose.Number(scenario.Path.GeometricMeanGrowth)} a year, "
                + $"{Prose.Percent(Math.Abs(Ratio(scenario) - 1))} {(Ratio(scenario) < 1 ? "below" : "above")} the baseline.";
        }

        yield return "Projections compare actions. They do not forecast abundance.";
    }

    private IEnumerable<Warning> Warnings()
    {
        foreach (var covariate in scenarios.SelectMany(scenario => scenario.Conditions.Extrapolated, (scenario, name) => (name, scenario.Name)).GroupBy(each => each.name))
        {
            yield return new(Warning.Extrapolation, $"{covariate.Key} goes outside the range that the model was fitted to, in "
                + $"{Warning.List(covariate.Select(each => $"\"{each.Name}\""))}. Treat those results with caution, or keep within the observed range.");
        }

        if (groups is not null && cohorts.Distinct().Except(groups.Keys).Select(cohort => $"{cohort}").ToList() is [_, ..] ungrouped)
        {
            yield return new(Warning.RowsDropped, $"Cohort {Warning.List(ungrouped)} has no group, and is left out of growthByGroup. Add it to the table.");
        }
    }

    private IEnumerable<ResultTable> Tables()
    {
        yield return ResultTable.Of(
            "scenarios",
            "Growth under each scenario",
            ["scenario", "geometric_mean_growth", "ratio_to_baseline", "final_abundance"],
            scenarios.Select(each => new object?[] { each.Name, each.Path.GeometricMeanGrowth, Ratio(each), Math.Exp(each.Path.LogAdults[^1]) }),
            show: 40);
        yield return ResultTable.Of(
            "paths",
            "Projected paths",
            ["scenario", "year", "cohort", "abundance", "growth", "abundance_ratio_to_baseline"],
            scenarios.SelectMany(each => cohorts.Select((cohort, year) => new object?[]
            {
                each.Name, YearOf(year), cohort, Math.Exp(each.Path.LogAdults[year]), Math.Exp(each.Path.LogGrowth[year]),
                Math.Exp(each.Path.LogAdults[year] - baseline.LogAdults[year]),
            })));
        if (groups is not null)
        {
            yield return ResultTable.Of(
                "groups",
                "Growth by group",
                ["scenario", "group", "geometric_mean_growth"],
                scenarios.SelectMany(each => MeanGrowth(each.Path, groups.GetValueOrDefault).Select(group => new object?[] { each.Name, group.Key, group.Value })));
        }
    }

    private IEnumerable<Figure> Figures()
    {
        yield return new("paths", "Projected abundance", "One path for each scenario, without process error.", [new(
            null,
            new("Year"),
            new($"{model.History.Stages[^1]} (index units)") { IsLog = true },
            [.. scenarios.Select(each => Layer.Of(Mark.Line, each.Name, each.Path.LogAdults.Select((log, year) => ((double)YearOf(year), Math.Exp(log)))))])]);
        if (scenarios.Count > 1)
        {
            yield return new("growth", "Growth under each scenario", "The geometric mean over the projected years. Above one, the population grows.", [
                Panel.Forest("Adults over the previous adults", [.. scenarios.Select(each => (each.Name, Estimate.Bare(each.Path.GeometricMeanGrowth)))], reference: 1)]);
        }
    }
}
