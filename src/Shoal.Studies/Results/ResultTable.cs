using System.Buffers;
using System.Globalization;
using System.Text;
using Shoal.Models.Inference;
using Shoal.Studies.Binding;

namespace Shoal.Studies.Results;

/// <summary>A tidy table, written as <c>&lt;analysis&gt;/&lt;name&gt;.csv</c>.</summary>
/// <param name="Shown">The first rows, rounded, for the report.</param>
public sealed record ResultTable(
    string Name,
    string Title,
    IReadOnlyList<string> Columns,
    int RowCount,
    string Csv,
    IReadOnlyList<string[]> Shown
)
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\"\t\r\n");

    /// <summary>The columns that an <see cref="Estimate"/> in a row fills.</summary>
    internal static readonly string[] EstimateColumns = ["estimate", "se", "lower", "upper"];

    /// <summary>
    /// Builds a table from cells of text, numbers, truth values and enums. Null and NaN are empty; an estimate fills four.
    /// </summary>
    /// <param name="show">How many rows the report prints; it links to the file for the rest.</param>
    internal static ResultTable Of(
        string name,
        string title,
        IReadOnlyList<string> columns,
        IEnumerable<object?[]> rows,
        int show = 0
    )
    {
        var csv = new StringBuilder().AppendJoin(',', columns.Select(Quote)).Append('\n');
        List<string[]> shown = [];
        var count = 0;
        foreach (var row in rows)
        {
            object?[] cells =
            [
                .. row.SelectMany(cell =>
                    cell is Estimate e ? [e.Value, e.StandardError, e.Lower, e.Upper] : new[] { cell }
                ),
            ];
            if (cells.Length != columns.Count)
            {
                throw new ArgumentException(
                    $"A row of {name} has {cells.Length} cells for {columns.Count} columns.",
                    nameof(rows)
                );
            }

            csv.AppendJoin(',', cells.Select(cell => cell is string text ? Quote(text) : Format(cell))).Append('\n');
            if (count++ < show)
            {
                shown.Add([.. row.SelectMany(Round)]);
            }
        }

        return new(name, title, columns, count, csv.ToString(), shown);
    }

    /// <summary>A table of parameters, in which the report follows each name with its meaning. The file has the names alone.</summary>
    internal ResultTable Explained(Func<string, Meaning> meaningOf) =>
        this with
        {
            Shown = [.. Shown.Select(row => (string[])[$"{row[0]}: {meaningOf(row[0])}", .. row[1..]])],
        };

    /// <summary>The rows below the headers, with text as it was given.</summary>
    public IEnumerable<string[]> Cells()
    {
        List<string> row = [];
        var isHeader = true;
        for (var start = 0; start < Csv.Length; )
        {
            var end = start;
            for (var isQuoted = false; end < Csv.Length && (isQuoted || Csv[end] is not (',' or '\n')); end++)
            {
                isQuoted ^= Csv[end] == '"';
            }

            var text =
                Csv[start] == '"'
                    ? Csv[(start + 1)..(end - 1)].Replace("\"\"", "\"", StringComparison.Ordinal)
                    : Csv[start..end];
            row.Add(text is ['\'', .. var rest] && LooksLikeFormula(rest) ? rest : text);
            start = end + 1;
            if (end == Csv.Length || Csv[end] == '\n')
            {
                if (!isHeader)
                {
                    yield return [.. row];
                }

                isHeader = false;
                row.Clear();
            }
        }
    }

    private static string[] Round(object? cell)
    {
        if (cell is not Estimate estimate)
        {
            return [cell is double number ? Prose.Number(number, DigitsOf(number)) : Format(cell)];
        }

        var (value, lower, upper) = Quantity.Of(estimate, "").Rounded();
        return [value, Prose.Number(estimate.StandardError, 2), lower, upper];
    }

    /// <summary>A count has no decimals.</summary>
    private static int DigitsOf(double number) =>
        double.IsInteger(number) ? 1
        : Math.Abs(number) < 10 ? 3
        : 4;

    private static bool LooksLikeFormula(string text) =>
        text.TrimStart() is ['=' or '+' or '-' or '@', ..]
        && !double.TryParse(text, CultureInfo.InvariantCulture, out _);

    private static string Format(object? cell) =>
        cell switch
        {
            double number when !double.IsFinite(number) => "",
            bool truth => truth ? "TRUE" : "FALSE",
            Enum choice => choice.Word(),
            _ => Convert.ToString(cell, CultureInfo.InvariantCulture) ?? "",
        };

    /// <summary>Text that a spreadsheet would run as a formula gets a leading apostrophe.</summary>
    private static string Quote(string text)
    {
        if (LooksLikeFormula(text))
        {
            text = $"'{text}";
        }

        return text.AsSpan().ContainsAny(NeedQuotes)
            ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
            : text;
    }
}
