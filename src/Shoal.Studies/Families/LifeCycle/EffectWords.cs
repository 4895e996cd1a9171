using Shoal.Models.Covariates;
using Shoal.Models.Inference;
using Shoal.Models.LifeCycle;
using Shoal.Studies.Results;

namespace Shoal.Studies.LifeCycle;

/// <summary>What a life cycle's effects are called, and what they come to in the units of their covariates.</summary>
internal sealed class EffectWords(LifeCycleSpecification model, Words words)
{
    private readonly LifeHistory history = model.History;

    /// <summary>The scale on which an effect acts on its <see cref="Target"/>.</summary>
    public Link LinkOf(Effect effect) =>
        effect.On is EffectTarget.AfterDensity or EffectTarget.BeforeDensity && model.IsLogit(effect.Stage)
            ? Link.Logit
            : Link.Log;

    /// <summary>The transition that leaves a stage.</summary>
    public string Rate(int stage) =>
        stage == history.LastStage ? "recruitment" : $"survival of {history.Stages[stage]}";

    public string Target(Effect effect)
    {
        var stage = history.Stages[effect.Stage];
        var rate = Rate(effect.Stage);
        return effect.On switch
        {
            EffectTarget.Catchability => $"catchability of {effect.Survey ?? stage}",
            EffectTarget.Density => $"density dependence in {stage}",
            EffectTarget.BeforeDensity when model.Density[effect.Stage] != DensityForm.None =>
                $"{rate} before crowding",
            _ => rate,
        };
    }

    /// <summary>Its covariate's label or, for a product, a component or a level, its own name.</summary>
    public string Name(Effect effect) =>
        Drivers(effect) is [{ IsIndicator: false } only] && Step(effect) is not null
            ? words.Column(only.Name).Name
            : effect.Name;

    /// <summary>Null where the effect is not that of one covariate, or another effect on the same target moves with it.</summary>
    public CovariateStep? Step(Effect effect) =>
        Drivers(effect) is [{ IsIndicator: false } only]
        && !model.Effects.Any(other =>
            other.Label != effect.Label
            && (other.Stage, other.On, other.Lead, other.Survey)
                == (effect.Stage, effect.On, effect.Lead, effect.Survey)
            && Drivers(other).Exists(input => input.Name == only.Name)
        )
            ? CovariateStep.Through(
                words.Column(only.Name),
                history.Cohorts.Select(cohort => (only.Covariate[cohort + effect.Lead], effect[cohort]))
            )
            : null;

    /// <summary>The inputs with which its z changes. A column of a formula is given all that the formula reads.</summary>
    private List<ScaledCovariate> Drivers(Effect effect) =>
        effect.Coding is null
            ? [.. effect.Inputs]
            : [.. effect.Inputs.Where(input => history.Cohorts.Any(cohort => ChangesWith(effect, input, cohort)))];

    private static bool ChangesWith(Effect effect, ScaledCovariate moved, int cohort)
    {
        // The indicators of a factor's levels sum to one, so they can only move together.
        var z = effect
            .Z(input =>
                input == moved || (input.IsIndicator && moved.IsIndicator) ? input.Mean : input.Transformed(cohort)
            )
            .Value;
        const double RoundingError = 1e-9;
        return Math.Abs(z - effect[cohort]) > RoundingError * Math.Abs(effect[cohort]);
    }
}
