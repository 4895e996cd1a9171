using System.Text.Json;
using Shoal.Studies.Analyses;
using Shoal.Studies.Binding;
using Shoal.Studies.Fitting;
using Shoal.Studies.Input;
using Shoal.Studies.Results;
using Shoal.Studies.Tables;

namespace Shoal.Studies.Simulation;

/// <summary>
/// Gives a model more or fewer years, sites or visits, by leaving out or copying rows of its tables and reading those
/// again. Only the design is copied: a simulation replaces the responses.
/// </summary>
/// <param name="at">Where the study asks for the size.</param>
internal sealed class Resizer(Variant variant, Location at, AnalysisContext context)
{
    /// <summary>Begins the number of a copy, which joins its original's label as a further key would.</summary>
    public const char CopyMark = '#';

    private const int MaxRows = 1_000_000;

    private static readonly string[] TimeColumns = ["year", "cohort"];

    private readonly ModelAnalysis model = variant.Analysis;
    private readonly Faults faults = new();
    private readonly Dictionary<string, JsonTree> keys = [];

    /// <summary>Those that the model declares, and then the years of its first table.</summary>
    public static List<Dimension> DimensionsOf(ModelAnalysis model)
    {
        List<Dimension> dimensions = [.. model.Dimensions];
        if (
            !dimensions.OfType<TimeDimension>().Any()
            && model.Tables is [var table, ..]
            && Array.Find(TimeColumns, table.Has) is { } name
            && table.Find(name) is { IsNumeric: true } column
            && column.DistinctNumbers() is [var first, .., var last] numbers
            && Array.TrueForAll(numbers, number => double.IsInteger(number) && Math.Abs(number) < 10_000)
        )
        {
            dimensions.Add(new TimeDimension($"{name}s", name, (int)first, (int)last));
        }

        return dimensions;
    }

    /// <summary>Null after a fault.</summary>
    public Variant? Resize(string name, int count)
    {
        if (model.Model.Observed.Count == 0)
        {
            context.Faults.Add(
                at,
                $"The data of \"{model.Name}\" are other analyses' results, so their size cannot be changed. "
                    + "Give it tables."
            );
            return null;
        }

        List<Table>? tables = Find(name) switch
        {
            TimeDimension time => Span(time, count),
            UnitDimension units => Units(units, count),
            RepeatDimension repeats => Repeats(repeats, count),
            _ => null,
        };
        var resized = tables is null || faults.Raised > 0 ? null : variant.With(keys, tables, context, faults);
        if (faults.FirstOrDefault() is { } fault)
        {
            context.Faults.Add(at, $"\"{model.Name}\" cannot have {count:N0} {name}. {fault.Message}");
        }

        return resized is null ? null : resized with { IsResized = true };
    }

    private static string KeyOf(IEnumerable<Column> columns, int row) =>
        string.Join(" / ", columns.Select(column => column.Text(row)));

    private static string CopyOf(string? label, int copy) => copy == 0 ? $"{label}" : $"{label} / {CopyMark}{copy + 1}";

    private static Column[] ColumnsOf(Table table, IEnumerable<string> names) =>
        [.. names.Select(table.Find).OfType<Column>()];

    /// <summary>So many of some items: evenly spaced from the first if fewer, and otherwise all, over and over.</summary>
    private static IEnumerable<(T Item, int Copy)> Take<T>(IReadOnlyList<T> items, int count) =>
        Enumerable
            .Range(0, count)
            .Select(i =>
                count < items.Count
                    ? (items[(int)((long)i * items.Count / count)], 0)
                    : (items[i % items.Count], i / items.Count)
            );

    private Dimension? Find(string name)
    {
        var dimensions = DimensionsOf(model);
        var table = model.Tables[0];
        var found = dimensions.Find(each => each.Name == name)
            ?? dimensions.Find(each =>
                each is TimeDimension && TimeColumns.Any(column => name == column || name == $"{column}s")
            )
            ?? (name == "rows" ? new RepeatDimension(name, table.Name, []) : null)
            ?? (Dimension?)
                new[] { name, name.TrimEnd('s') }
                    .Where(table.Has)
                    .Select(column => new UnitDimension(name, table.Name, [column]))
                    .FirstOrDefault();
        if (found is null)
        {
            context.Faults.Add(
                at,
                $"\"{model.Name}\" has no {name}. Name {string.Concat(dimensions.Select(each => $"{each.Name}, "))}"
                    + $"rows, or a column of table \"{table.Name}\" whose values are to be counted."
            );
        }

        return found;
    }

