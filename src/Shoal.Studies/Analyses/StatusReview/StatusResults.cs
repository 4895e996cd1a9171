using Shoal.Models.Status;
using Shoal.Studies.Results;

namespace Shoal.Studies.StatusReview;

/// <summary>A review's statuses, summary fields and tidy tables.</summary>
internal sealed class StatusResults(Review review, IReadOnlyList<StatusRow> rows)
{
    public void AddTo(AnalysisResult result)
    {
        foreach (var (subject, assessment) in rows)
        {
            if (assessment.LikeliestCategory() is { } category)
            {
                result.Statuses[subject.Label] = category;
            }

            result.Groups.Add(Group(subject.Label, assessment) with { IsTotal = subject.IsTotal });
        }

        result.Add(
            new ReviewFields(
                new(review.Years.From, review.Years.To),
                review.Level,
                rows.Where(row => !row.Subject.IsTotal).ToDictionary(row => row.Subject.Name, Fields),
                rows.Where(row => row.Subject.IsTotal).ToDictionary(row => row.Subject.Name, Fields)
            )
        );
        result.Tables.AddRange([GeometricMeans(), Slopes()]);
        if (review.Windows.Count > 1)
        {
            result.Tables.Add(
                Table(
                    "percent-changes",
                    "Percent change between the last two windows",
                    ResultTable.EstimateColumns,
                    row =>
                        [
                            [row.Assessment.PercentChange],
                        ]
                )
            );
        }

        if (review.Assessed is { } assessed)
        {
            result.Add(new CriterionFields($"{review.Criterion}"));
            result.Tables.Add(Reductions(assessed));
        }
    }

    private static Dictionary<string, T> By<T>(IEnumerable<YearSpan> spans, IEnumerable<T> values) =>
        spans.Zip(values).ToDictionary(each => $"{each.First}", each => each.Second);

    private static SlopeFields? Fields(Slope? slope) =>
        slope is { Regression: var own, Full: var full }
            ? new(own.Value, own.StandardError, own.Lower, own.Upper, full.Lower, full.Upper)
            : null;

    /// <summary>Its likeliest category and the change behind it or, without those, its latest change.</summary>
    private GroupResult Group(string label, Assessment assessment)
    {
        var line = Sparkline.Of(review.Years.From, assessment.Smoothed.Select(abundance => Math.Log(abundance)));
        if (assessment.Reduction is { } reduction)
        {
            var change = Quantity.Of(
                ReviewText.AsChange(reduction),
                "change",
                $"since {review.Assessed!.From}",
                QuantityScale.Percent
            );
            return new(
                label,
                assessment.LikeliestCategory() is { } code ? ReviewText.Category(code) : null,
                change,
                line
            );
        }

        return assessment.PercentChange is { } latest
            ? GroupResult.Of(
                label,
                Quantity.Of(latest, "change", $"since {review.Windows[^2]}", QuantityScale.Percent),
                line
            )
            : new(label, null, null, line);
    }

    private SubjectFields Fields(StatusRow row)
    {
        var (subject, assessment) = row;
        var means = assessment.GeometricMeans.Zip(review.Windows, (mean, window) =>
            Quantity.Of(mean, $"geometric mean abundance in {window}")
        );
        var change = assessment.PercentChange is { } latest
            ? Quantity.Of(latest, "change", $"since {review.Windows[^2]}", QuantityScale.Percent)
            : null;
        var reduction =
            assessment.Reduction is { } fall && review.Assessed is var (from, to)
                ? new ReductionFields(fall.Value, fall.StandardError, fall.Lower, fall.Upper, from, to)
                : null;
        return new(
            By(review.Windows, means),
            By(review.Windows, assessment.RawMeans),
            change,
            By(review.Spans, assessment.Slopes.Select(Fields)),
            reduction,
            reduction is null ? null : RedList.Categories.Zip(assessment.Chances).ToDictionary(),
            subject.IsTotal ? subject.Members : null
        );
    }

    private ResultTable GeometricMeans() =>
        Table(
            "geometric-means",
            "Geometric mean abundance in each window",
            ["from", "to", .. ResultTable.EstimateColumns, "raw", "years_with_data"],
            row =>
                review.Windows.Select(
                    (window, i) =>
                        new object?[]
                        {
                            window.From,
                            window.To,
                            row.Assessment.GeometricMeans[i],
                            row.Assessment.RawMeans[i],
                            row.Subject.YearsCounted(window),
                        }
                )
        );

    private ResultTable Slopes() =>
        Table(
            "slopes",
            "Slopes of smoothed log abundance",
            ["from", "to", "estimate", "scatter_se", "scatter_lower", "scatter_upper", "full_lower", "full_upper"],
            row =>
                review
                    .Spans.Zip(row.Assessment.Slopes)
                    .Where(each => each.Second is not null)
                    .Select(each =>
                        new object?[]
                        {
                            each.First.From,
                            each.First.To,
                            each.Second!.Regression,
                            each.Second.Full.Lower,
                            each.Second.Full.Upper,
                        }
                    )
        );

    private ResultTable Reductions(YearSpan assessed) =>
        Table(
            "reductions",
            "Percent reduction, and the chance of each Red List category",
            ["from", "to", .. ResultTable.EstimateColumns, .. RedList.Categories, "likeliest"],
            row =>
                [
                    [
                        assessed.From,
                        assessed.To,
                        row.Assessment.Reduction,
                        .. row.Assessment.Chances,
                        row.Assessment.LikeliestCategory(),
                    ],
                ]
        );

    private ResultTable Table(
        string name,
        string title,
        string[] columns,
        Func<StatusRow, IEnumerable<object?[]>> lines
    ) =>
        ResultTable.Of(
            name,
            title,
            ["group", "total", .. columns],
            rows.SelectMany(lines, (row, line) => (object?[])[row.Subject.Name, row.Subject.IsTotal, .. line])
        );

    private sealed record ReviewFields(
        FromTo Years,
        double Level,
        Dictionary<string, SubjectFields> Groups,
        Dictionary<string, SubjectFields> Totals
    );

    private sealed record CriterionFields(string Criterion);

    private sealed record SubjectFields(
        Dictionary<string, Quantity> GeometricMeans,
        Dictionary<string, double> RawGeometricMeans,
        Quantity? PercentChange,
        Dictionary<string, SlopeFields?> Slopes,
        [property: OmitNull] ReductionFields? Reduction,
        [property: OmitNull] Dictionary<string, double>? Categories,
        [property: OmitNull] IReadOnlyList<string>? Members
    );

    private sealed record SlopeFields(
        double Estimate,
        double Se,
        double Lower,
        double Upper,
        double FullLower,
        double FullUpper
    );

    private sealed record ReductionFields(double Estimate, double Se, double Lower, double Upper, int From, int To);
}
