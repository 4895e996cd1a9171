using MathNet.Numerics.Statistics;
using Shoal.Models.Formulas;
using Shoal.Models.Inference;
using Shoal.Numerics.Derivatives;
using static System.FormattableString;

namespace Shoal.Models.StockRecruit;

/// <summary>
/// The parameters of a stock-recruit model, in order: the levels, the shapes if the form has any, the effects, the spread of
/// pooled levels, the autocorrelation, and the process error. Their starts and default priors take their scale from the data,
/// so that no result depends on its units.
/// </summary>
internal sealed class StockRecruitParameters(
    RecruitmentForm form,
    StockRecruitData data,
    TrueStocks truth,
    StockRecruitOptions options
)
{
    /// <summary>Stocks whose squared variation is a smaller share than this of their square are constant, and have no slope.</summary>
    private const double MinStockVariation = 1e-16;

    /// <summary>Default priors reach this many times the spread of the data.</summary>
    private const double Vague = 10;

    /// <summary>The places, by rank among a stock's years, at which a hockey stick's corner is tried.</summary>
    private const int Corners = 40;

    private readonly StockGroup[] groups = data.Groups();
    private readonly double[] stocks = [.. truth.ByYear.Select(stock => Math.Exp(stock.Mean))];

    private readonly double[] responses =
    [
        .. data.Broods.Select(brood => form == RecruitmentForm.Linear ? brood.Response : Math.Log(brood.Response)),
    ];

    private LeastSquares? regression;

    public int FirstShape => options.IsPooled ? 1 : groups.Length;

    public int FirstEffect => FirstShape + (form == RecruitmentForm.Proportional ? 0 : groups.Length);

    /// <summary>How many parameters describe the mean. The spread of pooled levels comes next.</summary>
    public int MeanCount => FirstEffect + data.Covariates.ColumnCount - 1;

    public int Autocorrelation => MeanCount + (options.IsPooled ? 1 : 0);

    /// <summary>The size of the response's variation, on the scale of the curve.</summary>
    private double ResponseUnit => form == RecruitmentForm.Linear ? Spread(responses) : 1;

    private LeastSquares Regression => regression ??= new(data.WithLevels());

    public Parameter[] Declare()
    {
        var isLinear = form == RecruitmentForm.Linear;
        double[][] columns = [.. Enumerable.Range(1, data.Covariates.ColumnCount - 1).Select(Column)];
        var start = stocks.Length > 0 ? Regress(UsualShapes()).Values : new double[Autocorrelation + 2];

        // The level is the curve where every covariate is zero, which may be far from the data.
        var distance =
            1 + columns.Concat(isLinear ? [stocks] : []).Sum(column => Math.Abs(column.Mean()) / Spread(column));
        var levelWidth = Vague * ResponseUnit * (double.IsFinite(distance) ? distance : 1);
        var level = isLinear ? "intercept" : "log_a";
        List<Parameter> all = [];
        foreach (var label in options.IsPooled ? [null] : groups.Select(group => group.Label))
        {
            all.Add(
                new(level, label, Support.Real, Next())
                {
                    Unit = ResponseUnit,
                    DefaultPrior = Normal(Next(), levelWidth),
                }
            );
        }

        // Far enough out a hockey stick's corner no longer matters, so its b has no need to reach zero.
        var support = form == RecruitmentForm.HockeyStick ? Support.Real : Support.LogOfNonNegative;
        foreach (var group in groups.Where(_ => form != RecruitmentForm.Proportional))
        {
            all.Add(
                isLinear
                    ? Coefficient("slope", group.Label, Next(), StocksOf(group))
                    : new("log_b", group.Label, support, Next()) { DefaultPrior = Normal(Next(), 2) }
            );
        }

        foreach (var (name, column) in data.Covariates.Names.Skip(1).Zip(columns))
        {
            all.Add(Coefficient("effect", name, Next(), column));
        }

        if (options.IsPooled)
        {
            all.Add(Deviation($"{level}_sd", Next()));
        }

        if (options.IsAutocorrelated)
        {
            all.Add(new("autocorrelation", null, Support.Correlation, Next()));
        }

        return [.. all, Deviation("process_sd", Next())];

        double Next() => start[all.Count];
    }

    /// <summary>Further places to begin: each stock's best b of a wide grid, and that with little process error.</summary>
    public IEnumerable<double[]> OtherStarts()
    {
        var best = Regress(form.IsDensityDependent() ? BestShapes() : UsualShapes()).Values;
        if (form.IsDensityDependent())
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
        new[] { values.StandardDeviation(), values.MaximumAbsolute(), 1 }.First(size =>
            size > 0 && double.IsFinite(size)
        );

    private Parameter Coefficient(string family, string? index, double start, double[] covariate) =>
        new(family, index, Support.Real, start)
        {
            Unit = ResponseUnit / Spread(covariate),
            DefaultPrior = Normal(0, Vague * ResponseUnit / Spread(covariate)),
        };

    private Parameter Deviation(string name, double start) =>
        new(name, null, Support.StandardDeviation, start)
        {
            Unit = ResponseUnit,
            DefaultPrior = Invariant($"exponential({1 / ResponseUnit:G4})"),
        };

    private double[] Column(int column) =>
        [.. Enumerable.Range(0, stocks.Length).Select(row => data.Covariates.Row(row)[column])];

    private double[] StocksOf(StockGroup group) => stocks[group.First..(group.First + group.Count)];

    /// <summary>By group, the least-squares slope, or the log b at which density matters at its mean stock.</summary>
    private double[] UsualShapes() =>
        Array.ConvertAll(groups, group =>
            form == RecruitmentForm.Linear ? LinearSlope(group) : -Math.Log(StocksOf(group).Mean())
        );

    private double[] BestShapes()
    {
        var grid =
            form == RecruitmentForm.HockeyStick
                ? Enumerable
                    .Range(1, Corners - 1)
                    .Select(rank =>
                        Array.ConvertAll(groups, group => -Math.Log(StocksOf(group).Quantile((double)rank / Corners)))
                    )
                : Enumerable.Range(-5, 12).Select(step => Array.ConvertAll(UsualShapes(), shape => shape + step));
        var tried = grid.Select(shapes => (Shapes: shapes, Regress(shapes).Residuals)).ToList();
        return
        [
            .. groups.Select(
                (group, g) =>
                    tried.MinBy(each => group.Broods.Sum(t => each.Residuals[t] * each.Residuals[t])).Shapes[g]
            ),
        ];
    }

    private double LinearSlope(StockGroup group)
    {
        var unexplained = Regression.Solve(stocks).Residuals;
        var square = group.Broods.Sum(t => unexplained[t] * unexplained[t]);
        return square > MinStockVariation * Math.Pow(StocksOf(group).Mean(), 2)
            ? group.Broods.Sum(t => unexplained[t] * (responses[t] - data.Covariates.Offset(t))) / square
            : 0;
    }

    /// <summary>Every parameter by least squares, given each group's slope or log b.</summary>
    private (double[] Values, double[] Residuals) Regress(double[] shapes)
    {
        var (coefficients, residuals) = Regression.Solve(
            groups.SelectMany(
                (group, g) =>
                    group.Broods.Select(t =>
                        responses[t]
                        - data.Covariates.Offset(t)
                        - new RecruitmentCurve<Term>(form, 0, shapes[g]).At(truth.ByYear[t].Mean).Value.Value
                    )
            )
        );
        var levels = coefficients[..groups.Length];
        var floor = 0.01 * ResponseUnit;
        double[] values =
        [
            .. options.IsPooled ? [levels.Mean()] : levels,
            .. form == RecruitmentForm.Proportional ? [] : shapes,
            .. coefficients[groups.Length..],
            .. options.IsPooled ? [Math.Max(levels.PopulationStandardDeviation(), floor)] : Array.Empty<double>(),
            .. new double[options.IsAutocorrelated ? 1 : 0],
            Math.Max(residuals.RootMeanSquare(), floor),
        ];
        return (values, residuals);
    }
}
