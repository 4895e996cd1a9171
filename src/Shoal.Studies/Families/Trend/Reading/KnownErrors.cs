using Shoal.Studies.Input;
using Shoal.Studies.Tables;

namespace Shoal.Studies.Trend;

/// <summary>Observation variances from a table's standard errors, or where a row has none, from its coefficients of variation.</summary>
internal sealed class KnownErrors
{
    private readonly Column? errors;
    private readonly Column? coefficients;
    private readonly StateScale scale;

    public KnownErrors(Table table, StateScale scale, Location neededAt, Faults faults)
    {
        errors = table.Find("se");
        coefficients = table.Find("cv");
        this.scale = scale;
        if (errors is null && coefficients is null)
        {
            faults.Add(
                neededAt,
                $"A known observation variance needs a column \"se\" or \"cv\", and table \"{table.Name}\" has neither. "
                    + "A table's \"columns\" can give a header another name, as in { \"se\": \"sd\" }."
            );
        }
    }

    /// <summary>log(1 + cv^2) on a log scale, and se^2 without a transform. NaN after a fault.</summary>
    public double Variance(int row, double value)
    {
        var column = errors?.Text(row) is not null || coefficients is null ? errors! : coefficients;
        var given =
            column.RequiredText(row) is null ? double.NaN
            : column == errors ? column.Number(row)
            : column.Cv(row);

        // A count of zero, which only log1p allows, has no coefficient of variation, so its error is taken relative to one.
        var (error, relative) =
            column == errors ? (given, given / (value == 0 ? 1 : value)) : (given * Math.Abs(value), given);
        var variance = scale.Transform == TrendTransform.None ? error * error : Math.Log(1 + (relative * relative));
        if (given < 0 || double.IsInfinity(variance))
        {
            column.Fault(
                row,
                $"{column.Text(row)} cannot be the error of this value. "
                    + "If it marks a missing value, list it in the table's \"missing\"."
            );
        }

        return variance;
    }
}
