using Shoal.Models.Inference;

namespace Shoal.Studies.Tables;

/// <summary>What to make of coefficients of variation that are too large to be fractions.</summary>
/// <param name="Divisor">100 where the whole column is plainly in percent, and otherwise 1.</param>
internal sealed record PercentCvs(double Divisor, Warning Warning)
{
    public const string Code = "cv-in-percent";

    /// <summary>The cv of a mean of catches is at most about 1, and published ones seldom pass 1.5.</summary>
    public const double LargestUsual = 2;

    /// <summary>No survey has a cv of 500% in half of its years.</summary>
    private const double MinMedianInPercent = 5;

    /// <summary>Null where every cv of the column is of a usual size.</summary>
    public static PercentCvs? Of(Column column)
    {
        var cvs = Array.FindAll(column.DistinctNumbers(), cv => cv > 0 && !(cv > 100 && MissingCodes.IsUsual(cv)));
        if (cvs.Length == 0 || cvs[^1] <= LargestUsual)
        {
            return null;
        }

        int[] rows = [.. column.RowsWhere(cv => cv > LargestUsual)];
        var first = column.Text(rows[0]);
        return cvs[0] > 1 && cvs[cvs.Length / 2] >= MinMedianInPercent
            ? new(
                100,
                Warning.Doubt(
                    Code,
                    $"{column.Describe(rows[0])} holds coefficients of variation from {cvs[0]:G4} to "
                        + $"{cvs[^1]:G4}, so Shoal read them as percent: {first} in row {column.At(rows[0]).Row} as {first}%. To confirm this, "
                        + "write each cv as a fraction or with a % sign. If they are standard errors, name the column \"se\"."
                )
            )
            : new(
                1,
                Warning.Doubt(
                    Code,
                    $"{column.Describe(rows[0])} has a cv above {LargestUsual} in {column.DescribeRows(rows)}. "
                        + $"Shoal read {first} as a fraction, that is {first} times the value. If it is in percent, divide it by 100 or "
                        + $"write {first}%. If it is right, give \"se\" in place of \"cv\"."
                )
            );
    }
}
