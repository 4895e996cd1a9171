using MathNet.Numerics.Statistics;
using Shoal.Models.Inference;
using Shoal.Numerics.Sampling;

namespace Shoal.Models.Bayes;

/// <summary>Merges chains into a fit, with the warnings that they earn.</summary>
internal sealed class PosteriorSummary(Model model, IReadOnlyList<Chain> chains, SamplerOptions options)
{
    private const double MaxRhat = 1.01;
    private const int MinEss = 400;
    private const double MaxParetoK = 0.7;
    private const int MaxForCovariance = 300;

    public Fit ToFit(IReadOnlyList<ParameterPrior> priors, double level)
    {
        var posterior = Merge(priors);
        var draws = posterior.Values;
        Estimate[] estimates = [.. draws.Select(parameter => Posterior.Summarise(parameter, level))];
        double[] means = [.. estimates.Select(estimate => estimate.Value)];
        return new()
        {
            Values = means,
            Estimates = estimates,
            LogLikelihood = MaximumLikelihood.LogLikelihood(model, means),
            ObservationCount = model.ObservationCount,
            Level = level,
            Covariance =
                draws.Length > MaxForCovariance
                    ? []
                    : [.. draws.SelectMany(row => draws.Select(column => ArrayStatistics.Covariance(row, column)))],
            Quantities = posterior.Quantities.ToDictionary(
                each => each.Key,
                each => each.Value.Select(entry => Posterior.Summarise(entry, level)).ToArray()
            ),
            Warnings = [.. Warnings(posterior), .. model.Diagnose(means)],
            Posterior = posterior,
        };
    }

    private Posterior Merge(IReadOnlyList<ParameterPrior> priors)
    {
        double[][] values =
        [
            .. model.Parameters.Select((_, i) => chains.SelectMany(chain => chain.Values[i]).ToArray()),
        ];
        DrawDetail[] details = [.. chains.SelectMany(chain => chain.Details)];
        return new()
        {
            Chains = chains.Count,
            Values = values,
            Kept =
            [
                .. chains.SelectMany(
                    (chain, number) => chain.Details.Select(detail => (number * options.Draws) + detail.Draw)
                ),
            ],
            Quantities = Evaluation
                .AtStart(model)
                .Reports.Index()
                .GroupBy(report => report.Item.Quantity, report => report.Index)
                .ToDictionary(
                    quantity => quantity.Key,
                    quantity =>
                        quantity.Select(entry => details.Select(detail => detail.Quantities[entry]).ToArray()).ToArray()
                ),
            Convergence = [.. values.Select(parameter => Convergence.Of(parameter, chains.Count))],
            Priors = priors.ToDictionary(prior => prior.Subject, prior => $"{prior.Prior}"),
            Divergences = chains.Sum(chain => chain.Divergences),
            AtDepthLimit = chains.Sum(chain => chain.AtDepthLimit),
            MeanSteps = chains.Average(chain => chain.Steps) / options.Draws,
            Criteria = PredictiveCriteria.Of([.. details.Select(detail => detail.Units)]),
            IsConditionalOnStates = Evaluation.CountLatents(model) > 0,
            Checks = PredictiveCheck.Of(details),
        };
    }

    private IEnumerable<Warning> Warnings(Posterior posterior)
    {
        var named = model
            .Parameters.Zip(posterior.Convergence, (parameter, convergence) => (parameter.Name, Of: convergence))
            .ToList();
        if (
            named.Where(each => !(each.Of.Rhat <= MaxRhat)).Select(each => $"{each.Name} ({each.Of.Rhat:F3})").ToList()
            is [_, ..] unmixed
        )
        {
            yield return new(
                Warning.NotConverged,
                $"The chains disagree: R-hat is above {MaxRhat} for {Warning.List(unmixed)}. Do not rely on these "
                    + "estimates. Raise \"draws\" and \"warmUp\" in \"sampler\", or give firmer priors."
            );
        }

        var scarce = named
            .Select(each => (each.Name, Ess: Math.Min(each.Of.BulkEss, each.Of.TailEss)))
            .OrderBy(each => each.Ess)
            .ToList();
        if (
            scarce.Where(each => each.Ess < MinEss).Select(each => $"{each.Name} ({each.Ess:F0})").ToList()
            is [_, ..] few
        )
        {
            yield return new(
                Warning.FewEffectiveDraws,
                $"There are fewer than {MinEss} effective draws of {Warning.List(few)}, so their "
                    + "intervals are imprecise. Raise \"draws\" in \"sampler\"."
            );
        }

        if (posterior.Divergences > 0)
        {
            yield return new(
                Warning.Divergences,
                $"{posterior.Divergences} of {posterior.DrawCount} transitions diverged, so part of the posterior may have "
                    + $"been missed; {scarce[0].Name} mixed worst. Raise \"acceptance\" in \"sampler\" towards 0.99, or give firmer priors."
            );
        }

        if (posterior.AtDepthLimit > posterior.DrawCount / 20)
        {
            yield return new(
                "tree-depth",
                $"{posterior.AtDepthLimit} of {posterior.DrawCount} transitions reached the greatest tree depth, which is slow "
                    + $"but not wrong; {scarce[0].Name} mixed worst. Raise \"treeDepth\" in \"sampler\"."
            );
        }

        if (posterior.Criteria.ParetoK.Count(k => k > MaxParetoK) is var unreliable and > 0)
        {
            yield return new(
                "pareto-k",
                $"Leave-one-out is unreliable for {unreliable} of {posterior.Criteria.ParetoK.Length} units of data (Pareto k above "
                    + $"{MaxParetoK}; see pointwise.csv). The estimates are not affected, but do not choose between models by LOO or WAIC "
                    + $"alone."
            );
        }

        if (
            posterior.Checks.Where(check => check.Share is < 0.005 or > 0.995).Select(check => check.Statistic).ToList()
            is [_, ..] missed
        )
        {
            yield return new(
                "poor-fit",
                $"Data drawn from the fitted model seldom match the observed in: {Warning.List(missed)}. "
                    + "See predictive-checks.csv, and consider another error distribution."
            );
        }
    }
}
