using Shoal.Models.Inference;
using Shoal.Studies.Input;
using Shoal.Studies.Results;

namespace Shoal.Studies.Tables;

/// <summary>Adds to each row the columns of the row of a lookup table that has the same key. No row is lost or repeated.</summary>
/// <param name="Unmatched">The rows that found none, and so have missing values.</param>
internal sealed record TableJoin(Table Table, JoinSettings Settings, Column[] KeyColumns, int[] Unmatched)
{
    /// <summary>The join, or null after a fault.</summary>
    public static TableJoin? Of(Table table, Table lookup, JoinSettings settings, Faults faults)
    {
        var before = faults.Raised;
        var keys = Require(table, settings.On, nameof(settings.On));
        var lookupKeys = Require(lookup, settings.On, nameof(settings.On));

        // Columns that are brought unasked keep a repeated header, which is a fault only if something uses it.
        (string Name, Column Column)[] brought =
            settings.Columns.Count > 0
                ? [.. settings.Columns.Zip(Require(lookup, settings.Columns, nameof(settings.Columns)))]
                :
                [
                    .. lookup
                        .Roles.Select(role => (Name: role.Key, Column: role.Value))
                        .Concat(
                            lookup
                                .Columns.Where(column => !lookup.Roles.ContainsKey(column.Header))
                                .Select(column => (column.Header, column))
                        )
                        .Where(each => !table.Has(each.Item1)),
                ];
        if (settings.On.Count == 0)
        {
            faults.Add(settings.At(nameof(settings.On)), "Name at least one key column.");
        }

        foreach (var name in settings.Columns.Where(table.Has))
        {
            faults.Add(
                settings.At(nameof(settings.Columns)),
                $"Table \"{table.Name}\" already has \"{name}\". " + "Give it another name in the lookup's \"columns\"."
            );
        }

        if (faults.Raised > before)
        {
            return null;
        }

        var (matches, firstRows) = Keys.Match(keys, lookupKeys);
        foreach (var (row, first) in firstRows.Index().Where(each => each.Item >= 0 && each.Item != each.Index))
        {
            if (brought.Any(each => each.Column.Text(row) != each.Column.Text(first)))
            {
                lookupKeys[0]
                    .Fault(
                        row,
                        $"This row repeats the key {Keys.Label(lookupKeys, row)} of row {lookup.At(first).Row} with other values, "
                            + "so the join cannot choose. Remove one, filter with \"where\", or add a column to \"on\"."
                    );
            }
        }

        Grid.CheckSize(
            table.RowCount,
            table.Columns.Count + brought.Length,
            (long)table.RowCount * (table.Columns.Count + brought.Length)
        );
        var origins = table.Origins;
        var joined = table.With([
            .. table.Columns,
            .. brought.Select(each => each.Column.Copy(each.Name, matches, origins.At)),
        ]);
        return new(joined, settings, keys, matches.Contains(-1) ? [.. table.Rows.Where(row => matches[row] < 0)] : []);

        Column[] Require(Table from, IEnumerable<string> wanted, string setting) =>
            [.. wanted.Select(name => from.Require(name, settings.At(setting))).OfType<Column>()];
    }

    /// <summary>Points out some of the <see cref="Unmatched"/> rows.</summary>
    public Warning? Warn(IEnumerable<int> rows) =>
        rows.ToList() is { Count: > 0 } lost
            ? new(
                "unmatched-rows",
                $"Table \"{Settings.Table}\" has no match for {Prose.Count(lost.Count, "row")} of table "
                    + $"\"{Table.Name}\", so the joined values are missing there. Add or recode these keys: "
                    + $"{Warning.List(lost.Select(row => Keys.Label(KeyColumns, row)).Distinct())}."
            )
            : null;
}
