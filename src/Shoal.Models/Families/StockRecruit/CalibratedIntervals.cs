using MathNet.Numerics.Distributions;
using Shoal.Models.Inference;
using Shoal.Numerics.Derivatives;

namespace Shoal.Models.StockRecruit;

/// <summary>
/// Intervals that keep their coverage in a short series. With n years and v = n - p of them left over by the curve and
/// its effects, an interval reaches t(v) sqrt(n / v) standard errors: Student's, on the unbiased variance. Where the
/// model is a linear regression, these are its exact intervals. A positive autocorrelation r leaves only
/// n (1 - r) / (1 + r) independent years. Estimates and standard errors are not touched.
/// </summary>
internal sealed class CalibratedIntervals
{
    /// <summary>With fewer degrees of freedom Student's t has no variance, and the adjustment outgrows what it corrects.</summary>
    private const double MinSerialFreedom = 3;

    private readonly StockRecruitModel model;
    private readonly Fit fit;
    private readonly double years;
    private readonly double freedom;
    private readonly double student;

    private CalibratedIntervals(StockRecruitModel model, Fit fit)
    {
        this.model = model;
        this.fit = fit;
        var used = model.Layout.MeanCount + (model.Options.IsPooled ? model.Groups.Count - 1 : 0);
        years = model.ObservationCount;
        if (model.Options.IsAutocorrelated)
        {
            var correlation = Math.Max(0, fit.Values[model.Layout.Autocorrelation]);
            used++;
            years = Math.Min(years, Math.Max(used + MinSerialFreedom, years * (1 - correlation) / (1 + correlation)));
        }

        freedom = Math.Max(1, years - used);
        student = StudentT.InvCDF(0, 1, freedom, 0.5 + (fit.Level / 2));
    }

    private double CriticalValue => student * Math.Sqrt(VarianceFactor());

    /// <summary>The uncertainty of any function of a fit, at the level whose Wald intervals are calibrated where the fit's are.</summary>
    /// <param name="whole">The model with any random terms.</param>
    public static Uncertainty UncertaintyOf(StockRecruitModel model, Model whole, Fit fit) =>
        new(
            whole,
            model.Options.IsCalibrated && whole == model && fit.Posterior is null
                ? fit with
                {
                    Level = LevelOf(new CalibratedIntervals(model, fit).CriticalValue),
                }
                : fit
        );

    /// <param name="fit">By maximum likelihood.</param>
    public static Fit Apply(StockRecruitModel model, Fit fit) =>
        double.IsFinite(fit.LogLikelihood) ? new CalibratedIntervals(model, fit).Calibrate() : fit;

    private static double LevelOf(double criticalValue) => (2 * Normal.CDF(0, 1, criticalValue)) - 1;

    private static Estimate Around(Estimate estimate, double criticalValue, bool onLogScale = false)
    {
        var arm = criticalValue * estimate.StandardError;
        var factor = Math.Exp(arm / estimate.Value);
        return onLogScale
            ? estimate with
            {
                Lower = estimate.Value / factor,
                Upper = estimate.Value * factor,
            }
            : estimate with
            {
                Lower = estimate.Value - arm,
                Upper = estimate.Value + arm,
            };
    }

    private Fit Calibrate()
    {
        var criticalValue = CriticalValue;
        Estimate[] estimates =
        [
            .. fit.Estimates.Take(model.Layout.MeanCount).Select(estimate => Around(estimate, criticalValue)),
            .. fit.Estimates.Skip(model.Layout.MeanCount).SkipLast(1),
            ProcessError(fit.Estimates[^1]),
        ];
        if (model.Options.IsPooled)
        {
            // The mean level is known from the stocks, and not from their years.
            var stocks = model.Groups.Count;
            var amongStocks =
                StudentT.InvCDF(0, 1, stocks - 1, 0.5 + (fit.Level / 2)) * Math.Sqrt(stocks / (stocks - 1.0));
            estimates[0] = Around(fit.Estimates[0], Math.Max(criticalValue, amongStocks));
        }

        var quantities = fit.Quantities.ToDictionary(
            each => each.Key,
            each => Array.ConvertAll(each.Value, estimate => Around(estimate, criticalValue, IsOnLogScale(each.Key)))
        );
        for (var group = 0; group < model.Groups.Count && model.Form.IsDensityDependent(); group++)
        {
            ProfileDensityDependence(group, estimates, quantities);
        }

        return fit with
        {
            Estimates = estimates,
            Quantities = quantities,
        };
    }

