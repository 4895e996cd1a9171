using Shoal.Models.LifeCycle;
using Shoal.Studies.Analyses;
using Shoal.Studies.Fitting;
using Shoal.Studies.Input;
using Shoal.Studies.Results;

namespace Shoal.Studies.LifeCycle;

/// <summary>The <c>life-cycle</c> kind.</summary>
internal sealed class LifeCycleAnalysis(LifeCycleModel model, IndexData data, LifeCycleSettings settings, AnalysisContext context)
    : ModelAnalysis(model, settings, context)
{
    public override string Family => LifeCycleKinds.Family;

    public LifeCycleSpecification Specification => ((LifeCycleModel)Model).Specification;

    public static Analysis? Prepare(LifeCycleSettings settings, AnalysisContext context)
    {
        if (context.Table(settings.Data, settings.At(nameof(settings.Data))) is not { } table
            || IndexReader.Read(settings, table, context.Faults) is not { } data)
        {
            return null;
        }

        var specification = new LifeCycleSpecification(data.History, data.Indices)
        {
            Catchability = ReadCatchability(settings, data.Surveys, context.Faults),
            BiasCorrection = settings.BiasCorrection,
            Survival = settings.Survival,
            Density = ReadDensity(settings, context.Faults),
            Effects = new EffectReader(settings, data.History, context).Read(settings.Effects, already: []),
        };
        return new LifeCycleAnalysis(new(specification), data, settings, context);
    }

    /// <summary>Reads further effects against this model's covariates, on behalf of another analysis.</summary>
    public Effect[] ReadEffects(IReadOnlyList<EffectSettings> effects, AnalysisContext other) =>
        new EffectReader((LifeCycleSettings)Settings, data.History, other).Read(effects, Specification.Effects);

    protected override Task DescribeAsync(FittedModel fitted, IWork work, AnalysisResult result)
    {
        result.Account(data.Table, data.LeftOut);
        new LifeCycleResults((LifeCycleModel)fitted.Model, fitted.Fit).AddTo(result);
        return Task.CompletedTask;
    }

    private static OrderedDictionary<string, double?> ReadCatchability(LifeCycleSettings settings, string[] surveys, Faults faults)
    {
        OrderedDictionary<string, double?> catchability = [];
        foreach (var (survey, given) in settings.Catchability)
        {
            var at = settings.At(nameof(settings.Catchability), survey);
            if (!surveys.Contains(survey))
            {
                faults.Add(at, Spelling.Unknown("survey", survey, surveys));
            }
            else if (given.Value is double and <= 0)
            {
                faults.Add(at, "A catchability must be above zero, or \"estimated\".");
            }
            else
            {
                catchability[survey] = given.Value as double?;
            }
        }

        return catchability;
    }

    private static DensityForm[] ReadDensity(LifeCycleSettings settings, Faults faults)
    {
        var density = new DensityForm[settings.Stages.Count];
        foreach (var (name, form) in settings.Density)
        {
            if (IndexReader.StageAt(name, settings.Stages, settings.At(nameof(settings.Density), name), faults) is { } stage)
            {
                density[stage] = form;
            }
        }

        return density;
    }
}
