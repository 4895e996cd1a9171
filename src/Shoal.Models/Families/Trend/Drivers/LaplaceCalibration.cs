using Shoal.Models.Inference;
using Shoal.Numerics.Sampling;

namespace Shoal.Models.Trend.Drivers;

/// <summary>
/// Calibrated intervals for the forms that the Kalman filter cannot take. Given a point of the
/// <see cref="RestrictedPosterior"/>, the means, effects and states are normal by Laplace's approximation. The
/// intervals are the quantiles of the mixture of those normals.
/// </summary>
internal static class LaplaceCalibration
{
    /// <summary>Each point stands for a normal with this share of the sample's spread, which smooths its quantiles.</summary>
    private const double Bandwidth = 0.35;

    public static Fit Calibrate(TrendModel model, Fit fit)
    {
        var posterior = new RestrictedPosterior(model);
        var points = posterior.Sample();
        if (points.Length == 0)
        {
            var warning = Warning.Doubt(
                Warning.NotIdentifiable,
                "The data say too little of the variances to average over them, so the intervals are Wald's, "
                    + "which take them as known and may be far too narrow. Try a model with fewer parameters."
            );
            return fit with { Warnings = [.. fit.Warnings, warning] };
        }

        var recording = new Recording(posterior.Integrated, reportsOnly: true);
        var reports = recording
            .Reports.Where(report => report.Quantity is not (TrendQuantities.Growth or TrendQuantities.Covariance))
            .ToList();
        var formula = recording.Compile(reports.Select(report => report.Value));
        var outputs = new OutputMixture(
            new(double.PositiveInfinity),
            Array.ConvertAll(points, point => point.Weight),
            reports.Count + 1
        );
        foreach (var (i, point) in points.Index())
        {
            posterior.Laplace.FindMode(point.Point);
            foreach (var (output, (value, variance)) in posterior.Laplace.Moments(formula).Index())
            {
                outputs.Set(i, output, value, variance);
            }
        }

        var calibrated = new CalibratedFit(model, fit);
        foreach (var quantity in reports.Index().GroupBy(each => each.Item.Quantity, each => each.Index))
        {
            foreach (var (index, output) in quantity.Index().Where(each => IsAlike(model, quantity.Key, each.Index)))
            {
                if (quantity.Key == DiffuseMeans.Means)
                {
                    calibrated.SetParameter(index, outputs.Quantiles(output));
                }
                else
                {
                    calibrated.SetQuantity(quantity.Key, index, outputs.Quantiles(output));
                }
            }
        }

        if (model.Layout.Density is not TrendLayout.None and var density)
        {
            Smooth(points, density - model.Layout.MeanCount, outputs, reports.Count);
            calibrated.SetParameter(density, outputs.Quantiles(reports.Count));
        }

        return calibrated.ToFit();
    }

    /// <summary>
    /// Whether something means the same in the restricted model, which under density dependence has no dynamics before a
    /// group's first count.
    /// </summary>
    private static bool IsAlike(TrendModel model, string quantity, int index)
    {
        var (group, time) = quantity switch
        {
            DiffuseMeans.Means => (index - model.Layout.InitialOf(0), 0),
            TrendQuantities.State or TrendQuantities.Step => Math.DivRem(index, model.Data.YearCount),
            _ => (TrendLayout.None, 0),
        };
        return model.Form.Density == DensityDependence.None
            || group < 0
            || group >= model.Data.Groups.Count
            || (model.Layout.FirstCountOf(group) is var first && (first == 0 || time > first));
    }

    /// <summary>Makes an output the kernel estimate of one of the points' variables, shrunk so that it keeps their variance.</summary>
    private static void Smooth(WeightedPoint[] points, int variable, OutputMixture outputs, int output)
    {
        var mean = points.Sum(each => each.Weight * each.Point[variable]);
        var variance = points.Sum(each => each.Weight * Math.Pow(each.Point[variable] - mean, 2));
        var shrinkage = Math.Sqrt(1 - (Bandwidth * Bandwidth));
        foreach (var (i, each) in points.Index())
        {
            outputs.Set(
                i,
                output,
                mean + (shrinkage * (each.Point[variable] - mean)),
                Bandwidth * Bandwidth * variance
            );
        }
    }
}
