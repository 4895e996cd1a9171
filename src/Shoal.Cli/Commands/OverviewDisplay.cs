using Shoal.Studies.Overview;
using Shoal.Studies.Results;
using Shoal.Studies.Tables;

namespace Shoal.Cli.Commands;

/// <summary>Prints what was read from a study.</summary>
internal static class OverviewDisplay
{
    /// <summary>The first rows show so many columns, and so much of each cell, as suit a terminal.</summary>
    private const int MaxColumns = 10;

    private const int MaxCellLength = 20;
    private const string Indent = "  ";

    public static void Print(StudyOverview overview)
    {
        foreach (var table in overview.Tables)
        {
            Print(table);
        }

        Terminal.Table(overview.Analyses.SelectMany(Lines));
        foreach (var warning in overview.Warnings)
        {
            Console.WriteLine($"warning ({warning.Code}): {warning.Message}");
        }
    }

    private static void Print(TableOverview table)
    {
        Console.WriteLine(
            $"Table \"{table.Name}\": {Prose.Count(table.Rows, "row")} of {Prose.Count(table.Columns.Count, "column")}"
        );
        var history =
            table.Steps.Count > 0
                ? table
                    .Steps.Where(step => step.Table == table.Name)
                    .Select(step => $"{step.Step}: {step.RowsIn:N0} rows in, {step.RowsOut:N0} out")
                : table.LeftOut.Select(reason => $"left out {Prose.Count(reason.Rows, "row")}: {reason.Reason}");
        foreach (var line in table.Sources.Select(Describe).Concat(history))
        {
            Console.WriteLine(Indent + line);
        }

        Console.WriteLine();
        Terminal.Table([
            ["", "column", "type", "missing", "values"],
            .. table.Columns.Select(column =>
                new[] { "", column.Name, column.Type, $"{column.Missing:N0}", column.Values }
            ),
        ]);
        Console.WriteLine();
        Terminal.Table(table.FirstRows.Prepend([.. table.Columns.Select(column => column.Name)]).Select(Shorten));
        Console.WriteLine();
    }

    private static string Describe(TableSource source) =>
        string.Join(
            ", ",
            new[]
            {
                source.File is null ? $"from \"{source.From}\"" : $"from {source.File}",
                source.Sheet is null ? null : $"sheet \"{source.Sheet}\"",
                source.HeaderRow is null ? null : $"headers in row {source.HeaderRow}",
                source.Separator is null ? null : $"separated by {source.Separator}s",
            }.OfType<string>()
        );

    private static string[] Shorten(IReadOnlyList<string?> cells) =>
        [
            "",
            .. cells
                .Take(MaxColumns)
                .Select(cell =>
                    cell is { Length: > MaxCellLength } ? $"{cell[..(MaxCellLength - 3)]}..." : cell ?? "NA"
                ),
            cells.Count > MaxColumns ? "..." : "",
        ];

    private static IEnumerable<string[]> Lines(AnalysisOverview analysis) =>
        new[] { analysis.Outlook }
            .OfType<string>()
            .Concat(analysis.Extents.Select(extent => $"{extent.Name} ({extent.Count:N0}): {extent.Values}"))
            .DefaultIfEmpty("")
            .Select((line, i) => i == 0 ? new[] { analysis.Name, analysis.Kind, line } : ["", "", line]);
}
