using MathNet.Numerics;
using Shoal.Models.Formulas;
using Shoal.Models.Inference;
using Shoal.Numerics.Derivatives;

namespace Shoal.Models.LifeCycle;

/// <summary>
/// The state-space life-cycle model of Maunder and Deriso (2011). <see cref="Transition"/> has the other forms of the first line.
/// <code>
/// x' = x + intercept[s] - D(x) + sum(effect z) + e      e ~ Normal(0, process_sd[s]^2)
/// log(index) ~ Normal(x + log(catchability) - c v / 2, v)
/// </code>
/// </summary>
public sealed class LifeCycleModel : Model, IFormulaModel
{
    /// <summary>The reported abundance at each state.</summary>
    public const string Abundance = "abundance";

    /// <summary>The reported survival, or recruits per adult, of each transition.</summary>
    public const string VitalRate = "vital-rate";

    /// <summary>The reported adults over the previous adults, for each cohort after the first.</summary>
    public const string Growth = "growth";

    /// <summary>The reported geometric mean of <see cref="Growth"/>.</summary>
    internal const string MeanGrowth = "mean-growth";

    /// <summary>The code of the warning that an effect contradicts its stated sign.</summary>
    public const string WrongSign = "wrong-sign";

    private readonly ILookup<int, int> indicesAt;
    private readonly int[][] effectsOnTransition;
    private readonly Dictionary<(int Covariate, int Row), int> measured = [];

    public LifeCycleModel(LifeCycleSpecification specification)
    {
        Specification = specification;
        Path = new(specification);
        Positions = new(specification, Path, RoughPredictor);
        indicesAt = specification.Indices.Index().ToLookup(each => each.Item.State, each => each.Index);
        effectsOnTransition =
        [
            .. History.Stages.Select(
                (_, stage) =>
                    specification
                        .Effects.Index()
                        .Where(each => each.Item.Stage == stage && each.Item.ActsOnTransition)
                        .Select(each => each.Index)
                        .ToArray()
            ),
        ];

        List<double> observed = [.. specification.Indices.Select(index => index.Observed)];
        foreach (var (i, covariate) in specification.RandomCovariates.Index())
        {
            foreach (var measurement in covariate.Measurements.Where(measurement => measurement.IsPresent))
            {
                measured[(i, measurement.Row)] = observed.Count;
                observed.Add(measurement.Value);
            }
        }

        Observed = observed;
    }

    public LifeCycleSpecification Specification { get; }

    public LifeHistory History => Specification.History;

    public override IReadOnlyList<Parameter> Parameters => Positions.All;

    /// <summary>The indices, and then the given values of the random covariates.</summary>
    public override IReadOnlyList<double> Observed { get; }

    internal LifeCycleParameters Positions { get; }

    internal RoughPath Path { get; }

    IEnumerable<LinearPredictor> IFormulaModel.Predictors =>
        Specification.Offsets.Select(each => new LinearPredictor(each.Key, each.Value));

    Model IFormulaModel.WithMatrices(Func<string, DesignMatrix, DesignMatrix> replace) =>
        new LifeCycleModel(
            Specification with
            {
                Offsets = Specification.Offsets.ToDictionary(each => each.Key, each => replace(each.Key, each.Value)),
            }
        );

    public override void State(Joint joint, ReadOnlySpan<Term> parameters)
    {
        var covariates = new TrueCovariates(this, joint, [.. parameters]);
        var x = new Term[History.StateCount];
        x[0] = parameters[LifeCycleParameters.LogInitial];
        for (var t = 0; t < x.Length; t++)
        {
            var stage = History.StageOf(t);
            var cohort = History.CohortOf(t);
            Term Z(int effect) => covariates.Z(Specification.Effects[effect], cohort);

            foreach (var i in indicesAt[t])
            {
                joint.Observe(LawOf(Specification.Indices[i], x[t], parameters, Z), i);
            }

            if (t + 1 < x.Length)
            {
                var step = TransitionFrom(stage, parameters, Z, Specification.OffsetAt(t));
                var guess = step.IsLogit ? RoughPredictor(t) : Path.States[step.ErrorFirst ? t : t + 1];
                x[t + 1] = step.Next(
                    x[t],
                    joint.Latent(step.Mean(x[t]), parameters[Positions.ProcessDeviation[stage]], guess)
                );
            }
        }

        covariates.Complete();
        Report(joint, x);
    }

    /// <summary>A random covariate's exact values stay as they are, since the indices were drawn given them.</summary>
    public override Model WithObserved(IReadOnlyList<double> observed) =>
        new LifeCycleModel(
            Specification with
            {
                Indices = [.. Specification.Indices.Select((index, i) => index.WithObserved(observed[i]))],
                RandomCovariates =
                [
                    .. Specification.RandomCovariates.Select(
                        (covariate, i) =>
                            covariate with
                            {
                                Measurements =
                                [
                                    .. covariate.Measurements.Select(given =>
                                        given.Error > 0
                                            ? given with
                                            {
                                                Value = observed[PositionOf(i, given.Row)],
                                            }
                                            : given
                                    ),
                                ],
                            }
                    ),
                ],
            }
        );

    public override SmoothFunction? CreateKernel() =>
        !Specification.HasDensityDependence && KernelCoverage.Handles(Specification)
            ? new Tuned.LinearKernel(new(KernelCoverage.ForKernel(Specification)))
            : null;

    internal override IEnumerable<IReadOnlyList<double>> Starts(IReadOnlyList<double?>? held) =>
        KernelCoverage.Starts(this);

