using Shoal.Models.Inference;
using Shoal.Models.Status;
using Shoal.Studies.Results;

namespace Shoal.Studies.StatusReview;

/// <summary>Abundance through time, and forest plots of its changes.</summary>
internal sealed class StatusFigures(Review review, IReadOnlyList<StatusRow> rows)
{
    private const int MaxPanels = 60;
    private const int MaxForestRows = 100;

    private readonly string level = Prose.Percent(review.Level);

    public void AddTo(AnalysisResult result)
    {
        result.Figures.Add(
            new(
                "abundance",
                "Abundance, and its geometric means",
                $"The line is the smoothed abundance. Each {review.Window}-year geometric mean stands at the middle of its "
                    + $"window, with its {level} interval. A total has a count only in years when all its groups have."
                    + Remainder(MaxPanels),
                [.. rows.Take(MaxPanels).Select(Abundance)]
            )
        );
        if (rows.Count > 1 && review.Windows is [.., var before, var last])
        {
            AddForest(
                result,
                "change",
                $"Change from {before} to {last}",
                "Left of the dashed line, abundance fell.",
                1,
                assessment => assessment.PercentChange!
            );
        }

        if (rows.Count > 1 && review.Assessed is { } assessed)
        {
            var least = review.Criterion.Limits()[^1];
            AddForest(
                result,
                "reduction",
                $"Change from {assessed.From} to {assessed.To}, against the Red List's limit",
                $"Left of the dashed line, the decline is over {least}%, which counts as threatened under {review.Criterion}.",
                1 - (least / 100),
                assessment => ReviewText.AsChange(assessment.Reduction!)
            );
        }
    }

    private Panel Abundance(StatusRow row) =>
        new(
            rows.Count > 1 ? row.Subject.Label : null,
            new("Year"),
            new("Abundance") { IsLog = true },
            [
                Layer.Of(
                    Mark.Line,
                    "Smoothed",
                    row.Assessment.Smoothed.Select((value, i) => ((double)review.Years.From + i, value))
                ),
                Layer.Of(
                    Mark.Points,
                    "Count",
                    row.Subject.Values.Where(value => double.IsFinite(value.Value))
                        .Select(value => ((double)value.Year, Math.Exp(value.Value)))
                ),
                Layer.Of(
                    Mark.Points,
                    "Mean",
                    review.Windows.Select(window => (window.From + window.To) / 2.0).Zip(row.Assessment.GeometricMeans)
                ),
            ]
        );

    private void AddForest(
        AnalysisResult result,
        string name,
        string title,
        string reading,
        double reference,
        Func<Assessment, Estimate> change
    )
    {
        var ratios = rows.Where(row => double.IsFinite(change(row.Assessment).Value))
            .OrderBy(row => !row.Subject.IsTotal)
            .ThenBy(row => row.Subject.IsTotal ? 0 : change(row.Assessment).Value)
            .Take(MaxForestRows)
            .Select(row => (row.Subject.Label, EffectProse.RatioOf(change(row.Assessment))))
            .ToList();
        if (ratios.Count > 0)
        {
            var panel = Panel.Forest("Later abundance over earlier", ratios, reference);
            result.Figures.Add(
                new(
                    name,
                    title,
                    $"Each ratio with its {level} interval: totals, and then the steepest decline first. {reading}"
                        + Remainder(MaxForestRows),
                    [panel with { X = panel.X with { IsLog = true } }]
                )
            );
        }
    }

    private string Remainder(int most) =>
        rows.Count > most ? $" The first {most} of {rows.Count:N0} are shown; the tables have them all." : "";
}
