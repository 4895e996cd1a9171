using MathNet.Numerics.Statistics;
using Shoal.Models.Formulas;
using Shoal.Models.Inference;
using Shoal.Numerics.Derivatives;
using static System.FormattableString;

namespace Shoal.Models.StockRecruit;

/// <summary>
/// The parameters of a stock-recruit model, in order: the level, the shape if the form has one, the effects, and the process error.
/// Their starts and default priors take their scale from the data, so that no result depends on its units.
/// </summary>
internal sealed class StockRecruitParameters(RecruitmentForm form, StockRecruitData data, TrueStocks truth)
{
    /// <summary>Default priors reach this many times the spread of the data.</summary>
    private const double Vague = 10;

    private readonly double[] stocks = [.. truth.ByYear.Select(stock => Math.Exp(stock.Mean))];

    private readonly double[] responses =
        [.. data.Broods.Select(brood => form == RecruitmentForm.Linear ? brood.Response : Math.Log(brood.Response))];

    private LeastSquares? regression;

    /// <summary>The size of the response's variation, on the scale of the curve.</summary>
    private double ResponseUnit => form == RecruitmentForm.Linear ? Spread(responses) : 1;

    private double TypicalStock => stocks.Length > 0 ? stocks.Mean() : 1;

    public Parameter[] Declare()
    {
        double[][] columns = [.. Enumerable.Range(1, data.Covariates.ColumnCount - 1).Select(Column)];
        var start = stocks.Length > 0
            ? Regress(form == RecruitmentForm.Linear ? LinearSlope() : -Math.Log(TypicalStock))
            : new double[columns.Length + 3];
        var reach = Vague * ResponseUnit;

        // The level is the curve where every covariate is zero, which may be far from the data.
        var distance = 1 + columns.Concat(form == RecruitmentForm.Linear ? [stocks] : [])
            .Sum(column => Math.Abs(column.Mean()) / Spread(column));
        var levelPrior = Normal(start[0], reach * (double.IsFinite(distance) ? distance : 1));
        Parameter[] curve = form switch
        {
            RecruitmentForm.Linear =>
            [
                new("intercept", null, Support.Real, start[0]) { Unit = ResponseUnit, DefaultPrior = levelPrior },
                Coefficient("slope", null, start[1], stocks),
            ],
            RecruitmentForm.Proportional => [new("log_a", null, Support.Real, start[0]) { DefaultPrior = levelPrior }],
            _ =>
            [
                new("log_a", null, Support.Real, start[0]) { DefaultPrior = levelPrior },
                new("log_b", null, Support.LogOfNonNegative, start[1]) { DefaultPrior = Normal(start[1], 2) },
            ],
        };
        var names = data.Covariates.Names;
        var effects = columns.Select((column, j) => Coefficient("effect", names[j + 1], start[curve.Length + j], column));

        var error = new Parameter("process_sd", null, Support.StandardDeviation, start[^1])
        {
            Unit = ResponseUnit,
            DefaultPrior = Invariant($"exponential({1 / ResponseUnit:G4})"),
        };
        return [.. curve, .. effects, error];
    }

    /// <summary>Further places to begin: the best b of a wide grid, and that with little process error.</summary>
    public IEnumerable<double[]> OtherStarts()
    {
        var best = form == RecruitmentForm.Linear ? Regress(LinearSlope())
            : Enumerable.Range(-5, 12).Select(step => Regress(step - Math.Log(TypicalStock))).MinBy(start => start[^1])!;
        if (form is RecruitmentForm.Ricker or RecruitmentForm.BevertonHolt)
        {
            yield return best;
        }

        if (data.Broods.Any(brood => brood.StockError > 0 || brood.ResponseError > 0))
        {
            yield return [.. best[..^1], best[^1] / 50];
        }
    }

    private static string Normal(double mean, double deviation) => Invariant($"normal({mean:G8}, {deviation:G4})");

    /// <summary>The standard deviation, or for constant values something positive in the same units.</summary>
    private static double Spread(double[] values) =>
        new[] { values.StandardDeviation(), values.MaximumAbsolute(), 1 }.First(size => size > 0 && double.IsFinite(size));

    private Parameter Coefficient(string family, string? index, double start, double[] covariate) => new(family, index, Support.Real, start)
    {
        Unit = ResponseUnit / Spread(covariate),
        DefaultPrior = Normal(0, Vague * ResponseUnit / Spread(covariate)),
    };

    private double[] Column(int column) => [.. Enumerable.Range(0, stocks.Length).Select(row => data.Covariates.Row(row)[column])];

    private double LinearSlope()
    {
        regression ??= new(data.Covariates);
        var unexplained = regression.Solve(stocks).Residuals;
        var square = unexplained.Sum(stock => stock * stock);
        return square > 1e-16 * TypicalStock * TypicalStock
            ? unexplained.Select((stock, t) => stock * (responses[t] - data.Covariates.Offset(t))).Sum() / square
            : 0;
    }

    /// <summary>Every parameter by least squares, given the slope or log b.</summary>
    private double[] Regress(double shape)
    {
        var curve = new RecruitmentCurve<Term>(form, 0, shape);
        var (coefficients, residuals) = (regression ??= new(data.Covariates)).Solve(
            responses.Select((response, t) => response - data.Covariates.Offset(t) - curve.At(truth.ByYear[t].Mean).Value.Value));
        double[] shapes = form == RecruitmentForm.Proportional ? [] : [shape];
        return [coefficients[0], .. shapes, .. coefficients[1..], Math.Max(residuals.RootMeanSquare(), 0.01 * ResponseUnit)];
    }
}