    /// <summary>A shorter span is the latest years. A longer one goes on from the last.</summary>
    private List<Table> Span(TimeDimension time, int count)
    {
        var added = count - (time.Last - time.First + 1);
        var first = time.First - Math.Min(0, added);
        if (time.Setting is not null)
        {
            Set(time.Setting, new FromTo(first, first + count - 1));
        }

        return added > 0 || time.Setting is null
            ? [.. model.Tables.Where(table => table.Has(time.Column)).Select(Change)]
            : [];

        Table Change(Table table)
        {
            var column = table.Find(time.Column)!;
            var rows = table
                .Rows.Where(row => column.Text(row) is not null)
                .ToLookup(row => column.RequiredYear(row) ?? 0);
            var fitted = rows.Where(year => year.Key >= time.First && year.Key <= time.Last)
                .OrderBy(year => year.Key)
                .ToList();
            if (added <= 0 || fitted.Count == 0)
            {
                return Pick(table, [.. rows.Where(year => year.Key >= first).SelectMany(year => year).Order()]);
            }

            // An added year copies one of the fuller half, so that the gaps of a survey's early days do not recur.
            var median = fitted.Select(Fullness).Order().ElementAt(fitted.Count / 2);
            var donors = fitted.FindAll(year => Fullness(year) >= median);
            var end = Math.Max(rows.Max(year => year.Key), time.Last);
            var lastKept = rows.Where(year => year.Key < time.Last || Fullness(year) >= median).Max(year => year.Key);
            var all = rows.Where(year => year.Key <= lastKept)
                .SelectMany(year => year, (year, row) => (Row: row, Year: year.Key))
                .Concat(
                    Enumerable
                        .Range(lastKept + 1, end + added - lastKept)
                        .SelectMany((year, i) => donors[i % donors.Count].Select(row => (Row: row, Year: year)))
                )
                .Take(MaxRows + 1)
                .ToList();
            return Pick(table, [.. all.Select(each => each.Row)], (time.Column, i => $"{all[i].Year}"));

            int Fullness(IEnumerable<int> year) =>
                year.Sum(row => table.Columns.Count(each => each.Text(row) is not null));
        }
    }

    /// <summary>Where one column names a unit, a copy has a new label there. Otherwise the key gains a column of copies.</summary>
    private List<Table> Units(UnitDimension units, int count)
    {
        var table = model.Tables.First(each => each.Name == units.Table);
        var columns = ColumnsOf(table, units.Columns);
        var within = ColumnsOf(table, units.Within);
        var all = (units.Rows?.Order() ?? table.Rows)
            .Where(row => Array.TrueForAll(columns, column => column.Text(row) is not null))
            .GroupBy(row => KeyOf(within, row))
            .SelectMany(rows =>
                Take([.. rows.GroupBy(row => KeyOf(columns, row)).OrderBy(unit => unit.Key, Labels.Order)], count)
            )
            .SelectMany(unit => unit.Item, (unit, row) => (Row: row, unit.Copy))
            .Take(MaxRows + 1)
            .ToList();
        int[] picked = [.. all.Select(each => each.Row)];
        var copies = all.Max(each => each.Copy) + 1;
        if (copies == 1)
        {
            return [Pick(table, picked)];
        }

        if (units.Columns is not [var name])
        {
            var header = $"copy of {units.Name}";
            Set(units.Setting!, units.Columns.Prepend(header));
            return [Pick(table, picked, (header, i => $"{CopyMark}{all[i].Copy + 1}"))];
        }

        return
        [
            Pick(table, picked, (name, i => CopyOf(columns[0].Text(picked[i]), all[i].Copy))),
            .. from other in model.Tables
            where other != table && other.Has(name)
            let labels = other.Find(name)!
            select Pick(
                other,
                [.. Enumerable.Repeat(other.Rows, copies).SelectMany(rows => rows).Take(MaxRows + 1)],
                (name, i => CopyOf(labels.Text(i % other.RowCount), i / other.RowCount))
            ),
        ];
    }

    private List<Table> Repeats(RepeatDimension repeats, int count)
    {
        var table = model.Tables.First(each => each.Name == repeats.Table);
        var within = ColumnsOf(table, repeats.Within);
        var counter = repeats.Counter is null ? null : table.Find(repeats.Counter);
        int[] picked =
        [
            .. (repeats.Rows?.Order() ?? table.Rows)
                .OrderBy(row => counter?.Peek(row))
                .GroupBy(row => KeyOf(within, row))
                .SelectMany(
                    rows => Take([.. counter is null ? rows : rows.Take(count)], count),
                    (_, taken) => taken.Item
                )
                .Take(MaxRows + 1),
        ];
        return
        [
            counter is null ? Pick(table, picked) : Pick(table, picked, (repeats.Counter!, i => $"{(i % count) + 1}")),
        ];
    }

    private Table Pick(Table table, int[] rows, (string Name, Func<int, string> Text)? written = null)
    {
        if (rows.Length > MaxRows)
        {
            faults.Add(at, $"Table \"{table.Name}\" would pass the limit of {MaxRows:N0} rows.");
            return table;
        }

        var picked = table.Pick(rows).ReportingTo(faults);
        return written is var (name, text) ? picked.WithCells(name, [.. picked.Rows.Select(text)]) : picked;
    }

    private void Set(string setting, object value) =>
        keys[JsonNamingPolicy.CamelCase.ConvertName(setting)] = JsonTree.Parse(
            at.File,
            JsonSerializer.Serialize(value, JsonSerializerOptions.Web),
            faults
        )!;
}
