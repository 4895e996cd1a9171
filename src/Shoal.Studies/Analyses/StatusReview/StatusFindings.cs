using Shoal.Models.Inference;
using Shoal.Models.Status;
using Shoal.Studies.Results;
using static Shoal.Studies.StatusReview.ReviewText;

namespace Shoal.Studies.StatusReview;

/// <summary>A review's findings and warnings, in words. None rests on NOAA's slope interval.</summary>
/// <param name="rows">The first is the whole: the total of all groups, or the only group.</param>
internal sealed class StatusFindings(Review review, IReadOnlyList<StatusRow> rows)
{
    private const int MaxNamed = 8;

    private readonly List<StatusRow> groups = [.. rows.Where(row => !row.Subject.IsTotal)];

    public void AddTo(AnalysisResult result)
    {
        var whole = rows[0].Assessment;
        var name = groups.Count > 1 ? $"the {groups.Count} groups together" : "the population";
        if (double.IsFinite(whole.GeometricMeans[^1].Value))
        {
            result.Headline =
                $"{Abundance(whole.GeometricMeans[^1].Value)} in {review.Windows[^1]}"
                + (whole.PercentChange is { } rise ? $", {Change(rise.Value)}" : "");
            result.Findings.Add(
                $"In {review.Windows[^1]}, the geometric mean abundance of {name} was "
                    + $"{Prose.Interval(whole.GeometricMeans[^1], review.Level)}."
                    + (
                        whole.PercentChange is { } change
                            ? $" The change from {review.Windows[^2]} is {Say(change)}."
                            : ""
                    )
            );
        }

        if (groups.Count > 1 && review.Windows.Count > 1)
        {
            result.Findings.Add(Changes());
        }

        // The latest span comes first, since a summary quotes only the first few findings.
        var spans = Enumerable.Range(0, review.Spans.Count).OrderByDescending(span => review.Spans[span].To);
        result.Findings.AddRange(spans.Select(span => Slopes(span, name)).OfType<string>());
        if (review.Assessed is { } assessed)
        {
            AddCategories(assessed, name, result);
            result.Findings.Add(
                "The Red List's categories measure only the size of the decline. They are no determination under "
                    + "the Endangered Species Act or any other law."
            );
        }

        AddWarnings(result);
    }

    /// <summary>Semicolons part the names if any has a comma of its own.</summary>
    private static string Names(IEnumerable<StatusRow> named)
    {
        var labels = named.Select(row => row.Subject.Label).ToList();
        return string.Join(
                labels.Exists(label => label.Contains(',', StringComparison.Ordinal)) ? "; " : ", ",
                labels.Take(MaxNamed)
            ) + (labels.Count > MaxNamed ? $" and {labels.Count - MaxNamed} more" : "");
    }

    private static string Counted(List<StatusRow> some) =>
        some.Count == 0 ? "no group" : $"{Prose.Count(some.Count, "group")} ({Names(some)})";

    private string Say(Estimate percent, string? unit = null) =>
        Quantity.Of(percent, "change", unit, QuantityScale.Percent).Describe(review.Level);

    private string Changes()
    {
        var fell = groups.FindAll(row => row.Assessment.PercentChange!.Upper < 0);
        var rose = groups.FindAll(row => row.Assessment.PercentChange!.Lower > 0);
        var others = groups.Count - fell.Count - rose.Count;
        return $"Between {review.Windows[^2]} and {review.Windows[^1]}, abundance clearly fell in {Counted(fell)} and "
            + $"clearly rose in {Counted(rose)}."
            + (
                others == 0
                    ? ""
                    : $" For {Prose.Count(others, "group")} the interval allows either, which does not mean stable."
            );
    }

