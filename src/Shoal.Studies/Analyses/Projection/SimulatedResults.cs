using System.Globalization;
using Shoal.Models.Inference;
using Shoal.Models.Projection;
using Shoal.Studies.Results;
using static Shoal.Studies.Projection.OutcomeResults;

namespace Shoal.Studies.Projection;

/// <summary>The fields, tables and warnings of any model that is stepped through future years.</summary>
internal static class SimulatedResults
{
    /// <summary>Those of Polansky's (2019) Table 5, which each group reports.</summary>
    public static readonly double[] GroupPercentiles = [2.5, 25, 50, 75, 97.5];

    private static readonly double[] TablePercentiles = [5, 10, 25, 75, 90, 95];

    public static void AddTo(SimulatedRun futures)
    {
        var result = futures.Result;
        var horizon = futures.Horizon;
        result.Add(new Fields(horizon.Years, horizon.Simulations, horizon.Start, horizon.Threshold));
        foreach (var (scenario, outcome) in futures.Outcomes.Index())
        {
            futures.Run.Add(scenario, Describe(futures, outcome));
        }

        result.Warnings.AddRange(Warnings(futures));
        result.Tables.AddRange(Tables(futures));
    }

    /// <summary>Every stage by projected year, the headline's last.</summary>
    public static IEnumerable<(string Name, Estimate[] ByYear)> Stages(SimulatedRun futures, FutureSummary own) =>
        futures
            .Dynamics.Stages.Zip(own.Stages)
            .Append((futures.Model.Quantity, [.. own.Years.Skip(1).Select(year => year.Abundance)]));

    public static string Label(double percentile) => percentile.ToString(CultureInfo.InvariantCulture);

    private static IEnumerable<string> BandColumns(string name) => [$"{name}_median", $"{name}_lower", $"{name}_upper"];

    private static ScenarioFields Describe(SimulatedRun futures, SimulatedOutcome outcome)
    {
        var own = outcome.Futures;
        var risks = new RiskFields(
            Band.Of(own.Growth),
            own.ChanceOfDecline,
            own.Years[^1].ChanceBelow,
            Band.Of(own.GrowthDifference),
            Band.Of(own.MeanRatio),
            own.ChanceAbove
        );
        var groups = futures.Dynamics.Groups.Zip(outcome.Groups.Select(group => DescribeGroup(futures, group)));
        var stages =
            own.Stages.Length == 0
                ? null
                : Stages(futures, own)
                    .ToDictionary(
                        stage => stage.Name,
                        stage => futures.Years.Skip(1).Zip(stage.ByYear.Select(Band.Of)).ToDictionary()
                    );
        return new(risks, groups.ToDictionary(), stages);
    }

    private static GroupFields? DescribeGroup(SimulatedRun futures, FutureSummary group)
    {
        if (!group.Exists())
        {
            return null;
        }

        var last = group.Years[^1];
        var hasThreshold = futures.Horizon.Threshold is not null;
        return new(
            futures.ByYear(group, year => GroupPercentiles.ToDictionary(Label, each => futures.Percentile(year, each))),
            last.Abundance.Value,
            last.Abundance,
            last.Difference,
            hasThreshold ? futures.ByYear(group, year => year.ChanceBelow) : null,
            hasThreshold ? last.ChanceBelow : null
        );
    }

    private static IEnumerable<Warning> Warnings(SimulatedRun futures)
    {
        var run = futures.Run;
        var lacking = futures
            .Dynamics.Groups.Where((_, group) => futures.Outcomes.Any(each => !each.Groups[group].Exists()))
            .ToList();
        if (lacking.Count > 0)
        {
            yield return new(
                Warning.NotIdentifiable,
                $"No projection for {Warning.List(lacking)}, whose rate of change or last state "
                    + $"has no standard error. A group that lacks one under {run.Quoted(run.Reference)} is left out of every total. "
                    + "Fit longer series, or share more among the groups."
            );
        }

        var extreme = run
            .All.Where(scenario => futures.Outcomes[scenario].Groups.Any(group => group.ReachesBound))
            .ToList();
        if (extreme.Count > 0)
        {
            yield return new(
                Warning.AbundanceBound,
                $"In {run.Listed(extreme)}, a path dies out or grows past the "
                    + "largest number there is. Its abundance is then zero or null, and so may be its ratios. "
                    + "Project fewer years, or use milder scenarios."
            );
        }
    }

