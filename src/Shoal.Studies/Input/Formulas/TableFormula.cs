using Shoal.Models.Formulas;
using Shoal.Models.Inference;
using Shoal.Studies.Input;
using Shoal.Studies.Tables;

namespace Shoal.Studies.Formulas;

/// <summary>A study's formula bound to the columns of a table. Whatever is wrong becomes a fault at its place.</summary>
internal sealed class TableFormula
{
    private readonly Table table;
    private readonly Location writtenAt;
    private readonly Faults faults;
    private readonly Column[] columns;

    private TableFormula(ModelFormula formula, Table table, Location writtenAt, Faults faults)
    {
        Formula = formula;
        this.table = table;
        this.writtenAt = writtenAt;
        this.faults = faults;
        columns = [.. formula.Variables.Select(variable => table.Find(variable.Name)!)];
    }

    public ModelFormula Formula { get; }

    /// <summary>Parses a formula and finds its columns; null after a fault.</summary>
    public static TableFormula? Read(
        string text,
        Location writtenAt,
        Table table,
        Faults faults,
        bool takesRandomTerms = false
    ) =>
        Parse(text, writtenAt, faults, takesRandomTerms) is { } formula
            ? Bind(formula, writtenAt, table, faults)
            : null;

    /// <summary>The formula, or null after a fault.</summary>
    /// <param name="takesRandomTerms">Whether the model states them. Otherwise one is a fault.</param>
    public static ModelFormula? Parse(string text, Location writtenAt, Faults faults, bool takesRandomTerms = false) =>
        Attempt(text, writtenAt, faults, () =>
        {
            var formula = ModelFormula.ParseDroppingAliases(text);
            return takesRandomTerms || formula.RandomTerms is not [var term, ..]
                ? formula
                : throw new FormulaException(
                    term.Position,
                    "This formula cannot take a random term. Use factor() for a fixed effect of each group."
                );
        });

    /// <summary>Finds a formula's columns in a table, such as one of new covariates; null after a fault.</summary>
    public static TableFormula? Bind(ModelFormula formula, Location writtenAt, Table table, Faults faults)
    {
        var absent = formula.Variables.Where(variable => table.Find(variable.Name) is null).ToList();
        foreach (var (name, position) in absent)
        {
            var nearest = Spelling.Suggest(
                name,
                table.Columns.Select(column => column.Header).Concat(table.Roles.Keys)
            );
            faults.Add(
                writtenAt,
                Point(formula.Text, position, $"Table \"{table.Name}\" has no column \"{name}\". {nearest}")
            );
        }

        var undated = formula
            .DateCalls.Where(call =>
                absent.Count == 0 && !(call.Argument is Expression.Name name && table.Find(name.Value)!.IsDate)
            )
            .ToList();
        foreach (var call in undated)
        {
            faults.Add(
                writtenAt,
                Point(formula.Text, call.Position, $"{call.Function} needs a column of dates, such as 2021-03-15.")
            );
        }

        return absent.Count + undated.Count == 0 ? new(formula, table, writtenAt, faults) : null;
    }

    /// <summary>Whether the row has every value that the formula reads.</summary>
    public bool IsComplete(int row) => Array.TrueForAll(columns, column => column.Text(row) is not null);

    /// <summary>
    /// Whether a variable is read as labels. A column that is mostly numbers has mistyped cells, and is no factor. Nor
    /// is one of cells such as 100 m that the formula computes with. Dates and percentages
    /// are numbers unless there are only a few, and the formula does not compute with them. A grouping is always labels.
    /// </summary>
    public bool HoldsLabels(string variable)
    {
        if (Formula.OnlyGroupsBy(variable))
        {
            return true;
        }

        var column = table.Find(variable)!;
        if (column.IsNumeric)
        {
            return false;
        }

        if (column.IsDate || column.IsPercentages)
        {
            return Formula.ReadsAsLabels(variable)
                || (
                    !Formula.ComputesWith(variable)
                    && table.Rows.Select(column.Text).OfType<string>().Distinct().Count()
                        <= FormulaWarnings.MaxLevelsMeant
                );
        }

        var cells = table.Rows.Select(column.Text).OfType<string>().ToList();
        var words = cells.Count(cell => !Numeral.Of(cell).IsNumber);
        var hasUnits = Formula.ComputesWith(variable) && cells.TrueForAll(cell => char.IsAsciiDigit(cell[0]));
        return words == 0 || (2 * words >= cells.Count && !hasUnits) || Formula.ReadsAsLabels(variable);
    }

