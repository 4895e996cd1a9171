using System.Globalization;
using System.Text.RegularExpressions;

namespace Shoal.Studies.Tables;

/// <summary>The order of the year, month and day in a date that is all digits.</summary>
internal enum DateOrder
{
    Ymd,
    Dmy,
    Mdy,
}

/// <summary>
/// A date as people write it, such as 2021-03-15, 3/15/2021, 15-Mar-21 or 15.03.2021, before the order of its parts is known. A time
/// after it is passed over.
/// </summary>
/// <param name="Ymd">The day that it is if the year comes first; null where there is no such day. Likewise the others.</param>
/// <param name="Plain">The order that its form alone shows, as that of 2021-03-04 or 4 Mar 2021 does.</param>
/// <param name="HasShortYear">Whether it leaves out the century.</param>
internal readonly partial record struct CalendarDate(
    DateOnly? Ymd,
    DateOnly? Dmy,
    DateOnly? Mdy,
    DateOrder? Plain,
    bool HasShortYear
)
{
    /// <summary>A year without its century is in the 1900s from here up. Surveys go back further than plans go forward.</summary>
    public const int FirstShortYearOf1900s = 40;

    private const int MaxTextLength = 48;

    /// <summary>The only day that it can be, whatever the order; null where the order matters.</summary>
    public DateOnly? Certain =>
        (Ymd ?? Dmy ?? Mdy) is var day && (Dmy ?? day) == day && (Mdy ?? day) == day ? day : null;

    public DateOnly? In(DateOrder order) =>
        (Plain ?? order) switch
        {
            DateOrder.Ymd => Ymd,
            DateOrder.Dmy => Dmy,
            _ => Mdy,
        };

    /// <summary>The text as a date, or null where it is none in any order.</summary>
    /// <param name="declared">The order that the study gives, which alone makes 21/03/15 or 21-Mar-15 begin with its year.</param>
    public static CalendarDate? Parse(string text, DateOrder? declared = null)
    {
        if (text.Length > MaxTextLength || Pattern().Match(text) is not { Success: true } match)
        {
            return null;
        }

        var first = match.Groups["first"].Value;
        var second = match.Groups["second"].Value;
        var third = match.Groups["third"].Value;
        var isShort = first.Length != 4 && third.Length != 4;
        var yearFirst = Day(first, second, third);
        var dayFirst = Day(third, second, first);
        var monthFirst = Day(third, first, second);
        DateOrder? plain =
            char.IsLetter(first[0]) ? DateOrder.Mdy
            : first.Length == 4 ? DateOrder.Ymd
            : !char.IsLetter(second[0]) ? null
            : isShort && declared == DateOrder.Ymd ? DateOrder.Ymd
            : DateOrder.Dmy;

        // 21-03-15 may be ISO cut short, but hardly anyone who writes 15/03/21 or 15.03.21 means 2015.
        var mayLeadWithYear = plain is null
            ? declared == DateOrder.Ymd || match.Groups["mark"].Value == "-"
            : plain == DateOrder.Ymd;
        var date = new CalendarDate(
            mayLeadWithYear ? yearFirst : null,
            plain is null or DateOrder.Dmy ? dayFirst : null,
            plain is null or DateOrder.Mdy ? monthFirst : null,
            plain,
            isShort
        );
        return (date.Ymd ?? date.Dmy ?? date.Mdy) is null ? null : date;
    }

    /// <summary>The day that a number such as 20210315 stands for; null for any other number.</summary>
    public static DateOnly? FromDigits(double number) =>
        number is > 1800_00_00 and < 2200_00_00
        && DateOnly.TryParseExact(
            number.ToString(CultureInfo.InvariantCulture),
            "yyyyMMdd",
            CultureInfo.InvariantCulture,
            default,
            out var day
        )
            ? day
            : null;

    /// <summary>The year that two digits stand for.</summary>
    public static int FullYear(int shortYear) => shortYear + (shortYear < FirstShortYearOf1900s ? 2000 : 1900);

    private static DateOnly? Day(string yearText, string monthText, string dayText)
    {
        if (
            yearText.Length is not (2 or 4)
            || dayText.Length > 2
            || !int.TryParse(yearText, out var year)
            || !int.TryParse(dayText, out var day)
        )
        {
            return null;
        }

        year = yearText.Length == 2 ? FullYear(year) : year;
        var month = Month(monthText);
        return year >= 1000 && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month)
            ? new DateOnly(year, month, day)
            : null;
    }

    /// <summary>From 1, for a number or the first three letters or more of an English name; otherwise 0.</summary>
    private static int Month(string text) =>
        int.TryParse(text, out var month)
            ? month
            : 1
                + Array.FindIndex(DateTimeFormatInfo.InvariantInfo.MonthNames, name =>
                    name.StartsWith(text, StringComparison.OrdinalIgnoreCase)
                );

    [GeneratedRegex(
        """
            ^(?: (?<first>[0-9]{1,4}) (?<mark>[-/.]) (?<second>[0-9]{1,2}) \k<mark> (?<third>[0-9]{1,4})
               | (?<first>[0-9]{1,4}) [-/. ]{0,2} (?<second>[A-Za-z]{3,9}) [-/., ]{0,2} (?<third>[0-9]{2,4})
               | (?<first>[A-Za-z]{3,9}) [-/. ]{1,2} (?<second>[0-9]{1,2}) [-/., ]{1,2} (?<third>[0-9]{2,4}) )
            (?: (?:T|,?[ ]) [0-9]{1,2} :[0-9]{2} (?: :[0-9]{2} (?:[.,][0-9]+)? )? [ ]? (?:[AaPp][Mm])?
                [ ]? (?: [A-Z]{1,4} | [-+][0-9]{2} (?: :?[0-9]{2} )? )? )?$
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Pattern();
}
