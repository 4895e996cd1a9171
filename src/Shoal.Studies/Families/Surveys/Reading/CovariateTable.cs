using Shoal.Studies.Input;
using Shoal.Studies.Tables;

namespace Shoal.Studies.Surveys.Reading;

/// <summary>
/// A table of covariates keyed by some of the site's and period's columns. Unlike a join it also serves a period that has no visits.
/// </summary>
internal sealed class CovariateTable
{
    private readonly SurveyKeys keys;
    private readonly Dictionary<Key, int> rows = [];

    /// <summary>Which of the site's and then the period's columns are this table's key.</summary>
    private readonly int[] positions;

    private CovariateTable(Table table, SurveyKeys keys, (int Position, Column Column)[] own)
    {
        this.keys = keys;
        positions = [.. own.Select(each => each.Position)];
        Column[] columns = [.. own.Select(each => each.Column)];
        Values = [.. table.Columns.Except(columns)];
        foreach (var row in table.Rows)
        {
            if (Key.Of(columns, row) is { } key && !rows.TryAdd(key, row))
            {
                columns[0]
                    .Fault(
                        row,
                        $"This row repeats {string.Join(" / ", columns.Select(column => column.Header))} {key}, first given in row "
                            + $"{table.At(rows[key]).Row}. Remove one, filter with \"where\", or add the column that tells them apart to "
                            + "\"site\"."
                    );
            }
        }
    }

    public Column[] Values { get; }

    /// <summary>Null after a fault.</summary>
    /// <param name="names">The site's and then the period's columns, as the study names them.</param>
    public static CovariateTable? Read(Table table, SurveyKeys keys, string[] names, Location namedAt, Faults faults)
    {
        (int, Column)[] own =
        [
            .. names
                .Index()
                .Where(each => table.Find(each.Item) is not null)
                .Select(each => (each.Index, table.Find(each.Item)!)),
        ];
        if (own.Length == 0)
        {
            faults.Add(
                namedAt,
                $"Table \"{table.Name}\" has none of the columns {string.Join(", ", names)}, so it cannot be matched to "
                    + "the sites. To look values up by another column, use the table's \"join\"."
            );
        }

        return own.Length == 0 ? null : new(table, keys, own);
    }

    /// <summary>The row for a site in a period, or -1.</summary>
    public int RowOf(SiteRows site, int period)
    {
        string[] all = [.. site.Key.Values, .. keys.Periods[period].Values];
        return rows.GetValueOrDefault(new(Array.ConvertAll(positions, position => all[position])), -1);
    }

    /// <summary>The columns of values, with a row for each of the visits' rows.</summary>
    public Column[] Spread(Table visits)
    {
        int[] picks = [.. visits.Rows.Select(_ => -1)];
        foreach (var site in keys.Sites)
        {
            foreach (var (period, own) in site.Rows.Index().Where(each => each.Item.Length > 0))
            {
                var row = RowOf(site, period);
                Array.ForEach(own, visit => picks[visit] = row);
            }
        }

        return Array.ConvertAll(Values, column => column.Pick(column.Header, picks, visits.At));
    }
}
