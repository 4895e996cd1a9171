using Shoal.Models.Inference;
using Shoal.Models.Surveys;
using Shoal.Studies.Results;
using Shoal.Studies.Surveys.Reading;

namespace Shoal.Studies.Surveys.Reporting;

/// <summary>Occupancy or abundance at each surveyed site given its own visits, and the totals of groups of sites.</summary>
internal sealed class StateResults(SurveyFrame frame, SurveyModel model, GivenData given, double level)
{
    private const int MaxInFigure = 200;

    private bool IsCount => model.MeasureLink == Link.Log;

    public void AddTo(AnalysisResult result, IReadOnlyList<Grouping> groupings)
    {
        foreach (var grouping in groupings)
        {
            Total[] totals = [.. model.Measures.SelectMany((_, measure) => TotalsOf(grouping, measure))];
            result.Tables.Add(
                ResultTable.Of(
                    $"totals{grouping.Name}",
                    $"{(IsCount ? "Animals at the surveyed sites" : "Surveyed sites in each state")}{By(grouping)}, given the data (seen is "
                        + $"what the visits prove)",
                    [.. grouping.Columns, .. Total.Columns],
                    totals.Select(total => total.Row),
                    show: 12
                )
            );
            if (grouping.By.Length == 0)
            {
                Summarise(result, totals);
            }

            if (grouping.Columns.Length > 0 && model.HasDetections)
            {
                Draw(result, grouping, [.. totals.Where(total => total.Measure == model.Measures[0])]);
            }
        }

        AddSites(result);
    }

    private static string By(Grouping grouping) =>
        grouping.Columns.Length == 0 ? "" : $" by {string.Join(" and ", grouping.Columns)}";

    private IEnumerable<Total> TotalsOf(Grouping grouping, int measure) =>
        grouping.Groups.Zip(given.Totals(grouping.Seasons, measure), (group, total) =>
        {
            var seen = group.Seasons.Sum(season => model.Seen(season, measure));
            return new Total(
                model.Measures[measure],
                group.Site,
                group.Period,
                group.Cells,
                group.Seasons.Length,
                seen,
                total
            );
        });

    private void AddSites(AnalysisResult result)
    {
        var survey = model.Survey;
        var siteHeaders = frame.Keys.SiteColumns.Select(column => column.Header);
        Estimate[][] states = [.. model.Measures.Select((_, measure) => given.Seasons(measure))];
        result.Tables.Add(
            ResultTable.Of(
                "sites",
                "Each site's state, given its own visits",
                [
                    .. siteHeaders,
                    .. frame.PeriodHeaders,
                    "quantity",
                    "visits",
                    "largest",
                    .. ResultTable.EstimateColumns,
                ],
                from each in frame.Seasons
                let visits = survey.Layout.VisitsIn(each.Season)
                from measure in model.Measures.Index()
                select (object?[])
                    [
                        .. frame.Keys.Sites[each.Site].Key.Values,
                        .. frame.Keys.Periods[each.Period].Values,
                        measure.Item,
                        visits.Count,
                        visits.Count > 0 ? survey.Largest(visits) : null,
                        states[measure.Index][each.Season],
                    ]
            )
        );
    }