    /// <summary>The formula's variables in these rows.</summary>
    /// <param name="fitted">A design learnt from another table, whose columns of labels and of numbers these must match.</param>
    public DataFrame Covariates(IReadOnlyList<int> rows, Design? fitted = null) =>
        new(
            rows.Count,
            Formula
                .Variables.Zip(columns)
                .ToDictionary(
                    each => each.First.Name,
                    each =>
                        fitted?.HoldsLabels(each.First.Name) ?? HoldsLabels(each.First.Name)
                            ? new Variable(LevelsOf(each.Second, rows, Formula.OnlyGroupsBy(each.First.Name)))
                            : new Variable(rows.Select(each.Second.Covariate).ToArray())
                )
        );

    /// <summary>Learns scales and levels from these rows and codes them; null after a fault. A missing value is a fault.</summary>
    /// <param name="data">The rows' covariates, where they are not simply the table's cells.</param>
    public (Design Design, DesignMatrix Matrix)? Build(IReadOnlyList<int> rows, DataFrame? data = null)
    {
        var covariates = data ?? Covariates(rows);
        if (
            Attempt(Formula.Text, writtenAt, faults, () => new Design(Formula, covariates)) is not { } design
            || Apply(design, rows, covariates) is not { } matrix
        )
        {
            return null;
        }

        FormulaWarnings.Raise(design, covariates, name => table.Find(name)!);
        return (design, matrix);
    }

    /// <summary>Codes these rows as a fitted design does; null after a fault, such as a level that was not fitted.</summary>
    public DesignMatrix? Apply(Design design, IReadOnlyList<int> rows, DataFrame? data = null)
    {
        var covariates = data ?? Covariates(rows, design);
        var matrix = Attempt(Formula.Text, writtenAt, faults, () => design.Apply(covariates));
        foreach (var (row, variable, message) in matrix?.Flaws ?? [])
        {
            faults.Add(
                variable is null ? writtenAt : table.Find(variable)!.At(rows[row]),
                $"{message} It is read by \"{Formula}\"."
            );
        }

        if (matrix is not { Flaws.Count: 0 })
        {
            return null;
        }

        if (columns is [var column, ..] && design.Inestimable(covariates) is [_, ..] beyond)
        {
            column.Warn(
                Warning.Doubt(
                    Warning.Extrapolation,
                    $"The data cannot tell what \"{Formula}\" gives for "
                        + $"{column.DescribeRows(Array.ConvertAll(beyond, row => rows[row]))} of {column.At(rows[beyond[0]]).File}: no fitted row "
                        + $"is like that. The result takes {Warning.List(design.Aliases.Select(alias => alias.Name))} as zero."
                )
            );
        }

        return matrix;
    }

    /// <summary>The result, or null after a fault that marks its place in the text.</summary>
    public static T? Attempt<T>(string text, Location writtenAt, Faults faults, Func<T> step)
        where T : class
    {
        try
        {
            return step();
        }
        catch (FormulaException error)
        {
            faults.Add(writtenAt, Point(text, error.Position, error.Message));
            return null;
        }
    }

    /// <summary>As a grouping, station 101.0 of one table is station 101 of another.</summary>
    private static string?[] LevelsOf(Column column, IReadOnlyList<int> rows, bool isGrouping) =>
        [.. rows.Select(column.Text).Select(text => isGrouping && text is not null ? Labels.Whole(text) : text)];

    /// <summary>Quotes the formula around a position, with a mark before it.</summary>
    private static string Point(string text, int position, string message)
    {
        var from = Math.Max(0, position - 40);
        var to = Math.Min(text.Length, position + 40);
        var quote =
            $"{(from > 0 ? "…" : "")}{text[from..position]}▸{text[position..to]}{(to < text.Length ? "…" : "")}";
        return $"At character {position + 1} of \"{quote}\": {message}";
    }
}
