using Shoal.Models.Inference;
using Shoal.Studies.Projection;
using Shoal.Studies.Results;

namespace Shoal.Studies.Comparison;

/// <summary>Several projections drawn together, as percent changes from their starts (Polansky 2019, Figure 7).</summary>
internal sealed class OutlookResults(IReadOnlyList<(string Projection, ScenarioOutlook Outlook)> outlooks)
{
    private const int MaxLines = 10;

    public void AddTo(AnalysisResult result)
    {
        if (outlooks.Count == 0)
        {
            return;
        }

        var titled = outlooks
            .Select(each => (Title: Title(each.Projection, each.Outlook.Scenario), each.Outlook))
            .ToList();
        var projections = outlooks
            .GroupBy(each => each.Projection, each => each.Outlook)
            .ToDictionary(
                projection => projection.Key,
                projection => projection.ToDictionary(each => each.Scenario, Describe)
            );
        result.Add(new Fields(projections));
        result.Tables.Add(
            ResultTable.Of(
                "projections",
                "Percent change of the median abundance from its start",
                ["projection", "scenario", "years_ahead", "median", "percent_change"],
                outlooks.SelectMany(
                    each => Changes(each.Outlook),
                    (each, change) =>
                        new object?[]
                        {
                            each.Projection,
                            each.Outlook.Scenario,
                            change.Year,
                            each.Outlook.Medians[(int)change.Year],
                            change.Percent,
                        }
                )
            )
        );
        result.Figures.Add(
            new(
                "projections",
                "The projections together",
                "The percent change of the median abundance from its start, and yearly growth with its interval."
                    + (titled.Count > MaxLines ? $" Only the first {MaxLines} paths are drawn." : ""),
                [
                    new(
                        null,
                        new("Years ahead"),
                        new("Change (%)"),
                        [
                            .. titled
                                .Take(MaxLines)
                                .Select(each => Layer.Of(Mark.Line, each.Title, Changes(each.Outlook))),
                        ]
                    )
                    {
                        Reference = 0,
                    },
                    Panel.Forest(
                        SimulatedFigures.GrowthAxis,
                        [.. titled.Select(each => (each.Title, each.Outlook.Growth))],
                        reference: 1
                    ),
                ]
            )
        );
        if (
            titled
                .Where(each => !double.IsNaN(each.Outlook.Growth.Value))
                .OrderBy(each => each.Outlook.Growth.Value)
                .ToList()
            is [var worst, .., var best]
        )
        {
            result.Findings.Add($"Projected growth runs from {Under(worst)} to {Under(best)}.");
        }

        string Title(string projection, string scenario) =>
            result.Words.Analysis(projection).Title
            + (
                outlooks.Count(each => each.Projection == projection) > 1
                    ? $", {Words.Tidy(scenario).ToLowerInvariant()}"
                    : ""
            );

        static string Under((string Title, ScenarioOutlook Outlook) each) =>
            $"{Prose.Interval(each.Outlook.Growth, each.Outlook.Level)} a year in \"{each.Title}\"";
    }

    private static OutlookFields Describe(ScenarioOutlook outlook) =>
        new(outlook.Years, PercentChange(outlook), outlook.Growth);

    /// <summary>Within each future, over all the years. It rises with the mean growth, and so has the same percentiles.</summary>
    private static Estimate PercentChange(ScenarioOutlook outlook)
    {
        return new(Over(outlook.Growth.Value), double.NaN, Over(outlook.Growth.Lower), Over(outlook.Growth.Upper));

        double Over(double growth) => 100 * (Math.Pow(growth, outlook.Years) - 1);
    }

    private static IEnumerable<(double Year, double Percent)> Changes(ScenarioOutlook outlook) =>
        outlook.Medians.Select((median, year) => ((double)year, 100 * ((median / outlook.Medians[0]) - 1)));

    /// <param name="Projections">By projection, and then by scenario.</param>
    private sealed record Fields(Dictionary<string, Dictionary<string, OutlookFields>> Projections);

    private sealed record OutlookFields(int Years, Estimate PercentChange, Estimate Growth);
}
