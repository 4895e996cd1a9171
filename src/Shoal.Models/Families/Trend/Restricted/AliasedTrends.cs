using Shoal.Models.Trend.Fitting;

namespace Shoal.Models.Trend.Restricted;

/// <summary>
/// Finds the trends that no data inform, such as that of a group counted in one year. They stay out of X, which then
/// has full rank: initial states and offsets always do, since each has a series of its own.
/// </summary>
internal static class AliasedTrends
{
    /// <summary>Steps are whole numbers, so a sum of squares that is not zero is far above this.</summary>
    private const double Tolerance = 1e-7;

    public static HashSet<int> Of(TrendModel model)
    {
        var all = model.Data.Observations.Select(each => new BlockRow(model.Layout, model.Data.GroupOf(each), each));
        HashSet<int> aliased = [];
        foreach (var rows in all.GroupBy(row => (row.Before, row.After)))
        {
            var (before, after) = rows.Key;
            var beforeSquares = 0.0;
            var products = 0.0;
            var afterSquares = 0.0;
            foreach (var series in rows.GroupBy(row => (row.Initial, row.Offset)))
            {
                var beforeMean = series.Average(row => Steps(row, before));
                var afterMean = series.Average(row => Steps(row, after));
                beforeSquares += series.Sum(row => Math.Pow(Steps(row, before) - beforeMean, 2));
                products += series.Sum(row => (Steps(row, before) - beforeMean) * (Steps(row, after) - afterMean));
                afterSquares += series.Sum(row => Math.Pow(Steps(row, after) - afterMean, 2));
            }

            if (afterSquares < Tolerance)
            {
                aliased.Add(after);
            }

            if (beforeSquares - (afterSquares < Tolerance ? 0 : products * products / afterSquares) < Tolerance)
            {
                aliased.Add(before);
            }
        }

        return aliased;
    }

    private static double Steps(BlockRow row, int trend) => trend == TrendLayout.None ? 0 : row.Slope(trend);
}
