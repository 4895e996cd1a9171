using Shoal.Models.Covariates;
using Shoal.Models.Inference;
using Shoal.Models.LifeCycle;
using Shoal.Studies.Binding;
using Shoal.Studies.Results;

namespace Shoal.Studies.LifeCycle;

/// <summary>What a life cycle's parameters mean.</summary>
internal sealed class LifeCycleGlossary(LifeCycleModel model, Words words) : Glossary(model, words)
{
    private const string GivenDeviations = "standard deviations of the given values";

    private readonly LifeCycleSpecification specification = model.Specification;
    private readonly EffectWords wording = new(model.Specification, words);

    private LifeHistory History => specification.History;

    public override CovariateEffect? EffectOf(string parameter) =>
        specification.Effects.FirstOrDefault(effect => parameter == $"effect[{effect.Label}]") is { } own
            ? new(
                wording.Step(own) ?? new(own.Name, "each rise of 1", 1),
                new(wording.Target(own)),
                wording.LinkOf(own)
            )
            : null;

    protected override Meaning? Own(string family, string? index) =>
        (family, Formula(index ?? "")) switch
        {
            ("log_initial", _) => new("abundance at the start", "index units", QuantityScale.Log),
            ("intercept", { } rate) => rate.Like($"intercept for {rate.Response.Name}"),
            ("process_sd", { } rate) => rate.Like($"standard deviation of process error in {rate.Response.Name}"),
            ("log_b", _) when specification.Density[StageOf(index)] == DensityForm.Allee => new(
                $"abundance of {index} at which scarcity halves their rate",
                "index units",
                QuantityScale.Log
            ),
            ("log_b", _) => new($"strength of density dependence in {index}", "per index unit", QuantityScale.Log),
            ("shape", _) => new($"shape of density dependence in {index}"),
            ("catchability", _) => new($"catchability of {index}", null, QuantityScale.Ratio),
            ("cv_scale", _) => new($"factor on the CVs of {index ?? "every survey"}", null, QuantityScale.Ratio),
            ("covariate_mean", _) => new($"mean of true {Words.Column(index!).Name}", GivenDeviations),
            ("covariate_sd", _) => new($"standard deviation of true {Words.Column(index!).Name}", GivenDeviations),
            ("effect", _) when specification.Effects.FirstOrDefault(each => each.Label == index) is { } effect =>
                new FormulaWords(new(wording.Target(effect)), wording.LinkOf(effect)).Effect(
                    wording.Name(effect),
                    Per(effect)
                ),
            _ => null,
        };

    /// <summary>A stage's formula acts on the transition that leaves it.</summary>
    protected override FormulaWords? Describe(string formula) =>
        StageOf(formula) is >= 0 and var stage
            ? new(new(wording.Rate(stage)), specification.IsLogit(stage) ? Link.Logit : Link.Log)
            : null;

    private int StageOf(string? name) => History.Stages.ToList().IndexOf(name!);

    private string Per(Effect effect)
    {
        if (effect is not { Coding: null, Inputs: [var only] })
        {
            return "per unit of the term";
        }

        var isPlain = only.Transform == CovariateTransform.None;
        var amount =
            only.Scale == only.Deviation
                ? "standard deviation"
                : (isPlain ? Words.Column(only.Name).Unit : null) ?? "unit";
        return isPlain ? $"per {amount}" : $"per {amount} of its {only.Transform.Word()}";
    }
}
