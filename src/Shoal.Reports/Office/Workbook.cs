using System.Globalization;
using System.Text.RegularExpressions;
using Shoal.Reports.Outline;
using Shoal.Studies.Results;
using static Shoal.Reports.Markup;

namespace Shoal.Reports.Office;

/// <summary><c>results.xlsx</c>: a sheet of contents, then a sheet for each table. No cell holds a formula.</summary>
internal static partial class Workbook
{
    public const string FileName = "results.xlsx";

    /// <summary>A longer table would slow every run, and is better read from its CSV file.</summary>
    public const int MaxRows = 100_000;

    private const string Namespace = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private const string Contents = "Contents";

    // Excel's own limits.
    private const int MaxNameLength = 31;
    private const int MaxTextLength = 32_767;

    /// <summary>The positions of the formats in <c>workbook-styles.xml</c>.</summary>
    private enum Format
    {
        Plain,
        Header,
        Title,
        Link,
        Text,
    }

    public static byte[] Write(Headline headline, IReadOnlyList<AnalysisOutline> analyses)
    {
        HashSet<string> taken = new([Contents, "History"], StringComparer.OrdinalIgnoreCase);
        Entry[] entries =
        [
            .. analyses.SelectMany(
                analysis => analysis.Result.Tables,
                (analysis, table) => new Entry(Name(analysis.Name, table.Name, taken), analysis, table)
            ),
        ];
        var package = new Package("xl/workbook.xml");
        package.Add("styles.xml", "styles", "spreadsheetml.styles", Resource("workbook-styles.xml"));
        var sheets = entries
            .Select(entry => (Name: entry.Sheet, Content: Sheet(entry)))
            .Prepend((Name: Contents, Content: Index(headline, entries)))
            .Select(
                (sheet, i) =>
                {
                    var id = package.Add(
                        $"worksheets/sheet{i + 1}.xml",
                        "worksheet",
                        "spreadsheetml.worksheet",
                        sheet.Content
                    );
                    return Of($"<sheet name=\"{sheet.Name}\" sheetId=\"{i + 1}\" r:id=\"{id}\"/>");
                }
            );
        return package.Close(
            "spreadsheetml.sheet.main",
            Of(
                $"<workbook xmlns=\"{Namespace}\" xmlns:r=\"{Package.Relationships}\"><bookViews><workbookView/></bookViews><sheets>{sheets}</sheets></workbook>"
            ),
            headline.Title
        );
    }

    /// <summary>The table's name is kept whole where it can be, since the analysis's is the longer and is in the contents.</summary>
    private static string Name(string analysis, string table, HashSet<string> taken)
    {
        for (var copy = 1; ; copy++)
        {
            var end = $" {Cut(table, 20)}{(copy > 1 ? $" {copy}" : "")}";
            var name = Forbidden().Replace(Cut(analysis, MaxNameLength - end.Length) + end, "-");
            if (taken.Add(name))
            {
                return name;
            }
        }
    }

    private static string Cut(string text, int length) => text.Length > length ? text[..length] : text;

    private static Markup Index(Headline headline, Entry[] entries)
    {
        const int HeaderRow = 4;
        string[] headers = ["Sheet", "Analysis", "Table", "Rows", "File", "Remark"];
        string[][] rows =
        [
            .. entries.Select(entry =>
                new[]
                {
                    entry.Sheet,
                    entry.Analysis.Title,
                    entry.Table.Title,
                    $"{entry.Table.RowCount}",
                    entry.File,
                    entry.Remark,
                }
            ),
        ];
        var links = entries.Select(
            (entry, i) => Of($"<hyperlink ref=\"A{HeaderRow + 1 + i}\" location=\"'{entry.Sheet}'!A1\"/>")
        );
        Markup[] lines =
        [
            Row(1, [headline.Title], _ => Format.Title),
            Row(2, [headline.Note ?? ""], _ => Format.Text),
            Row(HeaderRow, headers, _ => Format.Header),
            .. rows.Select((row, i) => Row(HeaderRow + 1 + i, row, column => column switch
                        {
                            0 => Format.Link,
                            3 => Format.Plain,
                            _ => Format.Text,
                        })),
        ];
        return Frame(
            HeaderRow,
            headers.Select((_, i) => Width(rows.Prepend(headers), i)),
            lines,
            If(entries.Length > 0, $"<hyperlinks>{links}</hyperlinks>")
        );
    }