    private void Summarise(AnalysisResult result, Total[] totals)
    {
        var isDynamic = frame.Keys.Periods.Length > 1;
        result.Add(
            new Fields(
                totals
                    .GroupBy(total => total.Measure)
                    .ToDictionary(
                        measure => measure.Key,
                        object (measure) =>
                            isDynamic
                                ? measure.ToDictionary(total => $"{frame.Keys.Periods[total.Period]}", Describe)
                                : Describe(measure.Single())
                    )
            )
        );

        var main = totals.Last(total => total.Measure == model.Measures[0]);
        var sites = Prose.Count(main.Sites, "site");
        var when = isDynamic ? $"In the last period ({frame.Keys.Periods[main.Period]}) the" : "The";
        var seen = IsCount
            ? $"The visits prove {Prose.Count((long)main.Seen, "animal")} at {sites}."
            : $"{when} species was seen at {main.Seen:N0} of {sites}.";
        var (whole, least, most) = Quantity.Of(main.Estimate, "").Rounded();
        if ((whole + least + most).Contains('.'))
        {
            whole = $"{main.Estimate.Value:N0}";
            least = $"{main.Estimate.Lower:N0}";
            most = $"{main.Estimate.Upper:N0}";
        }

        var interval = $"({Prose.Percent(level)} interval {least} to {most})";
        result.Findings.Insert(
            0,
            double.IsNaN(main.Estimate.Lower)
                    ? $"{seen} The data cannot say how many {(IsCount ? "more were missed" : "were really occupied")}: see the warnings."
                : IsCount ? $"{seen} Allowing for those missed, there were about {whole} {interval}."
                : $"{seen} Allowing for missed detections, about {whole} were occupied {interval}, or {100 * main.PerSite.Value:0}%."
        );
        if (!double.IsNaN(main.Estimate.Lower))
        {
            result.Headline += IsCount
                ? $"; {Prose.Number(main.PerSite.Value)} a site"
                : $"; {Prose.Percent(main.PerSite.Value)} occupied";
        }

        TotalFields Describe(Total total) =>
            new(
                total.Sites,
                total.Seen,
                Quantity.Of(total.Estimate, $"total {total.Measure}", IsCount ? "animals" : "sites"),
                PerSite(total)
            );
    }

    private Quantity PerSite(Total total) =>
        IsCount
            ? Quantity.Of(total.PerSite, total.Measure, "animals at a site")
            : Quantity.Of(total.PerSite, total.Measure, scale: QuantityScale.Probability);

    /// <summary>The period, or else the first column, runs along the axis; the other columns make the panels.</summary>
    private void Draw(AnalysisResult result, Grouping grouping, Total[] totals)
    {
        var byPeriod = grouping.PeriodColumns.Length > 0;
        var panels = totals
            .GroupBy(total => byPeriod ? total.Site : new Key([.. total.Cells[1..]]))
            .OrderBy(panel => panel.Key, Key.Order)
            .ToList();
        if (panels.Count > Plots.MaxPanels || panels.Exists(panel => panel.Count() > MaxInFigure))
        {
            return;
        }

        result.Figures.Add(
            new(
                $"totals{grouping.Name}",
                $"{Plots.Title(model.Measures[0])}{By(grouping)}",
                "What the visits saw, and the estimate that allows for what they missed, with its "
                    + $"{Prose.Percent(level)} interval.",
                [
                    .. panels.Select(panel =>
                        Plots.Along(
                            panels.Count > 1 ? $"{panel.Key}" : null,
                            byPeriod ? string.Join(" / ", grouping.PeriodColumns) : grouping.By[0],
                            IsCount ? "Animals at a site" : "Share of sites occupied",
                            [
                                .. panel.Select(total =>
                                    byPeriod ? frame.Keys.Periods[total.Period] : new Key([total.Cells[0]])
                                ),
                            ],
                            new Series(Mark.Line, "Estimated", [.. panel.Select(total => total.PerSite)]),
                            new Series(
                                Mark.Points,
                                "Seen",
                                [.. panel.Select(total => Estimate.Bare(total.Seen / total.Sites))]
                            )
                        )
                    ),
                ]
            )
        );
    }

    private sealed record Total(
        string Measure,
        Key Site,
        int Period,
        string[] Cells,
        int Sites,
        double Seen,
        Estimate Estimate
    )
    {
        public static string[] Columns =>
            [
                "quantity",
                "sites",
                "seen",
                .. ResultTable.EstimateColumns,
                "per_site",
                "per_site_lower",
                "per_site_upper",
            ];

        public Estimate PerSite => Estimate.Times(1.0 / Sites);

        public object?[] Row =>
            [.. Cells, Measure, Sites, (long)Seen, Estimate, PerSite.Value, PerSite.Lower, PerSite.Upper];
    }

    /// <param name="Totals">By measure, its <see cref="TotalFields"/>, or those of each period.</param>
    private sealed record Fields(Dictionary<string, object> Totals);

    private sealed record TotalFields(int Sites, double Seen, Quantity Total, Quantity PerSite);
}
