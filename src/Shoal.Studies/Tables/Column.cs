using System.Globalization;
using Shoal.Studies.Input;

namespace Shoal.Studies.Tables;

/// <summary>One column of a <see cref="Table"/>. A cell that cannot be read as asked raises a fault that names it.</summary>
/// <param name="cells">Trimmed text, with null for a missing value.</param>
internal sealed class Column(string header, IReadOnlyList<string?> cells, IReadOnlyList<Location> origins, Faults faults)
{
    public string Header => header;

    /// <summary>Whether every value that is present is a number.</summary>
    public bool IsNumeric => cells.All(cell => cell is null || TryParse(cell, out _));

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

        if (TryParse(cell, out var number))
        {
            return number;
        }

        Fault(row, $"\"{cell}\" is not a number. Correct it, or write NA if the value is missing.");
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

    private static bool TryParse(string cell, out double number) =>
        double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out number) && double.IsFinite(number);
}
