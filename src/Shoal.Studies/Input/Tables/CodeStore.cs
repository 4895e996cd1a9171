using System.Runtime.CompilerServices;

namespace Shoal.Studies.Tables;

/// <summary>
/// The codes of a grid, which arrive by row and are kept by column, so that a table's columns can take them over without a copy. Fresh
/// memory costs more than the parsing does.
/// </summary>
internal sealed class CodeStore
{
    private const int FirstCapacity = 128;

    /// <summary>Room for the largest table, in columns that have just been doubled.</summary>
    private const long MaxCapacity = 3L * Grid.MaxCells;

    /// <summary>A column is empty beyond its length.</summary>
    private int[][] columns = [];

    private long capacity;
    private int rowCount;

    /// <summary>How many rows there are likely to be, where that is known.</summary>
    public int ExpectedRows { get; set; }

    public int this[int row, int column] =>
        column < columns.Length && row < columns[column].Length ? columns[column][row] : Grid.Empty;

    /// <summary>Stores a row, and returns its position.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Add(ReadOnlySpan<int> cells)
    {
        if (cells.Length > columns.Length)
        {
            columns = [.. columns, .. Enumerable.Repeat(Array.Empty<int>(), cells.Length - columns.Length)];
        }

        var row = rowCount++;
        for (var column = 0; column < cells.Length; column++)
        {
            var codes = columns[column];
            if ((uint)row < (uint)codes.Length)
            {
                codes[row] = cells[column];
            }
            else if (cells[column] != Grid.Empty)
            {
                Grow(column, cells.Length)[row] = cells[column];
            }
        }

        return row;
    }

    /// <summary>A column's codes in some rows, which are in order. The caller may change them.</summary>
    public ArraySegment<int> Take(int column, List<GridRow> rows) =>
        rows is [var first, .., var last]
        && last.Position - first.Position == rows.Count - 1
        && column < columns.Length
        && last.Position < columns[column].Length
            ? new ArraySegment<int>(columns[column], first.Position, rows.Count)
            : Copy(column, rows);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int[] Copy(int column, List<GridRow> rows)
    {
        var codes = new int[rows.Count];
        for (var row = 0; row < codes.Length; row++)
        {
            codes[row] = this[rows[row].Position, column];
        }

        return codes;
    }

    private int[] Grow(int column, int width)
    {
        var length =
            rowCount <= FirstCapacity ? FirstCapacity
            : rowCount <= ExpectedRows && (long)ExpectedRows * width <= Grid.MaxCells ? ExpectedRows
            : 2 * rowCount;
        capacity += length - columns[column].Length;
        Array.Resize(ref columns[column], capacity <= MaxCapacity ? length : throw Grid.TooLarge());
        return columns[column];
    }
}

/// <summary>A row of a grid.</summary>
/// <param name="Position">Its place in the store.</param>
/// <param name="Number">The line or row in the file, from 1.</param>
internal readonly record struct GridRow(CodeStore Store, int Position, int Number, int Width)
{
    /// <summary>A copy of its codes.</summary>
    public int[] Cells
    {
        get
        {
            var row = this;
            return [.. Enumerable.Range(0, Width).Select(column => row[column])];
        }
    }

    public int Filled => Width - Cells.AsSpan().Count(Grid.Empty);

    /// <summary>The width without the empty cells at its end.</summary>
    public int FilledWidth => Cells.AsSpan().LastIndexOfAnyExcept(Grid.Empty) + 1;

    public int this[int column] => Store[Position, column];
}
