using Shoal.Studies.Changes;
using Shoal.Studies.Results;

namespace Shoal.Reports.Outline;

/// <summary>
/// What the report says and in what order: the answer, then each analysis, the primary ones first. It holds no time and
/// no run's name, so a document written from it alone has the same bytes on every run.
/// </summary>
internal sealed class ReportOutline
{
    private const int MaxChangesInAnswer = 3;
    private const int MaxDoubtsInAnswer = 3;

    public ReportOutline(RunRecord run, IReadOnlyList<AnalysisOutline> analyses, StatusUpdate? update)
    {
        Headline = Headline.Of(run.Summary);
        var titles = analyses.ToDictionary(analysis => analysis.Name, analysis => analysis.Title);
        Signs = [.. StatusSign.Of(Headline, name => titles[name])];
        Figure = analyses
            .Where(analysis => analysis.Name == Headline.Figure?.Analysis)
            .SelectMany(analysis => analysis.Figures)
            .FirstOrDefault(figure => figure.Drawing.Figure.Name == Headline.Figure!.Name);
        var changes = update?.Sentences ?? [];
        Answer = Present([.. Alarms(run.Summary, analyses), .. Findings(titles), .. Changes(changes)]);
        Section[] others =
        [
            new("changes", "Since the last run", "", changes.Count > MaxChangesInAnswer ? [new Bullets(changes)] : []),
            new(
                "thresholds",
                "Thresholds",
                "",
                Present([new Bullets([.. run.Summary.Thresholds.Select(each => each.Value.Describe(each.Key))])])
            ),
            Provenance(run.Manifest),
        ];
        var ordered = analyses
            .OrderBy(analysis => Headline.Primary.TakeWhile(name => name != analysis.Name).Count())
            .ToList();
        Sections =
        [
            .. ordered.Select((analysis, place) => analysis.Build(Headline, ordered[..place], Figure)),
            .. others.Where(section => section.Blocks.Count > 0),
        ];
        Items =
        [
            .. Sections
                .SelectMany(section => section.Blocks)
                .Prepend(Figure)
                .OfType<Block>()
                .SelectMany(block => block is Fold fold ? fold.Blocks : [block])
                .OfType<Numbered>(),
        ];
        foreach (var (i, item) in Items.GroupBy(item => item is FigureBlock).SelectMany(kind => kind.Index()))
        {
            item.Number = i + 1;
        }
    }

    public Headline Headline { get; }

    public IReadOnlyList<StatusSign> Signs { get; }

    /// <summary>The words of the first screen.</summary>
    public IReadOnlyList<Block> Answer { get; }

    /// <summary>The figure of the first screen.</summary>
    public FigureBlock? Figure { get; }

    public IReadOnlyList<Section> Sections { get; }

    /// <summary>Every figure and table, in order.</summary>
    public IReadOnlyList<Numbered> Items { get; }

    /// <summary>The blocks that have something to show.</summary>
    public static IReadOnlyList<Block> Present(IEnumerable<Block?> blocks) =>
        [
            .. blocks
                .OfType<Block>()
                .Where(block => block is not (Bullets { Items: [] } or Callout { Items: [] } or Fold { Blocks: [] })),
        ];

    private static IEnumerable<Block> Changes(IReadOnlyList<string> sentences)
    {
        var rest = sentences.Count - MaxChangesInAnswer;
        string[] more = rest > 0 ? [$"See \"Since the last run\" for {Prose.Count(rest, "more change")}."] : [];
        return sentences.Count == 0
            ? []
            : [new Subheading("What changed"), new Bullets([.. sentences.Take(MaxChangesInAnswer), .. more])];
    }

    private static Section Provenance(Manifest manifest) =>
        new(
            "provenance",
            "Provenance",
            "",
            [
                new Paragraph(
                    $"Made by Shoal {manifest.Shoal} (build {manifest.Build}), with seed {manifest.Seed} and {manifest.VectorBits}-bit vectors."
                ),
                new TableBlock(
                    "The input files",
                    "",
                    ["File", "Bytes", "SHA-256"],
                    [.. manifest.Inputs.Select(input => new[] { input.File, $"{input.Bytes:N0}", input.Sha256 })]
                ),
            ]
        );

    private IEnumerable<Block> Alarms(Summary summary, IReadOnlyList<AnalysisOutline> analyses)
    {
        var failed = analyses.Where(analysis => analysis.Result.Failure is not null).ToList();
        var doubts = Headline
            .Warnings.Where(warning => !failed.Exists(analysis => analysis.Name == warning.Analysis))
            .ToList();
        string[] more =
            doubts.Count > MaxDoubtsInAnswer
                ? [$"See the primary analyses for {doubts.Count - MaxDoubtsInAnswer} more."]
                : [];
        yield return new Callout(
            "The study could not run",
            [.. summary.Faults.Select(fault => $"{fault}")],
            IsFailure: true
        );
        yield return new Callout(
            "Analyses that failed",
            [.. failed.Select(analysis => $"{analysis.Title}: {analysis.Result.Failure}")],
            IsFailure: true
        );
        yield return new Callout(
            "Read this first",
            [.. doubts.Take(MaxDoubtsInAnswer).Select(warning => warning.Message), .. more]
        );
        yield return new Callout(
            "Thresholds crossed",
            [.. Headline.Thresholds.Select(threshold => threshold.Text)],
            IsFailure: true
        );
    }

    private IEnumerable<Block> Findings(Dictionary<string, string> titles) =>
        Headline
            .Findings.GroupBy(finding => finding.Analysis, finding => finding.Text)
            .SelectMany(IEnumerable<Block> (found) => [new Subheading(titles[found.Key]), new Bullets([.. found])]);
}
