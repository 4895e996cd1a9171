using Shoal.Models.Inference;
using Shoal.Studies.Binding;
using Shoal.Studies.Results;

namespace Shoal.Studies.Fitting;

/// <summary>The fields and the table that every fit reports.</summary>
internal static class FitResults
{
    public static void AddTo(FittedModel fitted, FitSettings settings, AnalysisResult result)
    {
        var (model, fit) = fitted;
        var estimates = model
            .Parameters.Zip(fit.Estimates, (parameter, estimate) => (parameter.Name, Estimate: estimate))
            .ToList();
        var posterior = fit.Posterior is null ? null : new PosteriorResults(model, fit.Posterior);
        result.Warnings.AddRange(fit.Warnings);
        result.Add(
            new FitFields(
                fit.LogLikelihood,
                fit.Values.Length,
                fit.ObservationCount,
                fit.Aic,
                fit.Aicc,
                fit.Level,
                settings.Inference,
                posterior is null ? settings.IntervalsUsed.Word() : "posterior",
                estimates
                    .Index()
                    .ToDictionary(
                        each => each.Item.Name,
                        each => Describe(each.Index, each.Item.Name, each.Item.Estimate)
                    )
            )
        );
        result.Headline = posterior is not null
            ? ""
            : $"logLik {Prose.Number(fit.LogLikelihood, 5)}, AICc {Prose.Number(fit.Aicc, 5)}";
        result.Tables.Add(
            ResultTable
                .Of(
                    "estimates",
                    $"Estimates, with {Prose.Percent(fit.Level)} intervals",
                    ["parameter", .. ResultTable.EstimateColumns],
                    estimates.Select(each => new object?[] { each.Name, each.Estimate }),
                    show: 40
                )
                .Explained(result.Glossary.Of)
        );
        if (fit.Rival is { } rival)
        {
            AddRival(model, fit, rival, result);
        }

        EstimateFields Describe(int position, string name, Estimate estimate)
        {
            var fields = EstimateFields.Of(estimate, result.Glossary.Of(name));
            return posterior?.WithDiagnostics(position, fields) ?? fields;
        }
    }

    /// <summary>How the fit was made, and under Bayes its diagnostics. These follow the family's own results.</summary>
    public static void AddInference(FittedModel fitted, FitSettings settings, AnalysisResult result)
    {
        if (fitted.Fit.Posterior is { } posterior)
        {
            new PosteriorResults(fitted.Model, posterior).AddTo(result);
            return;
        }

        var fitting =
            settings.Inference == InferenceMethod.Reml
                ? "The model was fitted by restricted maximum likelihood (REML). A coefficient's standard error takes the variances as known."
                : "The model was fitted by maximum likelihood, with standard errors from the observed Hessian.";
        var intervals = settings.IntervalsUsed switch
        {
            IntervalMethod.Profile =>
                "The parameters' intervals come from the profile likelihood, and all others from Wald's approximation.",
            IntervalMethod.Bootstrap =>
                $"The parameters' intervals are percentiles of {settings.Bootstraps:N0} parametric bootstrap refits, and all others Wald's.",
            IntervalMethod.Calibrated =>
                "Intervals are calibrated: they allow for the variances being estimated, not known.",
            _ => "Intervals are Wald's.",
        };
        result.Method.Add(new($"{fitting} {intervals}"));
    }

    /// <summary>The parameters at the second peak, and each quantity that is a single number.</summary>
    private static void AddRival(Model model, Fit fit, Fit rival, AnalysisResult result)
    {
        var rows = model
            .Parameters.Select((parameter, i) => (parameter.Name, Best: fit.Values[i], Rival: rival.Estimates[i]))
            .Concat(
                rival
                    .Quantities.Where(each => each.Value.Length == 1)
                    .Select(each => (Name: each.Key, Best: fit.Quantities[each.Key][0].Value, Rival: each.Value[0]))
            )
            .DistinctBy(row => row.Name)
            .ToList();
        result.Add(new RivalFields(new(rival.LogLikelihood, rows.ToDictionary(row => row.Name, row => row.Rival))));
        result.Tables.Add(
            ResultTable.Of(
                "rival-peak",
                $"Estimates at a second peak, with logLik {Prose.Number(rival.LogLikelihood, 5)}",
                ["parameter", "at_best_peak", .. ResultTable.EstimateColumns],
                rows.Select(row => new object?[] { row.Name, row.Best, row.Rival }),
                show: 40
            )
        );
    }

    private sealed record FitFields(
        double LogLik,
        int Parameters,
        int Observations,
        double Aic,
        double Aicc,
        double Level,
        InferenceMethod Inference,
        string Intervals,
        Dictionary<string, EstimateFields> Estimates
    );

    private sealed record RivalFields(Peak RivalPeak);

    private sealed record Peak(double LogLik, Dictionary<string, Estimate> Estimates);
}
