using System.Text.RegularExpressions;
using Shoal.Models.Formulas;
using Shoal.Models.Inference;
using Shoal.Studies.Tables;

namespace Shoal.Studies.Formulas;

/// <summary>What a formula does that is legal, and that its writer may not have meant.</summary>
internal static partial class FormulaWarnings
{
    public const string UnloggedOffset = "offset-not-logged";
    public const string DateCovariate = "date-covariate";

    /// <summary>So few dates or percentages may well be meant as occasions or treatments.</summary>
    public const int MaxLevelsMeant = 5;

    private const int DaysInYear = 366;

    /// <summary>Raises each warning on the column that it is about.</summary>
    /// <param name="columnOf">The column that a variable was read from.</param>
    public static void Raise(Design design, DataFrame data, Func<string, Column> columnOf)
    {
        var formula = design.Formula;
        foreach (var offset in formula.Offsets)
        {
            Warn(offset.Names.FirstOrDefault()?.Value, OfOffset(offset, formula, data));
        }

        foreach (var (name, _) in formula.Variables)
        {
            Warn(name, OfDates(name, formula, data[name], columnOf(name)));
        }

        foreach (var (term, warning) in OfAliases(design))
        {
            Warn(term.Variables is [var name, ..] ? name : null, warning);
        }

        void Warn(string? variable, Warning? warning)
        {
            if (variable is not null && warning is not null)
            {
                columnOf(variable).Warn(warning);
            }
        }
    }

    /// <summary>A warning for each term of which the design leaves out a column.</summary>
    public static IEnumerable<(FormulaTerm Term, Warning Warning)> OfAliases(Design design) =>
        design.Aliases.GroupBy(alias => alias.Term, (term, aliases) => (term, OfAliases([.. aliases], design.Formula)));

    /// <summary>An offset is on the scale of the link. An effort that was never logged shows itself by never being negative.</summary>
    private static Warning? OfOffset(Expression.Call offset, ModelFormula formula, DataFrame data)
    {
        var inner = offset.Argument;
        if (inner is Expression.Call { Function: "log10" or "log2" } other)
        {
            return Warning.Doubt(
                UnloggedOffset,
                $"In \"{formula}\", {offset.Label} is not a natural logarithm. For a mean in proportion "
                    + $"to {other.Argument.Label}, write offset(log({other.Argument.Label}))."
            );
        }

        var isDeliberate =
            inner is Expression.Binary { Operator: "*", Left: Expression.Number }
            || inner.Parts.Any(part => part is Expression.Call { Function: "log" or "log1p" })
            || inner.Names.Any(name => LoggedName().IsMatch(name.Value));
        var values = isDeliberate ? [] : new Evaluator(data, []).Numbers(inner);
        return values.Length == 0 || values.Min() < 0 || values.Min() == values.Max()
            ? null
            : Warning.Doubt(
                UnloggedOffset,
                $"In \"{formula}\", {offset.Label} is not logged, so the mean (or the odds) is made to grow "
                    + $"as exp({inner.Label}), which runs from exp({values.Min():G3}) to exp({values.Max():G3}). For a mean in proportion to "
                    + $"it, write offset(log({inner.Label})). If the column holds logarithms already, begin its name with log_."
            );
    }

    private static Warning? OfDates(string name, ModelFormula formula, Variable values, Column column)
    {
        if (formula.ReadsAsLabels(name) || !formula.ReadsPlainly(name))
        {
            return null;
        }

        var reading = $"\"{formula}\" reads the dates in column \"{column.Header}\" as";
        var choices = $"Write yday({name}) for the day of the year, or factor({name}) for a level for each date.";
        if (values.Numbers is { } numbers)
        {
            return column.IsDate
                    ? new(
                        DateCovariate,
                        $"{reading} a number of days since 1970, so an effect is for one day"
                            + $"{(numbers.Max() - numbers.Min() > DaysInYear ? " and runs on through the years" : "")}. {choices}"
                    )
                : numbers.All(number => CalendarDate.FromDigits(number) is not null)
                    ? Warning.Doubt(
                        DateCovariate,
                        $"{reading} plain numbers such as {numbers[0]}, which jump at the end of each month. "
                            + "Write them as 2021-03-15."
                    )
                : null;
        }

        string[] levels = [.. values.Labels!.OfType<string>().Distinct()];
        var isMany = levels.Length > MaxLevelsMeant;
        return column.IsDate
                ? new(DateCovariate, $"{reading} a factor of {levels.Length} levels. {choices}")
                {
                    DoubtsFindings = isMany,
                }
            : isMany && Array.TrueForAll(levels, TimeOrDay().IsMatch)
                ? Warning.Doubt(
                    DateCovariate,
                    $"\"{formula}\" reads column \"{column.Header}\" as a factor of {levels.Length} levels, such as "
                        + $"\"{levels[0]}\". Give dates their year, and times as a number of hours, or write factor({name}) if levels are meant."
                )
            : null;
    }

    /// <param name="aliases">Of one term.</param>
    private static Warning OfAliases(Alias[] aliases, ModelFormula formula)
    {
        var term = aliases[0].Term;
        var empty = aliases[0].EmptyCells;
        string[] others = [.. aliases.SelectMany(alias => alias.Sources).Select(source => source.Name).Distinct()];
        var cause =
            empty.Count > 0 ? $"no row has the combination {Warning.List(empty.Select(cell => $"({cell})"))}"
            : others is [] or [Design.Intercept] ? "the rows used do not differ in that"
            : $"in the rows used that follows exactly from {Warning.List(others)}";
        var isConfounded =
            empty.Count == 0
            && aliases
                .SelectMany(alias => alias.Sources)
                .Any(source => source.Term is { } other && !term.Contains(other));
        return new(
            Warning.NotIdentifiable,
            $"In \"{formula}\", {Warning.List(aliases.Select(alias => alias.Name))} cannot be estimated: "
                + $"{cause}. It is left out, and is not counted among the parameters."
                + (isConfounded ? " Its effect is mixed into those others. Remove one of the terms." : "")
        )
        {
            DoubtsFindings = isConfounded,
        };
    }

    [GeneratedRegex("(?:^|[^A-Za-z])(?i:log(?!ger)|ln)|[a-z](?:Log|Ln)|(?i:log)$")]
    private static partial Regex LoggedName();

    /// <summary>Such as 08:30, 3-Jun, Jun 3 or 6/3.</summary>
    [GeneratedRegex(
        @"^(?:\d\d?:\d\d.*|\d\d?/\d\d?|\d\d?[- ]?" + Month + "|" + Month + @"[- ]?\d\d?)$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex TimeOrDay();

    private const string Month = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*";
}