    /// <summary>By the full intervals. Null where the counts are too few for any slope.</summary>
    private string? Slopes(int span, string name)
    {
        var sloped = groups.FindAll(row => double.IsFinite(row.Assessment.Slopes[span]?.Full.Value ?? double.NaN));
        var years = $"From {review.Spans[span].From} to {review.Spans[span].To}";
        var whole = rows[0].Assessment.Slopes[span]?.Full is { Value: not double.NaN } slope
            ? $"{years}, the trend of {name} is {Say(EffectProse.Percent(EffectProse.Exponential(slope)), "a year")}."
            : null;
        return groups.Count == 1 || sloped.Count == 0
            ? whole
            : $"{(whole is null ? $"{years}, the trend" : $"{whole} It")} is clearly downward in "
                + $"{Counted(sloped.FindAll(row => row.Assessment.Slopes[span]!.Full.Upper < 0))} and clearly upward in "
                + $"{Counted(sloped.FindAll(row => row.Assessment.Slopes[span]!.Full.Lower > 0))}"
                + (
                    sloped.Count < groups.Count
                        ? $"; the counts are too few for a slope in {groups.Count - sloped.Count}."
                        : "."
                );
    }

    private void AddCategories(YearSpan assessed, string name, AnalysisResult result)
    {
        var whole = rows[0].Assessment;
        var least = review.Criterion.Limits()[^1];
        if (whole.LikeliestCategory() is { } category)
        {
            result.Headline += $"; likeliest {category}";
            result.Findings.Add(
                $"From {assessed.From} to {assessed.To}, the years of the Red List's criterion {review.Criterion}, the change "
                    + $"in {name} is {Say(AsChange(whole.Reduction!))}. The likeliest category is {Category(category)}, "
                    + $"and the chance of a decline of {least}% or more, which counts as threatened, is "
                    + $"{Chance(1 - whole.Chances[^1])}."
            );
        }

        var known = groups.FindAll(row => row.Assessment.LikeliestCategory() is not null);
        if (groups.Count > 1 && known.Count > 0)
        {
            var byCategory = known.ToLookup(row => row.Assessment.LikeliestCategory());
            var found = RedList.Categories.Where(byCategory.Contains).ToList();
            var tally = found.Select(code => $"{Category(code)} for {byCategory[code].Count()}");
            result.Findings.Add($"Group by group, the likeliest category is {string.Join(", ", tally)}.");
            result.Findings.AddRange(
                found
                    .Where(code => code != "LC")
                    .Select(code => $"Likeliest {Category(code)}: {Names(byCategory[code])}.")
            );

            // The chance of being threatened is split three ways, so the likeliest category can hide it.
            if (byCategory["LC"].Where(row => row.Assessment.Chances[^1] < 0.5).ToList() is [_, ..] hidden)
            {
                result.Findings.Add(
                    $"Though Least Concern is the likeliest single category for {Names(hidden)}, "
                        + "the three threatened ones together are likelier."
                );
            }
        }
    }

    private void AddWarnings(AnalysisResult result)
    {
        if (groups.FindAll(row => row.Subject.IsStale(review)) is [_, ..] stale)
        {
            Extrapolated(
                $"The counts stop early for {Dated(stale, years => years.Max())}, so the latest figures there "
                    + "are the model's projection"
            );
        }

        if (groups.FindAll(row => row.Subject.IsLate(review)) is [_, ..] late)
        {
            Extrapolated(
                $"The counts start late for {Dated(late, years => years.Min())}, so the abundance there in "
                    + $"{review.Assessed!.From} is projected backwards"
            );
        }

        if (
            rows.Where(row => row.Assessment.GeometricMeans.Any(mean => double.IsNaN(mean.Value))).ToList()
            is [_, ..] unknown
        )
        {
            result.Warnings.Add(
                new(
                    Warning.NotIdentifiable,
                    $"The counts are too few for some figures of {Names(unknown)}, "
                        + "which are left empty. Raise the model's \"minYears\" to leave out the shortest series."
                )
            );
        }

        void Extrapolated(string message) =>
            result.Warnings.Add(
                new("status-extrapolated", message + (groups.Count > 1 ? ", and the totals include that." : "."))
            );

        static string Dated(List<StatusRow> some, Func<int[], int> year) =>
            Warning.List(some.Select(row => $"{row.Subject.Name} ({year(row.Subject.CountedYears)})"));
    }
}
