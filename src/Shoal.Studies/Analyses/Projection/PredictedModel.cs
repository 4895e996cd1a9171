using Shoal.Models.Covariates;
using Shoal.Models.Inference;
using Shoal.Models.Projection;
using Shoal.Numerics.Derivatives;
using Shoal.Studies.Fitting;
using Shoal.Studies.Results;

namespace Shoal.Studies.Projection;

/// <summary>The units that a model predicts, such as sites or cohorts, and how they are averaged.</summary>
/// <param name="Headline">Those whose mean is the headline quantity.</param>
/// <param name="Link">On which a mean's interval is formed.</param>
internal sealed record PredictedUnits(int[] Headline, Link Link)
{
    public bool IsGeometric { get; init; }

    /// <summary>By unit; null where they belong to no cohorts.</summary>
    public IReadOnlyList<int>? Cohorts { get; init; }

    /// <summary>The points of the path through time; none where there is no time.</summary>
    public IReadOnlyList<(string Time, int[] Units)> Times { get; init; } = [];

    /// <summary>Any other means that the family reports.</summary>
    public IReadOnlyList<int[]> Further { get; init; } = [];

    /// <summary>Units that each belong to a year, all of which make the headline.</summary>
    public static PredictedUnits ByYear(IReadOnlyList<int> years, Link link) =>
        new([.. Enumerable.Range(0, years.Count)], link)
        {
            Cohorts = years,
            Times =
            [
                .. years
                    .Index()
                    .GroupBy(unit => unit.Item, unit => unit.Index)
                    .OrderBy(year => year.Key)
                    .Select(year => ($"{year.Key}", year.ToArray())),
            ],
        };

    public Term Mean(Term[] byUnit, int[] units)
    {
        Term sum = 0;
        foreach (var unit in units)
        {
            sum += IsGeometric ? Term.Log(byUnit[unit]) : byUnit[unit];
        }

        return IsGeometric ? Term.Exp(sum / units.Length) : sum / units.Length;
    }
}

/// <summary>
/// A model that predicts its own units again under edited covariates. The family supplies the prediction from one set of
/// unknowns; a difference is taken within each set, which pairs it.
/// </summary>
/// <typeparam name="TUnknowns">The parameters, with any random effects, as the family's uncertainty gives them.</typeparam>
internal abstract class PredictedModel<TUnknowns>(IModelSource source, WhatIfSettings settings)
    : ProjectedModel(source, settings)
{
    /// <summary>From functions of the unknowns on the scale of a link, their estimates and intervals.</summary>
    protected delegate Estimate[] Propagate(Link link, Func<TUnknowns, Term[]> onLink);

    public override async Task<IReadOnlyList<Outcome>> EvaluateAsync(ScenarioRun run)
    {
        var units = UnitsOf(run.Fitted);
        var groups = units
            .Headline.Where(unit => run.Groups?.ContainsKey(units.Cohorts![unit]) == true)
            .GroupBy(unit => run.Groups![units.Cohorts![unit]])
            .ToList();
        int[][] cells =
        [
            units.Headline,
            .. units.Times.Select(time => time.Units),
            .. groups.Select(group => group.ToArray()),
            .. units.Further,
        ];
        var predicted = await run
            .Work.FanOut(run.Step, run.Scenarios.Count, (scenario, _) => Predict(run, scenario, units, cells))
            .ToListAsync();
        return predicted.ConvertAll(own =>
        {
            // A difference has no interval where either of its terms has none.
            var contrasts = new Queue<Contrast>(
                own.Means.Select(
                    (mean, cell) =>
                        new Contrast(
                            mean,
                            double.IsNaN(mean.Lower + predicted[run.Reference].Means[cell].Lower)
                                ? Estimate.Bare(own.Differences[cell].Value)
                                : own.Differences[cell]
                        )
                )
            );
            var headline = contrasts.Dequeue();
            return new PredictedOutcome(
                headline,
                double.IsNaN(headline.Difference.Lower) ? Estimate.Bare(own.Ratio.Value) : own.Ratio,
                [.. units.Times.Select(time => new PathPoint(time.Time, contrasts.Dequeue()))],
                groups.ConvertAll(group => (group.Key, contrasts.Dequeue())),
                [.. contrasts]
            );
        });
    }

    public sealed override Task DescribeAsync(ScenarioRun run, IReadOnlyList<Outcome> outcomes)
    {
        PredictedOutcome[] predicted = [.. outcomes.Cast<PredictedOutcome>()];
        run.Result.Warnings.AddRange(OutcomeResults.Ungrouped(run, UnitsOf(run.Fitted).Cohorts ?? []));
        if (predicted.Any(outcome => double.IsNaN(outcome.Ratio.Value)))
        {
            run.Result.Warnings.Add(
                new("no-ratio", "No ratio is given where an outcome may be zero or below. Use the difference.")
            );
        }

        new PredictedResults(run, this, predicted).AddTo(run.Result);
        run.Result.Method.Add(Method);
        return AddOwnAsync(run, predicted);
    }

    /// <summary>What a scenario does in this family.</summary>
    public abstract MethodNote Method { get; }

    protected abstract PredictedUnits UnitsOf(FittedModel fitted);

    /// <summary>From the unknowns to each unit's prediction, on its natural scale.</summary>
    protected abstract Func<TUnknowns, Term[]> Predictor(FittedModel fitted, IReadOnlyList<CovariateEdit> edits);

    protected abstract Propagate PropagationOf(FittedModel fitted);

    /// <summary>Adds any fields that only this family has.</summary>
    protected virtual Task AddOwnAsync(ScenarioRun run, IReadOnlyList<PredictedOutcome> outcomes) => Task.CompletedTask;

    protected static Term[] Terms(IEnumerable<double> values) => [.. values.Select(value => (Term)value)];

    protected static double[] Values(Term[] known) => Array.ConvertAll(known, term => term.Value);

    private Prediction Predict(ScenarioRun run, int scenario, PredictedUnits units, int[][] cells)
    {
        var propagate = PropagationOf(run.Fitted);
        var own = MeansOf(scenario);
        var means = propagate(units.Link, values => Array.ConvertAll(own(values), mean => units.Link.Apply(mean)));
        if (scenario == run.Reference)
        {
            return new(means, Array.ConvertAll(means, _ => new Estimate(0, 0, 0, 0)), new(1, 0, 1, 1));
        }

        var reference = MeansOf(run.Reference);
        return new(
            means,
            propagate(Link.Identity, values =>
                [.. own(values).Zip(reference(values), (mine, theirs) => mine - theirs)]
            ),
            units.Link == Link.Identity && !IsPositive(own, reference)
                ? Estimate.Bare(double.NaN)
                : propagate(Link.Log, values => [Term.Log(own(values)[0] / reference(values)[0])])[0]
        );

        bool IsPositive(params Func<TUnknowns, Term[]>[] outcomes) =>
            propagate(Link.Identity, values => [.. outcomes.Select(outcome => outcome(values)[0])])
                .All(headline => headline.Lower > 0);

        Func<TUnknowns, Term[]> MeansOf(int which)
        {
            var predictor = Predictor(run.Fitted, run.Scenarios[which].Edits);
            return values =>
            {
                var byUnit = predictor(values);
                return Array.ConvertAll(cells, cell => units.Mean(byUnit, cell));
            };
        }
    }

    /// <param name="Means">By cell, the headline first; and likewise <paramref name="Differences"/>.</param>
    private sealed record Prediction(Estimate[] Means, Estimate[] Differences, Estimate Ratio);
}
