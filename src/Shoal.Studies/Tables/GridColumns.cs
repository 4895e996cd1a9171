using System.Runtime.CompilerServices;

namespace Shoal.Studies.Tables;

/// <summary>Turns a grid's cells into a table's: null for a missing value, and numbers in one plain form whatever the file's.</summary>
internal sealed class GridColumns
{
    private static readonly string[] MissingMarks = ["", "NA", "n/a", ".", "#N/A", "N.A.", "NaN", "NULL"];

    private readonly Grid grid;
    private readonly List<GridRow> rows;
    private readonly string?[] texts;
    private readonly Census[] censuses;
    private readonly DecimalMark? declared;
    private readonly bool anyPoint;
    private readonly bool anyComma;

    public GridColumns(Grid grid, List<GridRow> rows, int width, DecimalMark? declared, IEnumerable<string> missing)
    {
        (this.grid, this.rows, this.declared) = (grid, rows, declared);
        HashSet<string> marks = new(MissingMarks.Concat(missing.Select(Labels.Key)).Concat(missing), StringComparer.OrdinalIgnoreCase);
        texts = [.. grid.Values.Select(value =>
            marks.Contains(value.Numeral.WithPoint is { } number ? Labels.Key(number) : value.Text) ? null : value.Text)];
        censuses = [.. Enumerable.Range(0, width).Select(Count)];
        anyPoint = grid.Separator == Separator.Comma || censuses.Any(census => census is { IsNumeric: true, Point: true });
        anyComma = censuses.Any(census => census is { IsNumeric: true, Comma: true });
    }

    /// <summary>A value written in the study, as a cell.</summary>
    public static string? Cell(string value) =>
        Labels.Tidy(value) is var text && MissingMarks.Contains(text, StringComparer.OrdinalIgnoreCase) ? null : text;

    /// <param name="ambiguous">Gains the positions of the cells whose number depends on a decimal mark that nothing settles.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public string?[] Read(int column, List<int> ambiguous)
    {
        var cells = new string?[rows.Count];
        var census = censuses[column];
        var mark = declared ?? (anyPoint == anyComma ? null : anyPoint ? DecimalMark.Point : DecimalMark.Comma);

        // Without other evidence 1.234 is a decimal, except where semicolons, or counts that all stop short of a thousand, hint otherwise.
        var trustsPoint = !anyComma && grid.Separator != Separator.Semicolon && (!census.Small || census.Large);
        for (var row = 0; row < cells.Length; row++)
        {
            var code = rows[row][column];
            var numeral = grid.Values[code].Numeral;
            if (texts[code] is not { } text || !census.IsNumeric || !numeral.IsNumber)
            {
                cells[row] = texts[code];
            }
            else if (numeral.IsAmbiguous && mark is null && !(trustsPoint && text.Contains('.')))
            {
                cells[row] = text;
                ambiguous.Add(row);
            }
            else
            {
                cells[row] = mark == DecimalMark.Comma ? numeral.WithComma ?? numeral.WithPoint : numeral.WithPoint ?? numeral.WithComma;
            }
        }

        return cells;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Census Count(int column)
    {
        var (census, surplus) = (default(Census), 0);
        foreach (var row in rows)
        {
            var numeral = grid.Values[row[column]].Numeral;
            if (texts[row[column]] is not { } text)
            {
                continue;
            }

            surplus += numeral.IsNumber ? 1 : -1;
            census.Point |= numeral is { WithPoint: not null, WithComma: null };
            census.Comma |= numeral is { WithPoint: null, WithComma: not null };
            if (numeral.IsNumber && numeral.WithPoint == numeral.WithComma)
            {
                census.Small |= text.Length <= 3;
                census.Large |= text.Length > 3;
            }
        }

        return census with { IsNumeric = surplus >= 0 };
    }

    /// <summary>What a column holds.</summary>
    /// <param name="IsNumeric">Mostly numbers.</param>
    /// <param name="Point">A number that only a decimal point explains.</param>
    /// <param name="Small">A whole number below a thousand.</param>
    /// <param name="Large">A longer number that needs no mark.</param>
    private record struct Census(bool IsNumeric, bool Point, bool Comma, bool Small, bool Large);
}
