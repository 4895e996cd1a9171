using System.Diagnostics.CodeAnalysis;
using MathNet.Numerics.Statistics;
using Shoal.Models.Formulas;
using Shoal.Models.Inference;
using Shoal.Numerics.Derivatives;

namespace Shoal.Models.StockRecruit;

/// <summary>
/// A response against the stock before it, each measured with a known error:
/// g(response) = curve(true stock) + sum(effect * covariate) + process error + sampling error, where g is the log in all but the
/// linear form. The likelihood is that of the responses given the estimated stocks. Several stocks each have their own curve,
/// and share the effects and the process error; every quantity then lists them in turn.
/// </summary>
public sealed class StockRecruitModel : Model, IFormulaModel
{
    /// <summary>The quantity that holds the response at each of <see cref="CurveStocks"/>, with the covariates at their means.</summary>
    public const string Curve = "curve";

    /// <summary>The quantity that holds the response expected in each year.</summary>
    public const string Fitted = "fitted";

    /// <summary>The quantity d log R / d log S at the median stock, for a form on the log scale.</summary>
    public const string Elasticity = "elasticity";

    /// <summary>The quantity a / (b e), the top of a Ricker curve, or a / b, the ceiling of the other two.</summary>
    public const string Capacity = "capacity";

    /// <summary>The quantity that holds each stock's level with the covariates at their means, on the scale of the curve.</summary>
    internal const string Level = "level";

    /// <summary>The quantity 1 / b: the stock at the corner of a hockey stick.</summary>
    internal const string Breakpoint = "breakpoint";

    private const int CurvePoints = 40;

    private const double UnmovedCorrelation = 1e-3;

    private readonly UncertainResponse[] responses;

    /// <param name="data">It may have no broods, for a model that is asked only for its parameters.</param>
    public StockRecruitModel(RecruitmentForm form, StockRecruitData data)
        : this(form, data, new StockRecruitOptions()) { }

    internal StockRecruitModel(
        RecruitmentForm form,
        StockRecruitData data,
        StockRecruitOptions options,
        TrueStocks? stocks = null
    )
    {
        Form = form;
        Data = data;
        Options = options;
        Groups = data.Groups();
        Stocks = stocks ?? new(data);
        Layout = new(form, data, Stocks, options);
        Parameters = Layout.Declare();
        Observed = [.. data.Broods.Select(brood => brood.Response)];
        responses =
        [
            .. data.Broods.Zip(Stocks.ByYear, (brood, stock) =>
                new UncertainResponse(stock, brood.ResponseError, form)
            ),
        ];
    }

    public RecruitmentForm Form { get; }

    public StockRecruitData Data { get; }

    public TrueStocks Stocks { get; }

    public override IReadOnlyList<Parameter> Parameters { get; }

    public override IReadOnlyList<double> Observed { get; }

    /// <summary>Stocks across the range of the data, evenly spaced in their logs.</summary>
    public double[] CurveStocks => [.. Groups.SelectMany(CurveStocksOf)];

    public double MedianStock => Data.Broods.Select(brood => brood.Stock).Median();

    IEnumerable<LinearPredictor> IFormulaModel.Predictors =>
        [new("recruitment", Data.Covariates) { Scale = Parameters[^1].Unit }];

    internal StockRecruitOptions Options { get; }

    internal IReadOnlyList<StockGroup> Groups { get; }

    internal StockRecruitParameters Layout { get; }

    /// <summary>The years in one step of the autoregression: two for one line of pink salmon.</summary>
    internal int YearsInStep =>
        Math.Max(
            1,
            Groups
                .SelectMany(Gaps)
                .Aggregate(0, (divisor, gap) => (int)MathNet.Numerics.Euclid.GreatestCommonDivisor(divisor, gap))
        );

    Model IFormulaModel.WithMatrices(Func<string, DesignMatrix, DesignMatrix> replace) =>
        new StockRecruitModel(
            Form,
            Data with
            {
                Covariates = replace("recruitment", Data.Covariates),
            },
            Options,
            Stocks
        );

    public override void State(Joint joint, ReadOnlySpan<Term> parameters)
    {
        var processError = parameters[^1];
        var link = Form == RecruitmentForm.Linear ? Link.Identity : Link.Log;
        foreach (var (g, group) in Groups.Index())
        {
            var level = Options.IsPooled
                ? joint.Latent(parameters[0], parameters[Layout.MeanCount], Parameters[0].Start)
                : parameters[g];
            var curves = Curves(g, level, parameters);
            if (Options.IsAutocorrelated)
            {
                var step = YearsInStep;
                int[] steps = [0, .. Gaps(group).Select(gap => gap / step)];
                var own = responses[group.First..(group.First + group.Count)];
                joint.Observe(
                    new SerialBroodLaw(own, curves, steps, processError, parameters[Layout.Autocorrelation]),
                    group.First,
                    group.Count
                );
            }
            else
            {
                foreach (var (t, curve) in group.Broods.Zip(curves))
                {
                    joint.Observe(new BroodLaw(responses[t], curve, processError), t);
                }
            }

            if (joint.HearsReports)
            {
                Report(joint, group, curves, link);
            }
        }
    }

