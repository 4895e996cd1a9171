using Shoal.Models.Surveys;
using Shoal.Studies.Input;
using Shoal.Studies.Results;
using Shoal.Studies.Tables;

namespace Shoal.Studies.Surveys.Reading;

/// <summary>Seasons grouped by columns of their sites, and by period, so that no group holds a site twice.</summary>
/// <param name="By">The columns of the sites; none puts all sites together.</param>
internal sealed record Grouping(string[] By, string[] PeriodColumns, (Key Site, int Period, string[] Cells, int[] Seasons)[] Groups)
{
    /// <summary>The headers of each group's cells.</summary>
    public string[] Columns => [.. By, .. PeriodColumns];

    /// <summary>What follows a table's name, such as <c>-by-year-region</c>.</summary>
    public string Name => By.Length == 0 ? "" : $"-by-{Slug(string.Join('-', By))}";

    public int[][] Seasons => [.. Groups.Select(group => group.Seasons)];

    private static string Slug(string text) =>
        string.Concat(text.Select(letter => char.IsAsciiLetterOrDigit(letter) ? char.ToLowerInvariant(letter) : '-'));
}

/// <summary>Ties a <see cref="Survey"/> to the table that it came from.</summary>
/// <param name="Keys">Holds only the sites of the survey, in its order.</param>
/// <param name="VisitRows">By visit, its row.</param>
internal sealed record SurveyFrame(Survey Survey, SurveyKeys Keys, SiteCovariates Covariates, int[] VisitRows, RowsLeftOut[] LeftOut)
{
    public Table Table => Covariates.Table;

    public string[] PeriodHeaders => [.. Keys.PeriodColumns.Select(column => column.Header)];

    /// <summary>Every season in order.</summary>
    public IEnumerable<(int Site, int Period, int Season)> Seasons =>
        Survey.Sites.SelectMany(site => Survey.Layout.Seasons(site).All.Select((season, period) => (site, period, season)));

    /// <summary>By site, its label in a column that has one value for each site; null after a fault.</summary>
    public string[]? Labels(string name, Location namedAt)
    {
        if (Table.Require(name, namedAt) is not { } column)
        {
            return null;
        }

        var values = Covariates.OfSites(column, asLabels: true, Keys.Sites);
        foreach (var site in Survey.Sites.Where(values.IsMissing))
        {
            column.Fault(Keys.Sites[site].All[0], $"A value is needed here, to place {Keys.Describe(Keys.Sites[site], null)} in a group.");
        }

        return Survey.Sites.Any(values.IsMissing) ? null : [.. Survey.Sites.Select(site => values.Label(site)!)];
    }

    /// <summary>By season, the whole number in a column of its site or of its period; null after a fault.</summary>
    public int[]? Years(string name, Location namedAt)
    {
        if (Array.IndexOf(Keys.PeriodColumns, Table.Find(name)) is >= 0 and var part
            && Keys.Periods.All(period => double.IsInteger(period.Numbers[part])))
        {
            return [.. Seasons.Select(each => (int)Keys.Periods[each.Period].Numbers[part])];
        }

        return Labels(name, namedAt) is not null && Table.Find(name) is { } column
            ? [.. Seasons.Select(each => column.RequiredInteger(Keys.Sites[each.Site].All.First(row => column.Text(row) is not null)) ?? 0)]
            : null;
    }

    /// <summary>Groups by the named columns; null after a fault.</summary>
    public Grouping? GroupBy(IEnumerable<string> names, Location namedAt)
    {
        var columns = names.Where(name => !Keys.PeriodColumns.Contains(Table.Find(name)))
            .Select(name => (Name: name, Labels: Labels(name, namedAt)!)).ToList();
        return columns.Exists(column => column.Labels is null) ? null :
            GroupBy([.. columns.Select(column => (column.Name, (Func<int, int, string>)((site, _) => column.Labels[site])))]);
    }

    /// <param name="columns">Each with the label of a site and season.</param>
    public Grouping GroupBy(params (string Name, Func<int, int, string> Label)[] columns)
    {
        var groups =
            from each in Seasons
            group each.Season by (Site: new Key([.. columns.Select(column => column.Label(each.Site, each.Season))]), each.Period) into own
            let cells = own.Key.Site.Values.Concat(Keys.Periods[own.Key.Period].Values)
            select (own.Key.Site, own.Key.Period, Cells: cells.ToArray(), Seasons: own.ToArray());
        return new(
            [.. columns.Select(column => column.Name)],
            PeriodHeaders,
            [.. groups.OrderBy(group => group.Site, Key.Order).ThenBy(group => group.Period)]);
    }
}
