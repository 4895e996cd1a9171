using System.Diagnostics.CodeAnalysis;
using Shoal.Models.Formulas;
using Shoal.Models.Inference;
using Shoal.Models.Trend.Drivers;
using Shoal.Models.Trend.Fitting;
using Shoal.Models.Trend.Restricted;
using Shoal.Numerics.Derivatives;

namespace Shoal.Models.Trend;

/// <summary>
/// Random walks with drift, seen through noisy series (Scheuerell's bull trout analysis; Polansky 2019, equations 10 to 13):
/// <code>
/// x[g, t] = x[g, t - 1] + trend[g] + growth[g, t] - D(x[g, t - 1]) + w      w ~ MVN(0, Q)
/// e[i, t] = x[g(i), t] + offset[i] + observation[i, t]                      y ~ MVN(e, R), or a count of mean exp(e)
/// </code>
/// The plain forms have a Kalman filter for a kernel. Laplace's approximation to the statement serves the rest.
/// </summary>
public sealed class TrendModel(TrendData data, TrendForm form) : Model, IRestricted
{
    public TrendData Data => data;

    public TrendForm Form => form;

    public TrendLayout Layout { get; } = new(data, form);

    public override IReadOnlyList<Parameter> Parameters => Layout.Parameters;

    public override IReadOnlyList<double> Observed { get; } =
    [.. data.Observations.Select(observation => observation.Value)];

    /// <summary>The names of the covariances in <see cref="TrendQuantities.Covariance"/>.</summary>
    public IEnumerable<string> CovarianceNames =>
        Layout
            .Pairs()
            .Select(pair => pair.Index is null ? "process_covariance" : $"process_covariance[{pair.Index}]")
            .Concat(Layout.ErrorCorrelation == TrendLayout.None ? [] : ["observation_covariance"]);

    /// <summary>By year and then by size, however the series are grouped.</summary>
    public override IEnumerable<double> ObservedInOrder =>
        data
            .Observations.OrderBy(observation => (observation.Time, observation.Value))
            .Select(observation => observation.Value);

    IEnumerable<string>? IRestricted.FixedEffects =>
        form.IsRestricted
            ? Parameters
                .Take(Layout.MeanCount)
                .Select(parameter => parameter.Name)
                .Concat(
                    form.Change is { } change && form.Trend != TrendSharing.Zero ? [$"a change in {change.Year}"] : []
                )
            : null;

    /// <summary>A trend that no series informs stays outside the integral, which would not exist.</summary>
    internal override IReadOnlyList<int> IntegratedParameters =>
        field ??= form.IsRestricted ? [.. Enumerable.Range(0, Layout.MeanCount).Except(AliasedTrends.Of(this))] : [];

    /// <summary>The formulas that the model has.</summary>
    internal IEnumerable<TrendPredictor> Predictors => new[] { form.Growth, form.Observation }.OfType<TrendPredictor>();

    /// <summary>Whether a fit puts a group's process variance at zero.</summary>
    public bool IsSteady(Fit fit, int group, int period) =>
        Layout.ProcessVarianceOf(group, period) is var variance && Parameters[variance].IsAtZero(fit.Values[variance]);

    public override void State(Joint joint, ReadOnlySpan<Term> parameters) =>
        new TrendStatement(this, joint, [.. parameters]).Tell();

    public override Model WithObserved(IReadOnlyList<double> observed) =>
        new TrendModel(
            data with
            {
                Observations =
                [
                    .. data.Observations.Select((observation, i) => observation with { Value = observed[i] }),
                ],
            },
            form
        );

    /// <summary>Null for a form that the Kalman filter cannot take.</summary>
    [return: MaybeNull]
    public override SmoothFunction CreateKernel() => form.HasKernel ? TrendKernel.Of(this, form.IsRestricted) : null;

    public override Maximum Maximise(IReadOnlyList<double>? start = null, IReadOnlyList<double?>? held = null)
    {
        // The Kalman filter's other starts cost little, unless this is one step of a profile of many data.
        var trustsStart = !form.HasKernel || (held is not null && Observed.Count > TrendStarts.FewObservations);
        var peak = new Fitter(this, held).Maximise(start, trustsStart);
        return form is { HasKernel: true, IsRestricted: true }
            ? peak with
            {
                Values = TrendKernel.WithBestMeans(this, peak.Values),
            }
            : peak;
    }

    public override Fit Estimate(double level)
    {
        var fit = form.HasKernel ? Describe(Maximise(), level) : base.Estimate(level);
        return !form.IsCalibrated || !double.IsFinite(fit.LogLikelihood) ? fit
            : form.HasKernel ? KalmanCalibration.Calibrate(this, fit)
            : LaplaceCalibration.Calibrate(this, fit);
    }

