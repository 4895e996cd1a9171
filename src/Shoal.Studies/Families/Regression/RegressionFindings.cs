using Shoal.Models.Inference;
using Shoal.Models.Regression;
using Shoal.Studies.Binding;
using Shoal.Studies.Results;

namespace Shoal.Studies.Regression;

/// <summary>A regression in words: what was fitted, and the effects of its covariates, the clearest first.</summary>
internal static class RegressionFindings
{
    public static void AddTo(AnalysisResult result, RegressionFrame frame, Fit fit)
    {
        var design = frame.Model.Design;
        var response = result.Words.Column(frame.Response.Header);
        var form =
            design.IsHurdle ? " with a hurdle"
            : design.HasZeroPart ? " with extra zeros"
            : "";
        result.Add(new Fields(design.Family));
        result.Findings.AddRange(design.Parts.SelectMany(part => result.Glossary.Sentences(part.Name, fit)));
        result.Findings.Add(
            $"The model is a {Name(design.Family)} regression{form}, fitted to {Prose.Count(frame.Rows.Length, "value")} of {response.Name}."
        );
        result.Method.Insert(
            0,
            new(
                $"Each value y of {response.Name} is independent given its predictors.",
                [
                    .. design.Parts.Select(part =>
                        $"{(part.Name == RegressionPart.Mean ? "e" : "logit(p)")} {part.Design.Formula}"
                    ),
                    .. Equations(design),
                ]
            )
        );
    }

    private static string Name(ResponseFamily family) =>
        family is ResponseFamily.Poisson or ResponseFamily.Tweedie ? $"{family}" : family.Word().Replace('-', ' ');

    private static IEnumerable<string> Equations(RegressionDesign design)
    {
        yield return design.Family switch
        {
            ResponseFamily.Normal => "y ~ Normal(e, sd²)",
            ResponseFamily.Lognormal => "log y ~ Normal(e, sd²)",
            ResponseFamily.Gamma => "y ~ Gamma, with mean m = exp(e) and variance m² / shape",
            ResponseFamily.Binomial => "y ~ Binomial(trials, inverse-logit(e))",
            ResponseFamily.Poisson => "y ~ Poisson(exp(e))",
            ResponseFamily.NegativeBinomial => "y ~ Negative binomial, with mean m = exp(e) and variance m + m² / size",
            _ => "y ~ Tweedie, with mean m = exp(e) and variance dispersion × m^power",
        };
        if (design.HasZeroPart)
        {
            yield return design.IsHurdle
                ? "y is 0 with chance p, and otherwise as above without its zeros"
                : "y is 0 with chance p, and otherwise as above";
        }
    }

    private sealed record Fields(ResponseFamily Family);
}
