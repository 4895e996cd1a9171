using Shoal.Models.Inference;
using Shoal.Models.StockRecruit;
using Shoal.Studies.Analyses;
using Shoal.Studies.Tables;
using Shoal.Studies.Uncertainty;

namespace Shoal.Studies.StockRecruit;

/// <summary>A table of values by year, or by year and region. A table with neither <c>se</c> nor <c>cv</c> is exact.</summary>
/// <param name="Values">Those that are present, each with the number of rows behind it.</param>
internal sealed record YearlyTable(Table Table, IReadOnlyList<(YearlyValue Value, int Rows)> Values)
{
    /// <summary>Null after a fault that leaves it unusable.</summary>
    /// <param name="byRegion">Whether to read the series' <c>regions</c>, as opposed to its <c>data</c>.</param>
    /// <param name="mayBeNegative">False for an abundance, or anything else whose log is taken.</param>
    public static YearlyTable? Read(SeriesSettings settings, AnalysisContext context, bool byRegion, bool mayBeNegative)
    {
        var namedAt = settings.At(byRegion ? nameof(settings.Regions) : nameof(settings.Data));
        if (context.Table((byRegion ? settings.Regions : settings.Data)!, namedAt) is not { } table)
        {
            return null;
        }

        var (year, value) = (table.Require("year", namedAt), table.Require("value", namedAt));
        var region = byRegion ? table.Require("region", namedAt) : null;
        if (year is null || value is null || (byRegion && region is null))
        {
            return null;
        }

        int[] present = [.. table.Rows.Where(row => !double.IsNaN(value.Number(row)))];
        foreach (var row in present.Where(row => value.Number(row) < 0 && !mayBeNegative))
        {
            value.Fault(row, "This cannot be negative. Only the response of the linear form can be.");
        }

        if (!settings.Average)
        {
            table.Index(year, KeyOf, key => $"year {key.Year}{(byRegion ? $" in {key.Region}" : "")} (\"average\" allows that)");
        }

        var (effort, weight) = settings.Average ? (table.Find("effort"), table.Find("weight")) : default;
        var values =
            from row in present
            group row by KeyOf(row) into rows
            where rows.Key is not null
            let estimate = settings.Average ? SampleMean.Of([.. rows.Select(Tow)]) : Stated(table, rows.First(), value.Number(rows.First()))
            select (new YearlyValue(rows.Key!.Value.Year, estimate, rows.Key.Value.Region), rows.Count());
        return new(table, [.. values]);

        (int Year, string? Region)? KeyOf(int row) => year.RequiredInteger(row) is { } known ? (known, region?.RequiredText(row)) : null;

        (double, double) Tow(int row) => (value.Number(row) * Size(weight, row), Size(effort, row) * Size(weight, row));
    }

    /// <summary>An effort or a weight: one without the column, and NaN after a fault.</summary>
    private static double Size(Column? column, int row)
    {
        var size = column is null ? 1 : column.RequiredText(row) is null ? double.NaN : column.Number(row);
        if (size <= 0)
        {
            column!.Fault(row, "This must be above zero. Correct it, or leave the row out with \"where\".");
        }

        return size;
    }

    private static Estimate Stated(Table table, int row, double value) =>
        Estimate.Bare(value) with { StandardError = Error(table, row, value) };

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
