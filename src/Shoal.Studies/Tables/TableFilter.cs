using Shoal.Models.Inference;
using Shoal.Studies.Input;
using Shoal.Studies.Results;

namespace Shoal.Studies.Tables;

/// <summary>Applies a table's <c>where</c>. Each row that goes is counted under the first condition that it fails.</summary>
internal sealed class TableFilter
{
    private readonly Table table;
    private readonly Column?[] failed;

    /// <param name="exact">The columns whose labels must match to the letter.</param>
    public TableFilter(Table table, TableSettings settings, IReadOnlySet<Column?> exact)
    {
        this.table = table;
        failed = new Column?[table.RowCount];
        Kept = [.. table.Rows];

        // Ranges come last, so that text in a row which is not wanted anyway is no fault.
        foreach (var (name, wanted) in settings.Where.OrderBy(condition => condition.Value.Value is NumberRange))
        {
            if (table.Require(name, settings.At(nameof(settings.Where), name)) is not { } column)
            {
                continue;
            }

            var passes = wanted.Value is NumberRange range
                ? row => column.Number(row) is var number && number >= (range.From ?? double.MinValue)
                    && number <= (range.To ?? double.MaxValue)
                : Matching(column, (IReadOnlyList<string>)wanted.Value, exact.Contains(column) ? label => label : Labels.Key);
            var before = Kept.Length;
            Kept = Array.FindAll(Kept, row => (failed[row] = passes(row) ? null : column) is null);
            if (Kept.Length < before)
            {
                LeftOut.Add(new($"not selected by \"where\" on {name}", before - Kept.Length));
            }
        }

        if (settings.Stack.Count > 1)
        {
            WarnOfLostFiles();
        }
    }

    public int[] Kept { get; }

    public List<RowsLeftOut> LeftOut { get; } = [];

    public List<Warning> Warnings { get; } = [];

    /// <summary>The rows that are kept, or that fell for want of a value in a column other than these.</summary>
    public IEnumerable<int> KeptBy(Column[] keys) =>
        table.Rows.Where(row => failed[row] is not { } column || (column.Text(row) is null && !keys.Contains(column)));

    private Func<int, bool> Matching(Column column, IReadOnlyList<string> values, Func<string, string> keyOf)
    {
        var keys = column.Replace(cell => keyOf(cell ?? ""));
        var present = table.Rows.Select(keys.Text).ToHashSet();
        var wanted = values.ToLookup(value => keyOf(GridColumns.Cell(value) ?? ""));
        foreach (var value in wanted.Where(each => !present.Contains(each.Key)).Select(each => each.First()).Take(20))
        {
            Warnings.Add(new("unmatched-value", $"No row of table \"{table.Name}\" has \"{value}\" in column \"{column.Header}\". "
                + Spelling.Suggest(value, table.Rows.Select(column.Text).OfType<string>().Distinct().Take(1000))));
        }

        return row => wanted.Contains(keys.Text(row)!);
    }

    private void WarnOfLostFiles()
    {
        foreach (var rows in table.Rows.GroupBy(row => table.At(row).File).Where(rows => rows.All(row => failed[row] is not null)))
        {
            var causes = rows.GroupBy(row => failed[row]!).Select(each =>
                $"column \"{each.Key.Header}\" holds {Warning.List(each.Select(row => $"\"{each.Key.Text(row) ?? "NA"}\"").Distinct())}");
            Warnings.Add(new(Warning.RowsDropped, $"{rows.Key} contributed nothing to table \"{table.Name}\": \"where\" left out its "
                + $"{Prose.Count(rows.Count(), "row")}, in which {string.Join(", and ", causes)}. "
                + "Check its columns, or recode the values."));
        }
    }
}
