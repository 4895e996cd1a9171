using Shoal.Models.StockRecruit;
using Shoal.Studies.Results;

namespace Shoal.Studies.StockRecruit;

/// <summary>The summary fields and tables of a stock-recruit fit.</summary>
internal sealed class StockRecruitResults(StockRecruitFit fitted)
{
    private static readonly (string Name, string Label)[] Shapes =
    [
        (StockRecruitModel.Elasticity, "elasticity at the median stock"),
        (StockRecruitModel.Capacity, "the curve's greatest response"),
        (StockRecruitModel.Breakpoint, "stock at the curve's corner"),
    ];

    private readonly StockRecruitModel model = fitted.Model;
    private readonly IReadOnlyList<Brood> broods = fitted.Broods;

    public void AddTo(AnalysisResult result)
    {
        result.Add(
            new Summary(
                model.Form,
                [.. broods.Select(brood => brood.Year).Distinct().Order()],
                model.Stocks.Reliability
            )
        );
        result.Add(
            fitted.HasGroups
                ? new GroupFields(
                    fitted.Groups.Index().ToDictionary(each => each.Item.Label!, each => ShapeOf(each.Index))
                )
                : ShapeOf(0)
        );
        if (fitted.HasGroups && model.Form.IsDensityDependent())
        {
            result.Tables.Add(
                fitted.Table(
                    "stocks",
                    "The shape of each stock's curve",
                    ["quantity", .. ResultTable.EstimateColumns],
                    g => Known().Select(shape => new object?[] { shape.Name, fitted.Fit.Quantities[shape.Name][g] }),
                    show: 30
                )
            );
        }

        result.Tables.Add(
            fitted.Table(
                "years",
                "Each year's stock and response, and the response that the curve expects",
                [
                    "year",
                    "stock",
                    "stock_log_se",
                    "true_stock",
                    "response",
                    fitted.IsLog ? "response_log_se" : "response_se",
                    .. ResultTable.EstimateColumns,
                    "residual",
                ],
                g =>
                    fitted
                        .Groups[g]
                        .Broods.Select(t =>
                            new object?[]
                            {
                                broods[t].Year,
                                broods[t].Stock,
                                broods[t].StockError,
                                Math.Exp(model.Stocks.ByYear[t].Mean),
                                broods[t].Response,
                                broods[t].ResponseError,
                                fitted.Expected[t],
                                fitted.Residual(t),
                            }
                        )
            )
        );
        result.Tables.Add(
            fitted.Table("curve", "The fitted curve", ["stock", .. ResultTable.EstimateColumns], g =>
                fitted.Curve(g).Select(point => new object?[] { point.Stock, point.Response })
            )
        );
    }

    private IEnumerable<(string Name, string Label)> Known() =>
        Shapes.Where(shape => fitted.Fit.Quantities.ContainsKey(shape.Name));

    private Dictionary<string, Quantity> ShapeOf(int group) =>
        Known()
            .ToDictionary(
                shape => shape.Name,
                shape => Quantity.Of(fitted.Fit.Quantities[shape.Name][group], shape.Label)
            );

    private sealed record Summary(RecruitmentForm Form, int[] Years, double StockReliability);

    private sealed record GroupFields(Dictionary<string, Dictionary<string, Quantity>> Groups);
}
