using Shoal.Models.Projection;
using Shoal.Studies.Results;

namespace Shoal.Studies.Projection;

/// <summary>One path for each scenario.</summary>
/// <param name="Basis">Which path it is, such as <c>without process error</c>.</param>
/// <param name="States">By scenario and then by year, from year 0.</param>
internal sealed record Courses(string Basis, IReadOnlyList<double[]> States);

/// <summary>
/// Abundance and growth with a row for each year or group of years and a column for each scenario, and the difference from
/// the reference in parentheses, as in Reclamation's Tables F.1-2 to F.1-4.
/// </summary>
internal sealed class YearlyTables(SimulatedRun futures, Courses courses)
{
    private const int MaxRowsShown = 40;
    private const int MaxColumnsShown = 8;

    private readonly ScenarioRun run = futures.Run;
    private readonly int[] years = futures.Projected.All;

    private bool IsRecycled => futures.Horizon.Covariates == CovariateSource.Recycle;

    public void AddTo(AnalysisResult result)
    {
        var quantity = futures.Model.AxisTitle;
        string[] keys = IsRecycled ? ["year", "cohort"] : ["year"];
        result.Tables.Add(
            Wide("abundance-by-year", $"{quantity} by year", keys, years.Select(year => (Keys(year), Abundance(year))))
        );
        if (!futures.Dynamics.Scale.IsLog)
        {
            return;
        }

        object?[] all = IsRecycled ? ["All years", null] : ["All years"];
        result.Tables.Add(
            Wide(
                "growth-by-year",
                "Growth by year",
                keys,
                years.Select(year => (Keys(year), Growth([year]))).Append((all, Growth(years)))
            )
        );
        if (run.Groups is not null)
        {
            result.Warnings.AddRange(OutcomeResults.Ungrouped(run, years.Select(CohortOf)));
            AddGroups(result, futures.Projected.Groups);
        }

        object?[] Keys(int year) => IsRecycled ? [futures.Years[year], CohortOf(year)] : [futures.Years[year]];
    }

    private int CohortOf(int year) => futures.Projected.CohortOf(year);

    private Func<int, double> Abundance(int year) =>
        scenario => futures.Dynamics.Scale.ToValue(courses.States[scenario][year]);

    /// <summary>By scenario, the geometric mean over some years. A population that has died out has a growth of zero.</summary>
    private Func<int, double> Growth(IEnumerable<int> some) =>
        scenario =>
            Math.Exp(
                some.Average(year =>
                    double.IsNegativeInfinity(courses.States[scenario][year])
                        ? double.NegativeInfinity
                        : courses.States[scenario][year] - courses.States[scenario][year - 1]
                )
            );

    private void AddGroups(AnalysisResult result, List<IGrouping<string, int>> groups)
    {
        var column = futures.Model.Settings.GroupBy!.Column;
        foreach (var scenario in run.All)
        {
            run.Add(
                scenario,
                new GroupGrowthFields(groups.ToDictionary(group => group.Key, group => Growth(group)(scenario)))
            );
        }

        result.Tables.Add(
            Wide(
                "growth-by-group",
                $"Growth by {column}",
                [column],
                groups.Select(group => ((object?[])[group.Key], Growth(group)))
            )
        );
        result.Tables.Add(
            ResultTable.Of(
                "groups",
                $"Growth by group {courses.Basis}",
                ["scenario", "group", "geometric_mean_growth", "difference"],
                from scenario in run.All
                from own in groups
                let growth = Growth(own)
                select new object?[]
                {
                    run.Name(scenario),
                    own.Key,
                    growth(scenario),
                    growth(scenario) - growth(run.Reference),
                }
            )
        );
        if (groups.Count > 0)
        {
            result.Figures.Add(
                new(
                    "groups",
                    $"Growth by {column}",
                    $"Geometric means {courses.Basis}.",
                    [
                        new(
                            null,
                            new(SimulatedFigures.GrowthAxis),
                            new("") { Categories = groups.ConvertAll(group => group.Key) },
                            [
                                .. run.All.Select(scenario =>
                                    Layer.Of(
                                        Mark.Points,
                                        run.Title(scenario),
                                        groups.Select((group, i) => ((double)i, Growth(group)(scenario)))
                                    )
                                ),
                            ]
                        )
                        {
                            Reference = 1,
                        },
                    ]
                )
            );
        }
    }

    private ResultTable Wide(
        string name,
        string title,
        string[] keys,
        IEnumerable<(object?[] Keys, Func<int, double> Of)> rows
    )
    {
        return ResultTable.Of(
            name,
            $"{title} {courses.Basis}"
                + (run.Others.Any() ? $", with the difference from {run.Quoted(run.Reference)} in parentheses" : ""),
            [.. keys, run.Name(run.Reference), .. run.Others.Select(run.Name)],
            rows.Select(row =>
                (object?[])
                    [
                        .. row.Keys,
                        Prose.Number(row.Of(run.Reference)),
                        .. run.Others.Select(scenario => Cell(row.Of, scenario)),
                    ]
            ),
            show: run.Scenarios.Count is > 1 and <= MaxColumnsShown ? MaxRowsShown : 0
        );

        string Cell(Func<int, double> of, int scenario)
        {
            // Paths that run side by side differ by rounding alone.
            const double Rounding = 1e-10;
            var difference = of(scenario) - of(run.Reference);
            difference = Math.Abs(difference) <= Rounding * Math.Abs(of(run.Reference)) ? 0 : difference;
            return $"{Prose.Number(of(scenario))} ({(difference > 0 ? "+" : "")}{Prose.Number(difference, digits: 2)})";
        }
    }
}

/// <summary>A scenario's geometric mean growth in each group of cohorts, as it stands in the summary.</summary>
internal sealed record GroupGrowthFields(Dictionary<string, double> GrowthByGroup);
