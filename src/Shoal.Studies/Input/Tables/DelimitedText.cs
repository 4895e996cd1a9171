using System.Runtime.InteropServices;
using System.Text;
using Shoal.Studies.Input;

namespace Shoal.Studies.Tables;

/// <summary>Reads CSV, TSV and text in columns, and finds which of them a file is.</summary>
internal static class DelimitedText
{
    private const int SampledRows = 100;
    private const int SampledBytes = 1 << 20;

    /// <summary>Leaves room for a few rows with a gap or an unquoted name, so that those rows are named and the file is not.</summary>
    private const double MinEvenShare = 0.7;

    /// <exception cref="InvalidDataException">The text is no table, or is too large.</exception>
    public static Grid Read(ReadOnlyMemory<byte> text, Separator? separator)
    {
        if (text.Span.Contains((byte)0) || text.Span.StartsWith("%PDF"u8))
        {
            throw new InvalidDataException("This is neither text nor a workbook. Save the table as CSV or xlsx.");
        }

        var declared = Encoding
            .UTF8.GetString(text.Span[..Math.Min(text.Length, 9)])
            .Replace("\"", "", StringComparison.Ordinal);
        var isDeclared = declared is ['s' or 'S', 'e' or 'E', 'p' or 'P', '=', ',' or ';' or '\t', ..];
        var grid = RowSplitter.Split(text, separator ?? (isDeclared ? (Separator)declared[4] : Sniff(text)));
        grid.Rows.RemoveRange(0, isDeclared ? 1 : 0);

        // A table that is copied out of Markdown comes between two lines of backticks.
        if (
            grid.Rows is [{ Width: 1 } first, _, .., { Width: 1 } last]
            && grid.Text(first[0]).StartsWith("```", StringComparison.Ordinal)
            && grid.Text(last[0]) == "```"
        )
        {
            grid.Rows.RemoveAt(grid.Rows.Count - 1);
            grid.Rows.RemoveAt(0);
        }

        return grid;
    }

    /// <summary>
    /// The separator that cuts the most rows to one width. A comma loses a tie, since it also occurs in numbers and names.
    /// </summary>
    private static Separator Sniff(ReadOnlyMemory<byte> text)
    {
        if (IsSpaced(text))
        {
            return Separator.Space;
        }

        var best = Separator.Comma;
        var maxRows = -1;
        foreach (var separator in (Separator[])[Separator.Tab, Separator.Semicolon, Separator.Comma])
        {
            var even = text.Span[..Math.Min(text.Length, SampledBytes)].Contains((byte)separator)
                ? EvenRows(text, separator)
                : -1;
            if (even > maxRows)
            {
                best = separator;
                maxRows = even;
            }
        }

        return best;
    }

    /// <summary>
    /// Whether spaces cut the text into words above even rows with numbers, where the words hold no other separator. One column of labels
    /// such as <c>Site 1</c> is told apart by its unchanging first word.
    /// </summary>
    private static bool IsSpaced(ReadOnlyMemory<byte> text)
    {
        try
        {
            var grid = RowSplitter.Split(text, Separator.Space, SampledRows);
            var first = GridLayout.FindWordsAboveNumbers(grid) + 1;
            if (
                first < 1
                || grid.Rows[first - 1] is not { Width: > 1 } header
                || TextFile
                    .Lines(text)
                    .FirstOrDefault(line => line.Number >= header.Number)
                    .Text.AsSpan()
                    .ContainsAny("\t,;")
            )
            {
                return false;
            }

            var rows = grid.Rows[first..];
            var even = rows.Count(row => grid.HasNumber(row) && row.Width - header.Width is 0 or 1);
            return even >= MinEvenShare * rows.Count
                && (header.Width > 2 || rows.Exists(row => !grid.AreSame(row[0], rows[0][0])));
        }
        catch (InvalidDataException)
        {
            return false;
        }
    }

    private static int EvenRows(ReadOnlyMemory<byte> text, Separator separator)
    {
        try
        {
            var widths = RowSplitter.Split(text, separator, SampledRows).Rows.ConvertAll(row => row.Width);
            return widths
                .Select(width => width > 1 ? CollectionsMarshal.AsSpan(widths).Count(width) : -1)
                .DefaultIfEmpty(-1)
                .Max();
        }
        catch (InvalidDataException)
        {
            // Under the wrong separator quotes need not pair up. If this is the right one, the full reading meets the fault again.
            return 0;
        }
    }
}
