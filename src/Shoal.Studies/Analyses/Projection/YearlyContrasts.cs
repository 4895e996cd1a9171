using Shoal.Models.Inference;
using Shoal.Models.Projection;
using Shoal.Studies.Results;
using static Shoal.Studies.Projection.OutcomeResults;

namespace Shoal.Studies.Projection;

/// <summary>The intervals of what <see cref="YearlyTables"/> lays out: paired differences by year and by group of years.</summary>
internal sealed class YearlyContrasts(SimulatedRun futures)
{
    private readonly ScenarioRun run = futures.Run;
    private readonly List<string> groups = futures.Projected.Groups.ConvertAll(group => group.Key);
    private readonly List<int> notable = futures.Notable.ConvertAll(each => each.Scenario);

    private string Caption => $"Medians and {Prose.Percent(run.Level)} intervals of paired simulations.";

    private bool HasGrowth => futures.Dynamics.Scale.IsLog;

    public void AddTo(AnalysisResult result)
    {
        if (notable.Count > 0)
        {
            result.Figures.Add(
                new(
                    "differences-by-year",
                    $"Each scenario less {run.Quoted(run.Reference)}, by year",
                    Caption,
                    [.. notable.SelectMany(DifferencesByYear)]
                )
            );
        }

        if (!HasGrowth)
        {
            return;
        }

        result.Tables.Add(Table("year", "year", [.. futures.Years.Skip(1).Select(year => $"{year}")], first: 0));
        if (groups.Count > 0)
        {
            AddGroups(result);
        }
    }

    private Contrast InGroup(int scenario, int group) =>
        futures[scenario].GrowthByPeriod[futures.Horizon.Years + group];

    private IEnumerable<Panel> DifferencesByYear(int scenario)
    {
        yield return Panel(
            $"Difference in {futures.Model.Quantity}",
            futures[scenario].Years.Skip(1).Select(year => year.Difference)
        );
        if (HasGrowth)
        {
            yield return Panel(
                "Difference in growth",
                futures[scenario].GrowthByPeriod.Select(growth => growth.Difference)
            );
        }

        Panel Panel(string axis, IEnumerable<Estimate> byYear) =>
            new(
                run.Title(scenario),
                new("Year"),
                new(axis),
                [Layer.Of(Mark.Line, null, futures.Years.Skip(1).Select(year => (double)year).Zip(byYear))]
            )
            {
                Reference = 0,
            };
    }

    private void AddGroups(AnalysisResult result)
    {
        var column = run.Result.Words.Column(futures.Model.Settings.GroupBy!.Column).Name;
        foreach (var scenario in run.All)
        {
            var byGroup = groups
                .Index()
                .ToDictionary(group => group.Item, group => ContrastFields.Of(InGroup(scenario, group.Index)));
            run.Add(scenario, new Fields(byGroup));
        }

        result.Tables.Add(Table("group", column, groups, first: futures.Horizon.Years));
        var ranked = groups.Index().OrderBy(group => InGroup(run.Reference, group.Index).Value.Value).ToList();
        if (ranked.Count > 1)
        {
            result.Findings.Add(
                $"By {column}, growth under {run.Quoted(run.Reference)} runs from {Growth(ranked[0])} to {Growth(ranked[^1])}."
            );
        }

        if (notable.Count > 0)
        {
            result.Figures.Add(
                new(
                    "differences-by-group",
                    $"Each scenario less {run.Quoted(run.Reference)}, by {column}",
                    Caption,
                    [
                        .. notable.Select(scenario =>
                            Panel.Forest(
                                $"{run.Title(scenario)}: difference in growth",
                                [.. groups.Select((group, i) => (group, InGroup(scenario, i).Difference))]
                            )
                        ),
                    ]
                )
            );
        }

        string Growth((int Index, string Name) group) =>
            $"{Prose.Interval(InGroup(run.Reference, group.Index).Value, run.Level)} in \"{group.Name}\" years";
    }

    /// <param name="first">The position of the first label among the periods.</param>
    private ResultTable Table(string key, string words, List<string> labels, int first) =>
        ResultTable.Of(
            $"simulated-growth-by-{key}",
            $"Simulated growth by {words}, and its paired difference from {run.Quoted(run.Reference)}",
            ["scenario", key, .. Columns],
            from scenario in run.All
            from period in labels.Zip(futures[scenario].GrowthByPeriod.Skip(first))
            select (object?[])[run.Name(scenario), period.First, .. Cells(period.Second)]
        );

    private sealed record Fields(Dictionary<string, ContrastFields> SimulatedGrowthByGroup);
}
