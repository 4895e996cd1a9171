using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using Shoal.Studies.Input;

namespace Shoal.Studies.Tables;

/// <summary>
/// The cells of a text file or a sheet, before any is known to be a header. Each is a code of four bytes. A negative one is a plain
/// number that stays in the file's text. Any other is a position among <see cref="Values"/>, where each distinct value is held and
/// examined once.
/// </summary>
/// <param name="source">The UTF-8 text of a text file.</param>
internal sealed class Grid(ReadOnlyMemory<byte> source = default)
{
    /// <summary>The code of an empty cell.</summary>
    public const int Empty = 0;

    public const int MaxCells = 50_000_000;
    public const int LongestCell = 1 << 16;

    /// <summary>The code of a plain number holds its form in the lowest bits, and its position in the text above them.</summary>
    private const int FormBits = 2;

    /// <summary>A number further into the text than this is coded as any other value is.</summary>
    public const int MaxNumberPosition = int.MaxValue >> FormBits;

    private readonly Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> textCodes = new Dictionary<
        string,
        int
    >().GetAlternateLookup<ReadOnlySpan<char>>();

    private readonly TextPool pieceCodes = new(source);
    private readonly Dictionary<double, int> numberCodes = [];
    private long cellCount;

    public ReadOnlyMemory<byte> Source => source;

    public CodeStore Store { get; } = new();

    /// <summary>Null for a sheet.</summary>
    public Separator? Separator { get; init; }

    /// <summary>Null for a text file.</summary>
    public string? Sheet { get; init; }

    /// <summary>Where the study names no sheet, the first rows of the others that hold a table.</summary>
    public List<Grid> OtherSheets { get; } = [];

    /// <summary>How many rows of a text file begin with a quote.</summary>
    public int QuotedStarts { get; set; }

    /// <summary>By code, where that is not negative.</summary>
    public List<(string Text, Numeral Numeral)> Values { get; } = [("", default)];

    /// <summary>The rows that hold anything.</summary>
    public List<GridRow> Rows { get; } = [];

    /// <summary>The code of the plain number at a position of the source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int CodeOfNumber(int position, NumberForm form) => ~((position << FormBits) | (int)form);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int PositionOf(int code) => ~code >> FormBits;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static NumberForm FormOf(int code) => (NumberForm)(~code & ((1 << FormBits) - 1));

    /// <exception cref="InvalidDataException">A table of this size would pass the limits.</exception>
    public static void CheckSize(long rows, int columns) => CheckSize(rows, columns, rows * columns);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void CheckSize(long rows, int columns, long cells)
    {
        if (rows > Limits.Rows || columns > Limits.Columns || cells > MaxCells)
        {
            throw TooLarge();
        }
    }

    public static InvalidDataException CellTooLong() =>
        new($"A cell is longer than the limit of {LongestCell:N0} characters. Look for an unclosed quote.");

    public string Text(int code) =>
        code >= 0 ? Values[code].Text : Encoding.ASCII.GetString(PlainNumber.At(source.Span, PositionOf(code)));

    public bool IsNumber(int code) => code < 0 || Values[code].Numeral.IsNumber;

    public bool HasNumber(GridRow row) => row.Cells.Any(IsNumber);

    /// <summary>Whether two cells were written alike.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool AreSame(int code, int other) =>
        code == other
        || (
            code < 0
            && other < 0
            && PlainNumber
                .At(source.Span, PositionOf(code))
                .SequenceEqual(PlainNumber.At(source.Span, PositionOf(other)))
        );

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool AreSame(GridRow row, GridRow other)
    {
        var column = 0;
        while (column < row.Width && AreSame(row[column], other[column]))
        {
            column++;
        }

        return column == row.Width && column == other.Width;
    }

    /// <summary>A piece of the source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Code(int start, int length)
    {
        if (length == 0)
        {
            return Empty;
        }

        ref var code = ref pieceCodes.Find(start, length, out var isNew);
        if (isNew)
        {
            code = Add(Encoding.UTF8.GetString(source.Span.Slice(start, length)));
        }

        return code;
    }

    public int Code(ReadOnlySpan<char> cell)
    {
        if (!textCodes.TryGetValue(cell, out var code))
        {
            var text = cell.ToString();
            textCodes.Dictionary[text] = code = Add(text);
        }

        return code;
    }

    /// <summary>A number that a workbook stores as one, which no decimal mark can change.</summary>
    public int Code(double number)
    {
        if (!numberCodes.TryGetValue(number, out var code))
        {
            var text = number.ToString(CultureInfo.InvariantCulture);
            numberCodes[number] = code = Add(text, new(text, text));
        }

        return code;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddRow(int number, ReadOnlySpan<int> cells)
    {
        if (cells.IsEmpty || (cells[0] == Empty && !cells.ContainsAnyExcept(Empty)))
        {
            return;
        }

        cellCount += cells.Length;
        CheckSize(Rows.Count, cells.Length, cellCount);
        Rows.Add(new(Store, Store.Add(cells), number, cells.Length));
    }

    /// <summary>A copy of a row, moved one cell to the right. It is not among the <see cref="Rows"/>.</summary>
    public GridRow Indent(GridRow row) => new(Store, Store.Add([Empty, .. row.Cells]), row.Number, row.Width + 1);

    public static InvalidDataException TooLarge() =>
        new(
            $"A table may have {Limits.Rows:N0} rows, {Limits.Columns:N0} columns and {MaxCells:N0} cells at most. "
                + "Leave out what the study does not use."
        );

    private int Add(string cell)
    {
        var text = cell.Length <= LongestCell ? Labels.Tidy(cell) : throw CellTooLong();
        return text.Length == 0 ? Empty : Add(text, Numeral.Of(text));
    }

    private int Add(string text, Numeral numeral)
    {
        Values.Add((text, numeral));
        return Values.Count - 1;
    }
}