    private static Markup Sheet(Entry entry)
    {
        const int NumberWidth = 14;
        string[] headers = [.. entry.Table.Columns];
        var rows = entry.Table.Cells().Take(MaxRows).ToList();
        Format[] formats = [.. headers.Select((_, i) => rows.All(row => IsValue(row[i])) ? Format.Plain : Format.Text)];
        var lines = rows.Select((row, i) => Row(i + 2, row, column => formats[column]))
            .Prepend(Row(1, headers, _ => Format.Header));
        return Frame(
            1,
            headers.Select(
                (header, i) =>
                    formats[i] == Format.Plain
                        ? Math.Max(NumberWidth, header.Length + 3)
                        : Width(rows.Prepend(headers), i)
            ),
            entry.Remark.Length == 0 ? lines : lines.Append(Row(rows.Count + 3, [entry.Remark], _ => Format.Text)),
            Empty
        );
    }

    /// <summary>
    /// Whether a cell is empty, a truth value, or a number as Shoal writes one. A code such as 007 or 1e5 is not, and
    /// keeps its whole column text.
    /// </summary>
    private static bool IsValue(string cell) =>
        cell is "" or "TRUE" or "FALSE"
        || (
            double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            && double.IsFinite(number)
            && number.ToString(CultureInfo.InvariantCulture) == cell
        );

    private static int Width(IEnumerable<string[]> rows, int column) =>
        Math.Clamp(rows.Max(row => row[column].Length) + 3, 10, 70);

    /// <param name="headerRow">The rows down to this one stay in view.</param>
    private static Markup Frame(int headerRow, IEnumerable<int> widths, IEnumerable<Markup> rows, Markup links) =>
        Of(
            $"""
            <worksheet xmlns="{Namespace}">
            <sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>
            <sheetViews><sheetView workbookViewId="0"><pane ySplit="{headerRow}" topLeftCell="A{headerRow
                + 1}" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>
            <cols>{widths.DefaultIfEmpty(10).Select(
                (width, i) => Of($"<col min=\"{i + 1}\" max=\"{i + 1}\" width=\"{width}\" customWidth=\"1\"/>")
            )}</cols>
            <sheetData>{rows}</sheetData>{links}<pageSetup orientation="landscape" fitToHeight="0"/></worksheet>
            """
        );

    private static Markup Row(int number, string[] cells, Func<int, Format> formatOf)
    {
        var row = Of($"<row r=\"{number}\">");
        for (var column = 0; column < cells.Length; column++)
        {
            var cell = cells[column];
            var format = formatOf(column);
            row.AppendFormatted(
                cell.Length == 0 ? Empty
                : format != Format.Plain
                    ? Of(
                        $"<c r=\"{Letters(column)}{number}\" s=\"{(int)format}\" t=\"inlineStr\"><is><t xml:space=\"preserve\">{Escape().Replace(Cut(cell, MaxTextLength), "_x005F$0")}</t></is></c>"
                    )
                : cell is "TRUE" or "FALSE"
                    ? Of($"<c r=\"{Letters(column)}{number}\" t=\"b\"><v>{(cell == "TRUE" ? 1 : 0)}</v></c>")
                : Of($"<c r=\"{Letters(column)}{number}\"><v>{cell}</v></c>")
            );
        }

        row.AppendLiteral("</row>");
        return row;
    }

    private static string Letters(int column) =>
        (column < 26 ? "" : Letters((column / 26) - 1)) + (char)('A' + (column % 26));

    [GeneratedRegex(@"[\\/?*\[\]:']")]
    private static partial Regex Forbidden();

    /// <summary>What Excel would read as the code of a character.</summary>
    [GeneratedRegex("_(?=x[0-9A-Fa-f]{4}_)")]
    private static partial Regex Escape();

    private sealed record Entry(string Sheet, AnalysisOutline Analysis, ResultTable Table)
    {
        public string File => $"{Analysis.Name}/{Table.Name}.csv";

        public string Remark =>
            Table.RowCount > MaxRows
                ? $"Only the first {MaxRows:N0} rows are here. All {Table.RowCount:N0} are in {File}."
                : "";
    }
}
