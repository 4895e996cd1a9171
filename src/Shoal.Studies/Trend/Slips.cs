using Shoal.Models.Inference;
using Shoal.Studies.Input;
using Shoal.Studies.Tables;

namespace Shoal.Studies.Trend;

/// <summary>Rows that are valid, but look like slips of the hand that would change the result.</summary>
internal static class Slips
{
    private const string Code = "likely-slip";
    private const int LongGap = 25;

    public static IEnumerable<Warning> Among(IReadOnlyList<(string Group, int Year, int Row)> counts, Table table) =>
        StrayYears(counts, table).Concat(StrayGroups(counts, table));

    /// <summary>Series that have the same values in the same years, and vary enough for that to be no accident.</summary>
    public static IEnumerable<Warning> Copies(IEnumerable<(string Label, (int Year, double Value)[] Counts)> series) =>
        from each in series
        where each.Counts.DistinctBy(count => count.Value).Count() >= 4
        group each.Label by string.Join(' ', each.Counts.Order()) into alike
        where alike.Count() > 1
        select new Warning(Code, $"{Warning.List(alike, 4)} have the same value in every year. If they are one series, keep one copy: "
            + "more would narrow the intervals and distort the variances.");

    /// <summary>A first or last year that is further from the next than all the others are from each other.</summary>
    private static IEnumerable<Warning> StrayYears(IReadOnlyList<(string Group, int Year, int Row)> counts, Table table)
    {
        int[] years = [.. counts.Select(count => count.Year).Distinct().Order()];
        (int Year, int Next)[] ends = years.Length < 4 ? [] : [(years[0], years[1]), (years[^1], years[^2])];
        return
            from end in ends
            let gap = Math.Abs(end.Year - end.Next)
            where gap >= LongGap && 2 * gap > years[^1] - years[0]
            let place = table.At(counts.First(count => count.Year == end.Year).Row)
            select new Warning(Code, $"The year {end.Year} in {place} is {gap} years from any other. Correct it if it is mistyped.");
    }

    /// <summary>A group of a row or two whose name is one letter from a larger group's.</summary>
    private static IEnumerable<Warning> StrayGroups(IReadOnlyList<(string Group, int Year, int Row)> counts, Table table)
    {
        var groups = counts.GroupBy(count => count.Group).ToLookup(group => group.Count() <= 2);
        return
            from small in groups[true].Take(100)
            let meant = groups[false].FirstOrDefault(large => Spelling.IsSlipFor(small.Key, large.Key))
            where meant is not null
            select new Warning(Code, $"\"{small.Key}\" in {table.At(small.First().Row)} is fitted as a population of its own. "
                + $"Did you mean \"{meant.Key}\"?");
    }
}
