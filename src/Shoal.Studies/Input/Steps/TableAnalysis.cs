using System.ComponentModel;
using Shoal.Models.Expressions;
using Shoal.Studies.Analyses;
using Shoal.Studies.Results;
using Shoal.Studies.Tables;

namespace Shoal.Studies.Steps;

[Description("Writes a table out as the analyses see it.")]
internal sealed record TableAnalysisSettings : AnalysisSettings
{
    [Description("The table.")]
    public required string Data { get; init; }
}

/// <summary>Writes a table as <c>table.csv</c>.</summary>
internal sealed class TableAnalysis(Table table, AnalysisContext context) : Analysis(context)
{
    private const int RowsShown = 12;

    public override string Outlook =>
        $"{Prose.Count(table.RowCount, "row")} of {Prose.Count(table.Columns.Count, "column")}";

    public static Analysis? Prepare(TableAnalysisSettings settings, AnalysisContext context)
    {
        if (context.Table(settings.Data, settings.At(nameof(settings.Data))) is not { } table)
        {
            return null;
        }

        foreach (var column in table.Columns)
        {
            if (column.Respelling is { } respelling)
            {
                context.Warn(respelling);
            }

            // A number that may be either of two is a fault here as in any analysis.
            foreach (var row in column.Ambiguous.Order())
            {
                column.Unjudged(row);
            }
        }

        return new TableAnalysis(table, context);
    }

    public override Task RunAsync(IWork work, AnalysisResult result)
    {
        var readers = table.Columns.Select(Reader).ToArray();
        result.Headline = Outlook;
        result.Add(new Fields(table.RowCount, table.Columns.Select(column => column.Header)));
        result.Tables.Add(
            ResultTable.Of(
                "table",
                $"Table \"{table.Name}\"",
                [.. table.Columns.Select(column => column.Header)],
                table.Rows.Select(row => Array.ConvertAll(readers, read => read(row))),
                RowsShown
            )
        );
        result.Account(table);
        return Task.CompletedTask;
    }

    /// <summary>By row, the cell to write: a day as 2021-03-15, a whole number without a point, and all else as it was read.</summary>
    private static Func<int, object?> Reader(Column column)
    {
        if (column.Cells is TypedCells { Vector.Type: VectorType.Number })
        {
            return row =>
                column.Peek(row) is var number && double.IsFinite(number) && !double.IsInteger(number)
                    ? number
                    : column.Text(row);
        }

        var cells = column.SettledDays() ?? column.Cells;
        return row => cells[row] is { } text && column.IsNumeric ? Labels.Whole(text) : cells[row];
    }

    private sealed record Fields(int RowCount, IEnumerable<string> Columns);
}
