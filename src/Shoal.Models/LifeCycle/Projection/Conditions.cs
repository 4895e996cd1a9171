using Shoal.Models.Covariates;

namespace Shoal.Models.LifeCycle.Projection;

/// <summary>Where the covariates of the projected years come from.</summary>
public enum FutureCovariates
{
    /// <summary>The fitted cohorts again, in order.</summary>
    Recycle,

    /// <summary>Their mean, every year.</summary>
    Mean,
}

/// <summary>The covariates that a projected population meets under one scenario, as each effect's z in each year.</summary>
public sealed class Conditions
{
    private readonly Dictionary<Effect, double[]> z = [];
    private readonly List<string> extrapolated = [];
    private readonly List<string> problems = [];

    /// <param name="years">How many years to project; by default, as many as there are cohorts to replay.</param>
    public Conditions(LifeCycleSpecification specification, FutureCovariates source, int? years, IReadOnlyList<CovariateEdit> edits)
    {
        var history = specification.History;

        // A first cohort that starts part way through its life has no fitted covariates for its earlier stages.
        var first = history.FirstCohort + (history.FirstStage > 0 ? 1 : 0);
        var count = history.LastCohort - first + 1;
        Source = source;
        Cohorts = [.. Enumerable.Range(0, years ?? count)
            .Select(year => source == FutureCovariates.Recycle ? first + (year % count) : history.LastCohort + 1 + year)];
        problems.AddRange(edits.Select(edit => edit.Covariate).Except(specification.Effects.Select(effect => effect.Covariate.Name))
            .Select(name => $"the model has no effect of \"{name}\", so editing it would change nothing"));
        foreach (var effect in specification.Effects)
        {
            var unedited = effect.Covariate.Between(history.FirstCohort, history.LastCohort);
            var edited = edits.Where(edit => edit.Covariate == effect.Covariate.Name)
                .Aggregate(effect.Covariate, (covariate, edit) => edit.Apply(covariate, unedited));

            // A year's recruitment leaves the previous cohort's adults.
            var lead = effect.Lead - (effect.Stage == history.LastStage ? 1 : 0);
            int[] rows = source == FutureCovariates.Recycle
                ? [.. Cohorts.Select(cohort => cohort + lead)]
                : [.. Enumerable.Range(history.FirstCohort + effect.Lead, history.LastCohort - history.FirstCohort + 1).Where(row => !double.IsNaN(edited[row]))];
            Inspect(effect, edited, rows);
            double[] values = [.. rows.Select(row => double.IsNaN(edited[row]) ? MeanOf(effect) : effect.Standardise(edited[row]))];
            z[effect] = source == FutureCovariates.Recycle ? values : [.. Enumerable.Repeat(values.Average(), Cohorts.Count)];
        }
    }

    public FutureCovariates Source { get; }

    /// <summary>For each projected year, the cohort that it replays; under mean covariates, the future cohort itself.</summary>
    public IReadOnlyList<int> Cohorts { get; }

    /// <summary>The covariates that the scenario takes outside the range that the model was fitted to.</summary>
    public IReadOnlyList<string> Extrapolated => extrapolated;

    /// <summary>Why the scenario cannot be projected, if it cannot.</summary>
    public IReadOnlyList<string> Problems => problems;

    public double this[Effect effect, int year] => z[effect][year];

    /// <summary>An effect's z at the mean of its fitted values.</summary>
    public static double MeanOf(Effect effect) => (effect.Mean - effect.Centre) / effect.Scale;

    private void Inspect(Effect effect, Covariate edited, int[] rows)
    {
        var present = rows.Where(row => !double.IsNaN(edited[row])).ToList();
        if (present.FindIndex(row => !double.IsFinite(effect.Standardise(edited[row]))) is var bad and >= 0)
        {
            problems.Add($"\"{edited.Name}\" would be {edited[present[bad]]} in cohort {present[bad]}, but {effect.Transform.Domain()}");
        }

        var (least, most) = (effect.Fitted.Min(), effect.Fitted.Max());
        if (present.Any(row => edited[row] != effect.Covariate[row] && (edited[row] < least || edited[row] > most)) && !extrapolated.Contains(edited.Name))
        {
            extrapolated.Add(edited.Name);
        }
    }
}
