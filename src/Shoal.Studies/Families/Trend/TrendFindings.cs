using Shoal.Models.Bayes;
using Shoal.Models.Inference;
using Shoal.Studies.Results;

namespace Shoal.Studies.Trend;

/// <summary>A trend's findings and method, in words.</summary>
internal static class TrendFindings
{
    public static void AddTo(TrendFit fitted, TrendSettings settings, AnalysisResult result)
    {
        var data = fitted.Data;
        var change = fitted.Model.Form.Change;
        var span = change is null
            ? $"From {data.FirstYear} to {data.LastYear}"
            : $"From {change.Year} to {data.LastYear}";
        if (fitted.Rate(0, fitted.Latest) is not { } trend)
        {
            result.Findings.Add(
                "This model holds every trend at zero. It is a baseline against which to compare models with a trend."
            );
        }
        else if (data.Groups.Count == 1 || fitted.HasOneRate)
        {
            var subject =
                (fitted.Model.Form.HasDrivenSteps ? "the overall trend" : "the trend")
                + (data.Groups.Count == 1 ? "" : $" that the {data.Groups.Count} groups share");
            result.Headline = $"{TrendFit.Status(trend)}, {Rate(fitted, trend)}";
            result.Findings.Add($"{span}, {subject} is {TrendFit.Status(trend)}: {Rate(fitted, trend)}.");
            if (fitted.Change(0) is { } difference)
            {
                result.Findings.Add(
                    $"Before {change!.Year} it was {Rate(fitted, fitted.Rate(0, 0)!)}. "
                        + Change(fitted, difference)
                        + (
                            fitted.ChangeDraws(0) is { } draws
                                ? " The chance that it rose is " + $"{Prose.Percent(Posterior.Evidence(draws))}."
                                : ""
                        )
                );
            }
        }
        else
        {
            DescribeGroups(fitted, span, result);
        }

        if (result.Statuses.ContainsValue(GroupResult.Uncertain) && (data.Groups.Count == 1 || fitted.HasOneRate))
        {
            result.Findings.Add("Uncertain means that the interval includes zero. It does not mean stable.");
        }

        if (fitted.Scale.IsStandardised && result.Statuses.Count > 0)
        {
            result.Findings.Add(
                "Each series is scaled by its own standard deviation, so that unlike surveys can be combined. "
                    + "A trend therefore gives a direction and a pace, but no percentage."
            );
        }

        var steady = fitted.Groups.Where(group =>
            fitted.Rate(group, fitted.Latest) is not null && fitted.IsSteady(group, fitted.Latest)
        );
        if (!fitted.IsCalibrated && steady.Any())
        {
            result.Findings.Add(
                "Caution: a process variance is estimated at zero, so the trend is fitted as a straight line. "
                    + "If the population does have good and bad years, its interval is much too narrow."
            );
        }

        TrendMethod.AddTo(fitted, settings, result);
    }

    private static void DescribeGroups(TrendFit fitted, string span, AnalysisResult result)
    {
        var byStatus = fitted
            .Groups.Select(group => (Label: fitted.Data.Groups[group], Trend: fitted.Rate(group, fitted.Latest)!))
            .OrderByDescending(each => Math.Abs(each.Trend.Value))
            .ToLookup(each => TrendFit.Status(each.Trend));
        result.Headline =
            $"{byStatus[GroupResult.Declining].Count()} declining, {byStatus[GroupResult.Increasing].Count()} increasing, "
            + $"{byStatus[GroupResult.Uncertain].Count()} uncertain";
        result.Findings.Add(
            $"{span}, the {fitted.Data.Groups.Count} groups are: {result.Headline}, judged by their "
                + $"{Prose.Percent(fitted.Fit.Level)} intervals."
                + (
                    byStatus.Contains(GroupResult.Uncertain)
                        ? " Uncertain does not mean stable: the data allow a fall or a rise."
                        : ""
                )
        );
        foreach (var status in ((string[])[GroupResult.Declining, GroupResult.Increasing]).Where(byStatus.Contains))
        {
            var (label, trend) = byStatus[status].First();
            var others = byStatus[status].Skip(1).Select(each => each.Label).ToList();
            result.Findings.Add(
                $"{label} is {status}{(others.Count > 0 ? " fastest" : "")}: {Rate(fitted, trend)}."
                    + (others.Count > 0 ? $" Also {status}: {Warning.List(others, 3)}." : "")
            );
        }

        // Uncertain trends can all point one way, and their intervals can allow a steep fall.
        var uncertain = byStatus[GroupResult.Uncertain]
            .Where(each => !double.IsNaN(each.Trend.Value))
            .OrderBy(each => each.Trend.Value)
            .ToList();
        if (uncertain.Count(each => each.Trend.Value < 0) is > 0 and var falling)
        {
            var (label, trend) = uncertain[0];
            result.Findings.Add(
                uncertain.Count == 1
                    ? $"The estimate for {label} is a fall, though the data allow a rise: {Rate(fitted, trend)}."
                    : $"Of the {uncertain.Count} uncertain groups, {falling} {(falling == 1 ? "is" : "are")} estimated to be falling. "
                        + $"The lowest estimate is for {label}: {Rate(fitted, trend)}."
            );
        }
    }

    /// <summary>For example: -4% a year (95% interval -7% to -1%).</summary>
    public static string Rate(TrendFit fitted, Estimate trend) => fitted.Scale.Rate(trend).Describe(fitted.Fit.Level);

    private static string Change(TrendFit fitted, Estimate difference) =>
        fitted.Scale.IsLogAbundance
            ? $"The later years have {EffectProse.Change(difference, Link.Log, new("yearly growth"), fitted.Fit.Level)}."
            : $"The later trend less the earlier is {Rate(fitted, difference)}.";
}
