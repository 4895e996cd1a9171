using Shoal.Models.Formulas;
using Shoal.Models.Inference;
using Shoal.Models.Trend;
using Shoal.Models.Trend.Drivers;
using Shoal.Studies.Results;

namespace Shoal.Studies.Trend;

/// <summary>What a trend's parameters mean.</summary>
internal sealed class TrendGlossary(TrendModel model, StateScale scale, Words words) : Glossary(model, words)
{
    protected override IEnumerable<LinearPredictor> Predictors => model.Predictors.Select(each => each.Linear);

    private string? StateUnit => scale.IsStandardised ? "standard deviations" : null;

    private string Squared => $"squared {StateUnit ?? (scale.IsLogAbundance ? "log units" : "units")}";

    /// <summary>With covariates of growth or density dependence, the parameter is only a part of the rate of change.</summary>
    private string Trend =>
        model.Layout.Growth is null && model.Layout.Density == TrendLayout.None
            ? "trend"
            : "intercept of yearly growth";

    protected override Meaning? Own(string family, string? index)
    {
        var meaning = family switch
        {
            "trend" => InStates(Trend, scale.TrendUnit),
            "mean_trend" => InStates($"groups' mean {Trend}", scale.TrendUnit),
            "trend_sd" => InStates($"standard deviation among groups in the {Trend}", scale.TrendUnit),
            "initial" => InStates(
                $"{(scale.IsLogAbundance ? "abundance" : "state")} in the year before the first",
                StateUnit
            ),
            "offset" => InStates("level of a series against its group's first", StateUnit),
            "density" => new(
                "change in yearly growth as abundance falls",
                model.Form.Density == DensityDependence.Ricker ? "per unit of abundance" : "per unit of the state"
            ),
            "process_variance" => new("process variance", $"{Squared} a year"),
            "process_covariance" => new("covariance of the groups' process errors", $"{Squared} a year"),
            "process_correlation" => new("correlation of the groups' process errors"),
            "process_partial_correlation" => new("partial correlation of the groups' process errors"),
            "observation_variance" => new("observation variance", Squared),
            "observation_covariance" => new("covariance of the series' observation errors", Squared),
            "observation_correlation" => new("correlation of the series' observation errors"),
            _ => null,
        };
        return meaning?.For(index);
    }

    protected override FormulaWords? Describe(string formula)
    {
        var (placed, response) = formula switch
        {
            TrendPredictor.GrowthName => (model.Layout.Growth, "yearly growth"),
            TrendPredictor.ObservationName => (model.Layout.Observation, "counts from a population of the same size"),
            _ => (null, ""),
        };
        return placed?.Predictor is { } predictor
            ? new(
                new(response, StateUnit),
                scale.IsLogAbundance ? Link.Log : Link.Identity,
                (predictor.Design, predictor.Values)
            )
            : null;
    }

    private Meaning InStates(string label, string? unit) =>
        new(label, unit, scale.IsLogAbundance ? QuantityScale.Log : QuantityScale.Natural);
}
