using Shoal.Models.Inference;

namespace Shoal.Studies.Tables;

/// <summary>Gives years of two digits their century, where a column shows that they are not just counted from some start.</summary>
/// <param name="Earliest">The first of the hundred years in which they lie.</param>
internal sealed record ShortYears(int Earliest, Warning Warning)
{
    public const string Code = "two-digit-years";

    /// <summary>A series that runs from the 90s into the 00s leaves at least this many numbers unused in between.</summary>
    private const int MinUnused = 10;

    /// <summary>That stretch is also this many times as long as the step across the turn of the century.</summary>
    private const int MinContrast = 2;

    public static bool IsShort(double year) => year is >= 0 and <= 99;

    public int Full(int year) => IsShort(year) ? Earliest + ((year + 100 - (Earliest % 100)) % 100) : year;

    /// <summary>How to read the column's years of two digits; null where they are to stay as they are.</summary>
    public static ShortYears? Of(Column column)
    {
        int[] years =
        [
            .. column
                .DistinctNumbers()
                .Where(year => double.IsInteger(year) && Math.Abs(year) < 1e4)
                .Select(year => (int)year),
        ];
        var brief = Array.FindAll(years, year => IsShort(year));
        var full = Array.FindAll(years, year => year is >= 1800 and <= 2200);
        if (
            brief.Length == 0
            || brief.Length + full.Length < years.Length
            || (full.Length > 0 ? full[full.Length / 2] - 50 : Turn(brief)) is not { } earliest
        )
        {
            return null;
        }

        var reading = new ShortYears(earliest, new(Code, ""));
        var ends = new[] { brief.MinBy(reading.Full), brief.MaxBy(reading.Full) }.Distinct();
        return reading with
        {
            Warning = new(
                Code,
                $"{column.Describe()} has two-digit years. Shoal read "
                    + $"{string.Join(" and ", ends.Select(year => $"{year:00} as {reading.Full(year)}"))}. "
                    + "If other years are meant, write them in full."
            ),
        };
    }

    /// <summary>The first year of a series that crosses 2000, or null where these sorted numbers do not.</summary>
    private static int? Turn(int[] years)
    {
        if (years.Length < 2)
        {
            return null;
        }

        var widest = Enumerable.Range(1, years.Length - 1).MaxBy(i => years[i] - years[i - 1]);
        var unused = years[widest] - years[widest - 1];
        var acrossTheTurn = years[0] + 100 - years[^1];
        var isPlausible =
            years[widest - 1] < CalendarDate.FirstShortYearOf1900s
            && years[widest] >= CalendarDate.FirstShortYearOf1900s;
        return isPlausible && unused >= MinUnused && unused >= MinContrast * acrossTheTurn
            ? 1900 + years[widest]
            : null;
    }
}