    internal override IEnumerable<IReadOnlyList<double>> Restarts(Maximum best) => KernelCoverage.Restarts(this, best);

    internal override Maximum? MaximiseByKernel() =>
        KernelCoverage.Handles(Specification)
            ? Tuned.TunedFitter.Maximise(new(KernelCoverage.ForKernel(Specification)))
            : null;

    public override IEnumerable<Warning> Diagnose(IReadOnlyList<double> values)
    {
        var contrary = Specification
            .Effects.Where((effect, i) => !effect.HasExpectedSign(values[Positions.Effect[i]]))
            .ToList();
        if (contrary.Count > 0)
        {
            yield return new(
                WrongSign,
                $"Estimated against the stated sign: {Warning.List(contrary.Select(effect => effect.Label))}. "
                    + "Look for a correlated covariate that stands in for it, or remove the effect."
            );
        }

        var weak = Specification.Indices.Count(index => index.Normal is var (value, error) && value < 2.5 * error);
        if (weak > Specification.Indices.Count / 2)
        {
            yield return new(
                "weak-indices",
                "Most indices are within 2.5 standard errors of zero, so with normal errors they set no "
                    + "lower limit on abundance, and the likelihood may have other peaks. Use lognormal errors."
            );
        }

        var certain = History.Stages.Where(
            (_, stage) =>
                Specification.IsLogit(stage) && SpecialFunctions.Logistic(values[Positions.Intercept[stage]]) > 0.999
        );
        if (certain.Any())
        {
            yield return new(
                Warning.ProbabilityAtBound,
                $"Survival is estimated at one for {Warning.List(certain)}. If the next stage's "
                    + "indices are the larger, the surveys differ in catchability: give or estimate it, or use lognormal survival."
            );
        }
    }

    /// <summary>Where the given value in a random covariate's row stands in <see cref="Observed"/>.</summary>
    internal int PositionOf(int covariate, int row) => measured[(covariate, row)];

    /// <summary>The positions of the effects on the transition that leaves a stage.</summary>
    internal int[] EffectsOnTransition(int stage) => effectsOnTransition[stage];

    /// <param name="z">By the position of an effect.</param>
    internal Transition TransitionFrom(
        int stage,
        ReadOnlySpan<Term> parameters,
        Func<int, Term> z,
        Term offset = default
    )
    {
        Term before = 0,
            after = parameters[Positions.Intercept[stage]] + offset,
            logB = Positions.LogB[stage] is { } b ? parameters[b] : 0;
        var isCrowded = Specification.Density[stage] != DensityForm.None && !logB.Is(double.NegativeInfinity);
        foreach (var i in effectsOnTransition[stage])
        {
            var on = Specification.Effects[i].On;
            ref var sum = ref on == EffectTarget.AfterDensity
                ? ref after
                : ref on == EffectTarget.BeforeDensity ? ref before : ref logB;
            sum += parameters[Positions.Effect[i]] * z(i);
        }

        return new(
            before,
            after,
            isCrowded ? Specification.Density[stage] : DensityForm.None,
            logB,
            Positions.Shape[stage] is { } shape ? parameters[shape] : 0,
            Specification.IsLogit(stage),
            ErrorFirst: isCrowded && Specification.ProcessError == ErrorTiming.BeforeDensity
        );
    }

    internal Term LogCatchability(SurveyIndex index, ReadOnlySpan<Term> parameters, Func<int, Term> z)
    {
        var sum = Positions.Catchability.TryGetValue(Specification.CatchabilityOf(index), out var estimated)
            ? Term.Log(parameters[estimated])
            : Specification.KnownLogCatchability(index);
        for (var i = 0; i < Specification.Effects.Count; i++)
        {
            sum += Specification.Effects[i].ActsOn(index, History) ? parameters[Positions.Effect[i]] * z(i) : 0;
        }

        return sum;
    }

    /// <summary>An index's expected log less the log abundance, and its variance. For normal errors, the log of what is expected.</summary>
    internal (Term Offset, Term Variance) OnLogScale(
        SurveyIndex index,
        ReadOnlySpan<Term> parameters,
        Func<int, Term> z
    )
    {
        var offset = LogCatchability(index, parameters, z);
        var scale = CvScaleOf(index, parameters);
        var variance = scale.Is(1)
            ? index.LogVariance
            : Term.Log1P(Term.Square(scale) * SpecialFunctions.Expm1(index.LogVariance));
        return (Specification.BiasCorrection && index.Normal is null ? offset - (0.5 * variance) : offset, variance);
    }

    internal Term CvScaleOf(SurveyIndex index, ReadOnlySpan<Term> parameters) =>
        Positions.CvScale.TryGetValue(index.Survey, out var i) ? parameters[i] : 1;

    private NormalLaw LawOf(SurveyIndex index, Term x, ReadOnlySpan<Term> parameters, Func<int, Term> z)
    {
        var (offset, variance) = OnLogScale(index, parameters, z);
        return index.Normal is var (_, standardError)
            ? new(Term.Exp(x + offset), standardError * CvScaleOf(index, parameters))
            : new(x + offset, Term.Sqrt(variance));
    }

    private double RoughPredictor(int transition) =>
        Specification.IsLogit(History.StageOf(transition))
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

        if (joint.HearsReports && History.LastCohort > History.FirstCohort)
        {
            var years = History.LastCohort - History.FirstCohort;
            joint.Report(MeanGrowth, (x[^1] - x[History.LastStage - History.FirstStage]) * (1.0 / years), Link.Log);
        }
    }
}
