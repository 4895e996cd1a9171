using Shoal.Models.Formulas;
using Shoal.Models.Inference;
using Shoal.Models.Regression;
using Shoal.Studies.Results;

namespace Shoal.Studies.Regression;

/// <summary>What a regression's parameters mean.</summary>
internal sealed class RegressionGlossary(RegressionModel model, ColumnLabel response, Words words)
    : Glossary(model, words)
{
    private readonly RegressionDesign design = model.Design;

    protected override IEnumerable<LinearPredictor> Predictors => model.Predictors;

    protected override Meaning? Own(string family, string? index) =>
        family switch
        {
            "sd" => Formula(RegressionPart.Mean)!.Like($"residual standard deviation of {response.Name}"),
            "log_shape" => new("shape of the gamma distribution", null, QuantityScale.Log),
            "dispersion" => new("dispersion of the Tweedie distribution"),
            "power" => new("power of the Tweedie distribution"),
            _ => null,
        };

    protected override FormulaWords? Describe(string formula) =>
        design.Parts.FirstOrDefault(each => each.Name == formula) is not { } part ? null
        : formula == RegressionPart.Zero
            ? new(new(design.IsHurdle ? "a zero" : "an extra zero"), Link.Logit, (part.Design, part.Data))
        : new(
            design.HasZeroPart ? response with { Name = $"{response.Name} where present" } : response,
            design.Family.Link(),
            (part.Design, part.Data)
        );
}
