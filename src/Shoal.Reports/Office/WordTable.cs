using Shoal.Reports.Figures;
using Shoal.Reports.Outline;
using static Shoal.Reports.Markup;

namespace Shoal.Reports.Office;

/// <summary>A table of <c>report.docx</c>, with columns as wide as their text needs. Widths are in twentieths of a point.</summary>
internal static class WordTable
{
    // The sizes of the styles TableText and TableTextSmall, and the margins of a cell with a little to spare.
    private const double TextSize = 170;
    private const double SmallTextSize = 130;
    private const double CellMargins = 120;

    /// <summary>A longer word, such as a digest, may be broken.</summary>
    private const int MaxWholeWordLength = 16;

    /// <summary>A table this short is kept on one page.</summary>
    private const int MaxRowsKeptTogether = 15;

    public static Markup Write(TableBlock table)
    {
        var isSmall = Widths(table, TextSize).Sum(width => width.Least) > 0.85 * WordReport.TextWidth;
        var wanted = Widths(table, isSmall ? SmallTextSize : TextSize);
        var least = wanted.Sum(width => width.Least);
        var share = Math.Clamp(
            (WordReport.TextWidth - least) / Math.Max(1, wanted.Sum(width => width.Most) - least),
            0,
            1
        );
        var squeeze = Math.Min(1, WordReport.TextWidth / least);
        int[] widths =
        [
            .. wanted.Select(width => (int)(squeeze * (width.Least + (share * (width.Most - width.Least))))),
        ];
        Markup[] alignments =
        [
            .. table.Columns.Select(
                (_, i) => If(table.IsNumeric(i) || (table is GroupTable && i > 1), $"<w:jc w:val=\"right\"/>")
            ),
        ];
        var style = isSmall ? "TableTextSmall" : "TableText";
        var rows = table
            .Rows.Prepend([.. table.Columns])
            .Select(
                (row, place) =>
                {
                    var keep = If(
                        place == 0 || (place < table.Rows.Count && table.Rows.Count <= MaxRowsKeptTogether),
                        $"<w:keepNext/>"
                    );
                    var cells = row.Select(
                        (cell, i) =>
                            Of(
                                $"""
                                <w:tc><w:tcPr><w:tcW w:w="{widths[
                                    i
                                ]}" w:type="dxa"/></w:tcPr><w:p><w:pPr><w:pStyle w:val="{style}"/>{keep}{alignments[
                                    i
                                ]}</w:pPr>{WordReport.Run(cell)}</w:p></w:tc>
                                """
                            )
                    );
                    return Of(
                        $"<w:tr><w:trPr><w:cantSplit/>{If(place == 0, $"<w:tblHeader/>")}</w:trPr>{cells}</w:tr>\n"
                    );
                }
            );
        return Of(
            $"""
            <w:tbl><w:tblPr><w:tblStyle w:val="Results"/><w:tblW w:w="{widths.Sum()}" w:type="dxa"/><w:tblLayout w:type="fixed"/><w:tblLook w:val="0420"/></w:tblPr>
            <w:tblGrid>{widths.Select(width => Of($"<w:gridCol w:w=\"{width}\"/>"))}</w:tblGrid>
            {rows}</w:tbl>

            """
        );
    }

    /// <summary>For each column, the width of its longest word, and that which would keep every cell on one line.</summary>
    private static (double Least, double Most)[] Widths(TableBlock table, double size) =>
        [
            .. table.Columns.Select(
                (header, i) =>
                {
                    var cells = table.Rows.Select(row => row[i]).Append(header).ToList();
                    var words = cells
                        .SelectMany(cell => cell.Split(' '))
                        .Max(word =>
                            Typeface.Width(
                                word.AsSpan(0, Math.Min(word.Length, MaxWholeWordLength)),
                                size,
                                isBold: true
                            )
                        );
                    return (
                        words + CellMargins,
                        Math.Max(words, cells.Max(cell => Typeface.Width(cell, size, isBold: true))) + (2 * CellMargins)
                    );
                }
            ),
        ];
}
