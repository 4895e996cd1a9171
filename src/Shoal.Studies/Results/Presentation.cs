using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Shoal.Models.Inference;

namespace Shoal.Studies.Results;

/// <summary>What is done to every result for its readers, whatever its kind.</summary>
internal static partial class Presentation
{
    /// <summary>With more groups than this, a row for each no longer fits on a screen.</summary>
    private const int MaxGroupsWithoutOverview = 20;

    public static void Finish(AnalysisResult result)
    {
        Retitle(result);
        if (result.Groups.Count(group => group.Trend is not null) > MaxGroupsWithoutOverview)
        {
            result.Figures.Insert(
                0,
                Overview(
                    [
                        .. result
                            .Groups.Where(group => group.Trend is { Value: not double.NaN })
                            .OrderBy(group => group.Trend!.Value),
                    ],
                    result.Groups.First(group => group.Trend is not null).Trend!
                )
            );
        }
    }

    private static Figure Overview(GroupResult[] ranked, Quantity trend) =>
        new(
            "overview",
            "All the groups at a glance",
            "Each mark is one group's trend, and its line the interval. Below the dashed line a group is estimated to be falling, "
                + "and where its interval crosses that line the direction is uncertain.",
            [
                new(
                    null,
                    new("Groups, from the steepest fall to the steepest rise"),
                    new(trend.Heading()),
                    [
                        .. ranked
                            .Index()
                            .GroupBy(each => each.Item.Status)
                            .OrderBy(status => status.Key != GroupResult.Uncertain)
                            .Select(status =>
                                Layer.Of(
                                    Mark.Points,
                                    status.Key,
                                    status.Select(each =>
                                        (
                                            each.Index + 1.0,
                                            new Estimate(
                                                each.Item.Trend!.Value,
                                                double.NaN,
                                                each.Item.Trend.Lower,
                                                each.Item.Trend.Upper
                                            )
                                        )
                                    )
                                )
                            ),
                    ]
                )
                {
                    Reference = 0,
                },
            ]
        );

    /// <summary>
    /// Gives scenarios, compared models and columns the titles and labels that the study has for them: where a name is
    /// quoted or is plainly no word, and where it is the whole of a label in a figure or of a cell in a printed table. The
    /// summary's keys and the CSV files keep the names.
    /// </summary>
    private static void Retitle(AnalysisResult result)
    {
        var words = result.Words;
        var titles = Titled("scenarios", words.Scenarios)
            .Concat(Titled("models", words.Analyses))
            .DistinctBy(each => each.Key)
            .ToDictionary();
        if (titles.Count + words.Columns.Count == 0)
        {
            return;
        }

        var groups = result.RankedGroups().Select(group => group.Name).ToHashSet();
        Replace(result.Findings, finding =>
            Quoted()
                .Replace(finding, name => $"\"{titles.GetValueOrDefault(name.Groups[1].Value, name.Groups[1].Value)}\"")
        );
        Replace(result.Findings, finding => Identifier().Replace(finding, Labelled));
        Replace(result.Tables, table =>
            table with
            {
                Title = Identifier().Replace(table.Title, Labelled),
                Shown = [.. table.Shown.Select(row => row.Select(Cell).ToArray())],
            }
        );
        Replace(result.Figures, figure =>
            figure with
            {
                Title = Identifier().Replace(figure.Title, Labelled),
                Panels =
                [
                    .. figure.Panels.Select(panel =>
                        panel with
                        {
                            Title = panel.Title is null ? null : Title(panel.Title),
                            X = Titles(panel.X),
                            Y = Titles(panel.Y),
                            Layers =
                            [
                                .. panel.Layers.Select(layer =>
                                    layer with
                                    {
                                        Label = layer.Label is null ? null : Title(layer.Label),
                                    }
                                ),
                            ],
                        }
                    ),
                ],
            }
        );

        IEnumerable<KeyValuePair<string, string>> Titled(string field, IReadOnlyDictionary<string, Heading> headings) =>
            headings
                .Where(each => (result.Summary[field] as JsonObject)?.ContainsKey(each.Key) == true)
                .Select(each => KeyValuePair.Create(each.Key, each.Value.Title));

        string Title(string name) =>
            groups.Contains(name)
                ? name
                : titles.GetValueOrDefault(name) ?? words.Labelled(name)?.Name ?? Identifier().Replace(name, Labelled);

        // Once they are words, spaces no longer part the effects in a list.
        string Cell(string text) =>
            text.Split(' ') is { Length: > 1 } list && list.All(each => each.Contains(':')) && Title(text) != text
                ? string.Join("; ", list.Select(Title))
                : Title(text);

        string Labelled(Match match) =>
            groups.Any(group => group.Contains(match.Value, StringComparison.Ordinal))
            || words.Labelled(match.Groups["column"].Value) is not { } label
                ? match.Value
            : match.Groups["part"].Success
                ? $"{(match.Groups["log"].Success ? "log " : "")}{label.Name} on {match.Groups["part"]}"
            : label.Name;

        Axis Titles(Axis axis) =>
            axis with
            {
                Title = words.Labelled(axis.Title)?.ToString() ?? axis.Title,
                Categories = axis.Categories?.Select(Title).ToList(),
            };
    }

    private static void Replace<T>(List<T> items, Func<T, T> change)
    {
        for (var i = 0; i < items.Count; i++)
        {
            items[i] = change(items[i]);
        }
    }

    [GeneratedRegex("\"([^\"]+)\"")]
    private static partial Regex Quoted();

    /// <summary>
    /// What cannot be an ordinary word: a column that acts on a part of a model, as in <c>adults:flow</c> or
    /// <c>adults:log(flow)</c>, or one with an underscore. Within brackets, quotes or a longer term it is something to type, and stays.
    /// </summary>
    [GeneratedRegex(
        @"(?<=^|\s)(?:(?<part>[\w-]+):(?:scale\(|factor\(|(?<log>log)\()*(?<column>\w+)\)*|(?<column>\w+_\w+))(?=$|[\s,;]|\.(?!\w))"
    )]
    private static partial Regex Identifier();
}
