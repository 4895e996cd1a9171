using System.Text.Json;
using Shoal.Models.Inference;

namespace Shoal.Studies.Results;

/// <summary>Draws a <see cref="Headline"/> from a summary.</summary>
/// <param name="results">Absent for a stored summary, whose groups then have only their statuses.</param>
internal sealed class HeadlineBuilder(Summary summary, IReadOnlyDictionary<string, AnalysisResult>? results = null)
{
    /// <summary>As many as fit on a screen beside a figure. Every primary analysis gets one, however many there are.</summary>
    private const int MaxFindings = 6;

    private const int MaxFindingsEach = 5;

    public Headline Build(Heading heading, IReadOnlyList<string> primary)
    {
        var each = Math.Clamp(MaxFindings / Math.Max(1, primary.Count), 1, MaxFindingsEach);
        HeadlineGroup[] groups = [.. primary.SelectMany(Groups)];
        HeadlineThreshold[] crossed =
        [
            .. summary
                .Thresholds.Where(threshold => threshold.Value.Crossed == true)
                .Select(threshold => new HeadlineThreshold(threshold.Key, threshold.Value.Describe(threshold.Key))),
        ];
        var statuses = groups.Select(group => group.Status).ToHashSet();
        var standing =
            summary.Faults.Count > 0 || primary.Any(name => summary.Analyses[name]["error"] is not null)
                ? Standing.Failed
            : crossed.Length > 0 ? Standing.ThresholdCrossed
            : statuses.Contains(GroupResult.Declining) ? Standing.Declining
            : statuses.Contains(GroupResult.Uncertain) ? Standing.Uncertain
            : statuses.Contains(GroupResult.Increasing) ? Standing.Increasing
            : Standing.NotAssessed;
        return new(heading.Title, heading.Note, standing, primary)
        {
            Findings =
            [
                .. primary.SelectMany(
                    name => Field<string[]>(name, "findings")?.Take(each) ?? [],
                    (name, text) => new HeadlineFinding(name, text)
                ),
            ],
            Figure = primary.Select(Figure).FirstOrDefault(figure => figure is not null),
            Groups = groups,
            Thresholds = crossed,
            Warnings = [.. primary.SelectMany(Doubts).DistinctBy(warning => (warning.Code, warning.Message))],
        };
    }

    private T? Field<T>(string analysis, string field) =>
        summary.Analyses[analysis][field].Deserialize<T>(ResultJson.Options);

    private HeadlineFigure? Figure(string analysis)
    {
        var first = results is null
            ? Field<Figure[]>(analysis, "figures")?.FirstOrDefault()
            : results[analysis].Figures.Find(figure => figure is { IsDiagnostic: false, Panels.Count: > 0 });
        return first is null
            ? null
            : new(analysis, first.Name, first.Title, first.Caption, $"{analysis}/{first.Name}.svg");
    }

    private IEnumerable<HeadlineGroup> Groups(string analysis)
    {
        if (results?[analysis] is not { } result)
        {
            return GroupResult
                .WorstFirst(
                    (Field<Dictionary<string, string>>(analysis, "statuses") ?? []).Select(each => new GroupResult(
                        each.Key,
                        each.Value
                    ))
                )
                .Select(group => new HeadlineGroup(analysis, group.Name, group.Status, null, null, null));
        }

        return result
            .RankedGroups()
            .Select(
                (group, rank) =>
                    new HeadlineGroup(
                        analysis,
                        group.Name,
                        group.Status,
                        group.Trend,
                        group.Line,
                        result.FigureOf(group) is null ? null : $"{analysis}/group-{rank + 1}.svg"
                    )
                    {
                        IsTotal = group.IsTotal,
                    }
            );
    }

    private IEnumerable<HeadlineWarning> Doubts(string analysis) =>
        Field<string>(analysis, "error") is { } error
            ? [new(analysis, "failed", error)]
            : (Field<Warning[]>(analysis, "warnings") ?? [])
                .Where(warning => warning.CastsDoubt())
                .Select(warning => new HeadlineWarning(analysis, warning.Code, warning.Message));
}
