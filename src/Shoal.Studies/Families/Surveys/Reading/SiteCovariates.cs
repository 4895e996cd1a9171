using MathNet.Numerics.Statistics;
using Shoal.Models.Formulas;
using Shoal.Studies.Analyses;
using Shoal.Studies.Tables;

namespace Shoal.Studies.Surveys.Reading;

/// <summary>Gives a site, or a site in one period, a single value of each covariate.</summary>
internal sealed class SiteCovariates
{
    private readonly SurveyKeys keys;
    private readonly Dictionary<Column, Summary> summaries = [];
    private readonly Dictionary<Column, (CovariateTable Table, Column Column)> lookups = [];

    public SiteCovariates(SurveySettings settings, Table visits, SurveyKeys keys, AnalysisContext context)
    {
        this.keys = keys;
        Table = visits;
        string[] names = [.. settings.Site, .. settings.Dynamics?.Period ?? []];
        foreach (var (i, name) in settings.Covariates.Index())
        {
            var at = settings.At(nameof(settings.Covariates), i);
            if (
                context.Table(name, at) is { } other
                && CovariateTable.Read(other, keys, names, at, context.Faults) is { } lookup
            )
            {
                var added = lookup
                    .Spread(visits)
                    .Zip(lookup.Values)
                    .Where(each => Table.Find(each.First.Header) is null)
                    .ToList();
                added.ForEach(each => lookups[each.First] = (lookup, each.Second));
                var roles = other.Roles.Join(
                    added,
                    role => role.Value,
                    each => each.Second,
                    (role, each) => KeyValuePair.Create(role.Key, each.First)
                );
                Column[] columns = [.. Table.Columns, .. added.Select(each => each.First)];
                Table = new(visits.Name, columns, new Origins(visits.RowCount, visits.At), context.Faults)
                {
                    Roles = Table.Roles.UnionBy(roles, role => role.Key).ToDictionary(),
                    LeftOut = visits.LeftOut,
                };
            }
        }

        foreach (var (name, summary) in settings.Summaries)
        {
            if (Table.Require(name, settings.At(nameof(settings.Summaries), name)) is { } column)
            {
                summaries[column] = summary;
            }
        }
    }

    /// <summary>The visits, with the columns of the covariate tables added. Where both have a column, the visits' own is kept.</summary>
    public Table Table { get; }

    /// <summary>By site, a column's value; missing where none of its rows has one. Rows that disagree are a fault.</summary>
    public Variable OfSites(Column column, bool asLabels, IReadOnlyList<SiteRows> sites) =>
        Collect(column, asLabels, sites.Select(site => Gather(column, asLabels, site, period: null)));

    /// <summary>
    /// By site and then step, a column's value in the period that the step leaves. Where no row has one it comes from the column's own
    /// table, or else from other rows if the column varies only among periods or only among sites.
    /// </summary>
    public Variable OfSteps(Column column, bool asLabels, IReadOnlyList<SiteRows> sites)
    {
        var byPeriod = new Lazy<Cell?[]?>(() =>
            Constant(keys.Periods.Select((_, period) => sites.SelectMany(site => site.Rows[period])))
        );
        var bySite = new Lazy<Cell?[]?>(() => Constant(sites.Select(site => site.All)));
        return Collect(
            column,
            asLabels,
            sites.SelectMany(
                (site, i) =>
                    Enumerable
                        .Range(0, keys.Periods.Length - 1)
                        .Select(period => Gather(column, asLabels, site, period) ?? Borrow(i, period))
            )
        );

        Cell? Borrow(int site, int period)
        {
            if (lookups.TryGetValue(column, out var lookup))
            {
                return lookup.Table.RowOf(sites[site], period) is >= 0 and var row
                    ? Read(lookup.Column, asLabels, row)
                    : null;
            }

            return Array.IndexOf(keys.PeriodColumns, column) is >= 0 and var part
                ? new(keys.Periods[period].Values[part], keys.Periods[period].Numbers[part])
                : bySite.Value?[site] ?? byPeriod.Value?[period];
        }

        // The value of each group, provided that no group has two and that some group shows as much in more than one row.
        Cell?[]? Constant(IEnumerable<IEnumerable<int>> groups)
        {
            var cells = groups
                .Select(rows => rows.Select(row => Read(column, asLabels, row)).OfType<Cell>().ToList())
                .ToList();
            return
                cells.Exists(own => own.Count > 1)
                && cells.TrueForAll(own => own.TrueForAll(cell => cell.Matches(own[0], asLabels)))
                ? [.. cells.Select(own => own.FirstOrDefault())]
                : null;
        }
    }

    private static Cell? Read(Column column, bool asLabels, int row) =>
        column.Text(row) is { } text ? new(text, asLabels ? double.NaN : column.Covariate(row)) : null;

    private Variable Collect(Column column, bool asLabels, IEnumerable<Cell?> cells) =>
        asLabels && !summaries.ContainsKey(column)
            ? new(cells.Select(cell => cell?.Text).ToArray())
            : new(cells.Select(cell => cell?.Number ?? double.NaN).ToArray());

    private Cell? Gather(Column column, bool asLabels, SiteRows site, int? period)
    {
        int[] rows = Array.FindAll(period is { } known ? site.Rows[known] : site.All, row =>
            column.Text(row) is not null
        );
        if (rows.Length == 0)
        {
            return null;
        }

        if (summaries.TryGetValue(column, out var summary))
        {
            var values = rows.Select(column.Covariate).Order().ToArray();
            return new(
                "",
                summary switch
                {
                    Summary.Mean => values.Average(),
                    Summary.Median => SortedArrayStatistics.Median(values),
                    Summary.Min => values[0],
                    Summary.Max => values[^1],
                    _ => values.Sum(),
                }
            );
        }

        var first = Read(column, asLabels, rows[0])!;
        var other = Array.FindIndex(rows, row =>
            column.Text(row) != first.Text && !Read(column, asLabels, row)!.Matches(first, asLabels)
        );
        if (other > 0)
        {
            var here = column.At(rows[other]);
            var there = column.At(rows[0]);
            column.Fault(
                rows[other],
                $"{column.Header} must have one value for {keys.Describe(site, period)}, but it is {column.Text(rows[other])} "
                    + $"here and {first.Text} in {(here.File == there.File ? $"row {there.Row}" : there)}. Correct it"
                    + (
                        asLabels
                            ? ", or add the column to \"site\"."
                            : $", or summarise it with \"summaries\": {{ \"{column.Header}\": \"mean\" }}."
                    )
            );
        }

        return first;
    }

    private sealed record Cell(string Text, double Number)
    {
        public bool Matches(Cell other, bool asLabels) => asLabels ? Text == other.Text : Number.Equals(other.Number);
    }
}
