using Shoal.Models.Formulas;
using Shoal.Models.Inference;

namespace Shoal.Models.Trend.Drivers;

/// <summary>The warnings that only a trend with counts, formulas or density dependence can earn.</summary>
internal static class DriverWarnings
{
    /// <summary>Estimates that are correlated beyond this share half their variance.</summary>
    private const double MaxCorrelation = 0.7;

    public static IEnumerable<Warning> OfValues(TrendModel model, IReadOnlyList<double> values)
    {
        if (
            model.Layout.LogSize is not TrendLayout.None and var size
            && model.Parameters[size].IsAtCeiling(values[size])
        )
        {
            yield return new(
                Warning.ParameterAtZero,
                "The counts vary no more than Poisson counts would, so log_size is at its "
                    + "upper limit, with no standard error. \"family\": \"poisson\" fits as well."
            );
        }

        foreach (var warning in LinearPredictor.Diagnose(model.Parameters, values))
        {
            yield return warning;
        }
    }

    /// <summary>
    /// A count that is too high by chance is followed by a fall, just as a population that is too large is. Only a second
    /// count of the same year, or a long and lively series, tells the two apart.
    /// </summary>
    public static IEnumerable<Warning> OfDensity(TrendModel model, Fit fit)
    {
        var layout = model.Layout;
        var count = fit.Values.Length;
        if (layout.Density == TrendLayout.None || layout.ObservationErrors.Count == 0)
        {
            yield break;
        }

        var isReplicated = model
            .Data.Observations.CountBy(each => (model.Data.GroupOf(each), each.Time))
            .Any(cell => cell.Value > 1);
        var noises = Enumerable.Range(0, count).Where(layout.IsProcessVariance).Concat(layout.ObservationErrors);
        if (
            layout.ObservationErrors.Any(IsCorrelated)
            || (!isReplicated && noises.Any(noise => IsAtBound(noise) || IsCorrelated(noise)))
        )
        {
            yield return new(
                Warning.NotIdentifiable,
                "The data can hardly separate density dependence from observation error: "
                    + "either makes a high count fall back the next year. Do not rely on the estimate of density, nor on a "
                    + "projection's return to a steady level. A second series of the same years, or standard errors with "
                    + "\"observationVariance\": \"known\", would settle it."
            );
        }

        bool IsAtBound(int i) =>
            model.Parameters[i].IsAtZero(fit.Values[i]) || model.Parameters[i].IsAtCeiling(fit.Values[i]);

        bool IsCorrelated(int i) =>
            Math.Abs(fit.Covariance[(i * count) + layout.Density])
            > MaxCorrelation
                * Math.Sqrt(fit.Covariance[i * (count + 1)] * fit.Covariance[layout.Density * (count + 1)]);
    }
}
