using Shoal.Studies.Input;
using Shoal.Studies.Tables;

namespace Shoal.Studies.Surveys.Reading;

/// <summary>Puts the periods of a dynamic model in order.</summary>
internal static class PeriodReader
{
    private const int MostPeriods = 1000;

    /// <summary>Every period, with or without visits; null after a fault.</summary>
    public static Key[]? Read(DynamicOccupancySettings settings, Table table, Column[] columns, Faults faults)
    {
        var found = table.Rows.Select(row => (Row: row, Key: Key.Of(columns, row)!)).Where(each => each.Key is not null)
            .DistinctBy(each => each.Key).ToList();
        var (at, raised) = (settings.At(nameof(settings.Period)), faults.Raised);
        Key[] periods = [.. found.Select(each => each.Key).Order(Key.Order)];
        if (settings.Periods.Count > 0)
        {
            periods = [.. settings.Periods.Select(period => new Key([period]))];
            if (columns.Length > 1 || periods.Distinct().Count() < periods.Length)
            {
                faults.Add(settings.At(nameof(settings.Periods)), "List each period once, and name a single column as \"period\".");
                return null;
            }

            foreach (var (row, key) in found.Where(each => !periods.Contains(each.Key)))
            {
                columns[0].Fault(
                    row, $"{Spelling.Unknown("period", $"{key}", settings.Periods)} Add it to \"periods\", or filter with \"where\".");
            }
        }
        else if (periods.SelectMany(period => period.Values).FirstOrDefault(value => char.IsLetter(value[0])) is { } word)
        {
            faults.Add(at, $"Periods such as \"{word}\" have no order of their own. Number them, or list them in order as \"periods\".");
        }
        else if (columns.Length == 1 && periods.Length > 1 && periods.All(period => double.IsInteger(period.Numbers[0])))
        {
            var (first, count) = (periods[0].Numbers[0], periods[^1].Numbers[0] - periods[0].Numbers[0] + 1);
            var given = periods.ToLookup(period => period.Numbers[0]);
            periods = [.. Enumerable.Range(0, (int)Math.Min(count, MostPeriods + 1))
                .SelectMany(i => given[first + i].DefaultIfEmpty(new([FormattableString.Invariant($"{first + i}")])))];
        }

        if (periods.Length is < 2 or > MostPeriods)
        {
            faults.Add(at, periods.Length < 2
                ? "A dynamic model needs two periods or more. For a single period, use the kind \"occupancy\"."
                : $"There are more than {MostPeriods:N0} periods, counting every whole number in their range. List them as \"periods\".");
        }

        return faults.Raised == raised ? periods : null;
    }
}
