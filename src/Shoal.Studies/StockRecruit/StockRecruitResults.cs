using Shoal.Models.Inference;
using Shoal.Models.StockRecruit;
using Shoal.Studies.Fitting;
using Shoal.Studies.Results;

namespace Shoal.Studies.StockRecruit;

/// <summary>The summary fields and tables of a stock-recruit fit.</summary>
internal sealed class StockRecruitResults(StockRecruitFit fitted)
{
    private readonly StockRecruitModel model = fitted.Model;
    private readonly Fit fit = fitted.Fit;
    private readonly IReadOnlyList<Brood> broods = fitted.Broods;

    public void AddTo(AnalysisResult result)
    {
        result.Set("form", model.Form);
        result.Set("years", broods.Select(brood => brood.Year));
        result.Set("stockReliability", model.Stocks.Reliability);
        foreach (var name in new[] { StockRecruitModel.Elasticity, StockRecruitModel.Capacity }.Where(fit.Quantities.ContainsKey))
        {
            result.Set(name, FitResults.Fields(fit.Quantities[name][0]));
        }

        result.Tables.Add(ResultTable.Of(
            "years",
            "Each year's stock and response, and the response that the curve expects",
            [
                "year", "stock", "stock_log_se", "true_stock", "response", fitted.IsLog ? "response_log_se" : "response_se",
                .. ResultTable.EstimateColumns, "residual",
            ],
            broods.Select((brood, t) => new object?[]
            {
                brood.Year, brood.Stock, brood.StockError, Math.Exp(model.Stocks.ByYear[t].Mean), brood.Response, brood.ResponseError,
                fitted.Expected[t], fitted.Residual(t),
            })));
        result.Tables.Add(ResultTable.Of(
            "curve", "The fitted curve", ["stock", .. ResultTable.EstimateColumns],
            fitted.Curve.Select(point => new object?[] { point.Stock, point.Response })));
    }
}
