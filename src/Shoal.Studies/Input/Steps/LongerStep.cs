using Shoal.Models.Inference;
using Shoal.Studies.Input;
using Shoal.Studies.Tables;

namespace Shoal.Studies.Steps;

/// <summary>Turns columns into rows. Each row gives one for every name, and each value keeps its cell as its place.</summary>
internal sealed class LongerStep(Table table, LongerSettings settings, Faults faults)
{
    private const int HeadersListed = 16;

    private readonly Location columnsAt = settings.At(nameof(settings.Columns));

    /// <summary>Null after a fault.</summary>
    public StepResult? Take()
    {
        var before = faults.Raised;
        var measures = Measures();
        var taken = measures.Values.SelectMany(measure => measure.Values).ToHashSet();
        var keys = table.Select([.. table.Columns.Where(column => !taken.Contains(column))]);
        string[] added = [settings.Names, .. measures.Keys];
        foreach (var name in added.Where((name, i) => keys.Has(name) || Array.IndexOf(added, name) < i))
        {
            faults.Add(
                settings.At(),
                $"This step would make a second column \"{name}\". Give the new one another name."
            );
        }

        if (faults.Raised > before)
        {
            return null;
        }

        string[] names = [.. measures.Values.SelectMany(measure => measure.Keys).Distinct()];
        Grid.CheckSize((long)table.RowCount * names.Length, keys.Columns.Count + added.Length);
        var rows = new int[table.RowCount * names.Length];
        var nameOf = new int[rows.Length];
        var cellOf = new int[rows.Length];
        for (var i = 0; i < rows.Length; i++)
        {
            rows[i] = i / names.Length;
            nameOf[i] = i % names.Length;
            cellOf[i] = (nameOf[i] * table.RowCount) + rows[i];
        }

        Column[] values =
        [
            .. measures.Select(measure => Stack(measure.Key, measure.Value, names).Copy(measure.Key, cellOf)),
        ];
        var headers = Cells.Of([.. names.Select(GridColumns.Cell)]).Pick(nameOf);
        var longer = keys.Pick(rows);
        return new(
            longer.Select([.. longer.Columns, new(settings.Names, headers, values[0].Places(), faults), .. values]),
            $"longer by {settings.Names}",
            Reshapes: true
        );
    }

    private Column Stack(string header, OrderedDictionary<string, Column> byName, string[] names) =>
        Column.Concat(
            header,
            [
                .. names.Select(name =>
                    byName.GetValueOrDefault(name) ?? Column.Constant(header, null, table.Origins, faults)
                ),
            ],
            faults
        );

    /// <summary>By new column, the old column for each name.</summary>
    private OrderedDictionary<string, OrderedDictionary<string, Column>> Measures()
    {
        if (settings.Columns.Value is not IReadOnlyDictionary<string, string> { Count: > 0 } map)
        {
            return new()
            {
                [settings.Values] = ByName(
                    (settings.Columns.Value as IReadOnlyList<string> ?? []).SelectMany(Matching)
                ),
            };
        }

        if (map.Keys.All(key => key is "from" or "to") && !map.Values.Any(IsPattern))
        {
            return new()
            {
                [settings.Values] = ByName(Between(map.GetValueOrDefault("from"), map.GetValueOrDefault("to"))),
            };
        }

        if (settings.Gives(nameof(settings.Values)) || !map.Values.All(IsPattern))
        {
            faults.Add(
                columnsAt,
                "For several measures give each a pattern, as in { \"count\": \"count_*\", \"temp\": \"temp_*\" }, "
                    + "and leave out \"values\"."
            );
            return [];
        }

        return new(map.Select(measure => KeyValuePair.Create(measure.Key, ByName(Matching(measure.Value)))));
    }

    private OrderedDictionary<string, Column> ByName(IEnumerable<(string Name, Column Column)> columns)
    {
        var before = faults.Raised;
        OrderedDictionary<string, Column> byName = [];
        foreach (var (name, column) in columns)
        {
            if (!byName.TryAdd(name, column))
            {
                faults.Add(columnsAt, $"Two of these columns give the name \"{name}\". Rename or remove one.");
            }
        }

        if (byName.Count == 0 && faults.Raised == before)
        {
            faults.Add(columnsAt, "This selects no column. List some, or give a \"from\" that stands left of \"to\".");
        }

        return byName;
    }

    private static bool IsPattern(string text) => text.Contains('*');

    /// <summary>
    /// An open end is the first or the last column. From a number such as 2004 it is every header that is a number in the range,
    /// wherever it stands, so that a year that was added later is taken and a column of notes is not.
    /// </summary>
    private IEnumerable<(string Name, Column Column)> Between(string? from, string? to)
    {
        if (to is null && NumberIn(from) is { } start)
        {
            return Named(table.Columns.Where(column => NumberIn(column.Header) >= start));
        }

        var first = from is null ? table.Columns[0] : table.Require(from, columnsAt);
        var last = to is null ? table.Columns[^1] : table.Require(to, columnsAt);
        if (first is null || last is null)
        {
            return [];
        }

        var columns = table.Columns.ToList();
        var between = columns.Take(columns.IndexOf(last) + 1).Skip(columns.IndexOf(first)).ToList();
        if (NumberIn(from) is not { } one || NumberIn(to) is not { } other)
        {
            return Named(between);
        }

        // A header such as 2005a belongs by its place. One without a digit is a key or a note.
        return Named(
            columns.Where(column =>
                NumberIn(column.Header) is { } number
                    ? number >= Math.Min(one, other) && number <= Math.Max(one, other)
                    : between.Contains(column) && column.Header.Any(char.IsAsciiDigit)
            )
        );

        static double? NumberIn(string? header) =>
            header is not null && Numeral.TryParse(header, out var number) ? number : null;

        static IEnumerable<(string, Column)> Named(IEnumerable<Column> taken) =>
            taken.Select(column => (column.Header, column));
    }

    private List<(string Name, Column Column)> Matching(string text)
    {
        if (!IsPattern(text))
        {
            return table.Require(text, columnsAt) is { } named ? [(named.Header, named)] : [];
        }

        List<(string, Column)> found =
        [
            .. from column in table.Columns
            let name = Labels.Wildcard(text, column.Header) ?? Labels.Wildcard(text.Replace('_', ' '), column.Header)
            where name is { Length: > 0 }
            select (name, column),
        ];
        if (found.Count == 0)
        {
            faults.Add(
                columnsAt,
                $"No header of table \"{table.Name}\" fits \"{text}\". "
                    + $"They are: {Warning.List(table.Columns.Select(column => column.Header), HeadersListed)}."
            );
        }

        return found;
    }
}
