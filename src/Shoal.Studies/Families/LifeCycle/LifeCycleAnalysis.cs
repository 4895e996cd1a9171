using Shoal.Models.Inference;
using Shoal.Models.LifeCycle;
using Shoal.Studies.Analyses;
using Shoal.Studies.Binding;
using Shoal.Studies.Comparison;
using Shoal.Studies.Fitting;
using Shoal.Studies.Input;
using Shoal.Studies.LifeCycle.Projection;
using Shoal.Studies.Projection;
using Shoal.Studies.Results;
using Shoal.Studies.Retrospective;

namespace Shoal.Studies.LifeCycle;

/// <summary>The <c>life-cycle</c> kind.</summary>
internal sealed class LifeCycleAnalysis(
    LifeCycleModel model,
    IndexData data,
    LifeCycleSettings settings,
    AnalysisContext context
) : ModelAnalysis(model, settings, context), ILifeCycleSource, IProjectable, IComparedModel, IPeelable
{
    public override string Family => LifeCycleKinds.Family;

    public LifeCycleAnalysis LifeCycle => this;

    public IReadOnlyList<Effect> PossibleEffects => Specification.Effects;

    public LifeCycleSpecification Specification => ((LifeCycleModel)Model).Specification;

    public override IEnumerable<Extent> Extents =>
        [
            Extent.Between("cohorts", data.History.FirstCohort, data.History.LastCohort),
            Extent.Of("stages", data.History.Stages),
            Extent.Of("surveys", data.Surveys),
        ];

    public override IEnumerable<Dimension> Dimensions =>
        [
            new TimeDimension(
                "cohorts",
                "cohort",
                data.History.FirstCohort,
                data.History.LastCohort,
                nameof(LifeCycleSettings.Cohorts)
            ),
        ];

    public override IEnumerable<DerivedQuantity> QuantitiesOf(Model variant) =>
        [
            DerivedQuantity.Reported(
                LifeCycleModel.Abundance,
                Enumerable
                    .Range(0, data.History.StateCount)
                    .Select(state =>
                        $"{data.History.Stages[data.History.StageOf(state)]}:{data.History.CohortOf(state)}"
                    )
            ),
            DerivedQuantity.Reported(LifeCycleModel.Growth, data.History.Cohorts.Skip(1).Select(cohort => $"{cohort}")),
        ];

    public Peeler Peeler => CohortPeeler.Of(this);

    public static Analysis? Prepare(LifeCycleSettings settings, AnalysisContext context)
    {
        if (
            context.Table(settings.Data, settings.At(nameof(settings.Data))) is not { } table
            || IndexReader.Read(settings, table, context.Faults) is not { } data
        )
        {
            return null;
        }

        var (catchability, shared) = ReadCatchability(settings, data.Surveys, context.Faults);
        var specification = new LifeCycleSpecification(data.History, data.Indices)
        {
            Catchability = catchability,
            SharedCatchability = shared,
            BiasCorrection = settings.BiasCorrection,
            CvScale = settings.CvScale,
            Survival = settings.Survival,
            ProcessError = settings.ProcessError,
            Density = ReadDensity(settings, context.Faults),
        };
        if (CovariateReader.Open(settings, settings.Effects, context) is { } covariates)
        {
            var effects = new EffectReader(specification, covariates, context.Faults).Read(settings.Effects, taken: []);
            specification = specification with { Effects = effects };
            specification = specification with { RandomCovariates = covariates.ReadRandom(specification) };
            specification = covariates.ReadFormulas(specification);
        }

        return new LifeCycleAnalysis(new(specification), data, settings, context);
    }

    public ProjectedModel Project(IModelSource source, WhatIfSettings settings) =>
        new ProjectedLifeCycle((ILifeCycleSource)source, settings);

    public IEnumerable<FittedCourse> CoursesOf(FittedModel fitted)
    {
        var own = new FittedLifeCycle((LifeCycleModel)fitted.Model, fitted.Fit);
        var cohorts = own.History.Cohorts;
        return
        [
            new(
                null,
                [.. cohorts.Zip(own.Adults)],
                [.. cohorts.Skip(1).Zip(own.Fit.Quantities[LifeCycleModel.Growth])]
            ),
        ];
    }

    public IEnumerable<(string Name, Estimate Estimate)> EffectsOf(FittedModel fitted)
    {
        var own = new FittedLifeCycle((LifeCycleModel)fitted.Model, fitted.Fit);
        var quoted = new QuotedEstimates(own, Settings);
        return own.Model.Positions.Effect.Zip(own.Specification.Effects, (i, effect) =>
            (own.Model.Parameters[i].Name, quoted[effect])
        );
    }

    /// <summary>Reads further effects against this model's covariates, on behalf of another analysis.</summary>
    /// <param name="taken">Effects that they may not repeat.</param>
    public Effect[] ReadEffects(
        IReadOnlyList<EffectSettings> effects,
        IEnumerable<Effect> taken,
        AnalysisContext other
    ) =>
        CovariateReader.Open((LifeCycleSettings)Settings, effects, other) is { } covariates
            ? new EffectReader(Specification, covariates, other.Faults).Read(effects, taken)
            : [];

    public override Glossary GlossaryOf(Model variant, Words words) =>
        new LifeCycleGlossary((LifeCycleModel)variant, words);

    protected override Task DescribeAsync(FittedModel fitted, IWork work, AnalysisResult result)
    {
        result.Account(data.Table, data.LeftOut);
        new LifeCycleResults(new((LifeCycleModel)fitted.Model, fitted.Fit), settings).AddTo(result);
        return Task.CompletedTask;
    }

    private static (OrderedDictionary<string, double?> Own, Dictionary<string, string> Shared) ReadCatchability(
        LifeCycleSettings settings,
        string[] surveys,
        Faults faults
    )
    {
        OrderedDictionary<string, double?> own = [];
        Dictionary<string, (string Owner, Location At)> shared = [];
        foreach (var (name, given) in settings.Catchability)
        {
            var at = settings.At(nameof(settings.Catchability), name);
            switch (IndexReader.SurveyAt(name, surveys, at, faults), given.Value)
            {
                case (_, double and <= 0):
                    faults.Add(at, "A catchability must be above zero, or \"estimated\".");
                    break;
                case ({ } survey, Either<Unknown, SameAsSettings> { Value: SameAsSettings same }):
                    shared[survey] = (
                        IndexReader.SurveyAt(same.SameAs, surveys, same.At(nameof(same.SameAs)), faults) ?? "",
                        at
                    );
                    break;
                case ({ } survey, var value):
                    own[survey] = value as double?;
                    break;
            }
        }

        foreach (var (owner, at) in shared.Values.Where(each => shared.ContainsKey(each.Owner)))
        {
            faults.Add(at, $"\"{owner}\" has no catchability of its own to share. Name the survey that does.");
        }

        return (own, shared.ToDictionary(each => each.Key, each => each.Value.Owner));
    }

    private static DensityForm[] ReadDensity(LifeCycleSettings settings, Faults faults)
    {
        var density = new DensityForm[settings.Stages.Count];
        foreach (var (name, form) in settings.Density)
        {
            if (
                IndexReader.StageAt(name, settings.Stages, settings.At(nameof(settings.Density), name), faults) is
                { } stage
            )
            {
                density[stage] = form;
            }
        }

        return density;
    }
}
