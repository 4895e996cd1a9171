using Shoal.Models.Inference;
using Shoal.Models.StockRecruit;
using Shoal.Studies.Binding;
using Shoal.Studies.Fitting;
using Shoal.Studies.Results;

namespace Shoal.Studies.StockRecruit;

/// <summary>The sentences, tables and figures of a stock-recruit fit.</summary>
/// <param name="stock">What the stock is, in words; and likewise <paramref name="response"/>.</param>
internal sealed class StockRecruitReport(StockRecruitModel model, Fit fit, string stock, string response, int lag)
{
    private readonly IReadOnlyList<Brood> broods = model.Data.Broods;
    private readonly Estimate[] fitted = fit.Quantities[StockRecruitModel.Fitted];
    private readonly Estimate[] curve = fit.Quantities[StockRecruitModel.Curve];

    private Link Scale => model.Form == RecruitmentForm.Linear ? Link.Identity : Link.Log;

    public void Write(AnalysisResult result)
    {
        result.Set("form", model.Form);
        result.Set("years", broods.Select(brood => brood.Year));
        result.Set("stockReliability", model.Stocks.Reliability);
        foreach (var name in new[] { StockRecruitModel.Elasticity, StockRecruitModel.Capacity }.Where(fit.Quantities.ContainsKey))
        {
            result.Set(name, FitResults.Fields(fit.Quantities[name][0]));
        }

        result.Findings.AddRange(Findings());
        result.Tables.Add(ResultTable.Of(
            "years",
            "Each year's stock and response, and the response that the curve expects",
            [
                "year", "stock", "stock_log_se", "true_stock", "response", Scale == Link.Log ? "response_log_se" : "response_se",
                .. ResultTable.EstimateColumns, "residual",
            ],
            broods.Select((brood, t) => new object?[]
            {
                brood.Year, brood.Stock, brood.StockError, Math.Exp(model.Stocks.ByYear[t].Mean), brood.Response, brood.ResponseError,
                fitted[t], Residual(t),
            })));
        result.Tables.Add(ResultTable.Of(
            "curve", "The fitted curve", ["stock", .. ResultTable.EstimateColumns],
            model.CurveStocks.Zip(curve, (at, value) => new object?[] { at, value })));
        result.Figures.AddRange(Figures());
        result.Method.Add(Method());
    }

    private double Linked(double value) => Scale == Link.Log ? Math.Log(value) : value;

    private double Residual(int t) => Linked(broods[t].Response) - Linked(fitted[t].Value);

    private Estimate Measured(Brood brood) => Estimate.Wald(Linked(brood.Response), brood.ResponseError, fit.Level, Scale);

    private string Interval(Estimate estimate) => Prose.Interval(estimate, fit.Level);

    private IEnumerable<string> Findings()
    {
        var form = model.Form switch
        {
            RecruitmentForm.Ricker => "Ricker",
            RecruitmentForm.BevertonHolt => "Beverton-Holt",
            _ => model.Form.Word(),
        };
        yield return $"A {form} curve relates the stock ({stock}) to the response ({response}) "
            + $"{(lag == 0 ? "of the same year" : $"{Prose.Count(lag, "year")} later")}, "
            + $"over {broods.Count} years from {broods[0].Year} to {broods[^1].Year}.";
        if (model.Form == RecruitmentForm.Linear)
        {
            yield return $"The response {Direction(fit.Estimates[1])} with the stock: its slope is {Interval(fit.Estimates[1])}.";
        }
        else if (model.Form == RecruitmentForm.Proportional)
        {
            var (value, _, lower, upper) = fit.Estimates[0];
            yield return "With every covariate at zero, the response is "
                + $"{Interval(new(Math.Exp(value), double.NaN, Math.Exp(lower), Math.Exp(upper)))} times the stock.";
        }
        else if (fit.Warnings.Any(warning => warning.Code == Warning.ParameterAtZero))
        {
            yield return "The data show no density dependence: the best curve is a response in proportion to the stock.";
        }
        else
        {
            yield return $"At the median stock of {Prose.Number(model.MedianStock)}, the elasticity of the response is "
                + $"{Interval(fit.Quantities[StockRecruitModel.Elasticity][0])}. That is its percentage change for 1% more stock: "
                + "1 without density dependence, and 0 if the stock does not matter.";
        }

        foreach (var (parameter, estimate) in model.Parameters.Zip(fit.Estimates).Where(each => each.First.Family == "effect").Take(4))
        {
            yield return $"The response {Direction(estimate)} with {parameter.Index}: "
                + $"its effect{(Scale == Link.Log ? " on the log scale" : "")} is {Interval(estimate)}.";
        }

        if (model.Stocks.Reliability < 1)
        {
            yield return $"Sampling error makes up {Prose.Percent(1 - model.Stocks.Reliability)} of the variation in the stock, "
                + "and the fit allows for it.";
        }
    }

