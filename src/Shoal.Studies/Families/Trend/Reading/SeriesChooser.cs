using Shoal.Models.Inference;
using Shoal.Studies.Formulas;
using Shoal.Studies.Results;
using Shoal.Studies.Tables;

namespace Shoal.Studies.Trend;

internal readonly record struct CountRow(int Row, int Year, double Value);

internal sealed record CountSeries(string Group, string Key, CountRow[] Counts)
{
    /// <summary>The key, after the group's label where keys repeat between groups.</summary>
    public string Label { get; set; } = Key;

    public bool IsOnlyZeros => Counts.All(count => count.Value == 0);
}

/// <summary>Chooses the rows and series that a trend fits, and accounts for the rest.</summary>
/// <param name="observation">The formula whose values each fitted row must have, if there is one.</param>
internal sealed class SeriesChooser(TrendSettings settings, Table table, TableFormula? observation)
{
    private const int MaxNamed = 4;

    private readonly StateScale scale = settings.Scale;

    public List<RowsLeftOut> LeftOut { get; } = [];

    public List<Warning> Warnings { get; } = [];

    /// <summary>The series that are long enough, in order of label.</summary>
    public List<CountSeries> Gather(Column years, Column values, Column[] groupKeys, Column[] seriesKeys)
    {
        var all = Choose(years, values, groupKeys)
            .GroupBy(count =>
                (Group: TrendReader.Label(groupKeys, count.Row), Series: TrendReader.Label(seriesKeys, count.Row))
            )
            .Select(rows => new CountSeries(rows.Key.Group, rows.Key.Series, [.. rows]))
            .OrderBy(series => series.Group, Labels.Order)
            .ThenBy(series => series.Key, Labels.Order)
            .ToList();
        var labelsNeedGroup = all.DistinctBy(series => series.Key).Count() < all.Count;
        all.ForEach(series =>
            series.Label =
                series.Key.Length == 0 ? series.Group
                : labelsNeedGroup ? series.Group + TrendReader.Separator + series.Key
                : series.Key
        );

        WarnOfVanished(all, groupKeys, seriesKeys);
        Drop(
            all,
            series => series.Counts.Length < settings.MinYears,
            $"in a series with fewer than {settings.MinYears} values",
            "Lower \"minYears\" to keep them."
        );
        return all;
    }

    /// <summary>Removes the series that can say nothing of a trend.</summary>
    public void DropUninformative(List<CountSeries> all)
    {
        Drop(
            all,
            series => scale.IsStandardised && series.Counts.All(count => count.Value == series.Counts[0].Value),
            "in a series that never varies, which cannot be standardised",
            "Set \"standardize\" to false to keep them."
        );
        DropOnlyZeros(all);
    }

    public IEnumerable<Warning> UnusedFiles(List<CountSeries> all) =>
        table
            .Rows.Select(row => table.At(row).File)
            .Except(all.SelectMany(series => series.Counts).Select(count => table.At(count.Row).File))
            .Select(file => new Warning(
                Warning.RowsDropped,
                $"{file} contributed nothing to the fit: "
                    + "its values are missing, outside the years, or in series that were left out."
            ));

    /// <summary>The rows that have a value, a group and a year within those to be fitted.</summary>
    private List<CountRow> Choose(Column years, Column values, Column[] groupKeys)
    {
        List<CountRow> counts = [];
        List<int> ungrouped = [];
        List<int> incomplete = [];
        var missing = 0;
        var outside = 0;
        foreach (var row in table.Rows)
        {
            if (values.Text(row) is null)
            {
                missing++;
            }
            else if (years.RequiredYear(row) is not { } year || !settings.Years.Contains(year))
            {
                outside++;
            }
            else if (groupKeys.Length > 0 && groupKeys.All(key => key.Text(row) is null))
            {
                ungrouped.Add(row);
            }
            else if (observation?.IsComplete(row) == false)
            {
                incomplete.Add(row);
            }
            else
            {
                counts.Add(new(row, year, values.Number(row)));
            }
        }

        LeftOut.AddRange([
            new("without a value", missing),
            new("outside the fitted years", outside),
            new("without a group", ungrouped.Count),
        ]);
        WarnOfWant("a group", ungrouped);
        if (incomplete.Count > 0)
        {
            LeftOut.Add(new("without a value that the observation formula reads", incomplete.Count));
            WarnOfWant($"a value that \"{observation!.Formula}\" reads", incomplete);
        }

        return counts;
    }

