using Shoal.Models.Inference;
using Shoal.Studies.Input;

namespace Shoal.Studies.Tables;

/// <summary>One column of a <see cref="Table"/>. A cell that cannot be read as asked raises a fault that names it.</summary>
/// <param name="cells">Trimmed text, with null for a missing value.</param>
internal sealed class Column(string header, IReadOnlyList<string?> cells, IReadOnlyList<Location> origins, Faults faults)
{
    public string Header => header;

    /// <summary>Whether every value that is present is a number. A column with a code such as 070 is text.</summary>
    public bool IsNumeric => Enumerable.Range(0, cells.Count).All(row =>
        cells[row] is not { } cell || Ambiguous.Contains(row)
            || (cell is not ['0', >= '0' and <= '9', ..] && Numeral.TryParse(cell, out _)));

    /// <summary>The rows whose number depends on a decimal mark that the file does not settle.</summary>
    public HashSet<int> Ambiguous { get; init; } = [];

    /// <summary>What was noticed about the labels, to be passed on if an analysis uses the column.</summary>
    public Warning? Warning { get; init; }

    public Location At(int row) => origins[row] with { Column = header };

    public void Fault(int row, string message) => faults.Add(At(row), message);

    /// <summary>The cell, or null where it is missing.</summary>
    public string? Text(int row) => cells[row];

    /// <summary>The cell, or null after a fault where it is missing.</summary>
    public string? RequiredText(int row)
    {
        if (cells[row] is null)
        {
            Fault(row, "A value is needed here. Fill it in, or remove the row.");
        }

        return cells[row];
    }

    /// <summary>The cell as a number; NaN where it is missing, or after a fault where it is not a number.</summary>
    public double Number(int row)
    {
        if (cells[row] is not { } cell)
        {
            return double.NaN;
        }

        if (Ambiguous.Contains(row))
        {
            Fault(row, $"\"{cell}\" is ambiguous: its mark may set off decimals or thousands. "
                + "Set the table's \"decimalMark\" to \"point\" or \"comma\".");
            return double.NaN;
        }

        if (Numeral.TryParse(cell, out var number))
        {
            return number;
        }

        Fault(row, $"\"{cell}\" is not a number. "
            + "Correct it, or if it marks a missing value, write NA or list it in the table's \"missing\".");
        return double.NaN;
    }

    /// <summary>The cell as a whole number, or null after a fault where it is missing or is anything else.</summary>
    public int? RequiredInteger(int row)
    {
        var number = RequiredText(row) is null ? double.NaN : Number(row);
        if (double.IsInteger(number) && Math.Abs(number) <= 1e9)
        {
            return (int)number;
        }

        if (!double.IsNaN(number))
        {
            Fault(row, $"Expected a whole number, but found {cells[row]}.");
        }

        return null;
    }

    /// <summary>The items of a list within a cell, which are separated by spaces.</summary>
    public string[] List(int row) => cells[row]?.Split(' ', StringSplitOptions.RemoveEmptyEntries) ?? [];

    /// <summary>
    /// The given rows under another header. A negative row gives a missing value, at the place that <paramref name="fallback"/> names.
    /// </summary>
    public Column Pick(string newHeader, int[] rows, Func<int, Location>? fallback = null) =>
        new(newHeader, Array.ConvertAll(rows, row => row < 0 ? null : cells[row]),
            new Origins(rows.Length, i => rows[i] < 0 ? fallback!(i) : origins[rows[i]]), faults)
        {
            Ambiguous = Ambiguous.Count == 0 ? [] : [.. Enumerable.Range(0, rows.Length).Where(i => Ambiguous.Contains(rows[i]))],
        };

    /// <summary>The column with each distinct value, or null for a missing one, replaced.</summary>
    public Column Replace(Func<string?, string?> replacement, Warning? warning = null)
    {
        Dictionary<string, string?> known = [];
        string?[] replaced =
            [.. cells.Select(cell => known.TryGetValue(cell ?? "", out var value) ? value : known[cell ?? ""] = replacement(cell))];
        return new(header, replaced, origins, faults)
        {
            Ambiguous = [.. Ambiguous.Where(row => replaced[row] == cells[row])],
            Warning = warning,
        };
    }
}
