using Shoal.Models.Covariates;
using Shoal.Models.Projection;

namespace Shoal.Models.LifeCycle.Projection;

/// <summary>Where the covariates of the projected years come from.</summary>
public enum FutureCovariates
{
    /// <summary>The fitted cohorts again, in order.</summary>
    Recycle,

    /// <summary>Their mean, every year.</summary>
    Mean,

    /// <summary>A fitted cohort at random for each simulated year, whole, which keeps the covariates' correlation.</summary>
    Resample,
}

/// <summary>The covariates that a projected population meets under one scenario, for each cohort that it can replay.</summary>
public sealed class Conditions
{
    private readonly LifeCycleSpecification specification;
    private readonly Dictionary<ScaledCovariate, Cell[]>[] cells;

    /// <summary>By the year replayed, and then by effect.</summary>
    private readonly double[][] z;

    private readonly double[] averageZ;
    private readonly List<EditedCovariate> met = [];
    private readonly List<string> problems = [];
    private readonly int[] replayed;

    /// <param name="years">How many years to project; by default, as many as there are cohorts to replay.</param>
    /// <param name="learnt">By name, what a fit has made of the random covariates.</param>
    public Conditions(
        LifeCycleSpecification specification,
        FutureCovariates source,
        int? years,
        IReadOnlyList<CovariateEdit> edits,
        IReadOnlyDictionary<string, LearntCovariate>? learnt = null
    )
    {
        var history = specification.History;
        this.specification = specification;
        Source = source;
        replayed = history.WholeCohorts;
        Choices = source == FutureCovariates.Mean ? 1 : replayed.Length;
        Cohorts =
        [
            .. Enumerable
                .Range(0, years ?? replayed.Length)
                .Select(year =>
                    source == FutureCovariates.Recycle ? replayed[year % Choices] : history.LastCohort + 1 + year
                ),
        ];
        cells =
        [
            .. specification.Effects.Select(effect =>
                effect
                    .Inputs.Where(_ => effect.ActsOnTransition)
                    .ToDictionary(
                        input => input,
                        input =>
                            Read(
                                effect,
                                input,
                                [.. edits.Where(edit => edit.Covariate == input.Name)],
                                learnt?.GetValueOrDefault(input.Name)
                            )
                    )
            ),
        ];
        z =
        [
            .. Enumerable
                .Range(0, Choices)
                .Select(choice => ByEffect((i, input) => cells[i][input][choice].Transformed)),
        ];
        averageZ = [.. specification.Effects.Select((_, i) => z.Select(year => year[i]).DefaultIfEmpty().Average())];
        Absent =
        [
            .. edits
                .Select(edit => edit.Covariate)
                .Except(cells.SelectMany(inputs => inputs.Keys).Select(input => input.Name)),
        ];
    }

    internal FutureCovariates Source { get; }

    /// <summary>How many different years there are to replay.</summary>
    public int Choices { get; }

    /// <summary>For each projected year, the cohort that it recycles, or else the future cohort itself.</summary>
    public IReadOnlyList<int> Cohorts { get; }

    /// <summary>The edited covariates that act on none of the model's transitions.</summary>
    public IReadOnlyList<string> Absent { get; }

    /// <summary>The covariates that the scenario takes outside the range that the model was fitted to.</summary>
    public IEnumerable<string> Extrapolated =>
        met.Where(each => each.IsExtrapolated).Select(each => each.Name).Distinct();

    /// <summary>Why the scenario cannot be projected, if it cannot.</summary>
    public IEnumerable<string> Problems => problems.Distinct();

    /// <summary>The covariates that may be edited, in the rows that the projected years can meet.</summary>
    internal EditedCovariates Edited => new(met, Problems.FirstOrDefault());

