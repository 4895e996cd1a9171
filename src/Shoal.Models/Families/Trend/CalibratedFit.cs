using Shoal.Models.Inference;
using Shoal.Models.Trend.Fitting;

namespace Shoal.Models.Trend;

/// <summary>
/// Gives a fit intervals that allow for its variances being unknown. Maximum likelihood often puts the process variance at
/// zero and then takes it as known; these are the quantiles of a mixture over all the variances that the data allow.
/// </summary>
internal sealed class CalibratedFit(TrendModel model, Fit fit)
{
    private readonly Estimate[] estimates = [.. fit.Estimates];
    private readonly Estimate[] medians = [.. fit.Quantities[TrendQuantities.State]];
    private readonly Dictionary<string, Estimate[]> quantities = fit.Quantities.ToDictionary(
        each => each.Key,
        each => each.Value.ToArray()
    );

    /// <param name="quantile">From a share to that quantile of the parameter.</param>
    public void SetParameter(int position, Func<double, double> quantile) =>
        estimates[position] = WithEnds(estimates[position], quantile);

    public void SetQuantity(string quantity, int index, Func<double, double> quantile)
    {
        var estimate = WithEnds(quantities[quantity][index], quantile);
        quantities[quantity][index] = estimate;
        if (quantity == TrendQuantities.State)
        {
            medians[index] = double.IsNaN(estimate.Lower) ? estimate : estimate with { Value = quantile(0.5) };
        }
    }

    public Fit ToFit()
    {
        quantities[TrendQuantities.MedianState] = medians;
        quantities.TryAdd(TrendQuantities.Trend, model.TrendsOf(estimates));
        foreach (var rate in new[] { TrendQuantities.Trend, TrendQuantities.MeanRate, TrendQuantities.Change })
        {
            if (!model.Form.IsRestricted && quantities.TryGetValue(rate, out var rates))
            {
                quantities[rate] = Array.ConvertAll(rates, WithImpliedError);
            }
        }

        quantities[TrendQuantities.Growth] = Array.ConvertAll(
            quantities.GetValueOrDefault(TrendQuantities.MeanRate) ?? quantities[TrendQuantities.Trend],
            rate => new Estimate(
                Math.Exp(rate.Value),
                Math.Exp(rate.Value) * rate.StandardError,
                Math.Exp(rate.Lower),
                Math.Exp(rate.Upper)
            )
        );
        return fit with { Estimates = estimates, Quantities = quantities, Warnings = [.. fit.Warnings.Select(Reword)] };
    }

    /// <summary>What the fit found to be unidentified stays so. The Kalman filter leaves that without a value.</summary>
    private Estimate WithEnds(Estimate wald, Func<double, double> quantile) =>
        double.IsNaN(model.Form.HasKernel ? wald.Value : wald.StandardError)
            ? wald
            : wald with
            {
                Lower = quantile(0.5 - (fit.Level / 2)),
                Upper = quantile(0.5 + (fit.Level / 2)),
            };

    /// <summary>A mixture of t distributions may have no variance, but its interval always has a width.</summary>
    private Estimate WithImpliedError(Estimate estimate) =>
        estimate with
        {
            StandardError = (estimate.Upper - estimate.Lower) / (2 * Estimate.Reach(fit.Level)),
        };

    /// <summary>Two warnings say that intervals are too narrow, which these are not.</summary>
    private Warning Reword(Warning warning) =>
        warning with
        {
            Message =
                warning.Code == Warning.VarianceAtZero
                    ? "Estimated at zero, with no standard error: "
                        + $"{Warning.List(model.Parameters.Where((each, i) => each.IsAtZero(fit.Values[i])).Select(each => each.Name))}. "
                        + "The data cannot rule out larger values, and the intervals and projections allow for those."
                    : warning.Message.Replace(
                        TrendKernel.SplitMatters,
                        "The intervals allow for either.",
                        StringComparison.Ordinal
                    ),
        };
}
