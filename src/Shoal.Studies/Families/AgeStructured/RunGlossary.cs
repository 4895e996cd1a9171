using Shoal.Models.AgeStructured;
using Shoal.Models.Inference;
using Shoal.Studies.Results;

namespace Shoal.Studies.AgeStructured;

/// <summary>What an age-structured model's parameters mean.</summary>
internal sealed class RunGlossary(AgeStructuredModel model, BroodCovariates covariates, Words words)
    : Glossary(model, words)
{
    protected override Meaning? Own(string family, string? index) =>
        family switch
        {
            "log_alpha" => Logged("recruits to a spawner when spawners are few"),
            "log_b" => Logged("strength of density dependence", "per spawner"),
            "log_initial" => Logged("recruits of a brood before the first year", "fish"),
            "process_sd" => Logged("standard deviation of process error in recruitment"),
            "observation_sd" => Logged("standard deviation of the error in escapement"),
            "age_logit" => new(
                $"share of a brood that returns at age {index}, against age {model.Data.Youngest}",
                null,
                QuantityScale.Logit
            ),
            "age_sd" => new("standard deviation among broods in the ages at return", null, QuantityScale.Logit),
            _ => null,
        };

    protected override FormulaWords? Describe(string formula) =>
        formula == RunSpecification.Formula
            ? new(new("recruitment"), Link.Log, (model.Specification.Design!, covariates.Values))
            : null;

    private static Meaning Logged(string label, string? unit = null) => new(label, unit, QuantityScale.Log);
}
