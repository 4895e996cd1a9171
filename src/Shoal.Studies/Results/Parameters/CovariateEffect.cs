using Shoal.Models.Inference;

namespace Shoal.Studies.Results;

/// <summary>How to read a coefficient as the change that goes with a round step in one covariate.</summary>
/// <param name="Link">The scale on which the coefficient acts on the response.</param>
/// <param name="Scope">Where it holds, such as <c>in North, relative to Bay</c>; null if everywhere.</param>
internal sealed record CovariateEffect(CovariateStep Step, ColumnLabel Response, Link Link, string? Scope = null)
{
    private ColumnLabel Target => Scope is null ? Response : Response with { Name = $"{Response.Name} {Scope}" };

    public string Sentence(Estimate coefficient, double level) =>
        EffectProse.Sentence(Step, coefficient, Link, Target, level);

    public ShownEffect Show(Estimate coefficient)
    {
        var difference = EffectProse.Scaled(coefficient, Step.Size);
        var target = Link == Link.Logit ? $"odds of {Target.Name}" : Target.Name;
        return new(
            $"{Prose.Capital(Step.Covariate)} ({Step.Phrase.TrimEnd(',')}) on {target}",
            Link == Link.Identity
                ? Quantity.Of(difference, "change", Response.Unit)
                : Quantity.Of(
                    EffectProse.Percent(EffectProse.Exponential(difference)),
                    "change",
                    null,
                    QuantityScale.Percent
                )
        );
    }
}
