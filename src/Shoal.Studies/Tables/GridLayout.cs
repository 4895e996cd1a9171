namespace Shoal.Studies.Tables;

/// <summary>Finds the table within a grid that may also hold a title, notes and totals.</summary>
internal static class GridLayout
{
    /// <summary>The position of the headers among the grid's rows: the first row about as full as the usual one.</summary>
    public static int FindHeader(Grid grid)
    {
        var rows = grid.Rows;
        var filled = rows.Take(100).Select(row => row.Filled).Order().ToList();
        var usual = filled[filled.Count * 3 / 4];
        var header = rows.FindIndex(row => 2 * row.Filled > usual);

        // Words that stand directly above a fuller row of words are a title, or the names of groups of columns.
        while (header + 2 < rows.Count && !grid.HasNumber(rows[header + 1])
            && (grid.Values[rows[header][0]].Text.StartsWith("# ", StringComparison.Ordinal)
                || (rows[header + 1].Filled > rows[header].Filled && grid.HasNumber(rows[header + 2]))))
        {
            header++;
        }

        return header;
    }

    /// <summary>Whether the last row, and no other, begins with a word such as Total.</summary>
    public static bool EndsInTotals(Grid grid, List<GridRow> rows)
    {
        if (rows.Count < 3)
        {
            return false;
        }

        var column = rows[^1].Cells.AsSpan().IndexOfAnyExcept(Grid.Empty);
        var label = rows[^1][column];
        return Labels.Key(grid.Values[label].Text).TrimEnd(':') is "TOTAL" or "TOTALS" or "GRANDTOTAL" or "SUM"
            && rows.Count(row => row[column] == label) == 1;
    }
}
