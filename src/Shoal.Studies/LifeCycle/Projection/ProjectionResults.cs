using Shoal.Models.Inference;
using Shoal.Models.LifeCycle;
using Shoal.Models.LifeCycle.Projection;
using Shoal.Studies.Results;

namespace Shoal.Studies.LifeCycle.Projection;

/// <param name="Path">At the estimates, without process error.</param>
/// <param name="Outcomes">Null without simulations.</param>
internal sealed record ProjectedScenario(string Name, Conditions Conditions, ProjectedPath Path, Outcomes? Outcomes = null)
{
    public double Growth => Path.GeometricMeanGrowth();
}

/// <summary>The tables, figures and sentences of a projection.</summary>
/// <param name="scenarios">The baseline first.</param>
internal sealed class ProjectionResults(
    FittedLifeCycle fitted, IReadOnlyList<ProjectedScenario> scenarios, Dictionary<int, string>? groups, ProjectionSettings settings)
{
    public const string Unchanged = "scenario-unchanged";

    private const string GrowthAxis = "Adults over the previous adults";

    private readonly ProjectedScenario baseline = scenarios[0];
    private readonly ProjectedScenario reference = scenarios.First(scenario => scenario.Name == settings.Reference);
    private readonly IReadOnlyList<int> cohorts = scenarios[0].Conditions.Cohorts;
    private readonly int[] years = [.. Enumerable.Range(fitted.History.LastCohort + 1, scenarios[0].Conditions.Cohorts.Count)];

    public void AddTo(AnalysisResult result)
    {
        var simulated = settings.Simulations is null ? null : new SimulatedResults(fitted, scenarios, reference, years, settings);
        result.Set("reference", reference.Name);
        result.Set("scenarios", scenarios.ToDictionary(scenario => scenario.Name, scenario => new
        {
            growth = MeanGrowth(scenario, cohort => $"{cohort}"),
            geometricMeanGrowth = scenario.Growth,
            growthByGroup = MeanGrowth(scenario, cohort => groups?.GetValueOrDefault(cohort)),
            ratioToBaseline = scenario.Growth / baseline.Growth,
            ratioToReference = scenario.Growth / reference.Growth,
            abundanceRatioToReference = scenario.Path.AbundanceRatio(reference.Path),
            abundance = years.Zip(scenario.Path.LogAdults.Select(Math.Exp)).ToDictionary(),
        }));
        result.Headline = $"{Prose.Count(scenarios.Count, "scenario")}, baseline growth {Prose.Number(baseline.Growth)}";
        result.Findings.AddRange(Findings());
        result.Warnings.AddRange(Warnings());
        result.Tables.AddRange(Tables());
        result.Figures.AddRange(Figures());
        result.Method.Add(Method());
        simulated?.AddTo(result);
        result.Findings.Add("Projections compare actions. They do not forecast abundance.");
    }

    /// <summary>The scenarios that a finding speaks of: all but the reference, or of many only the best and the worst.</summary>
    public static List<ProjectedScenario> Notable(IEnumerable<ProjectedScenario> all, ProjectedScenario reference, FittedLifeCycle fitted)
    {
        var others = all.Where(each => each != reference)
            .OrderByDescending(each => fitted.Specification.HasDensityDependence ? each.Path.LogAdults.Average() : each.Growth).ToList();
        return others.Count > 3 ? [others[0], others[^1]] : others;
    }

    private static string Compared(double ratio) => $"{Prose.Percent(Math.Abs(ratio - 1))} {(ratio < 1 ? "lower" : "higher")}";

    /// <summary>The geometric mean of growth over the years that share a label.</summary>
    private Dictionary<string, double> MeanGrowth(ProjectedScenario scenario, Func<int, string?> labelOf) => cohorts.Index()
        .GroupBy(year => labelOf(year.Item), year => scenario.Path.LogGrowth(year.Index)).Where(group => group.Key is not null)
        .ToDictionary(group => group.Key!, group => Math.Exp(group.Average()));

    private IEnumerable<string> Findings()
    {
        // Crowding brings every scenario's growth back towards one, so there it is abundance that tells them apart.
        var isCrowded = fitted.Specification.HasDensityDependence;
        yield return $"Under \"{reference.Name}\" the population multiplies by {Prose.Number(reference.Growth)} a year"
            + (isCrowded ? ", as crowding draws it towards a level." : $", so it {(reference.Growth < 1 ? "declines" : "grows")}.");
        foreach (var (rank, scenario) in Notable(scenarios, reference, fitted).Index())
        {
            yield return $"Under \"{scenario.Name}\" " + (isCrowded
                ? $"its {fitted.History.Stages[^1]} are {Compared(scenario.Path.AbundanceRatio(reference.Path))} on average"
                : $"it multiplies by {Prose.Number(scenario.Growth)} a year, {Compared(scenario.Growth / reference.Growth)}")
                + (scenarios.Count > 4 ? $": the {(rank == 0 ? "best" : "worst")} of the {scenarios.Count - 1} other scenarios." : ".");
        }
    }

    private IEnumerable<Warning> Warnings()
    {
        static string Names(IEnumerable<ProjectedScenario> some) => Warning.List(some.Select(each => $"\"{each.Name}\""));

        foreach (var covariate in scenarios.SelectMany(each => each.Conditions.Extrapolated).Distinct())
        {
            yield return new(Warning.Extrapolation, $"{covariate} goes outside the range that the model was fitted to, in "
                + $"{Names(scenarios.Where(each => each.Conditions.Extrapolated.Contains(covariate)))}. Treat those results with caution.");
        }

        if (scenarios.Skip(1).Where(each => each.Path.LogAdults.SequenceEqual(baseline.Path.LogAdults)).ToList() is [_, ..] same)
        {
            yield return new(Unchanged, $"The path without process error is the baseline's in {Names(same)}. Check that the edits name "
                + $"cohorts from {fitted.History.FirstCohort} to {fitted.History.LastCohort}, and covariates that the model has.");
        }

        var extreme = scenarios.Where(scenario => (scenario.Outcomes?.Paths ?? []).Append(scenario.Path)
            .Any(path => Array.Exists(path.LogAdults, log => !double.IsNormal(Math.Exp(log))))).ToList();
        if (extreme.Count > 0)
        {
            yield return new(Warning.AbundanceBound, $"In {Names(extreme)}, a path dies out or grows past the largest number there is. "
                + "Its abundance is then zero or null, and so may be its ratios. Project fewer years, or use milder scenarios.");
        }

        if (groups is not null && cohorts.Distinct().Except(groups.Keys).Select(cohort => $"{cohort}").ToList() is [_, ..] ungrouped)
        {
            yield return new(
                Warning.RowsDropped,
                $"Cohort {Warning.List(ungrouped)} has no group, and is left out of growthByGroup. Add it to the table.");
        }
    }

    private IEnumerable<ResultTable> Tables()
    {
        yield return ResultTable.Of(
            "scenarios",
            "Each scenario, without process error",
            [
                "scenario", "geometric_mean_growth", "ratio_to_baseline", "ratio_to_reference", "abundance_ratio_to_reference",
                "final_abundance",
            ],
            scenarios.Select(each => new object?[]
            {
                each.Name, each.Growth, each.Growth / baseline.Growth, each.Growth / reference.Growth,
                each.Path.AbundanceRatio(reference.Path), Math.Exp(each.Path.LogAdults[^1]),
            }),
            show: 40);
        yield return ResultTable.Of(
            "paths",
            "Projected paths",
            ["scenario", "year", "cohort", "abundance", "growth", "abundance_ratio_to_reference", "growth_ratio_to_reference"],
            scenarios.SelectMany(each => cohorts.Select((cohort, year) => new object?[]
            {
                each.Name, years[year], cohort, Math.Exp(each.Path.LogAdults[year]), Math.Exp(each.Path.LogGrowth(year)),
                Math.Exp(each.Path.LogAdults[year] - reference.Path.LogAdults[year]),
                Math.Exp(each.Path.LogGrowth(year) - reference.Path.LogGrowth(year)),
            })));
        if (groups is not null)
        {
            yield return ResultTable.Of(
                "groups",
                "Growth by group",
                ["scenario", "group", "geometric_mean_growth"],
                from each in scenarios
                from mean in MeanGrowth(each, groups.GetValueOrDefault)
                select new object?[] { each.Name, mean.Key, mean.Value });
        }
    }

    private IEnumerable<Figure> Figures()
    {
        yield return new("paths", "Projected abundance", "One path for each scenario, without process error.", [new(
            null,
            new("Year"),
            new($"{fitted.History.Stages[^1]} (index units)") { IsLog = true },
            [.. scenarios.Select(each => Layer.Of(
                Mark.Line,
                each.Name,
                years.Zip(each.Path.LogAdults, (year, log) => ((double)year, SimulatedResults.Plottable(Math.Exp(log))))))])]);
        if (scenarios.Count > 1 && settings.Simulations is null)
        {
            yield return new("growth", "Growth under each scenario", "The geometric mean. Above one, the population grows.", [
                Panel.Forest(GrowthAxis, [.. scenarios.Select(each => (each.Name, Estimate.Bare(each.Growth)))], reference: 1)]);
        }

        if (groups is not null && MeanGrowth(baseline, groups.GetValueOrDefault) is { Count: > 0 } named)
        {
            yield return new("groups", $"Growth by {settings.GroupBy!.Column}", "The geometric mean over each group's cohorts.", [
                new(null, new(GrowthAxis), new("") { Categories = [.. named.Keys] }, [.. scenarios.Select(each => Layer.Of(
                    Mark.Points, each.Name, MeanGrowth(each, groups.GetValueOrDefault).Select((mean, i) => ((double)i, mean.Value))))])
                {
                    Reference = 1,
                }]);
        }
    }

    private MethodNote Method() => new(
        "The path without process error starts from the last estimated adults. "
        + (settings.Covariates == FutureCovariates.Recycle ? "The fitted years are replayed in order" : "It meets average conditions")
        + (Projector.Settles(fitted.Specification, settings.Covariates) ? $", after {Projector.SettlingYears} years at the means. " : ". ")
        + "Growth is adults over the previous adults, and its means are geometric. A scenario changes only the covariates that it names.",
        Citation: "Tillotson and Brandon 2023, section 2.2");
}
