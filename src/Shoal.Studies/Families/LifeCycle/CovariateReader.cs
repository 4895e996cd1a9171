using Shoal.Models.Covariates;
using Shoal.Models.Inference;
using Shoal.Models.LifeCycle;
using Shoal.Studies.Analyses;
using Shoal.Studies.Input;
using Shoal.Studies.Scenarios;
using Shoal.Studies.Tables;

namespace Shoal.Studies.LifeCycle;

/// <summary>Reads and validates the columns of a life cycle's table of covariates.</summary>
/// <param name="rows">By cohort.</param>
internal sealed class CovariateReader(
    LifeCycleSettings settings,
    Table table,
    OrderedDictionary<int, int> rows,
    Faults faults
)
{
    /// <summary>Null where nothing needs the table, or after a fault.</summary>
    public static CovariateReader? Open(
        LifeCycleSettings settings,
        IReadOnlyList<EffectSettings> effects,
        AnalysisContext context
    )
    {
        var at = settings.At(nameof(settings.Covariates));
        var isNeeded = effects.Count + settings.RandomCovariates.Count + settings.Formulas.Count > 0;
        if (settings.Covariates is null && isNeeded)
        {
            context.Faults.Add(
                effects.Count > 0
                    ? effects[0].At()
                    : settings.At(
                        settings.Formulas.Count > 0 ? nameof(settings.Formulas) : nameof(settings.RandomCovariates)
                    ),
                "This needs a table of covariates. Name one in the life cycle's \"covariates\"."
            );
        }

        return
            settings.Covariates is { } name
            && context.Table(name, at) is { } table
            && isNeeded
            && CohortTable.Rows(table, at) is { } rows
            ? new(settings, table, rows, context.Faults)
            : null;
    }

    /// <summary>A covariate as an effect with this lead sees it, or null after a fault.</summary>
    /// <param name="given">The transform that the effect states, if any.</param>
    public ScaledCovariate? Read(
        string name,
        CovariateTransform? given,
        int lead,
        bool standardize,
        LifeHistory history,
        Location at
    )
    {
        if (table.Require(name, at) is not { } column)
        {
            return null;
        }

        var declared = Declaration(column)?.Transform;
        if (given is not null && declared is not null && given != declared)
        {
            faults.Add(
                at,
                $"\"{name}\" is random, so its effects take the transform given in \"randomCovariates\". State it there."
            );
        }

        // Only rows that a fit or a projection can reach are read, so a stray note elsewhere in the column is no fault.
        var covariate = Read(
            column,
            history.FirstCohort + Math.Min(0, lead - 1),
            history.LastCohort + Math.Max(0, lead)
        );
        return Scale(
            column,
            covariate,
            declared ?? given ?? default,
            history.FirstCohort + lead,
            history.LastCohort + lead,
            standardize
        );
    }

    /// <summary>Raises a fault for each row that an effect uses and that has no value, unless the covariate is random.</summary>
    public void Require(ScaledCovariate input, IReadOnlyList<int> used, string effect, Location at)
    {
        var column = table.Find(input.Name)!;
        if (Declaration(column) is not null)
        {
            return;
        }

        if (used.Where(cohort => !rows.ContainsKey(cohort)).Select(cohort => $"{cohort}").ToList() is [_, ..] absent)
        {
            faults.Add(
                at,
                $"The effect {effect} needs a row of table \"{table.Name}\" for cohort {Warning.List(absent)}. "
                    + "Add the rows, or narrow \"cohorts\"."
            );
        }

        foreach (var cohort in used.Where(cohort => rows.TryGetValue(cohort, out var row) && column.Text(row) is null))
        {
            column.Fault(
                rows[cohort],
                $"The value for cohort {cohort} is missing, but the effect {effect} uses it. "
                    + "Fill it in, narrow \"cohorts\", or list the covariate in \"randomCovariates\"."
            );
        }
    }

    /// <summary>The cell of a covariate in a cohort that has a row.</summary>
    public Location At(ScaledCovariate input, int cohort) => table.Find(input.Name)!.At(rows[cohort]);

    /// <summary>The random covariates, each over the fitted cohorts and any other rows that the model's effects use.</summary>
    public RandomCovariate[] ReadRandom(LifeCycleSpecification model) =>
        [
            .. settings
                .RandomCovariates.Select(each => ReadRandom(each.Key, each.Value, model))
                .OfType<RandomCovariate>(),
        ];

    /// <summary>The model with the terms of its stages' formulas.</summary>
    public LifeCycleSpecification ReadFormulas(LifeCycleSpecification model) =>
        settings.Formulas.Keys.Aggregate(model, new StageFormulaReader(settings, table, rows, faults).Add);

    private RandomCovariate? ReadRandom(string name, RandomCovariateSettings given, LifeCycleSpecification model)
    {
        if (table.Require(name, given.At()) is not { } column)
        {
            return null;
        }

        if (!ReferenceEquals(Declaration(column), given))
        {
            faults.Add(given.At(), $"The column \"{column.Header}\" is already listed here. Remove one.");
            return null;
        }

        int[] reached =
        [
            .. model
                .Effects.Where(effect => effect.Inputs.Any(input => input.Name == CohortTable.NameOf(table, column)))
                .SelectMany(effect => model.CohortsUsing(effect).Select(cohort => cohort + effect.Lead))
                .Concat(model.History.Cohorts),
        ];
        var first = reached.Min();
        var last = reached.Max();
        var scaled = Scale(column, Read(column, first, last), given.Transform, first, last, standardize: true);
        if (scaled.Fitted.Distinct().Count() < 3)
        {
            faults.Add(
                given.At(),
                $"A random covariate needs at least three different values from cohort {first} to {last}."
            );
        }

        var errors = given.Se?.Value is string header ? table.Require(header, given.At(nameof(given.Se))) : null;
        if (given.Se?.Value is double and < 0)
        {
            faults.Add(given.At(nameof(given.Se)), "A standard error cannot be negative.");
        }

        return RandomCovariate.Of(scaled, first, last, cohort =>
            errors is null ? given.Se?.Value as double? ?? 0 : Error(errors, rows[cohort])
        );
    }

    private static double Error(Column errors, int row)
    {
        var error = errors.Number(row);
        if (errors.Text(row) is null || error < 0)
        {
            errors.Fault(
                row,
                "A value of a random covariate needs a standard error of zero or more. Give one, or mark the value missing."
            );
        }

        return error;
    }

    private RandomCovariateSettings? Declaration(Column column) =>
        settings.RandomCovariates.FirstOrDefault(each => table.Find(each.Key) == column).Value;

    private Covariate Read(Column column, int first, int last) =>
        new(
            CohortTable.NameOf(table, column),
            rows.Where(row => row.Key >= first && row.Key <= last)
                .ToDictionary(row => row.Key, row => column.Number(row.Value))
        );

    private ScaledCovariate Scale(
        Column column,
        Covariate covariate,
        CovariateTransform transform,
        int first,
        int last,
        bool standardize
    )
    {
        foreach (var (cohort, value) in covariate.ByCohort.Where(row => row.Key >= first && row.Key <= last))
        {
            if (!double.IsNaN(value) && !double.IsFinite(transform.Apply(value)))
            {
                column.Fault(rows[cohort], $"{column.Text(rows[cohort])} cannot be transformed: {transform.Domain()}.");
            }
        }

        return new(covariate, transform, first, last, standardize);
    }
}
