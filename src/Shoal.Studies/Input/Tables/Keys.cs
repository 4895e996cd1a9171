using Shoal.Models.Expressions;

namespace Shoal.Studies.Tables;

/// <summary>Groups and matches rows by the values of key columns.</summary>
internal static class Keys
{
    public const string Separator = " / ";

    /// <summary>The values that tell rows apart. 12 and 12.0 are one, and so is a day however it is written.</summary>
    public static Factor Of(Column column) =>
        column.SettledDays()?.Factor ?? column.Cells.Factor.Replace(text => text is null ? null : Labels.Whole(text));

    /// <summary>The groups in order of first appearance.</summary>
    public static Grouping Group(IEnumerable<Column> keys, int rows) => Grouping.By(keys.Select(Of), rows);

    /// <summary>The groups in the order of their keys, with missing ones last.</summary>
    public static Grouping Sort(IEnumerable<Column> keys, int rows)
    {
        Factor[] factors = [.. keys.Select(Of)];
        var ranks = Array.ConvertAll(factors, Ranks);
        return Grouping
            .By(factors, rows)
            .Sort(
                (left, right) =>
                {
                    var order = 0;
                    for (var key = 0; key < factors.Length && order == 0; key++)
                    {
                        order = ranks[key][factors[key].Codes[left]] - ranks[key][factors[key].Codes[right]];
                    }

                    return order;
                }
            );
    }

    /// <summary>
    /// By row of one table and of a lookup, the first row of the lookup with the same keys, whatever their case or spacing; -1 where
    /// there is none, or a key is missing.
    /// </summary>
    public static (int[] Rows, int[] LookupRows) Match(IReadOnlyList<Column> keys, IReadOnlyList<Column> lookupKeys)
    {
        // Rows with the same keys have the same match, so only the first of each such group is looked up.
        var pairs = keys.Zip(lookupKeys, Comparable).ToList();
        var alike = Grouping.By(pairs.Select(pair => pair.Key), keys[0].Cells.Count);
        Factor[] shared = [.. pairs.Select(pair => Share(pair.LookupKey, pair.Key.Pick(alike.FirstRows)))];
        var lookupCount = lookupKeys[0].Cells.Count;
        var groups = Grouping.By(shared, shared[0].Codes.Length);
        var found = Array.ConvertAll(groups.FirstRows, row =>
            row < lookupCount && Array.TrueForAll(shared, key => key.Codes[row] != Factor.Missing) ? row : -1
        );
        var matches = Factor.Gather(found, groups.GroupOf, -1);
        return (Factor.Gather(matches.AsSpan(lookupCount), alike.GroupOf, -1), matches[..lookupCount]);
    }

    /// <summary>Such as <c>1995 / North</c>.</summary>
    public static string Label(IEnumerable<Column> keys, int row) =>
        string.Join(Separator, keys.Select(key => key.Text(row) ?? "NA"));

    /// <summary>Such as <c>year 1995, region North</c>.</summary>
    public static string Describe(IEnumerable<Column> keys, int row) =>
        string.Join(", ", keys.Select(key => $"{key.Header} {key.Text(row) ?? "NA"}"));

    private static int[] Ranks(Factor key)
    {
        var ranks = new int[key.Levels.Length];
        var inOrder = Enumerable
            .Range(1, ranks.Length - 1)
            .OrderBy(level => Labels.Rank(key.Levels[level]!), Comparer<(double, string)>.Create(Labels.Compare));
        foreach (var (rank, level) in inOrder.Append(Factor.Missing).Index())
        {
            ranks[level] = rank;
        }

        return ranks;
    }

    /// <summary>Two columns as days if both hold them, and otherwise as text.</summary>
    private static (Factor Key, Factor LookupKey) Comparable(Column key, Column lookupKey) =>
        lookupKey.SettledDays() is { } lookupDays && key.SettledDays() is { } days
            ? (days.Factor, lookupDays.Factor)
            : (key.Cells.Factor, lookupKey.Cells.Factor);

    /// <summary>Two columns end to end, with one level for each key.</summary>
    private static Factor Share(Factor one, Factor other)
    {
        var merged = Factor.Of([
            .. one.Levels.Concat(other.Levels).Select(level => level is null ? null : Labels.Key(level)),
        ]);
        var otherCodes = Factor.Gather(merged.Codes.AsSpan(one.Levels.Length), other.Codes, Factor.Missing);
        return new([.. merged.Pick(one.Codes).Codes, .. otherCodes], merged.Levels);
    }
}
