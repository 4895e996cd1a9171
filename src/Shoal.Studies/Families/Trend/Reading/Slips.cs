using MathNet.Numerics.Statistics;
using Shoal.Models.Inference;
using Shoal.Studies.Input;
using Shoal.Studies.Results;
using Shoal.Studies.Tables;

namespace Shoal.Studies.Trend;

/// <summary>Rows that are valid, but look like slips of the hand that would change the result.</summary>
internal static class Slips
{
    private const string Code = "likely-slip";
    private const int LongGap = 25;

    /// <summary>log(1 + x) shows x / (1 + x) of a change in log x, so below this it hides more than a quarter.</summary>
    private const double Swamped = 3;

    public static IEnumerable<Warning> Among(List<CountSeries> series, Table table, StateScale scale)
    {
        var counts = series
            .SelectMany(each => each.Counts, (each, count) => (each.Group, count.Year, count.Row))
            .ToList();
        return
        [
            .. StrayYears(counts, table),
            .. StrayGroups(counts, table),
            .. Copies(series),
            .. scale is { Transform: TrendTransform.Log1p, IsStandardised: false } ? SwampedByOne(series) : [],
        ];
    }

    /// <summary>Series that have the same values in the same years, and vary enough for that to be no accident.</summary>
    private static IEnumerable<Warning> Copies(List<CountSeries> series) =>
        from each in series
        where each.Counts.DistinctBy(count => count.Value).Count() >= 4
        group each.Label by string.Join(' ', each.Counts.Select(count => (count.Year, count.Value)).Order()) into alike
        where alike.Count() > 1
        select new Warning(
            Code,
            $"{Warning.List(alike, 4)} have the same value in every year. If they are one series, keep one copy: "
                + "more would narrow the intervals and distort the variances."
        );

    /// <summary>Series of small values that are not counts, whose changes the one that log1p adds would hide.</summary>
    private static IEnumerable<Warning> SwampedByOne(List<CountSeries> series)
    {
        var swamped = (
            from each in series
            let positive = each.Counts.Select(count => count.Value).Where(value => value > 0).ToArray()
            where 2 * positive.Count(double.IsInteger) < positive.Length && positive.Median() < Swamped
            select (Label: TrendReader.Named(each.Label), Typical: positive.Median())
        ).ToList();
        if (swamped.Count > 0)
        {
            var typical = swamped.Select(each => each.Typical).Median();
            yield return Warning.Doubt(
                "log1p-on-small-values",
                "The transform log1p adds one to every value, but those of "
                    + $"{Warning.List(swamped.Select(each => each.Label), 4)} are not counts, and are small: about "
                    + $"{Prose.Number(typical, 2)}. The added one swamps them, so the trend is far closer to zero than the "
                    + "real change. Set \"transform\" to \"log\", or if there are zeros, give the values in units that make "
                    + "the least positive one about 1."
            );
        }
    }

    /// <summary>A first or last year that is further from the next than all the others are from each other.</summary>
    private static IEnumerable<Warning> StrayYears(IReadOnlyList<(string Group, int Year, int Row)> counts, Table table)
    {
        int[] years = [.. counts.Select(count => count.Year).Distinct().Order()];
        (int Year, int Next)[] ends = years.Length < 4 ? [] : [(years[0], years[1]), (years[^1], years[^2])];
        return from end in ends
            let gap = Math.Abs(end.Year - end.Next)
            where gap >= LongGap && 2 * gap > years[^1] - years[0]
            let place = table.At(counts.First(count => count.Year == end.Year).Row)
            select new Warning(
                Code,
                $"The year {end.Year} in {place} is {gap} years from any other. Correct it if it is mistyped."
            );
    }

    /// <summary>A group of a row or two whose name is one letter from a larger group's.</summary>
    private static IEnumerable<Warning> StrayGroups(
        IReadOnlyList<(string Group, int Year, int Row)> counts,
        Table table
    )
    {
        var groups = counts.GroupBy(count => count.Group).ToLookup(group => group.Count() <= 2);
        return from small in groups[true].Take(100)
            let meant = groups[false].FirstOrDefault(large => Spelling.IsSlipFor(small.Key, large.Key))
            where meant is not null
            select new Warning(
                Code,
                $"\"{small.Key}\" in {table.At(small.First().Row)} is fitted as a population of its own. "
                    + $"Did you mean \"{meant.Key}\"?"
            );
    }
}
