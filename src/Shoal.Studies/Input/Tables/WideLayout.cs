using System.Globalization;
using System.Text.RegularExpressions;
using Shoal.Models.Inference;
using Shoal.Studies.Binding;

namespace Shoal.Studies.Tables;

/// <summary>What runs across the headers of a wide table.</summary>
internal enum Across
{
    Years,
    Dates,
    Months,

    /// <summary>Numbered columns, such as det_1 and det_2, of one measure or several.</summary>
    Visits,

    /// <summary>A column of numbers for each stream or stage, beside one row for each year.</summary>
    Series,
}

/// <summary>A table that has a column where the analyses want a row, and the steps that would make it long.</summary>
/// <param name="Headers">Those that the steps turn into rows.</param>
/// <param name="Selection">The JSON of the step's <c>columns</c>.</param>
internal sealed partial record WideLayout(Across Across, IReadOnlyList<string> Headers, string Selection)
{
    private const int MinColumns = 3;
    private const int YearDigits = 4;

    /// <summary>Whether the step names its own new columns, one for each measure.</summary>
    private bool HasMeasures { get; init; }

    /// <summary>Where the year begins in each header, from 1, if no pattern can cut it out.</summary>
    private int? YearStart { get; init; }

    /// <summary>Null for a table that does not look wide.</summary>
    public static WideLayout? Of(Table table)
    {
        string[] headers = [.. table.Columns.Select(column => column.Header)];
        return OfYears(headers)
            ?? Where(Across.Dates, headers, header => CalendarDate.Parse(header) is not null)
            ?? Where(Across.Months, headers, Month().IsMatch)
            ?? OfVisits(headers)
            ?? OfSeries(table, headers);
    }

    /// <summary>For a table that lacks a column, the step that would give it; null if none would.</summary>
    public static string? Advice(Table table, string role)
    {
        if (Of(table) is not { } layout || layout.NamesFor(role) is not var (names, values))
        {
            return null;
        }

        var steps = $"\"steps\": [{string.Join(", ", layout.Steps(names, values))}]";
        return layout.Across == Across.Series
            ? $"If each of {Warning.List(layout.Headers)} is a {names} of its own, give the table {steps}."
            : $"It looks wide, with {layout.Describe()}. To make rows of those, give the table {steps}.";
    }

    /// <summary>Such as <c>a column for each year (2004 to 2021)</c>.</summary>
    public string Describe() =>
        Across == Across.Series
            ? $"a column for each of {Warning.List(Headers)}"
            : $"a column for each {DefaultNames} ({Headers[0]} to {Headers[^1]})";

    /// <summary>The usual name of the new column for the headers.</summary>
    public string DefaultNames =>
        Across switch
        {
            Across.Years => "year",
            Across.Dates => "date",
            Across.Months => "month",
            Across.Visits => "visit",
            _ => "series",
        };

    /// <summary>Each step as JSON.</summary>
    public IEnumerable<string> Steps(string names, string values)
    {
        var ofValues = HasMeasures ? "" : $", \"values\": {JsonText.Quote(values)}";
        yield return $"{{ \"longer\": {{ \"columns\": {Selection}, \"names\": {JsonText.Quote(names)}{ofValues} }} }}";
        if (YearStart is { } start)
        {
            yield return $"{{ \"compute\": {{ {JsonText.Quote(names)}: \"substr({names}, {start}, {start + YearDigits - 1})\" }} }}";
        }
    }

    /// <summary>The names of the new columns that suit an analysis which asks for this role. Each of its roles gets the same step.</summary>
    private (string Names, string Values)? NamesFor(string role) =>
        (Across, role) switch
        {
            (Across.Years, "year" or "value") => ("year", "value"),
            (Across.Years, "cohort" or "index") => ("cohort", "index"),
            (Across.Series, "stage" or "index") => ("stage", "index"),
            (Across.Series, "value") => (DefaultNames, role),
            (Across.Series, _) or (_, "site" or "stage" or "year" or "cohort") => null,
            (_, "period" or "pass") => (role, "response"),
            _ => (DefaultNames, role == DefaultNames ? "value" : role),
        };

    /// <summary>Years alone, or with the same text round each, as in X2004.</summary>
    private static WideLayout? OfYears(string[] headers)
    {
        var families = Families(headers, Year()).Where(family => family.Count() >= MinColumns).ToList();
        if (families is [{ Key: not "*" } only] && !IsExact(only, headers))
        {
            return Where(Across.Years, headers, only.Contains)! with { YearStart = only.Key.IndexOf('*') + 1 };
        }

        return families.Find(family => family.Key == "*") is { } bare
            ? new(Across.Years, [.. bare], $"{{ \"from\": \"{bare.Min(StringComparer.Ordinal)}\" }}")
            : OfPatterns(Across.Years, families, headers);
    }