    private bool IsOnLogScale(string quantity) =>
        model.Form != RecruitmentForm.Linear
        && quantity is not (StockRecruitModel.Elasticity or StockRecruitModel.Level);

    /// <summary>
    /// The unbiased variance over the fitted one. Without process error the fitted variance is the known sampling
    /// variance, which is raised only as far as the residuals ask.
    /// </summary>
    private double VarianceFactor() =>
        fit.Values[^1] > 0
            ? years / freedom
            : Math.Max(1, model.StandardResiduals(fit).Sum(residual => residual * residual) / freedom);

    /// <summary>
    /// The chi-squared interval of a year's whole variance T, less the part that is sampling error. T follows from the
    /// standard error, since se(sd^2) = T sqrt(2 / n).
    /// </summary>
    private Estimate ProcessError(Estimate deviation)
    {
        var process = deviation.Value * deviation.Value;
        var count = model.ObservationCount;
        var whole = Math.Max(process, deviation.Value * deviation.StandardError * Math.Sqrt(2.0 * count));
        var tail = (1 - fit.Level) / 2;
        return deviation with
        {
            Lower = Math.Min(deviation.Value, End(1 - tail)),
            Upper = Math.Max(deviation.Value, End(tail)),
        };

        double End(double probability) =>
            Math.Sqrt(
                Math.Max(
                    0,
                    (count * whole / ChiSquared.InvCDF(freedom + (count - years), probability)) - (whole - process)
                )
            );
    }

    /// <summary>
    /// log b is far from normal, and b may be zero, so its interval is that of the profile likelihood, cut where twice
    /// the fall is n log(1 + t^2 / v) as in a regression's F test. The elasticity depends on b alone, and follows it.
    /// </summary>
    private void ProfileDensityDependence(int group, Estimate[] estimates, Dictionary<string, Estimate[]> quantities)
    {
        var logB = model.ShapeOf(group);
        var root = Math.Sqrt(years * Math.Log(1 + (student * student / freedom)));
        var (lower, upper) = ProfileInterval.Of(model, fit with { Level = LevelOf(root) }, logB);
        lower = double.IsNaN(lower) ? double.NegativeInfinity : lower;
        upper = double.IsNaN(upper) ? double.PositiveInfinity : upper;
        if (double.IsFinite(estimates[logB].StandardError))
        {
            estimates[logB] = estimates[logB] with { Lower = lower, Upper = upper };
        }

        var elasticity = quantities[StockRecruitModel.Elasticity];
        elasticity[group] = elasticity[group] with { Lower = ElasticityAt(upper), Upper = ElasticityAt(lower) };
        if (quantities.TryGetValue(StockRecruitModel.Breakpoint, out var corner))
        {
            corner[group] = corner[group] with { Lower = Math.Exp(-upper), Upper = Math.Exp(-lower) };
        }

        // A curve that may have no density dependence may have no top.
        var capacity = quantities[StockRecruitModel.Capacity];
        if (double.IsNegativeInfinity(lower) && double.IsFinite(capacity[group].Upper))
        {
            capacity[group] = capacity[group] with { Upper = double.PositiveInfinity };
        }

        double ElasticityAt(double end) =>
            new RecruitmentCurve<Term>(model.Form, 0, end)
                .At(Math.Log(model.MedianStockOf(model.Groups[group])))
                .Slope.Value;
    }
}
