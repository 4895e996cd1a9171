using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Shoal.Studies.Input;

namespace Shoal.Studies.Results;

public enum Status
{
    Succeeded,
    Failed,
}

/// <summary>Where a result stands against a threshold of its study.</summary>
/// <param name="Crossed">Null where the result has no such number.</param>
public sealed record ThresholdState(
    string Analysis,
    string Field,
    double? Below,
    double? Above,
    double Value,
    bool? Crossed
)
{
    /// <summary>In a sentence, given the threshold's name.</summary>
    public string Describe(string name) =>
        Crossed is not { } isCrossed
            ? $"The threshold \"{name}\" could not be checked: \"{Analysis}\" has no number at {Field}."
            : $"The threshold \"{name}\" is {(isCrossed ? "crossed" : "not crossed")}: {Prose.Number(Value)}, against a "
                + (
                    Below is { } floor
                        ? $"floor of {Prose.Number(floor)}."
                        : $"ceiling of {Prose.Number(Above ?? double.NaN)}."
                );
}

/// <summary><c>summary.json</c>. It holds no times and no paths, so the same inputs give the same bytes.</summary>
public sealed record Summary(int Format, string Study, Status Status, OrderedDictionary<string, JsonObject> Analyses)
{
    public const string FileName = "summary.json";

    public IReadOnlyDictionary<string, ThresholdState> Thresholds { get; init; } =
        new Dictionary<string, ThresholdState>();

    /// <summary>Why the study could not run, if it could not.</summary>
    public IReadOnlyList<Fault> Faults { get; init; } = [];

    /// <summary>Null in results stored without one. <see cref="Headline.Of"/> gives one for any summary.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Headline? Headline { get; init; }

    /// <summary>Whether the results include <c>report.docx</c> and <c>results.xlsx</c>.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Documents { get; init; }

    public static Summary Of(string name, Study study, OrderedDictionary<string, AnalysisResult> results)
    {
        OrderedDictionary<string, JsonObject> analyses = new(
            results.Select(each =>
                KeyValuePair.Create(each.Key, Describe(each.Key, each.Value, study.WordsOf(each.Key)))
            )
        );
        var status = results.Values.Any(result => result.Failure is not null) ? Status.Failed : Status.Succeeded;
        var summary = new Summary(Build.Format, name, status, analyses)
        {
            Documents = study.Words.Study.Documents,
            Thresholds = study
                .Settings?.Thresholds.Where(each => analyses.ContainsKey(each.Value.Analysis))
                .ToDictionary(each => each.Key, each => Measure(each.Value, analyses[each.Value.Analysis]))
                ?? [],
        };
        var heading = new Heading(
            StudyWords.Text(study.Words.Study.Title) ?? Words.Tidy(name),
            StudyWords.Text(study.Words.Study.Note)
        );
        return summary with
        {
            Headline = new HeadlineBuilder(summary, results).Build(heading, PrimaryAnalyses.Choose(summary, study)),
        };
    }

    public static Summary Refusing(string name, IReadOnlyList<Fault> faults) =>
        new(Build.Format, name, Status.Failed, []) { Faults = faults };

    private static JsonObject Describe(string name, AnalysisResult result, Words words)
    {
        var heading = words.Analysis(name);
        var fields = new JsonObject
        {
            ["kind"] = result.Kind,
            ["status"] = Node(result.Failure is null ? Status.Succeeded : Status.Failed),
            ["warnings"] = Node(result.Warnings),
        };
        (string Name, object? Value, bool IsPresent)[] optional =
        [
            ("title", heading.Title, true),
            ("note", heading.Note, heading.Note is not null),
            ("error", result.Failure, result.Failure is not null),
            ("headline", result.Headline, result.Headline.Length > 0),
            ("findings", result.Findings, result.Findings.Count > 0),
            ("statuses", result.Statuses, result.Statuses.Count > 0),
            ("rows", result.Rows, result.Rows.Count > 0),
            (
                "figures",
                result.Figures.Select(figure => new FigureFields(figure.Name, figure.Title, figure.Caption)),
                result.Figures.Count > 0
            ),
        ];
        foreach (var (field, value) in result.Summary)
        {
            fields[field] = value?.DeepClone();
        }

        foreach (var (field, value, _) in optional.Where(each => each.IsPresent))
        {
            fields.TryAdd(field, Node(value));
        }

        foreach (var (scenario, node) in fields["scenarios"] as JsonObject ?? [])
        {
            var (title, note) = words.Scenario(scenario);
            (node as JsonObject)?.TryAdd("title", title);
            if (note is not null)
            {
                (node as JsonObject)?.TryAdd("note", note);
            }
        }

        return fields;

        static JsonNode? Node(object? value) => JsonSerializer.SerializeToNode(value, ResultJson.Options);
    }

    private static ThresholdState Measure(ThresholdSettings threshold, JsonObject analysis)
    {
        var found = threshold.Field.Aggregate<string, JsonNode?>(analysis, (node, key) => (node as JsonObject)?[key]);
        var value = found?.GetValueKind() == JsonValueKind.Number ? found.Deserialize<double>() : double.NaN;
        bool? crossed = double.IsNaN(value) ? null : value < threshold.Below || value > threshold.Above;
        return new(
            threshold.Analysis,
            string.Join(" > ", threshold.Field),
            threshold.Below,
            threshold.Above,
            value,
            crossed
        );
    }

    private sealed record FigureFields(string Name, string Title, string Caption);
}
