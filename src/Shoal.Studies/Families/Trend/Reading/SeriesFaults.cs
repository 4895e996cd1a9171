using Shoal.Studies.Tables;

namespace Shoal.Studies.Trend;

/// <summary>The faults of a series' own rows: a year that is given twice, and a value that its scale cannot take.</summary>
internal static class SeriesFaults
{
    /// <summary>Beyond this, rounding takes over the log of a count's chance.</summary>
    private const double MaxCount = 1e9;

    /// <summary>Beyond this or its reciprocal, the filter's products of variances leave the range of numbers.</summary>
    private const double MaxSize = 1e50;

    public static void Raise(CountSeries series, StateScale scale, Column years, Column values)
    {
        Dictionary<int, int> rowByYear = [];
        foreach (var (row, year, value) in series.Counts)
        {
            if (!rowByYear.TryAdd(year, row))
            {
                var first = years.At(rowByYear[year]);
                years.Fault(
                    row,
                    $"This row gives a second value for {year}{(series.Label.Length > 0 ? $" in {series.Label}" : "")}; "
                        + $"the first is in {(first.File == years.At(row).File ? $"row {first.Row}" : first)}. "
                        + "Remove one, filter with \"where\", or add to \"series\" a column that tells them apart."
                );
            }

            if (scale.IsCount)
            {
                if (value < 0 || value > MaxCount || value > Math.Floor(value))
                {
                    values.Fault(
                        row,
                        $"{values.Text(row)} is no count: this family needs whole numbers from 0 to {MaxCount:N0}. "
                            + "If it marks a missing value, list it in the table's \"missing\". For a catch per unit of effort, give "
                            + "the catch, with offset(log(effort)) in the observation formula. For an estimate, use the normal family."
                    );
                }
            }
            else if (scale.Transform != TrendTransform.None && value < 0)
            {
                values.Fault(
                    row,
                    $"{values.Text(row)} is negative, so it is no abundance. "
                        + "If it marks a missing value, list it in the table's \"missing\". "
                        + "For values that are logs already, set \"transform\" to \"none\"."
                );
            }
            else if (scale.Transform == TrendTransform.Log && value == 0)
            {
                values.Fault(
                    row,
                    "Zero has no log. "
                        + "If these are counts, set \"family\" to \"negative-binomial\" or \"poisson\", which take zeros as data. "
                        + "Otherwise set \"transform\" to \"log1p\", or write NA if nothing was counted because nobody looked."
                );
            }
            else if (scale.Transform == TrendTransform.None && Math.Abs(value) is > MaxSize or (> 0 and < 1 / MaxSize))
            {
                values.Fault(
                    row,
                    $"{values.Text(row)} is too extreme to fit without a transform. Change the units, or take logs."
                );
            }
        }
    }
}