    private void WarnOfWant(string wanted, List<int> rows)
    {
        if (rows.Count > 0)
        {
            var places = Warning.List(rows.Select(row => $"{table.At(row)}"), MaxNamed);
            Warn($"Left out for want of {wanted}: {places}. Fill it in to keep them.");
        }
    }

    private void Warn(string message) => Warnings.Add(new(Warning.RowsDropped, message));

    /// <summary>Names the groups and series that are in the table, but have no value in the fitted years.</summary>
    private void WarnOfVanished(List<CountSeries> all, Column[] groupKeys, Column[] seriesKeys)
    {
        var lost = table
            .Rows.Where(row => IsNamed(groupKeys, row) && IsNamed(seriesKeys, row))
            .Select(row => (Group: TrendReader.Label(groupKeys, row), Key: TrendReader.Label(seriesKeys, row)))
            .Except(all.Select(series => (series.Group, series.Key)));
        var present = all.Select(series => series.Group).ToHashSet();
        var byWhetherGroupRemains = lost.ToLookup(
            each => present.Contains(each.Group),
            each =>
                each.Group.Length == 0 ? each.Key
                : present.Contains(each.Group) ? each.Group + TrendReader.Separator + each.Key
                : each.Group
        );
        foreach (var names in byWhetherGroupRemains.OrderBy(each => each.Key))
        {
            Warn(
                $"{(names.Key ? "The fit has no series" : "There is no trend")} for "
                    + $"{Warning.List(names.Distinct().Order(Labels.Order))}: every value there is missing"
                    + $"{(settings.Gives(nameof(settings.Years)) ? " or outside \"years\"" : "")}."
            );
        }

        static bool IsNamed(Column[] keys, int row) => keys.Length == 0 || keys.Any(key => key.Text(row) is not null);
    }

    /// <summary>
    /// A series of only zeros would pass for a population that is perfectly steady and perfectly counted. Without
    /// offsets it measures the same state as its group's other series, and then its zeros are data.
    /// </summary>
    private void DropOnlyZeros(List<CountSeries> all)
    {
        var seen = all.Where(series => !series.IsOnlyZeros).Select(series => series.Group).ToHashSet();
        Drop(
            all,
            series =>
                (scale.IsCount || scale.Transform != TrendTransform.Log)
                && series.IsOnlyZeros
                && (settings.Offsets == Offsets.Estimated || !seen.Contains(series.Group)),
            "in a series of only zeros",
            scale.IsCount
                ? "The best estimate of such a series' level is zero, which says nothing of a trend."
                : "Such a series shows no change, and would shrink the variances of the others."
        );
    }

    private void Drop(List<CountSeries> all, Predicate<CountSeries> unfit, string reason, string remedy)
    {
        var dropped = all.FindAll(unfit);
        if (dropped.Count > 0)
        {
            all.RemoveAll(unfit);
            LeftOut.Add(new(reason, dropped.Sum(series => series.Counts.Length)));
            var emptied = dropped.Select(series => series.Group).Except(all.Select(series => series.Group)).ToList();
            Warn(
                $"Left out, as {reason}: "
                    + $"{Prose.Count(LeftOut[^1].Rows, "row")} of {Warning.List(dropped.Select(series => series.Label), MaxNamed)}. "
                    + (emptied.Count > 0 ? $"That leaves no trend for {Warning.List(emptied)}. " : "")
                    + remedy
            );
        }
    }
}
