using Shoal.Models.Inference;
using Shoal.Models.StockRecruit;
using Shoal.Studies.Results;

namespace Shoal.Studies.StockRecruit;

/// <summary>What a stock-recruit model's parameters mean.</summary>
internal sealed class StockRecruitGlossary(
    StockRecruitModel model,
    YearlyCovariates covariates,
    ColumnLabel stock,
    ColumnLabel response,
    Words words
) : Glossary(model, words)
{
    /// <summary>The family of the formula's coefficients.</summary>
    public const string Effects = "effect";

    private readonly FormulaWords curve = new(
        response,
        model.Form == RecruitmentForm.Linear ? Link.Identity : Link.Log
    );

    private string PerStock => $"per {stock.Unit ?? "unit of stock"}";

    protected override Meaning? Own(string family, string? index)
    {
        var meaning = family switch
        {
            "log_a" => curve.Like("productivity at a small stock") with
            {
                Unit = $"{response.Unit} {PerStock}".TrimStart(),
            },
            "log_a_sd" => curve.Like("standard deviation of productivity among stocks"),
            "log_b" when model.Form == RecruitmentForm.HockeyStick => new(
                "one over the stock at the corner",
                PerStock,
                QuantityScale.Log
            ),
            "log_b" => new("strength of density dependence", PerStock, QuantityScale.Log),
            "intercept" => curve.Like($"intercept for {response.Name}"),
            "intercept_sd" => curve.Like("standard deviation of the intercept among stocks"),
            "slope" => curve.Effect(stock.Name, PerStock),
            "process_sd" => curve.Like($"standard deviation of process error in {response.Name}"),
            _ => null,
        };
        return meaning?.For(index);
    }

    /// <summary>There is one formula, whose random terms go by another name than its coefficients.</summary>
    protected override FormulaWords? Describe(string formula)
    {
        if (formula != Effects && !Predictors.Any(predictor => predictor.Name == formula))
        {
            return null;
        }

        var broods = model.Data.Broods;
        var values = covariates.ValuesIn(
            model.Groups.SelectMany(group => group.Broods, (group, t) => new BroodKey(group.Label, broods[t].Year))
        );
        return curve with { Source = (new(model.Data.Formula!, values), values) };
    }
}
