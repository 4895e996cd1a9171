using Shoal.Models.Inference;
using Shoal.Studies.Results;

namespace Shoal.Studies.Fitting;

/// <summary>The fields and the table that every fit reports.</summary>
internal static class FitResults
{
    public static void Add(FittedModel fitted, AnalysisResult result)
    {
        var (model, fit) = fitted;
        var estimates = model.Parameters.Zip(fit.Estimates, (parameter, estimate) => (parameter.Name, Estimate: estimate)).ToList();
        result.Warnings.AddRange(fit.Warnings);
        result.Set("logLik", fit.LogLikelihood);
        result.Set("parameters", fit.Values.Length);
        result.Set("observations", fit.ObservationCount);
        result.Set("aic", fit.Aic);
        result.Set("aicc", fit.Aicc);
        result.Set("level", fit.Level);
        result.Set("estimates", estimates.ToDictionary(each => each.Name, each => Fields(each.Estimate)));
        result.Headline = $"logLik {Prose.Number(fit.LogLikelihood, 5)}, AICc {Prose.Number(fit.Aicc, 5)}";
        result.Tables.Add(ResultTable.Of(
            "estimates",
            $"Estimates, with {Prose.Percent(fit.Level)} intervals",
            ["parameter", .. ResultTable.EstimateColumns],
            estimates.Select(each => new object?[] { each.Name, each.Estimate }),
            show: 40));
    }

    /// <summary>An estimate as it stands anywhere in the summary.</summary>
    public static object Fields(Estimate estimate) => new { estimate = estimate.Value, se = estimate.StandardError, estimate.Lower, estimate.Upper };
}