    public override IEnumerable<Warning> Diagnose(IReadOnlyList<double> values)
    {
        var unbounded = Spikes(values).Select(each => each.Name).ToList();
        if (unbounded.Count > 0)
        {
            yield return new(
                Warning.UnboundedLikelihood,
                $"The likelihood grows without limit as {Warning.List(unbounded)} falls to zero, "
                    + "because the model can pass through some values exactly. Its logLik and AICc mean nothing. "
                    + "Share the variance among more series, or raise \"minYears\"."
            );
        }

        var extreme = Parameters
            .Where(
                (parameter, i) =>
                    parameter is { Support: Support.Correlation, Family: not LinearPredictor.CorrelationFamily }
                    && TrendKernel.ScaleOf(this, i).IsAtBound(values[i])
            )
            .ToList();
        if (extreme.Count > 0)
        {
            yield return new(
                "correlation-at-bound",
                "At the limit of a valid covariance, with no standard error: "
                    + $"{Warning.List(extreme.Select(parameter => parameter.Name))}. Some groups or series move as one. "
                    + "Try joining them, or a simpler variance."
            );
        }

        foreach (var warning in DriverWarnings.OfValues(this, values))
        {
            yield return warning;
        }
    }

    internal override IEnumerable<IReadOnlyList<double>> Starts(IReadOnlyList<double?>? held) =>
        TrendStarts.First(this, isProfile: held is not null);

    internal override IEnumerable<IReadOnlyList<double>> Restarts(Maximum best) =>
        TrendStarts.Beside(this, best.Values);

    internal override Fit Describe(Maximum peak, double level)
    {
        var fit = form.HasKernel ? TrendKernel.Describe(this, peak, level) : base.Describe(peak, level);
        return fit with { Warnings = [.. fit.Warnings, .. DriverWarnings.OfDensity(this, fit)] };
    }

    /// <summary>From estimates by parameter, each group's trend in each period.</summary>
    internal Estimate[] TrendsOf(IReadOnlyList<Estimate> estimates) =>
        [
            .. from each in Enumerable.Range(0, data.Groups.Count)
            from period in Enumerable.Range(0, Layout.Periods.Count)
            let trend = Layout.TrendOf(each, period)
            select trend == TrendLayout.None ? new Estimate(0, 0, 0, 0) : estimates[trend],
        ];

    /// <summary>The <see cref="Covariances(Term[])"/> at known values.</summary>
    internal double[] Covariances(double[] values) =>
        Layout.IsDiagonal
            ? []
            : [.. Covariances(Array.ConvertAll(values, value => (Term)value)).Select(each => each.Value)];

    /// <summary>The covariances that the variances and correlations imply, in the order of <see cref="CovarianceNames"/>.</summary>
    internal IEnumerable<Term> Covariances(Term[] parameters) =>
        Layout
            .Pairs()
            .Select(pair => ProcessCovariance.Between(Layout, parameters, pair.Period, pair.Group, pair.Earlier))
            .Concat(
                Layout.ErrorCorrelation == TrendLayout.None
                    ? []
                    :
                    [
                        parameters[Layout.ErrorCorrelation]
                            * parameters[Layout.ObservationVarianceOf(data.Observations[0])],
                    ]
            );

    /// <summary>The model of the same rows with other formulas, by name.</summary>
    internal TrendModel With(IReadOnlyDictionary<string, ModelFormula> formulas) =>
        new(
            data,
            form with
            {
                Growth = form.Growth?.With(formulas[TrendPredictor.GrowthName]),
                Observation = form.Observation?.With(formulas[TrendPredictor.ObservationName]),
            }
        );

    /// <summary>The variances that stop at the floor of the search, short of zero, with the likelihood still rising.</summary>
    private IEnumerable<Parameter> Spikes(IReadOnlyList<double> values)
    {
        var gradient = new double[values.Count];
        if (Parameters.Where((parameter, i) => values[i] > 0 && parameter.IsAtZero(values[i])).Any())
        {
            double?[] zeros =
            [
                .. values.Select((value, i) => value == 0 && Parameters[i].IsAtZero(value) ? 0 : (double?)null),
            ];
            (CreateKernel() ?? new Recording(this, zeros).Likelihood()).Evaluate([.. values], gradient);
        }

        return Parameters.Where((parameter, i) => parameter.IsSpike(values[i], gradient[i]));
    }
}

/// <summary>The lists that a trend model puts in <see cref="Fit.Quantities"/>, all but the covariances in order of group.</summary>
public static class TrendQuantities
{
    /// <summary>x[g, t], for every year.</summary>
    public const string State = "state";

    /// <summary>x[g, t] - x[g, t - 1], for every year.</summary>
    public const string Step = "step";

    /// <summary>The last state plus each period's trend. Its variance holds their covariance, which a projection needs.</summary>
    public const string Forecast = "forecast";

    /// <summary>exp(trend), or with a growth formula or density dependence exp(mean rate), for each period.</summary>
    public const string Growth = "growth";

    /// <summary>The last period's trend less the first's.</summary>
    public const string Change = "change";

    public const string Covariance = "covariance";

    /// <summary>
    /// Each period's trend, where the model has no kernel or its intervals are calibrated. In the second case it has the
    /// standard error that its interval implies.
    /// </summary>
    internal const string Trend = "trend";

    /// <summary>With a growth formula or density dependence, each period's mean of trend + growth - D.</summary>
    internal const string MeanRate = "mean-rate";

    /// <summary>With calibrated intervals, the states averaged over the variances.</summary>
    internal const string MedianState = "median-state";
}
