using Shoal.Models.Formulas;
using Shoal.Models.Inference;
using Shoal.Studies.Analyses;
using Shoal.Studies.Formulas;
using Shoal.Studies.Tables;

namespace Shoal.Studies.StockRecruit;

/// <summary>A stock-recruit formula with the values that it reads.</summary>
/// <param name="Positions">By year, the place in <paramref name="Values"/> of each year that has every covariate.</param>
internal sealed record YearlyCovariates(
    Table? Table,
    ModelFormula Formula,
    DataFrame Values,
    IReadOnlyDictionary<BroodKey, int> Positions
)
{
    /// <summary>Whether each stock has its own rows, as opposed to sharing those of a year.</summary>
    public bool IsByGroup { get; private init; }

    /// <summary>The coefficients of the covariates when every year is fitted.</summary>
    public IReadOnlyList<string> Names { get; private init; } = [Design.Intercept];

    /// <summary>Null after a fault.</summary>
    public static YearlyCovariates? Read(StockRecruitSettings settings, Timing timing, AnalysisContext context)
    {
        var tableAt = settings.At(nameof(settings.Covariates));
        var formulaAt = settings.At(nameof(settings.Formula));
        if (
            TableFormula.Parse(settings.Formula ?? "~ 1", formulaAt, context.Faults, takesRandomTerms: true)
            is not { } parsed
        )
        {
            return null;
        }

        if (!parsed.HasIntercept || (parsed.Variables.Count > 0 && settings.Covariates is null))
        {
            context.Faults.Add(
                formulaAt,
                parsed.HasIntercept
                    ? "This formula needs \"covariates\": the table that holds its columns by year."
                    : "The curve has a level of its own, so the formula must keep its intercept."
            );
            return null;
        }

        if (settings is { Covariates: not null, Formula: null })
        {
            context.Faults.Add(
                tableAt,
                "Say in \"formula\" which covariates act, such as \"~ scale(outflow)\", or \"~ 1\" for none."
            );
            return null;
        }

        if (parsed.Variables.Count == 0)
        {
            return new(null, parsed, new(0, new Dictionary<string, Variable>()), new Dictionary<BroodKey, int>());
        }

        if (
            context.Table(settings.Covariates!, tableAt) is not { } table
            || timing.YearsOf(table, tableAt, context.Faults) is not { } yearOf
            || TableFormula.Bind(parsed, formulaAt, table, context.Faults) is not { } formula
        )
        {
            return null;
        }

        var groups = timing.Group.Any(table.Has) ? table.Require(timing.Group, tableAt) ?? [] : [];
        var usable = table
            .Index(table.Find("year") ?? table.Columns[0], KeyOf, key => $"year {key}")
            .Where(each => settings.Years.Contains(each.Key.Year) && formula.IsComplete(each.Value))
            .ToList();
        int[] rows = [.. usable.Select(each => each.Value)];
        var positions = usable.Index().ToDictionary(each => each.Item.Key, each => each.Index);
        return formula.Build(rows) is var (design, _)
            ? new(table, parsed, formula.Covariates(rows), positions)
            {
                Names = design.Names,
                IsByGroup = groups.Length > 0,
            }
            : null;

        BroodKey? KeyOf(int row) => yearOf(row) is { } year ? new(BroodKey.GroupOf(groups, row), year) : null;
    }

    /// <summary>The key of the row that a brood reads.</summary>
    public BroodKey RowFor(BroodKey brood) => IsByGroup ? brood : brood with { Group = null };

    public bool Has(BroodKey brood) => Table is null || Positions.ContainsKey(RowFor(brood));

    /// <summary>Codes these years, with scales and levels learnt from them alone.</summary>
    /// <exception cref="FormulaException">The formula does not suit these years.</exception>
    public DesignMatrix Code(IReadOnlyList<BroodKey> years)
    {
        var values = ValuesIn(years);
        var matrix = new Design(Formula, values).Apply(values);
        return matrix.Flaws is [var flaw, ..] ? throw new FormulaException(0, $"In {years[flaw.Row]}: {flaw.Message}")
            : matrix.ConfoundedWith("year", "process error") is { } confounded
                ? throw new FormulaException(0, confounded)
            : matrix;
    }

    /// <summary>Names the columns that <see cref="Code"/> leaves out. Some may be aliased in these years, and not in the whole table.</summary>
    public IEnumerable<Warning> WarnOfAliases(IReadOnlyList<BroodKey> years) =>
        FormulaWarnings.OfAliases(new(Formula, ValuesIn(years))).Select(each => each.Warning);

    public DataFrame ValuesIn(IEnumerable<BroodKey> years) =>
        Values.Take([.. years.Select(year => Positions.GetValueOrDefault(RowFor(year)))]);
}
