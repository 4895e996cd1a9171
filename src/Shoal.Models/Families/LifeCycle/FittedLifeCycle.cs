using Shoal.Models.Covariates;
using Shoal.Models.Inference;
using Shoal.Numerics.Derivatives;

namespace Shoal.Models.LifeCycle;

/// <summary>A life cycle at its estimates.</summary>
public sealed class FittedLifeCycle
{
    private readonly Term[] parameters;

    public FittedLifeCycle(LifeCycleModel model, Fit fit)
    {
        Model = model;
        Fit = fit;
        parameters = [.. fit.Values.Select(value => (Term)value)];
        Learnt = Specification
            .RandomCovariates.Index()
            .ToDictionary(each => each.Item.Name, each => Learn(each.Item, each.Index));
    }

    public LifeCycleModel Model { get; }

    public Fit Fit { get; }

    public LifeCycleSpecification Specification => Model.Specification;

    public LifeHistory History => Model.History;

    /// <summary>By state.</summary>
    public IReadOnlyList<Estimate> Abundance => Fit.Quantities[LifeCycleModel.Abundance];

    /// <summary>By cohort, the abundance of the last stage.</summary>
    internal IEnumerable<Estimate> Adults => Abundance.Where((_, state) => History.StageOf(state) == History.LastStage);

    /// <summary>By transition.</summary>
    public IReadOnlyList<Estimate> VitalRates => Fit.Quantities[LifeCycleModel.VitalRate];

    /// <summary>The log abundance of the last fitted adults.</summary>
    public double LogAdults => LogAbundance(History.StateCount - 1);

    /// <summary>The geometric mean of adults over the previous adults, across the fitted cohorts.</summary>
    internal double MeanGrowth =>
        Math.Exp(
            (LogAdults - LogAbundance(History.LastStage - History.FirstStage))
                / (History.LastCohort - History.FirstCohort)
        );

    /// <summary>Whether every transition is linear in the logs, so that good and bad years cancel.</summary>
    internal bool IsLogLinear =>
        Specification is { HasDensityDependence: false, Survival: not SurvivalForm.LogitNormal };

    public IEnumerable<(Effect Effect, Estimate Estimate)> Effects =>
        Specification.Effects.Zip(Model.Positions.Effect, (effect, i) => (effect, Fit.Estimates[i]));

    /// <summary>The random covariates, by name.</summary>
    public IReadOnlyDictionary<string, LearntCovariate> Learnt { get; }

    /// <summary>Under Bayes, the posterior mean of the log.</summary>
    public double LogAbundance(int state) =>
        Fit.Posterior?.Quantities[LifeCycleModel.Abundance][state].Average(Math.Log)
        ?? Math.Log(Abundance[state].Value);

    /// <summary>By measurement, in the user's units.</summary>
    public IReadOnlyList<Estimate> TrueValues(RandomCovariate covariate) =>
        Fit.Quantities[TrueCovariates.Quantity(covariate)];

    /// <summary>An effect's z in a cohort, with random covariates at their estimates.</summary>
    public double Z(Effect effect, int cohort) =>
        effect
            .Z(input =>
                input.Transform.Apply(
                    (Learnt.GetValueOrDefault(input.Name)?.Estimated ?? input.Covariate)[cohort + effect.Lead]
                )
            )
            .Value;

    public double LogCatchability(SurveyIndex index) =>
        Model.LogCatchability(index, parameters, ZIn(History.CohortOf(index.State))).Value;

    /// <summary>An index's expected log less the log abundance, and the variance of its log.</summary>
    public (double Offset, double Variance) OnLogScale(SurveyIndex index)
    {
        var (offset, variance) = Model.OnLogScale(index, parameters, ZIn(History.CohortOf(index.State)));
        return (offset.Value, variance.Value);
    }

    /// <summary>What the smoothed abundance makes of an index, and the index's departure from that in standard errors.</summary>
    public (double Expected, double Residual) Smoothed(SurveyIndex index)
    {
        var (offset, variance) = OnLogScale(index);
        var logExpected = LogAbundance(index.State) + offset;
        return (
            Math.Exp(logExpected),
            index.Normal is var (value, standardError)
                ? (value - Math.Exp(logExpected)) / (standardError * Model.CvScaleOf(index, parameters).Value)
                : (index.LogIndex - logExpected) / Math.Sqrt(variance)
        );
    }

    /// <summary>The abundance that a stage leaves to the next, at mean covariates and without process error.</summary>
    public double Survivors(int stage, double abundance) =>
        Math.Exp(
            Model.TransitionFrom(stage, parameters, i => Specification.Effects[i].AtMeans).Advance(Math.Log(abundance))
        );

    /// <summary>The last log adults, if the parameters were known to have these values.</summary>
    internal (double Mean, double Deviation) LogAdultsGiven(double[] values)
    {
        var known = new Fit
        {
            Values = values,
            Estimates = [],
            LogLikelihood = double.NaN,
            ObservationCount = 0,
            Level = 0.5,
        };
        var last = new DeltaMethod(Model, known).Quantities()[LifeCycleModel.Abundance][^1];
        return (Math.Log(last.Value), last.StandardError / last.Value);
    }

    internal Transition TransitionFrom(int state) =>
        Model.TransitionFrom(
            History.StageOf(state),
            parameters,
            ZIn(History.CohortOf(state)),
            Specification.OffsetAt(state)
        );

    private Func<int, Term> ZIn(int cohort) => i => Z(Specification.Effects[i], cohort);

    private LearntCovariate Learn(RandomCovariate covariate, int position)
    {
        var scaled = covariate.Scaled;
        var rows = covariate.Measurements.Zip(TrueValues(covariate), (given, truth) => (given.Row, truth));
        var values = scaled.Covariate.ByCohort.ToDictionary();
        Dictionary<int, double> spreads = [];
        foreach (var (row, truth) in rows)
        {
            var spread = truth.StandardError * scaled.Transform.Slope(truth.Value);
            values[row] = truth.Value;
            spreads[row] = double.IsFinite(spread) ? spread : 0;
        }

        return new(
            new(covariate.Name, values),
            spreads,
            Fit.Values[Model.Positions.Covariate[position].Deviation] * scaled.Scale
        );
    }
}