    /// <summary>Columns numbered 1, 2 and so on after the same text. Of several such sets, those with the most columns.</summary>
    private static WideLayout? OfVisits(string[] headers)
    {
        var families = Families(headers, Counter())
            .Where(family =>
                family.Count() > 1
                && family
                    .Select(header => int.Parse(Counter().Match(header).ValueSpan, CultureInfo.InvariantCulture))
                    .SequenceEqual(Enumerable.Range(1, family.Count()))
            )
            .ToList();
        families = families.FindAll(family => family.Count() == families.Max(other => other.Count()));
        return families is [var only] && !IsExact(only, headers)
            ? new(Across.Visits, [.. only], Select(headers, [.. only]))
            : OfPatterns(Across.Visits, families, headers);
    }

    private static WideLayout? OfPatterns(Across across, List<IGrouping<string, string>> families, string[] headers)
    {
        var exact = families.FindAll(family => IsExact(family, headers));
        var measures = exact.Select(family =>
            $"{JsonText.Quote(family.Key.Replace("*", "").Trim('_', '.', '-', ' '))}: {JsonText.Quote(family.Key)}"
        );
        return exact switch
        {
            [] => null,
            [var only] => new(across, [.. only], JsonText.Quote(only.Key)),
            _ => new(across, [.. exact[0]], $"{{ {string.Join(", ", measures)} }}") { HasMeasures = true },
        };
    }

    private static WideLayout? OfSeries(Table table, string[] headers)
    {
        var year = table.Columns.FirstOrDefault(column => Labels.HeaderKey(column.Header) is "YEAR" or "COHORT");
        string[] series =
        [
            .. table
                .Columns.Where(column =>
                    column != year && column.IsMostlyNumbers && !table.Roles.Values.Contains(column)
                )
                .Select(column => column.Header),
        ];
        return
            year is null
            || series.Length < 2
            || series.Length < headers.Length - 2
            || Array.Exists(series, Measure().IsMatch)
            || Keys.Group([year], table.RowCount).Count < table.RowCount
            ? null
            : new(Across.Series, series, Select(headers, series));
    }

    private static WideLayout? Where(Across across, string[] headers, Predicate<string> test) =>
        Array.FindAll(headers, test) is { Length: >= MinColumns } chosen
            ? new(across, chosen, Select(headers, chosen))
            : null;

    /// <summary>The headers by their pattern, in which * stands for what the expression matches.</summary>
    private static IEnumerable<IGrouping<string, string>> Families(string[] headers, Regex part) =>
        headers
            .Where(header => part.IsMatch(header) && !header.Contains('*') && CalendarDate.Parse(header) is null)
            .GroupBy(header => part.Replace(header, "*", count: 1));

    /// <summary>Whether its pattern fits no other header, as Y* would fit Year.</summary>
    private static bool IsExact(IGrouping<string, string> family, string[] headers) =>
        headers.Count(header => Labels.Wildcard(family.Key, header) is { Length: > 0 }) == family.Count();

    /// <summary>A run of columns that ends the table is left open, so that next year's column joins it.</summary>
    private static string Select(string[] headers, string[] chosen)
    {
        var first = Array.IndexOf(headers, chosen[0]);
        return !headers.AsSpan(first, chosen.Length).SequenceEqual(chosen)
                ? $"[{string.Join(", ", chosen.Select(JsonText.Quote))}]"
            : first + chosen.Length == headers.Length && !Numeral.TryParse(chosen[0], out _)
                ? $"{{ \"from\": {JsonText.Quote(chosen[0])} }}"
            : $"{{ \"from\": {JsonText.Quote(chosen[0])}, \"to\": {JsonText.Quote(chosen[^1])} }}";
    }

    [GeneratedRegex("(?<![0-9])(?:19|20)[0-9]{2}(?![0-9])")]
    private static partial Regex Year();

    [GeneratedRegex("(?<![0-9])[0-9]{1,3}$")]
    private static partial Regex Counter();

    [GeneratedRegex(
        "^(?:jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?|(nov|dec)(ember)?)$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Month();

    /// <summary>A header that says what was measured, and so is no stream or stage.</summary>
    [GeneratedRegex(
        "(?<![a-z])(?:se|cv|sd|n|lower|upper|value|count|index|catch|effort|estimate|abundance|flow|temp)(?![a-z])",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Measure();
}
