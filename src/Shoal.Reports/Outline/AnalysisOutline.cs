using System.Text.Json.Nodes;
using Shoal.Reports.Figures;
using Shoal.Studies.Results;

namespace Shoal.Reports.Outline;

/// <summary>One analysis's part of the report: what it found in the open, and the rest folded away.</summary>
internal sealed class AnalysisOutline
{
    /// <summary>A figure or table that is longer than about a screen is folded.</summary>
    private const int TallestOpenFigure = 620;

    private const int MaxOpenFigures = 3;
    private const int MaxOpenTableRows = 16;
    private const int MaxWarnings = 40;

    /// <summary>The table of raw parameters, which every fit has and few readers want.</summary>
    private const string Parameters = "estimates";

    private readonly AnalysisResult result;
    private readonly JsonObject fields;

    public AnalysisOutline(string name, AnalysisResult result, Summary summary)
    {
        Name = name;
        this.result = result;
        fields = summary.Analyses.GetValueOrDefault(name) ?? [];
        Figures =
        [
            .. result
                .Figures.Where(figure => figure.Panels.Count > 0)
                .Select(figure => new FigureBlock(new Drawing(figure))),
        ];
    }

    public string Name { get; }

    public string Title => (string?)fields["title"] ?? Words.Tidy(Name);

    public AnalysisResult Result => result;

    public IReadOnlyList<FigureBlock> Figures { get; }

    /// <param name="earlier">The analyses that come before it in the report.</param>
    /// <param name="leading">The figure on the first screen, which is not shown twice.</param>
    public Section Build(Headline headline, IReadOnlyList<AnalysisOutline> earlier, FigureBlock? leading)
    {
        var primary = headline.Primary;
        var isPrimary = primary.Contains(Name);
        var answered = earlier.SelectMany(analysis => analysis.result.Subjects.Values).ToHashSet<string?>();
        var preferred = earlier.FirstOrDefault(analysis =>
            analysis.result.Subjects.Values.Intersect(result.Subjects.Values).Any()
        )
            ?? earlier.FirstOrDefault(analysis =>
                !isPrimary && primary.Contains(analysis.Name) && IsAlternativeTo(analysis)
            );

        // The first section follows the summary directly, so it does not repeat it.
        var repeated = headline
            .Findings.Where(finding => earlier.Count == 0 && finding.Analysis == Name)
            .Select(finding => finding.Text)
            .ToList();
        var figures = Figures.Where(figure => !ReferenceEquals(figure, leading)).ToList();
        var open = figures
            .Where(figure => !figure.Drawing.Figure.IsDiagnostic && figure.Drawing.Height <= TallestOpenFigure)
            .Take(isPrimary ? MaxOpenFigures : 1)
            .ToList();
        var folded = figures.Except(open).ToLookup(figure => figure.Drawing.Figure.IsDiagnostic);
        var groups = Groups();
        var tables = result
            .Tables.Where(table => table.Shown.Count > 0)
            .ToLookup(
                table =>
                    isPrimary && groups is null && table.Name != Parameters && table.Shown.Count <= MaxOpenTableRows,
                Table
            );
        var warnings = result
            .Warnings.Distinct()
            .ToLookup(warning => warning.CastsDoubt(), warning => $"{warning.Message} [{warning.Code}]");
        string[] mild = [.. warnings[false]];
        string[] beyond =
            mild.Length > MaxWarnings ? [$"{mild.Length - MaxWarnings} more are in {Summary.FileName}."] : [];
        Block?[] blocks =
        [
            fields["note"] is { } note ? new Paragraph((string)note!) : null,
            result.Failure is null ? null : new Callout("This analysis failed", [result.Failure], IsFailure: true),
            new Callout("Read this first", [.. warnings[true]]),
            preferred is null
                ? null
                : new Paragraph(
                    $"This is another model of the data in \"{preferred.Title}\". Where the two differ, quote that one.",
                    Voice.Quiet
                ),
            repeated.Count == 0 ? null : new Paragraph("The main findings are in the summary above.", Voice.Quiet),
            new Bullets([
                .. result
                    .Findings.Except(repeated)
                    .Where(finding => !answered.Contains(result.Subjects.GetValueOrDefault(finding))),
            ]),
            new Fold(
                Prose.Count(mild.Length, "warning"),
                mild.Length == 0 ? [] : [new Bullets([.. mild.Take(MaxWarnings), .. beyond])]
            ),
            ScenarioNotes(),
            groups,
            .. open,
            .. tables[true],
            new Fold("More figures", [.. folded[false]]),
            new Fold("Tables", [.. tables[false]]),
            new Fold("Diagnostics", [.. folded[true]]),
            new Fold("Method, data and files", [.. Method()]),
        ];
        var about =
            $"{result.Kind.Replace('-', ' ')}{(isPrimary ? ", primary" : "")}{(result.Failure is null ? "" : ", failed")}";
        return new($"analysis-{Name.Replace(' ', '+')}", Title, about, ReportOutline.Present(blocks));
    }

