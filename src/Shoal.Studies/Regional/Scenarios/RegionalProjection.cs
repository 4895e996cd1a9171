using System.Globalization;
using Shoal.Models.Regional;
using Shoal.Studies.Analyses;
using Shoal.Studies.Fitting;
using Shoal.Studies.Results;
using Shoal.Studies.Scenarios;

namespace Shoal.Studies.Regional.Scenarios;

/// <summary>The <c>projection</c> kind for regional abundance.</summary>
internal sealed class RegionalProjection : ReplayAnalysis
{
    private const int MostSpeltOut = 5;

    private readonly Scenario[] scenarios;

    private RegionalProjection(IModelSource source, RegionalProjectionSettings settings, AnalysisContext context)
        : base(source, settings, context)
    {
        scenarios = new ScenarioReader(Editable, context)
            .Read(settings.Scenarios, settings.ScenariosFrom, name => settings.At(nameof(settings.Scenarios), name));
        Check(context.Faults);
    }

    public override string Outlook => Prose.Count(scenarios.Length, "scenario");

    public static Analysis? Prepare(RegionalProjectionSettings settings, AnalysisContext context) =>
        Upstream(settings, context) is { } source ? new RegionalProjection(source, settings, context) : null;

    protected override Scenario[] ScenariosFor(RegionalDesign fitted) => scenarios;

    protected override void Report(RegionalDesign fitted, double level, Replayed[] replayed, AnalysisResult result)
    {
        var (baseline, last, intervals) = (replayed[0].Outcome, fitted.Steps[^1], $"{Prose.Percent(level)} intervals");
        result.Set("scenarios", replayed.ToDictionary(each => each.Scenario.Name, each => new
        {
            seasonSurvival = FitResults.Fields(each.Outcome.Survival),
            change = FitResults.Fields(each.Outcome.Change),
            distribution = fitted.Regions.Zip(each.Outcome.Distribution.Select(FitResults.Fields)).ToDictionary(),
            survival = fitted.Cohorts.Select(year => year.ToString(CultureInfo.InvariantCulture)).Zip(each.Outcome.SurvivalByCohort)
                .ToDictionary(),
        }));
        result.Headline = $"{Prose.Count(replayed.Length, "scenario")}, baseline survival {Prose.Number(baseline.Survival.Value, 2)}";
        result.Findings.Add($"Without edits, survival from {RegionalFit.SeasonOf(fitted)} is {Prose.Interval(baseline.Survival, level)}.");
        result.Findings.AddRange(replayed.Skip(1).Take(MostSpeltOut).Select(each =>
            $"Under \"{each.Scenario.Name}\", abundance at step {last} is {Prose.Interval(each.Outcome.Change, level)} times the baseline's"
            + (each.Outcome.Change.Lower <= 1 && each.Outcome.Change.Upper >= 1 ? ", which the data cannot tell from no change." : ".")
            + Shift(each.Outcome)));
        result.Tables.Add(ResultTable.Of(
            "scenarios",
            $"Season survival, abundance at step {last} over the baseline's, and each region's share of it, with {intervals}",
            ["scenario", "quantity", "region", .. ResultTable.EstimateColumns],
            replayed.SelectMany(each => Rows(fitted, each.Outcome, each.Scenario.Name)),
            show: 24));
        result.Tables.Add(ResultTable.Of("cohorts", "Each cohort under each scenario", ["scenario", "cohort", "survival", "change"],
            replayed
            .SelectMany(_ => fitted.Cohorts.Index(), (each, cohort) =>
                new object?[] { each.Scenario.Name, cohort.Item, each.Outcome.SurvivalByCohort[cohort.Index],
                    each.Outcome.ChangeByCohort[cohort.Index] })));
        result.Figures.Add(new("scenarios", "Survival and abundance under each scenario",
            $"Geometric means over the cohorts, with {intervals}.",
        [
            Forest("Season survival", each => each.Survival, baseline.Survival.Value),
            Forest($"Abundance at step {last}, over the baseline's", each => each.Change, 1),
        ]));
        if (fitted.Regions.Count > 1)
        {
            result.Figures.Add(new("distribution", $"Where the fish are at step {last}",
                $"With {intervals}. The dashed line is the baseline.",
            [
                .. fitted.Regions.Select((region, i) =>
                    Forest("Share of the fish", each => each.Distribution[i], baseline.Distribution[i].Value) with { Title = region }),
            ]));
        }

        Panel Forest(string axis, Func<RegionalOutcome, Models.Inference.Estimate> of, double reference) =>
            Panel.Forest(axis, [.. replayed.Select(each => (each.Scenario.Name, of(each.Outcome)))], reference);

        string Shift(RegionalOutcome outcome)
        {
            var (region, from, to) = fitted.Regions.Zip(baseline.Distribution, outcome.Distribution)
                .MaxBy(each => each.Third.Value - each.Second.Value);
            return to.Value - from.Value < 0.005
                ? ""
                : $" The share in {region} grows most, from {Prose.Percent(from.Value)} to {Prose.Percent(to.Value)}.";
        }
    }
}