    /// <summary>By effect, its z in a projected year.</summary>
    /// <param name="chance">Without it, random covariates are at their estimates, and a resampled z is its average.</param>
    internal double[] Z(int year, Chance? chance = null)
    {
        if (chance is null)
        {
            return Source == FutureCovariates.Resample ? averageZ : z[year % Choices];
        }

        var choice = Source == FutureCovariates.Resample ? chance.Choice(year) : year % Choices;
        return specification.RandomCovariates.Count == 0 ? z[choice] : Disturbed(year, choice, chance);
    }

    private double[] Disturbed(int year, int choice, Chance chance) =>
        ByEffect(
            (effect, input) =>
            {
                var (transformed, spread) = cells[effect][input][choice];
                return transformed
                    + (
                        spread > 0
                            ? spread * chance.Departure(input.Name, year + Lead(specification.Effects[effect]))
                            : 0
                    );
            }
        );

    /// <summary>Each effect's z, from its position and an input to that input's transformed value. One on catchability has none.</summary>
    private double[] ByEffect(Func<int, ScaledCovariate, double> transformed) =>
        [
            .. specification.Effects.Select(
                (effect, i) => effect.ActsOnTransition ? effect.Z(input => transformed(i, input)).Value : 0
            ),
        ];

    /// <summary>A year's recruitment leaves the previous cohort's adults.</summary>
    private int Lead(Effect effect) => effect.Lead - (effect.Stage == specification.History.LastStage ? 1 : 0);

    private Cell[] Read(Effect effect, ScaledCovariate input, CovariateEdit[] edits, LearntCovariate? learnt)
    {
        var history = specification.History;
        var original = learnt?.Estimated ?? input.Covariate;
        var unedited = input.Covariate.Between(history.FirstCohort, history.LastCohort);
        var edited = edits.Aggregate(original, (covariate, edit) => edit.Apply(covariate, unedited));
        int[] rows =
            Source == FutureCovariates.Mean
                ? [.. history.Cohorts.Select(cohort => cohort + effect.Lead).Where(row => !double.IsNaN(edited[row]))]
                : [.. replayed.Select(cohort => cohort + Lead(effect))];
        var reached = Source == FutureCovariates.Recycle ? rows.Take(Cohorts.Count) : rows;
        Inspect(input, original, edited, [.. reached.Where(row => !double.IsNaN(edited[row]))]);

        var future = learnt?.FutureSpread ?? 0;
        bool IsFixed(int row) => !double.IsNaN(edited[row]) && edits.Any(edit => edit.Fixes(row));
        return Source == FutureCovariates.Mean
            ? [new(rows.Average(row => input.Transform.Apply(edited[row])), rows.All(IsFixed) ? 0 : future)]
            :
            [
                .. rows.Select(row => new Cell(
                    double.IsNaN(edited[row]) ? input.Mean : input.Transform.Apply(edited[row]),
                    IsFixed(row) ? 0
                        : double.IsNaN(edited[row]) ? future
                        : learnt?.SpreadByRow.GetValueOrDefault(row) ?? 0
                )),
            ];
    }

    private void Inspect(ScaledCovariate input, Covariate original, Covariate edited, int[] rows)
    {
        problems.AddRange(
            rows.Where(row => !double.IsFinite(input.Standardise(input.Transform.Apply(edited[row])).Value))
                .Take(1)
                .Select(row =>
                    $"\"{input.Name}\" would be {edited[row]} in cohort {row}, but {input.Transform.Domain()}"
                )
        );
        if (!input.IsIndicator)
        {
            met.Add(
                new(
                    input.Name,
                    rows,
                    Array.ConvertAll(rows, row => original[row]),
                    Array.ConvertAll(rows, row => edited[row])
                )
                {
                    Least = input.Fitted.DefaultIfEmpty(double.NaN).Min(),
                    Most = input.Fitted.DefaultIfEmpty(double.NaN).Max(),
                }
            );
        }
    }

    /// <param name="Spread">The standard deviation of a random covariate about that value.</param>
    private readonly record struct Cell(double Transformed, double Spread);
}
