using Shoal.Models.Inference;
using Shoal.Studies.Analyses;
using Shoal.Studies.Input;
using Shoal.Studies.Tables;
using Shoal.Studies.Uncertainty;

namespace Shoal.Studies.StockRecruit;

/// <summary>A table of values by year, or by year and region. A table with neither <c>se</c> nor <c>cv</c> is exact.</summary>
/// <param name="Values">Those that are present.</param>
internal sealed record YearlyTable(Table Table, IReadOnlyList<YearlyValue> Values)
{
    /// <summary>Null after a fault that leaves it unusable.</summary>
    /// <param name="mayBeNegative">False for an abundance, or anything else whose log is taken.</param>
    public static YearlyTable? Read(string name, Location namedAt, AnalysisContext context, bool byRegion, bool mayBeNegative)
    {
        if (context.Table(name, namedAt) is not { } table)
        {
            return null;
        }

        var (year, value) = (table.Require("year", namedAt), table.Require("value", namedAt));
        var region = byRegion ? table.Require("region", namedAt) : null;
        if (year is null || value is null || (byRegion && region is null))
        {
            return null;
        }

        var rows = table.Index<(int Year, string? Region)>(
            year,
            row => year.RequiredInteger(row) is { } known ? (known, region?.RequiredText(row)) : null,
            key => $"year {key.Year}{(byRegion ? $" in {key.Region}" : "")}");
        List<YearlyValue> values = [];
        foreach (var (key, row) in rows.Where(each => !double.IsNaN(value.Number(each.Value))))
        {
            var number = value.Number(row);
            if (number < 0 && !mayBeNegative)
            {
                value.Fault(row, "This cannot be negative. Only the response of the linear form can be.");
            }

            values.Add(new(key.Year, new(number, Error(table, row, number), double.NaN, double.NaN), key.Region));
        }

        return new(table, values);
    }

    private static double Error(Table table, int row, double value)
    {
        var (se, cv) = (table.Find("se"), table.Find("cv"));
        var column = se?.Text(row) is not null ? se : cv ?? se;
        if (column is null || (value == 0 && column.Text(row) is null))
        {
            return 0;
        }

        var error = column.RequiredText(row) is null ? 0 : column.Number(row);
        if (error < 0)
        {
            column.Fault(row, "An error cannot be negative. Write 0 for a value that is exact.");
        }

        return column == se ? error : error * Math.Abs(value);
    }
}
