using Shoal.Models.Inference;
using Shoal.Studies.Input;
using Shoal.Studies.Results;

namespace Shoal.Studies.Tables;

/// <summary>
/// Applies a table's <c>where</c>, and leaves out rows of totals. Each row that goes is counted under the first condition that it fails.
/// </summary>
internal sealed class TableFilter
{
    public const string Unmatched = "unmatched-value";

    private const int MaxValuesNamed = 20;

    private readonly Table table;

    /// <summary>By row, the column whose condition it fails. Empty where there is no condition.</summary>
    private readonly Column?[] failed;

    private readonly Subtotals totals;

    /// <summary>By column, its cells as they are compared, and the values that <c>where</c> lists for it.</summary>
    private readonly List<(Column Keys, ILookup<string, string> Wanted)> listed = [];

    /// <param name="exact">The columns whose labels must match to the letter.</param>
    public TableFilter(Table table, TableSettings settings, IReadOnlySet<Column?> exact)
    {
        this.table = table;
        failed = new Column?[settings.Where.Count == 0 ? 0 : table.RowCount];
        Kept = [.. table.Rows];
        totals = new(table, IsAskedFor, isSearched: settings.ReadsFiles);

        // Ranges come last, so that text in a row which is not wanted anyway is no fault.
        foreach (var (name, wanted) in settings.Where.OrderBy(condition => condition.Value.Value is NumberRange))
        {
            if (table.Require(name, settings.At(nameof(settings.Where), name)) is not { } column)
            {
                continue;
            }

            var isYear = wanted.Value is NumberRange years && IsOfFullYears(name, years);
            var passes = wanted.Value is NumberRange range
                ? row =>
                    Magnitude(column, row, isYear) is var number
                    && number >= (range.From ?? double.MinValue)
                    && number <= (range.To ?? double.MaxValue)
                : Matching(
                    column,
                    (IReadOnlyList<string>)wanted.Value,
                    exact.Contains(column) ? label => label : Labels.Key
                );
            var before = Kept.Length;
            Kept = Array.FindAll(Kept, row => (failed[row] = passes(row) ? null : column) is null);
            if (Kept.Length < before)
            {
                LeftOut.Add(new($"not selected by \"where\" on {name}", before - Kept.Length));
            }
        }

        if (settings.Stack.Count > 1 && Kept.Length < table.RowCount)
        {
            WarnOfLostFiles();
        }

        WarnOfLostValues();
        Kept = totals.Remove(Kept, Warnings, LeftOut);

        bool IsAskedFor(Column column, string label) =>
            settings.Where.Any(condition =>
                condition.Value.Value is IReadOnlyList<string> values
                && values.Any(value => Labels.Key(GridColumns.Cell(value) ?? "") == Labels.Key(label))
                && table.Find(condition.Key) == column
            );
    }

    public int[] Kept { get; }

    public List<RowsLeftOut> LeftOut { get; } = [];

    public List<Warning> Warnings { get; } = [];

    /// <summary>Those of some rows that are kept, or that fell for want of a value in a column other than the keys.</summary>
    public IEnumerable<int> KeptBy(Column[] keys, IEnumerable<int> rows) =>
        rows.Where(row => !totals.Contains(row))
            .Where(row =>
                failed.ElementAtOrDefault(row) is not { } column || (column.Text(row) is null && !keys.Contains(column))
            );

    /// <summary>Whether a range is of years in full, whatever the digits with which the column writes them.</summary>
    private static bool IsOfFullYears(string name, NumberRange range) =>
        Labels.HeaderKey(name) is "YEAR" or "COHORT" && !ShortYears.IsShort(range.From ?? range.To ?? 0);

    /// <summary>What a range compares: a number, or the year of a date. The label of a total is in no range.</summary>
    private double Magnitude(Column column, int row, bool isYear) =>
        totals.Contains(row) ? column.Peek(row)
        : column.HoldsDate(row) || (isYear && double.IsInteger(column.Peek(row)))
            ? column.RequiredYear(row) ?? double.NaN
        : column.Unjudged(row);

    private Func<int, bool> Matching(Column column, IReadOnlyList<string> values, Func<string, string> keyOf)
    {
        var keys = column.Replace(cell => keyOf(cell ?? ""));
        var present = table.Rows.Select(keys.Text).ToHashSet();
        var wanted = values.ToLookup(value => keyOf(GridColumns.Cell(value) ?? ""));
        foreach (
            var value in wanted
                .Where(each => !present.Contains(each.Key))
                .Select(each => each.First())
                .Take(MaxValuesNamed)
        )
        {
            Warnings.Add(
                Warning.Doubt(
                    Unmatched,
                    $"No row of table \"{table.Name}\" has \"{value}\" in column \"{column.Header}\". "
                        + Spelling.Suggest(value, table.Rows.Select(column.Text).OfType<string>().Distinct().Take(1000))
                )
            );
        }

        listed.Add((keys, wanted));
        return row => wanted.Contains(keys.Text(row)!);
    }

    /// <summary>Names the values that are asked for and are in the table, but whose every row fails another condition.</summary>
    private void WarnOfLostValues()
    {
        foreach (var (keys, wanted) in listed.Where(each => each.Wanted.Count > 1 && Kept.Length > 0))
        {
            var kept = Kept.Select(keys.Text).ToHashSet();
            var lost = table
                .Rows.Where(row => wanted.Contains(keys.Text(row)!) && !kept.Contains(keys.Text(row)))
                .ToList();
            if (lost.Count > 0)
            {
                var values = lost.Select(row => $"\"{wanted[keys.Text(row)!].First()}\"").Distinct();
                var causes = lost.Select(row => $"\"{failed[row]!.Header}\"").Distinct();
                Warnings.Add(
                    new(
                        Unmatched,
                        $"Table \"{table.Name}\" has no row left for {Warning.List(values, MaxValuesNamed)} in column "
                            + $"\"{keys.Header}\", which \"where\" asks for: the condition on {Warning.List(causes)} leaves them all out."
                    )
                );
            }
        }
    }

    private void WarnOfLostFiles()
    {
        foreach (
            var rows in table
                .Rows.GroupBy(row => table.At(row).File)
                .Where(rows => rows.All(row => failed[row] is not null))
        )
        {
            var causes = rows.GroupBy(row => failed[row]!)
                .Select(each =>
                    $"column \"{each.Key.Header}\" holds {Warning.List(each.Select(row => $"\"{each.Key.Text(row) ?? "NA"}\"").Distinct())}"
                );
            Warnings.Add(
                new(
                    Warning.RowsDropped,
                    $"{rows.Key} contributed nothing to table \"{table.Name}\": \"where\" left out its "
                        + $"{Prose.Count(rows.Count(), "row")}, in which {string.Join(", and ", causes)}. "
                        + "Check its columns, or recode the values."
                )
            );
        }
    }
}