    private static string Direction(Estimate effect) =>
        effect.Lower > 0 ? "rises"
        : effect.Upper < 0 ? "falls"
        : double.IsNaN(effect.Lower) ? "has an unknown link"
        : "shows no clear change";

    private IEnumerable<Figure> Figures()
    {
        var level = Prose.Percent(fit.Level);
        var responseAxis = new Axis($"Response ({response})") { IsLog = Scale == Link.Log };
        yield return new(
            "curve",
            "Stock and response",
            $"The median response at mean covariates, with its {level} band. Whiskers show each response's sampling error.",
            [
                new(null, new($"Stock ({stock})") { IsLog = Scale == Link.Log }, responseAxis,
                [
                    Layer.Of(Mark.Line, "Fitted", model.CurveStocks.Zip(curve)),
                    Layer.Of(Mark.Points, "Observed", broods.Select(brood => (brood.Stock, Measured(brood)))),
                ]),
            ]);

        // A year without a value after each run of years breaks the line there.
        var expected = broods.Zip(fitted).ToDictionary(each => each.First.Year, each => each.Second);
        var line = expected.Keys.SelectMany(each => new[] { each, each + 1 }).Distinct().SkipLast(1)
            .Select(each => ((double)each, expected.GetValueOrDefault(each) ?? Estimate.Bare(double.NaN)));
        var year = new Axis("Year of the stock");
        yield return new(
            "years",
            "The fit by year",
            $"The response expected from each year's stock and covariates, with its {level} band, and what is left over. "
            + "A run of residuals of one sign points to a missing covariate.",
            [
                new("Response", year, responseAxis,
                [
                    Layer.Of(Mark.Line, "Fitted", line),
                    Layer.Of(Mark.Points, "Observed", broods.Select(brood => ((double)brood.Year, Measured(brood)))),
                ]),
                new("Residual", year, new(Scale == Link.Log ? "log(observed / fitted)" : "Observed less fitted"),
                    [Layer.Of(Mark.Bars, null, broods.Select((brood, t) => ((double)brood.Year, Residual(t))))]) { Reference = 0 },
            ]);
    }

    private MethodNote Method() => new(
        "The response R follows a curve of the true stock S, with process error e and its own sampling error v. Each estimate of the stock "
        + "is drawn towards a regression on the covariates in proportion to its error, and the doubt that remains is integrated out of the "
        + "likelihood. Errors are independent from year to year. The likelihood is that of R itself, so AICc compares forms and stocks "
        + "fitted to the same responses.",
        [
            model.Form switch
            {
                RecruitmentForm.Linear => "R = intercept + slope · S",
                RecruitmentForm.Ricker => "log R = log a + log S − b S",
                RecruitmentForm.BevertonHolt => "log R = log a + log S − log(1 + b S)",
                _ => "log R = log a + log S",
            } + " + Σ effect · covariate + e + v",
            "e ~ Normal(0, process_sd²)",
        ],
        "Fleishman, Hendrix and Deriso; Fay and Herriot (1979) for the true stocks");
}