    private static IEnumerable<ResultTable> Tables(SimulatedRun futures)
    {
        var run = futures.Run;
        var whose = futures.HasGroups ? " of the total" : "";
        yield return ResultTable.Of(
            "risks",
            $"Simulated growth and risk{whose}",
            ["scenario", .. BandColumns("growth"), "probability_of_decline", "probability_below"],
            run.All.Select(each =>
                (object?[])
                    [
                        run.Name(each),
                        .. Ends(futures[each].Growth),
                        futures[each].ChanceOfDecline,
                        futures[each].Years[^1].ChanceBelow,
                    ]
            ),
            show: 40
        );
        yield return ResultTable.Of(
            "differences",
            $"Paired differences{whose} from {run.Quoted(run.Reference)}",
            [
                "scenario",
                .. BandColumns("growth_difference"),
                .. BandColumns("abundance_ratio"),
                "probability_above_reference",
            ],
            run.Others.Select(each =>
                (object?[])
                    [
                        run.Name(each),
                        .. Ends(futures[each].GrowthDifference),
                        .. Ends(futures[each].MeanRatio),
                        futures[each].ChanceAbove,
                    ]
            )
        );
        yield return ResultTable.Of(
            "percentiles",
            $"Simulated abundance{whose}",
            [
                "scenario",
                "year",
                "median",
                "lower",
                "upper",
                .. TablePercentiles.Select(each => $"p{Label(each)}"),
                "probability_below",
            ],
            run.All.SelectMany(each =>
                futures
                    .ByYear(futures[each], year => year, first: 1)
                    .Select(year =>
                        (object?[])
                            [
                                run.Name(each),
                                year.Key,
                                .. Ends(year.Value.Abundance),
                                .. TablePercentiles.Select(percentile =>
                                    (object?)futures.Percentile(year.Value, percentile)
                                ),
                                year.Value.ChanceBelow,
                            ]
                    )
            )
        );
        if (futures[run.Reference].Stages.Length > 0)
        {
            yield return ResultTable.Of(
                "stages",
                "Simulated abundance of every stage",
                ["scenario", "stage", "year", "median", "lower", "upper"],
                from each in run.All
                from stage in Stages(futures, futures[each])
                from year in stage.ByYear.Index()
                select (object?[])[run.Name(each), stage.Name, futures.Years[year.Index + 1], .. Ends(year.Item)]
            );
        }

        if (futures.HasGroups)
        {
            yield return ResultTable.Of(
                "populations",
                $"Each group in {futures.Years[^1]}, and its paired difference from {run.Quoted(run.Reference)}",
                ["scenario", "group", .. Columns, "probability_below"],
                from each in run.All
                from own in futures.Dynamics.Groups.Zip(futures.Outcomes[each].Groups)
                let last = own.Second.Years[^1]
                select (object?[])
                    [run.Name(each), own.First, .. Cells(new(last.Abundance, last.Difference)), last.ChanceBelow],
                show: 40
            );
        }
    }

    private sealed record Fields(int Years, int Simulations, double? Start, double? Threshold);

    private sealed record ScenarioFields(
        RiskFields Simulated,
        Dictionary<string, GroupFields?> Groups,
        [property: OmitNull] Dictionary<string, Dictionary<int, Band>>? Stages
    );

    private sealed record RiskFields(
        Band GeometricMeanGrowth,
        double ProbabilityOfDecline,
        double FinalProbabilityBelow,
        Band GrowthDifference,
        Band AbundanceRatio,
        double ProbabilityAboveReference
    );

    private sealed record GroupFields(
        Dictionary<int, Dictionary<string, double>> Percentiles,
        double FinalMedian,
        Estimate Outcome,
        Estimate Difference,
        [property: OmitNull] Dictionary<int, double>? ProbabilityBelow,
        [property: OmitNull] double? FinalProbabilityBelow
    );

    private sealed record Band(double Lower, double Median, double Upper)
    {
        public static Band Of(Estimate estimate) => new(estimate.Lower, estimate.Value, estimate.Upper);
    }
}
