using Shoal.Studies.Analyses;
using Shoal.Studies.Tables;

namespace Shoal.Studies.Surveys.Reading;

/// <summary>A site with all its rows, whether or not they are usable visits.</summary>
/// <param name="Rows">By period.</param>
internal sealed record SiteRows(Key Key, int[][] Rows)
{
    public int[] All { get; } = [.. Rows.SelectMany(period => period)];
}

/// <summary>A table's rows sorted into sites and periods. A model without periods has a single one with an empty key.</summary>
internal sealed record SurveyKeys(Column[] SiteColumns, Column[] PeriodColumns, Key[] Periods, SiteRows[] Sites)
{
    private const int MaxSeasons = 2_000_000;

    /// <summary>Null after a fault. A row that lacks part of its key belongs to no site.</summary>
    public static SurveyKeys? Read(SurveySettings settings, Table table, AnalysisContext context)
    {
        var siteColumns = Key.Columns(table, settings.Site, settings.At(nameof(settings.Site)), context.Faults);
        var dynamic = settings.Dynamics;
        var periodColumns = dynamic is null
            ? []
            : Key.Columns(table, dynamic.Period, settings.At(nameof(dynamic.Period)), context.Faults);
        if (siteColumns is null || periodColumns is null)
        {
            return null;
        }

        var read = dynamic is null
            ? SurveyPeriods.Of(new Key([]))
            : new PeriodReader(settings, dynamic, table, periodColumns, context).Read(siteColumns);
        if (read is not var (periods, positions))
        {
            return null;
        }

        var sites = table
            .Rows.Select(row => (Row: row, Site: Key.Of(siteColumns, row), Period: Key.Of(periodColumns, row)))
            .Where(each => each.Site is not null && each.Period is not null)
            .GroupBy(each => each.Site!)
            .OrderBy(site => site.Key, Key.Order)
            .ToList();
        if ((long)sites.Count * periods.Length > MaxSeasons)
        {
            context.Faults.Add(
                settings.At(nameof(settings.Site)),
                $"Sites times periods may be {MaxSeasons:N0} at most."
            );
            return null;
        }

        return new(
            siteColumns,
            periodColumns,
            periods,
            [
                .. sites.Select(site =>
                {
                    var rows = site.ToLookup(each => positions[each.Period!], each => each.Row);
                    return new SiteRows(site.Key, [.. periods.Select((_, period) => rows[period].ToArray())]);
                }),
            ]
        );
    }

    /// <summary>For example: site 1999 / West in period 9.</summary>
    public string Describe(SiteRows site, int? period) =>
        $"site {site.Key}{(period is { } known ? $" in period {Periods[known]}" : "")}";
}
