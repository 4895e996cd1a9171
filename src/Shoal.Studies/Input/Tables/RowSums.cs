namespace Shoal.Studies.Tables;

/// <summary>
/// Tests whether some rows of a table hold the sums of others: of those just above or below, or of those that share their values in a
/// few columns, such as the year.
/// </summary>
/// <param name="isPart">By row, whether it may count towards a sum.</param>
internal sealed class RowSums(Table table, Func<int, bool> isPart)
{
    private const int RowsTried = 7;
    private const int ColumnsTried = 24;
    private const int MaxKeys = 3;

    /// <summary>Parts that were rounded after they were summed miss the sum by this share of it at most, and by half a unit each.</summary>
    public const double Rounding = 2e-3;

    /// <summary>Whether one way of summing gives one column of most of these rows.</summary>
    /// <param name="label">The column that sets these rows apart.</param>
    /// <param name="leastValues">How many different sums must be met. Where no label hints at a sum, one or two could be chance.</param>
    public bool Hold(IReadOnlyList<int> rows, Column label, int leastValues)
    {
        Column[] columns =
        [
            .. table
                .Columns.Where(column => column != label && rows.Any(row => column.Text(row) is not null))
                .Take(ColumnsTried),
        ];
        var count = Math.Min(rows.Count, RowsTried);
        var needed = leastValues > 1 ? count - 1 : (count + 1) / 2;
        return Enumerable
            .Range(0, count)
            .SelectMany(i => Ways(rows[(int)((long)i * rows.Count / count)], columns))
            .GroupBy(way => (way.Parts, way.Column), way => way.Sum)
            .Any(sums => sums.Count() >= needed && sums.Distinct().Count() >= leastValues);
    }

    private static IEnumerable<int> Subsets(int columns, int most) =>
        most == 0
            ? [0]
            : Enumerable
                .Range(0, columns)
                .SelectMany(last => Subsets(last, most - 1).Select(keys => keys | (1 << last)))
                .Prepend(0);

    /// <summary>
    /// The ways in which a row is a sum. Parts is a set of key columns as bits, or -1 and -2 for the rows above and below.
    /// </summary>
    private IEnumerable<(int Parts, int Column, double Sum)> Ways(int row, Column[] columns)
    {
        int[] measures =
        [
            .. Enumerable.Range(0, columns.Length).Where(column => Math.Abs(columns[column].Peek(row)) > 0),
        ];
        var above = Enumerable.Range(1, row).Select(back => row - back).TakeWhile(isPart);
        var below = Enumerable.Range(row + 1, table.RowCount - row - 1).TakeWhile(isPart);
        var byShared = table
            .Rows.Where(isPart)
            .GroupBy(Shared, (shared, parts) => (Shared: shared, Tally: Tally(parts)))
            .ToArray();
        var keyed = Subsets(columns.Length, MaxKeys)
            .Select(keys =>
                (
                    Parts: keys,
                    Tallies: byShared.Where(each => (each.Shared & keys) == keys).Select(each => each.Tally).ToArray()
                )
            );
        return from way in keyed
                .Append((Parts: -1, Tallies: [Tally(above)]))
                .Append((Parts: -2, Tallies: [Tally(below)]))
            from measure in measures.Index()
            let value = columns[measure.Item].Peek(row)
            let count = way.Tallies.Sum(tally => tally[measure.Index].Count)
            let miss = Math.Abs(way.Tallies.Sum(tally => tally[measure.Index].Sum) - value)
            where count > 1 && miss <= Math.Min(Rounding * Math.Abs(value), (count + 1) / 2.0)
            select (way.Parts, measure.Item, value);

        int Shared(int other)
        {
            var shared = 0;
            for (var column = 0; column < columns.Length; column++)
            {
                shared |= columns[column].Text(other) == columns[column].Text(row) ? 1 << column : 0;
            }

            return shared;
        }

        (double Sum, int Count)[] Tally(IEnumerable<int> parts) =>
            Array.ConvertAll(measures, measure =>
                parts
                    .Select(columns[measure].Peek)
                    .Where(value => Math.Abs(value) > 0)
                    .Aggregate((Sum: 0.0, Count: 0), (tally, value) => (tally.Sum + value, tally.Count + 1))
            );
    }
}
