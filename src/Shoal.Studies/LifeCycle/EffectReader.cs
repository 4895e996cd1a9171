using Shoal.Models.Covariates;
using Shoal.Models.Inference;
using Shoal.Models.LifeCycle;
using Shoal.Studies.Analyses;
using Shoal.Studies.Input;
using Shoal.Studies.Scenarios;
using Shoal.Studies.Tables;

namespace Shoal.Studies.LifeCycle;

/// <summary>Reads and validates the effects of a model, or the candidates of a search.</summary>
internal sealed class EffectReader(LifeCycleSettings settings, LifeHistory history, AnalysisContext context)
{
    /// <summary>The effects that are sound; each of the others has raised a fault.</summary>
    /// <param name="already">Effects that these may not repeat.</param>
    public Effect[] Read(IReadOnlyList<EffectSettings> effects, IEnumerable<Effect> already)
    {
        if (settings.Covariates is not { } name)
        {
            if (effects.Count > 0)
            {
                context.Faults.Add(effects[0].At(), "An effect needs a table of covariates. Name one in the life cycle's \"covariates\".");
            }

            return [];
        }

        var at = settings.At(nameof(settings.Covariates));
        if (context.Table(name, at) is not { } table || effects.Count == 0 || CohortTable.Rows(table, at) is not { } rows)
        {
            return [];
        }

        var labels = already.Select(effect => effect.Label).ToHashSet();
        return [.. effects.Select(effect => Read(effect, table, rows, labels)).OfType<Effect>()];
    }

    private Effect? Read(EffectSettings given, Table table, OrderedDictionary<int, int> rows, HashSet<string> labels)
    {
        var stage = IndexReader.StageAt(given.Stage, history.Stages, given.At(nameof(given.Stage)), context.Faults);
        if (table.Require(given.Covariate, given.At(nameof(given.Covariate))) is not { } column || stage is null)
        {
            return null;
        }

        // Only rows that a fit or a projection can reach are read, so a stray note elsewhere in the column is no fault.
        var (first, last) = (history.FirstCohort + Math.Min(0, given.Lead - 1), history.LastCohort + Math.Max(0, given.Lead));
        var covariate = new Covariate(
            given.Covariate, rows.Where(row => row.Key >= first && row.Key <= last).ToDictionary(row => row.Key, row => column.Number(row.Value)));
        var effect = new Effect(history, stage.Value, covariate, given.Lead, given.Transform, given.Standardize)
        {
            Label = $"{history.Stages[stage.Value]}:{given.Name ?? given.Covariate}",
        };
        if (!labels.Add(effect.Label))
        {
            context.Faults.Add(given.At(), $"The effect {effect.Label} is already given. Remove one, or tell them apart with \"name\".");
        }

        CheckValues(effect, column, rows, given.At());
        return effect;
    }

    private void CheckValues(Effect effect, Column column, OrderedDictionary<int, int> rows, Location at)
    {
        int[] used = [.. history.Transitions.Where(t => history.StageOf(t) == effect.Stage).Select(t => history.CohortOf(t) + effect.Lead)];
        if (used.Where(cohort => !rows.ContainsKey(cohort)).Select(cohort => $"{cohort}").ToList() is [_, ..] absent)
        {
            context.Faults.Add(at, $"The effect {effect.Label} needs a row of table \"{settings.Covariates}\" for cohort {Warning.List(absent)}. "
                + "Add the rows, or narrow \"cohorts\".");
        }

        foreach (var (cohort, row) in rows.Where(row => row.Key >= history.FirstCohort + effect.Lead && row.Key <= history.LastCohort + effect.Lead))
        {
            var value = effect.Covariate[cohort];
            if (column.Text(row) is null && used.Contains(cohort))
            {
                column.Fault(row, $"The value for cohort {cohort} is missing, but the effect {effect.Label} uses it. Fill it in, or narrow \"cohorts\".");
            }
            else if (!double.IsNaN(value) && !double.IsFinite(effect.Transform.Apply(value)))
            {
                column.Fault(row, $"{column.Text(row)} cannot be transformed for the effect {effect.Label}: {effect.Transform.Domain()}.");
            }
        }

        double[] present = [.. used.Select(cohort => effect.Covariate[cohort]).Where(double.IsFinite)];
        if (present.Length == used.Length && present.Distinct().Count() == 1)
        {
            column.Fault(rows[used[0]], $"\"{column.Header}\" is {present[0]} in every cohort that the effect {effect.Label} uses, "
                + "so it cannot be told from the intercept. Remove the effect.");
        }
    }
}
