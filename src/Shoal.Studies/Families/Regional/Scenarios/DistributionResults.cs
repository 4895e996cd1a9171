using Shoal.Models.Inference;
using Shoal.Models.Regional;
using Shoal.Studies.Projection;
using Shoal.Studies.Results;

namespace Shoal.Studies.Regional.Scenarios;

/// <summary>What a regional model adds to a projection: how many fish are left at the last step, and where they are.</summary>
/// <param name="outcomes">By scenario.</param>
internal sealed class DistributionResults(ScenarioRun run, RegionalDesign design, RegionalOutcome[] outcomes)
{
    private const int MaxSpeltOut = 3;

    /// <summary>A smaller gain in a region's share would read as none.</summary>
    private const double NotableShift = 0.005;

    private readonly int last = design.Steps[^1];

    /// <summary>An outcome as rows of quantity, region and estimate, each after the same keys.</summary>
    public static IEnumerable<object?[]> Rows(RegionalDesign design, RegionalOutcome outcome, params object?[] keys) =>
        [
            [.. keys, "survival", null, outcome.Survival],
            [.. keys, "change", null, outcome.Change],
            .. design.Regions.Zip(outcome.Distribution, object?[] (region, share) => [.. keys, "share", region, share]),
        ];

    public void AddTo(AnalysisResult result)
    {
        var intervals = $"{Prose.Percent(run.Level)} intervals";
        foreach (var (scenario, outcome) in outcomes.Index())
        {
            run.Add(
                scenario,
                new Fields(
                    outcome.Survival,
                    outcome.Change,
                    design.Regions.Zip(outcome.Distribution).ToDictionary(),
                    design.Cohorts.Zip(outcome.SurvivalByCohort).ToDictionary()
                )
            );
        }

        result.Findings.AddRange(run.All.Skip(1).Take(MaxSpeltOut).Select(Finding));
        result.Tables.Add(
            ResultTable.Of(
                "scenarios",
                $"Season survival, abundance at step {last} over the baseline's, and each region's share of it, with {intervals}",
                ["scenario", "quantity", "region", .. ResultTable.EstimateColumns],
                run.All.SelectMany(scenario => Rows(design, outcomes[scenario], run.Name(scenario))),
                show: 24
            )
        );
        result.Tables.Add(
            ResultTable.Of(
                "cohorts",
                "Each cohort under each scenario",
                ["scenario", "cohort", "survival", "change"],
                outcomes.SelectMany(
                    (outcome, scenario) =>
                        design.Cohorts.Select(
                            (cohort, i) =>
                                new object?[]
                                {
                                    run.Name(scenario),
                                    cohort,
                                    outcome.SurvivalByCohort[i],
                                    outcome.ChangeByCohort[i],
                                }
                        )
                )
            )
        );
        if (design.Regions.Count > 1)
        {
            result.Figures.Add(
                new(
                    "distribution",
                    $"Where the fish are at step {last}",
                    $"With {intervals}. The dashed line is the baseline.",
                    [.. design.Regions.Select((region, i) => Shares(i) with { Title = region })]
                )
            );
        }
    }

    private Panel Shares(int region) =>
        Panel.Forest(
            "Share of the fish",
            [.. outcomes.Select((outcome, scenario) => (run.Title(scenario), outcome.Distribution[region]))],
            outcomes[0].Distribution[region].Value
        );

    private string Finding(int scenario)
    {
        var outcome = outcomes[scenario];
        var (region, from, to) = design
            .Regions.Zip(outcomes[0].Distribution, outcome.Distribution)
            .MaxBy(each => each.Third.Value - each.Second.Value);
        return $"Under {run.Quoted(scenario)}, abundance at step {last} is {Prose.Interval(outcome.Change, run.Level)} times the baseline's."
            + (
                to.Value - from.Value < NotableShift
                    ? ""
                    : $" The share in {region} grows most, from {Prose.Percent(from.Value)} to {Prose.Percent(to.Value)}."
            );
    }

    private sealed record Fields(
        Estimate SeasonSurvival,
        Estimate Change,
        Dictionary<string, Estimate> Distribution,
        Dictionary<int, double> Survival
    );
}