    /// <summary>Every model that the public constructor makes has a kernel. Pooling and autocorrelation take the general path.</summary>
    [return: MaybeNull]
    public override SmoothFunction CreateKernel() =>
        !Options.IsAutocorrelated && !Options.IsPooled ? new StockRecruitKernel(this, responses) : null;

    public override Model WithObserved(IReadOnlyList<double> observed) =>
        new StockRecruitModel(
            Form,
            Data with
            {
                Broods = [.. Data.Broods.Select((brood, t) => brood with { Response = observed[t] })],
            },
            Options,
            Stocks
        );

    public override Fit Estimate(double level) =>
        Options.IsCalibrated ? CalibratedIntervals.Apply(this, base.Estimate(level)) : base.Estimate(level);

    public override IEnumerable<Warning> Diagnose(IReadOnlyList<double> values) =>
        StockRecruitWarnings.For(this, values);

    /// <summary>The likelihood can peak both at weak and at strong density dependence, and with and without process error.</summary>
    internal override IEnumerable<IReadOnlyList<double>> Starts(IReadOnlyList<double?>? held) =>
        base.Starts(held).Concat(Layout.OtherStarts());

    /// <summary>Where no two years are neighbours, the autocorrelation has no slope at zero, and a search stays there.</summary>
    internal override IEnumerable<IReadOnlyList<double>> Restarts(Maximum best) =>
        from i in Enumerable.Range(0, Parameters.Count)
        where Parameters[i].Support == Support.Correlation && Math.Abs(best.Values[i]) < UnmovedCorrelation
        from correlation in (double[])[-0.7, 0.7]
        select Parameters.Select((parameter, k) => k == i ? correlation : parameter.Start).ToArray();

    internal double[] CurveStocksOf(StockGroup group)
    {
        var least = group.Broods.Min(t => Data.Broods[t].Stock);
        var most = group.Broods.Max(t => Data.Broods[t].Stock);
        return
        [
            .. Enumerable.Range(0, CurvePoints).Select(i => least * Math.Pow(most / least, i / (CurvePoints - 1.0))),
        ];
    }

    internal double MedianStockOf(StockGroup group) => group.Broods.Select(t => Data.Broods[t].Stock).Median();

    /// <summary>By brood, the residual on the scale of the curve over its standard deviation from every source.</summary>
    internal double[] StandardResiduals(Fit fit)
    {
        var correlation = Options.IsAutocorrelated ? fit.Values[Layout.Autocorrelation] : 0;
        var process = fit.Values[^1] * fit.Values[^1] / (1 - (correlation * correlation));
        return
        [
            .. Groups.SelectMany(
                (group, g) =>
                    group.Broods.Select(t =>
                    {
                        var response = responses[t];
                        var slope = new RecruitmentCurve<Term>(Form, 0, fit.Values[ShapeOf(g)])
                            .At(Stocks.ByYear[t].Mean)
                            .Slope.Value;
                        var variance =
                            process + response.SamplingVariance + Math.Pow(slope * Stocks.ByYear[t].Deviation, 2);
                        var residual =
                            response.Link(Observed[t]).Linked - response.Link(fit.Quantities[Fitted][t].Value).Linked;
                        return variance > 0 ? residual / Math.Sqrt(variance) : 0;
                    })
            ),
        ];
    }

    /// <summary>The position of a group's log b or slope. The proportional form has none, and ignores what stands there.</summary>
    internal int ShapeOf(int group) => Form == RecruitmentForm.Proportional ? 0 : Layout.FirstShape + group;

    private IEnumerable<int> Gaps(StockGroup group) =>
        group.Broods.Skip(1).Select(t => Data.Broods[t].Year - Data.Broods[t - 1].Year);

    /// <summary>By brood of a group, its curve with the effects of its covariates.</summary>
    private RecruitmentCurve<Term>[] Curves(int group, Term level, ReadOnlySpan<Term> parameters)
    {
        Term[] coefficients = [level, .. parameters[Layout.FirstEffect..Layout.MeanCount]];
        var shape = parameters[ShapeOf(group)];
        return
        [
            .. Groups[group]
                .Broods.Select(t => new RecruitmentCurve<Term>(
                    Form,
                    Data.Covariates.Predictor(t, coefficients),
                    shape
                )),
        ];
    }

    private void Report(Joint joint, StockGroup group, RecruitmentCurve<Term>[] curves, Link link)
    {
        Term level = 0;
        foreach (var (t, curve) in group.Broods.Zip(curves))
        {
            joint.Report(Fitted, curve.At(Stocks.ByYear[t].Mean).Value, link);
            level += curve.Level / group.Count;
        }

        var average = new RecruitmentCurve<Term>(Form, level, curves[0].Shape);
        joint.Report(Level, level);
        foreach (var stock in CurveStocksOf(group))
        {
            joint.Report(Curve, average.At(Math.Log(stock)).Value, link);
        }

        if (Form.IsDensityDependent())
        {
            joint.Report(Elasticity, average.At(Math.Log(MedianStockOf(group))).Slope);
            joint.Report(Capacity, level - average.Shape - (Form == RecruitmentForm.Ricker ? 1 : 0), Link.Log);
        }

        if (Form == RecruitmentForm.HockeyStick)
        {
            joint.Report(Breakpoint, -average.Shape, Link.Log);
        }
    }
}
