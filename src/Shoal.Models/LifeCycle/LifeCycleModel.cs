using MathNet.Numerics;
using Shoal.Models.Inference;
using Shoal.Models.LifeCycle.Tuned;
using Shoal.Numerics.Derivatives;

namespace Shoal.Models.LifeCycle;

/// <summary>
/// The state-space life-cycle model of Maunder and Deriso (2011), with Polansky's logit-normal survival as an option.
/// <code>
/// x' = x + intercept[s] - D(x) + sum(effect z) + e      e ~ Normal(0, process_sd[s]^2)
/// log(index) ~ Normal(x + log(catchability) - c v / 2, v)
/// </code>
/// </summary>
public sealed class LifeCycleModel : Model
{
    /// <summary>The reported abundance at each state.</summary>
    public const string Abundance = "abundance";

    /// <summary>The reported survival, or recruits per adult, of each transition.</summary>
    public const string VitalRate = "vital-rate";

    /// <summary>The reported adults over the previous adults, for each cohort after the first.</summary>
    public const string Growth = "growth";

    private readonly ILookup<int, int> indicesAt;

    public LifeCycleModel(LifeCycleSpecification specification)
    {
        Specification = specification;
        Path = new(specification);
        Positions = new(specification, Path, RoughPredictor);
        Observed = [.. specification.Indices.Select(index => index.LogIndex)];
        indicesAt = Enumerable.Range(0, Observed.Count).ToLookup(i => specification.Indices[i].State);
    }

    public LifeCycleSpecification Specification { get; }

    public LifeHistory History => Specification.History;

    public override IReadOnlyList<Parameter> Parameters => Positions.All;

    public override IReadOnlyList<double> Observed { get; }

    internal LifeCycleParameters Positions { get; }

    internal RoughPath Path { get; }

    public override void State(Joint joint, ReadOnlySpan<Term> parameters)
    {
        var x = new Term[History.StateCount];
        x[0] = parameters[LifeCycleParameters.LogInitial];
        foreach (var t in History.Transitions)
        {
            var (stage, cohort) = (History.StageOf(t), History.CohortOf(t));
            var predictor = Predictor(stage, parameters, effect => effect[cohort]);
            var survivors = x[t] - Loss(stage, parameters, x[t]);
            var deviation = parameters[Positions.ProcessDeviation[stage]];
            x[t + 1] = Specification.IsLogit(stage)
                ? survivors + Term.LogLogistic(joint.Latent(predictor, deviation, RoughPredictor(t)))
                : joint.Latent(survivors + predictor, deviation, Path.States[t + 1]);
        }

        for (var t = 0; t < x.Length; t++)
        {
            foreach (var i in indicesAt[t])
            {
                var index = Specification.Indices[i];
                joint.Observe(new NormalLaw(x[t] + LogCatchability(index, parameters), Math.Sqrt(index.LogVariance)), i);
            }
        }

        Report(joint, x);
    }

    public override Model WithObserved(IReadOnlyList<double> observed) =>
        new LifeCycleModel(Specification with { Indices = [.. Specification.Indices.Select((index, i) => index with { LogIndex = observed[i] })] });

    public override Maximum Maximise(IReadOnlyList<double>? start = null, IReadOnlyList<double?>? held = null) =>
        held is null && TunedFitter.Handles(Specification) ? TunedFitter.Maximise(this) : base.Maximise(start, held);

    /// <summary>The expected log index less the log abundance, at given parameter values.</summary>
    public double LogCatchability(SurveyIndex index, IReadOnlyList<double> values) =>
        LogCatchability(index, [.. values.Select(value => (Term)value)]).Value;

    /// <summary>The change in log abundance over a transition.</summary>
    /// <param name="z">Each effect's standardised covariate.</param>
    /// <param name="error">The process error e.</param>
    internal Term LogRate(int stage, Term x, ReadOnlySpan<Term> parameters, Func<Effect, double> z, Term error)
    {
        var predictor = Predictor(stage, parameters, z) + error;
        return (Specification.IsLogit(stage) ? Term.LogLogistic(predictor) : predictor) - Loss(stage, parameters, x);
    }

    private Term Predictor(int stage, ReadOnlySpan<Term> parameters, Func<Effect, double> z)
    {
        var sum = parameters[Positions.Intercept[stage]];
        for (var i = 0; i < Specification.Effects.Count; i++)
        {
            sum += Specification.Effects[i].Stage == stage ? parameters[Positions.Effect[i]] * z(Specification.Effects[i]) : 0;
        }

        return sum;
    }

    private Term Loss(int stage, ReadOnlySpan<Term> parameters, Term x) =>
        Positions.LogB[stage] is { } logB ? Specification.Density[stage].Loss(parameters[logB], x) : 0;

    private Term LogCatchability(SurveyIndex index, ReadOnlySpan<Term> parameters) =>
        Specification.KnownOffset(index) + (Positions.Catchability.TryGetValue(index.Survey, out var i) ? Term.Log(parameters[i]) : 0);

    private double RoughPredictor(int transition) => Specification.IsLogit(History.StageOf(transition))
        ? SpecialFunctions.Logit(Math.Clamp(Math.Exp(Path.LogRate(transition)), 1e-6, 0.9))
        : Path.LogRate(transition);

    private void Report(Joint joint, Term[] x)
    {
        for (var t = 0; t < x.Length && joint.HearsReports; t++)
        {
            joint.Report(Abundance, x[t], Link.Log);
            if (t > 0)
            {
                joint.Report(VitalRate, x[t] - x[t - 1], Link.Log);
            }

            if (t >= History.Stages.Count && History.StageOf(t) == History.LastStage)
            {
                joint.Report(Growth, x[t] - x[t - History.Stages.Count], Link.Log);
            }
        }
    }
}
