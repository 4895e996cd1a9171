using System.Globalization;
using Shoal.Models.Inference;
using Shoal.Studies.Analyses;
using Shoal.Studies.Input;
using Shoal.Studies.Periods;
using Shoal.Studies.Tables;

namespace Shoal.Studies.Surveys.Reading;

/// <summary>Every period of a survey in order, with or without visits.</summary>
/// <param name="Positions">By the key that a row has, its period.</param>
internal sealed record SurveyPeriods(Key[] All, Dictionary<Key, int> Positions)
{
    /// <summary>Periods that the rows name as they are listed.</summary>
    public static SurveyPeriods Of(params Key[] all) =>
        new(all, all.Index().ToDictionary(each => each.Item, each => each.Index));
}

/// <summary>Puts the periods of a dynamic model in order.</summary>
internal sealed class PeriodReader(
    SurveySettings settings,
    IPeriodSettings dynamics,
    Table table,
    Column[] columns,
    AnalysisContext context
)
{
    private const int MaxPeriods = 1000;

    /// <summary>Field days that all fall within this many days of the calendar are one survey a year.</summary>
    private const int LongestFieldSeason = 120;

    private readonly (int Row, Key Key)[] found =
    [
        .. table
            .Rows.Select(row => (Row: row, Key: Key.Of(columns, row)!))
            .Where(each => each.Key is not null)
            .DistinctBy(each => each.Key),
    ];

    private Location At => settings.At(nameof(dynamics.Period));

    /// <summary>Null after a fault.</summary>
    public SurveyPeriods? Read(Column[] siteColumns)
    {
        if (dynamics.Periods.Count > 0)
        {
            return Listed();
        }

        if (found.Length < 2)
        {
            Refuse(found.Length);
            return null;
        }

        string[] labels = [.. found.Select(each => string.Join(PeriodLabel.Separator, each.Key.Values))];
        if (Dates() is not { } dates)
        {
            var timeline = Timeline.Of(labels, [.. columns.Select(column => column.Header)]);
            return timeline is null ? Sorted() : Along(timeline);
        }

        return IsYearly(dates, siteColumns)
            ? Along(
                Timeline
                    .Counted([.. dates.Select(date => date.Year)], year => $"{year}")
                    .With(
                        new Warning(
                            Timeline.SpacingCode,
                            "The periods are dates, and no site has two in one year, so each year is taken as one period. To make "
                                + $"each date a period, {Timeline.Settle}."
                        )
                    ),
                isRenamed: true
            )
            : Along(Timeline.Consecutive(labels, [.. dates.Select(date => (double)date.DayNumber)], " days"));
    }

    private SurveyPeriods? Listed()
    {
        // A period of several columns is listed as results show it, 2019 / fall, or with spaces alone.
        const StringSplitOptions Tidy = StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries;
        Key[] periods =
        [
            .. dynamics.Periods.Select(period => new Key(
                columns.Length == 1 ? [period] : period.Split(period.Contains('/') ? '/' : ' ', Tidy)
            )),
        ];
        if (
            periods.Distinct().Count() < periods.Length
            || Array.Exists(periods, period => period.Values.Count != columns.Length)
        )
        {
            context.Faults.Add(
                settings.At(nameof(dynamics.Periods)),
                "List each period once. Where \"period\" names several columns, give a value for each, such as "
                    + "\"2019 / fall\"."
            );
            return null;
        }

        var unknown = found.ExceptBy(periods, each => each.Key).ToList();
        foreach (var (row, key) in unknown)
        {
            columns[0]
                .Fault(
                    row,
                    $"{Spelling.Unknown("period", $"{key}", dynamics.Periods)} Add it to \"periods\", or filter with "
                        + "\"where\"."
                );
        }

        return HasRoomFor(periods.Length) && unknown.Count == 0 ? SurveyPeriods.Of(periods) : null;
    }

    /// <summary>By label, its date, where all of them are dates that can be read in only one way.</summary>
    private DateOnly[]? Dates()
    {
        DateOnly[] dates =
        [
            .. found.Where(_ => columns.Length == 1).Select(each => DateIn(each.Row)).OfType<DateOnly>(),
        ];
        return dates.Length == found.Length ? dates : null;
    }

    private DateOnly? DateIn(int row)
    {
        var text = columns[0].Text(row)!;
        if (DateOnly.TryParseExact(text, "yyyyMMdd", CultureInfo.InvariantCulture, DateTimeStyles.None, out var date))
        {
            return date;
        }

        var style = columns[0].DateStyleOf(row);
        return columns[0].HoldsDate(row) && style.Readings(style.Parse(text)!.Value) is [var only] ? only : null;
    }

    /// <summary>Whether the dates are only the days on which each site had its one survey of the year.</summary>
    private bool IsYearly(DateOnly[] dates, Column[] siteColumns)
    {
        var years = found.Zip(dates).ToDictionary(each => each.First.Key, each => each.Second.Year);
        var visits = table
            .Rows.Select(row => (Site: Key.Of(siteColumns, row), Date: Key.Of(columns, row)))
            .Where(each => each.Site is not null && each.Date is not null)
            .Distinct()
            .ToList();
        var isKeyedByDate =
            settings.Covariates.Count > 0
            && settings
                .Covariates.Index()
                .Any(each =>
                    context
                        .Table(each.Item, settings.At(nameof(settings.Covariates), each.Index))
                        ?.Find(dynamics.Period[0])
                        is not null
                );
        return !isKeyedByDate
            && dates.DistinctBy(date => date.Year).Count() > 1
            && dates.Max(date => date.DayOfYear) - dates.Min(date => date.DayOfYear) <= LongestFieldSeason
            && visits.DistinctBy(each => (each.Site, years[each.Date!])).Count() == visits.Count;
    }

    /// <param name="isRenamed">Whether the periods take the timeline's names, and not the labels of their rows.</param>
    private SurveyPeriods? Along(Timeline timeline, bool isRenamed = false)
    {
        var count = timeline.Steps.Max() + 1;
        if (!HasRoomFor(count))
        {
            return null;
        }

        foreach (var warning in timeline.Warnings)
        {
            Warn(warning);
        }

        var positions = found.Zip(timeline.Steps).ToDictionary(each => each.First.Key, each => each.Second);
        var given = positions.Where(_ => !isRenamed).ToLookup(each => each.Value, each => each.Key);
        return new(
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(step =>
                        given[step].FirstOrDefault() ?? new(timeline.Name(step).Split(PeriodLabel.Separator))
                    ),
            ],
            positions
        );
    }

    /// <summary>Labels that say nothing of time. Those that begin with a number are taken in its order.</summary>
    private SurveyPeriods? Sorted()
    {
        Key[] periods = [.. found.Select(each => each.Key).Order(Key.Order)];
        var words =
            from each in found
            from column in columns
            where column.Text(each.Row) is [var first, ..] && (char.IsLetter(first) || first == '#')
            select $"\"{column.Text(each.Row)}\" ({column.At(each.Row)})";
        if (words.FirstOrDefault() is { } word)
        {
            context.Faults.Add(
                At,
                $"Periods such as {word} have no order of their own. Number them, or list them in order as \"periods\"."
            );
            return null;
        }

        var advice = columns[0].IsDate ? "give the order of day and month as the table's \"dates\", or " : "";
        Warn(
            Warning.Doubt(
                Timeline.OrderCode,
                "The labels do not say when the periods were, so they are sorted and "
                    + $"taken as one step apart: {Warning.List(periods.Select(period => $"{period}"), 6)}. To settle it, "
                    + $"{advice}{Timeline.Settle}."
            )
        );
        return HasRoomFor(periods.Length) ? SurveyPeriods.Of(periods) : null;
    }

    private void Warn(Warning warning) =>
        context.Warn(
            warning with
            {
                Message =
                    $"{table.At(0).File}, column {string.Join(" / ", columns.Select(column => column.Header))}: "
                    + $"{warning.Message}",
            }
        );

    private bool HasRoomFor(int periods)
    {
        var fits = periods is >= 2 and <= MaxPeriods;
        if (!fits)
        {
            Refuse(periods);
        }

        return fits;
    }

    private void Refuse(int periods) =>
        context.Faults.Add(
            At,
            periods < 2
                ? "A dynamic model needs two periods or more. For a single period, use the kind \"occupancy\"."
                : $"There are more than {MaxPeriods:N0} periods, counting those without visits. List them as \"periods\"."
        );
}