    private static string Describe(RowAccount account) =>
        $"Table \"{account.Table}\": {account.Used:N0} of {Prose.Count(account.Read, "row")} used"
        + $"{string.Concat(account.LeftOut.Select(left => $"; {left.Rows:N0} {left.Reason}"))}.";

    private static string Header(string column) =>
        Words.Tidy(
            string.Join(
                ' ',
                column
                    .Split('_')
                    .Select(word =>
                        word switch
                        {
                            "logLik" => "log likelihood",
                            "aicc" or "qaicc" => $"{word[..^1].ToUpperInvariant()}c",
                            "se" or "sd" or "cv" or "aic" or "ess" => word.ToUpperInvariant(),
                            _ => word,
                        }
                    )
            )
        );

    /// <summary>Whether both are fits of one kind to the same rows.</summary>
    private bool IsAlternativeTo(AnalysisOutline other) =>
        result.Kind == other.result.Kind
        && fields.ContainsKey(Parameters)
        && result.Rows is [var own, ..]
        && other.result.Rows is [var theirs, ..]
        && (own.Table, own.Used) == (theirs.Table, theirs.Used);

    private TableBlock Table(ResultTable table) =>
        new(
            table.Title,
            table.RowCount > table.Shown.Count
                ? $"The first {table.Shown.Count} of {Prose.Count(table.RowCount, "row")}; all are in {Name}/{table.Name}.csv."
                : "",
            [.. table.Columns.Select(Header)],
            table.Shown
        );

    private TableBlock? ScenarioNotes() =>
        (fields["scenarios"] as JsonObject ?? [])
            .Select(each => each.Value)
            .OfType<JsonObject>()
            .Where(scenario => scenario["note"] is not null)
            .Select(scenario => new[] { $"{scenario["title"]}", $"{scenario["note"]}" })
            .ToList()
            is [_, ..] rows
            ? new("Notes on the scenarios", "", ["Scenario", "Note"], rows)
            : null;

    private GroupTable? Groups()
    {
        var groups = result.RankedGroups();
        if (groups.Count < 2)
        {
            return null;
        }

        var trend = groups.Select(group => group.Trend).FirstOrDefault(each => each is not null);
        var level = fields["level"] is { } given ? $"{Prose.Percent((double)given)} interval" : "Interval";
        var own = groups.Select(result.FigureOf).FirstOrDefault(figure => figure is not null);
        return new(
            "Status of each group",
            "The worst are first.",
            trend is null ? ["Group", "Status"] : ["Group", "Status", trend.Heading(), level],
            [
                .. groups.Select(
                    string[] (group) =>
                        [
                            group.Name,
                            group.Status is null ? "" : $"{StatusSign.Of(group.Status)}",
                            .. trend is null ? [] : Cells(group.Trend),
                        ]
                ),
            ],
            groups,
            Figures.FirstOrDefault(figure => figure.Drawing.Figure.Name == own?.Name)
        );

        static string[] Cells(Quantity? trend) =>
            trend?.Rounded() is var (value, lower, upper)
                ? [value, double.IsNaN(trend.Lower) ? "n/a" : $"{lower} to {upper}"]
                : ["", ""];
    }

    private IEnumerable<Block> Method()
    {
        foreach (var note in result.Method)
        {
            yield return new Paragraph(note.Citation is null ? note.Text : $"{note.Text} [{note.Citation}]");
            foreach (var equation in note.Equations ?? [])
            {
                yield return new Paragraph(equation, Voice.Equation);
            }
        }

        string[][] steps =
        [
            .. result
                .Rows.SelectMany(account => account.Steps ?? [])
                .Distinct()
                .Select(step => new[] { step.Table, step.Step, $"{step.RowsIn:N0}", $"{step.RowsOut:N0}" }),
        ];
        if (steps.Length > 0)
        {
            yield return new TableBlock(
                "Rows into and out of each step",
                "",
                ["Table", "Step", "Rows in", "Rows out"],
                steps
            );
        }

        if (result.Rows.Count > 0)
        {
            yield return new Bullets([.. result.Rows.Select(Describe)]);
        }

        string[] files =
        [
            .. result.Tables.Select(table => $"{table.Name}.csv"),
            .. Figures.Select(figure => $"{figure.Drawing.Figure.Name}.svg"),
        ];
        if (files.Length > 0)
        {
            yield return new FileList(Name, files);
        }
    }
}
