using Shoal.Models.Inference;
using Shoal.Studies.Results;

namespace Shoal.Studies.Trend;

/// <summary>The forest plot of trends, and the small multiples of data and states.</summary>
internal static class TrendFigures
{
    /// <summary>More groups than this make a page that nobody reads; the tables hold them all.</summary>
    public const int MaxPanels = 100;

    private const int MaxForestRows = 200;

    public static void AddTo(TrendFit fitted, AnalysisResult result)
    {
        var level = Prose.Percent(fitted.Fit.Level);
        var isShared = fitted.HasOneRate;
        var rows = fitted.Rows.ToLookup(row =>
            (
                Group: fitted.Data.GroupOf(fitted.Data.Observations[row]),
                IsZero: fitted.Scale.IsCount && fitted.Model.Observed[row] == 0
            )
        );
        var trends = (
            from each in fitted
                .Groups.Take(isShared ? 1 : int.MaxValue)
                .OrderBy(each => fitted.Rate(each, fitted.Latest)?.Value)
            from period in fitted.Periods
            let trend = fitted.Rate(each, period)
            where trend is { Value: not double.NaN }
            let label = Name(each) + (fitted.Change(each) is null ? "" : $", {fitted.Model.Layout.Periods[period]}")
            select (label, Trend: fitted.Scale.IsLogAbundance ? fitted.Scale.Percent(trend) : trend)
        ).ToList();
        if (trends.Count > 0)
        {
            result.Figures.Insert(
                0,
                new(
                    "trends",
                    "Trends",
                    $"Each {(fitted.Model.Form.HasDrivenSteps ? "mean rate of change" : "trend")} with its {level} interval, the steepest decline first. "
                        + "An interval that crosses the dashed line leaves the direction uncertain."
                        + Remainder(trends.Count, MaxForestRows),
                    [
                        Panel.Forest(
                            $"Trend ({(fitted.Scale.IsLogAbundance ? "% a year" : fitted.Scale.TrendUnit)})",
                            [.. trends.Take(MaxForestRows)]
                        ) with
                        {
                            Layers =
                            [
                                .. trends
                                    .Take(MaxForestRows)
                                    .Select((row, i) => (Position: (double)i, row.Trend))
                                    .GroupBy(row => TrendFit.Status(row.Trend))
                                    .Select(status => Layer.Of(Mark.Points, status.Key, status)),
                            ],
                        },
                    ]
                )
            );
        }

        result.Figures.Insert(
            fitted.Data.Groups.Count > 1 ? Math.Min(trends.Count, 1) : 0,
            new(
                "states",
                "Abundance through time",
                $"The line is the estimate, and the band its {level} interval. Points are the data"
                    + (
                        fitted.Data.Series.Count > fitted.Data.Groups.Count
                            ? ", with a group's series brought to one level"
                            : ""
                    )
                    + (
                        fitted.Model.Form.Observation is { IsEmpty: false }
                            ? ", less the effects of the observation formula."
                            : "."
                    )
                    + (
                        rows.Any(each => each.Key.IsZero)
                            ? " A zero, which has no log, is drawn as a count of a half."
                            : ""
                    )
                    + Remainder(fitted.Data.Groups.Count, MaxPanels),
                [
                    .. fitted
                        .Groups.Take(MaxPanels)
                        .Select(group => new Panel(
                            fitted.Data.Groups.Count > 1 ? fitted.Data.Groups[group] : null,
                            new("Year"),
                            ValueAxis(
                                fitted.Scale,
                                result.Words.Labelled("value") ?? new(fitted.Scale.IsCount ? "count" : "value")
                            ),
                            [
                                Layer.Of(
                                    Mark.Line,
                                    "Estimate",
                                    fitted.Times.Select(time => (Year(time), Shown(fitted.MedianState(group, time))))
                                ),
                                .. Points("Data", rows[(group, false)]),
                                .. Points("Zeros", rows[(group, true)]),
                            ]
                        )),
                ]
            )
        );

        var changed = fitted
            .Groups.Take(isShared ? 1 : MaxForestRows)
            .Where(group => fitted.Change(group) is { Value: not double.NaN })
            .ToList();
        if (changed.Count > 0)
        {
            result.Figures.Add(
                new(
                    "change",
                    $"Change of trend in {fitted.Model.Form.Change!.Year}",
                    $"The later trend less the earlier, with its {level} interval. Right of the dashed line, the trend improved."
                        + Remainder(isShared ? 1 : fitted.Data.Groups.Count, MaxForestRows),
                    [
                        Panel.Forest(
                            $"Change ({fitted.Scale.TrendUnit})",
                            changed.ConvertAll(group => (Name(group), fitted.Change(group)!))
                        ),
                    ]
                )
            );
        }

        string Name(int group) => isShared ? "all groups" : fitted.Data.Groups[group];

        Layer[] Points(string label, IEnumerable<int> shown) =>
            shown.Any()
                ?
                [
                    Layer.Of(
                        Mark.Points,
                        label,
                        shown.Select(row =>
                            (Year(fitted.Data.Observations[row].Time), Shown(Estimate.Bare(fitted.Aligned(row))).Value)
                        )
                    ),
                ]
                : [];

        double Year(int time) => fitted.Data.FirstYear + time;

        Estimate Shown(Estimate state) => fitted.Scale.IsLogAbundance ? EffectProse.Exponential(state) : state;
    }

    private static Axis ValueAxis(StateScale scale, ColumnLabel value) =>
        scale.IsStandardised
            ? new($"Standardised {(scale.Transform == TrendTransform.None ? "" : "log ")}{value.Name}")
            : new($"{(scale.Transform == TrendTransform.Log1p ? value with { Name = $"{value.Name} + 1" } : value)}")
            {
                IsLog = scale.IsLogAbundance,
            };

    public static string Remainder(int count, int max) =>
        count > max ? $" The first {max} of {count:N0} are shown; the tables have them all." : "";
}
