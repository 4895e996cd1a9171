using MathNet.Numerics.Statistics;
using Shoal.Models.Bayes;
using Shoal.Models.Inference;
using Shoal.Studies.Results;

namespace Shoal.Studies.Fitting;

/// <summary>What a Bayesian fit reports beyond any other.</summary>
internal sealed class PosteriorResults(Model model, Posterior posterior)
{
    private const int MaxPanels = 18;
    private const int TracePoints = 250;

    private int DrawsPerChain => posterior.DrawCount / posterior.Chains;

    /// <summary>Where there are too many parameters to show, those that mixed worst.</summary>
    private IEnumerable<int> Shown =>
        Enumerable
            .Range(0, model.Parameters.Count)
            .OrderBy(i => posterior.Convergence[i].BulkEss)
            .Take(MaxPanels)
            .Order();

    public EstimateFields WithDiagnostics(int parameter, EstimateFields fields)
    {
        var (rhat, ess, tailEss, mcse) = posterior.Convergence[parameter];
        return fields with
        {
            Evidence = Posterior.Evidence(posterior.Values[parameter]),
            Rhat = rhat,
            Ess = ess,
            TailEss = tailEss,
            Mcse = mcse,
        };
    }

    public void AddTo(AnalysisResult result)
    {
        var criteria = posterior.Criteria;
        result.Add(
            new SamplingFields(
                posterior.Priors,
                new(
                    posterior.Chains,
                    DrawsPerChain,
                    posterior.Divergences,
                    posterior.AtDepthLimit,
                    posterior.MeanSteps
                ),
                criteria.Dic,
                criteria.Waic,
                criteria.Looic,
                posterior.IsConditionalOnStates,
                posterior.Checks.ToDictionary(
                    check => check.Statistic,
                    check => new CheckFields(check.Observed, check.Replicated, check.Share)
                )
            )
        );
        result.Headline =
            (result.Headline.Length > 0 ? $"{result.Headline}; " : "")
            + $"greatest R-hat {posterior.Convergence.Max(each => each.Rhat):F3}, "
            + $"least ESS {Prose.Number(posterior.Convergence.Min(each => Math.Min(each.BulkEss, each.TailEss)))}";
        result.Tables.AddRange(Tables());
        result.Figures.AddRange(Figures().Select(figure => figure with { IsDiagnostic = true }));
        result.Method.Add(
            new(
                $"The posterior was sampled by the No-U-Turn sampler, in {Prose.Count(posterior.Chains, "chain")} of "
                    + $"{Prose.Count(DrawsPerChain, "draw")}. "
                    + "Estimates are posterior means with equal-tailed intervals. DIC, WAIC and leave-one-out are "
                    + (
                        posterior.IsConditionalOnStates
                            ? "conditional on the latent states."
                            : "not conditional on any latent state."
                    ),
                Citation: "Hoffman and Gelman 2014, J. Mach. Learn. Res. 15: 1593–1623; diagnostics of Vehtari and others 2021, Bayesian "
                    + "Anal. 16: 667–718"
            )
        );
    }

    /// <summary>A histogram of the middle 99.5% of some draws, as a line.</summary>
    private static IEnumerable<(double, double)> Density(double[] draws)
    {
        const int Bins = 32;
        var least = draws.Quantile(0.0025);
        var most = draws.Quantile(0.9975);
        var width = (most - least) / Bins;
        var counts = draws.CountBy(draw => Math.Floor((draw - least) / width)).ToDictionary();
        return Enumerable
            .Range(0, Bins)
            .Select(bin => (least + ((bin + 0.5) * width), counts.GetValueOrDefault(bin) / width / draws.Length));
    }

    private IEnumerable<ResultTable> Tables()
    {
        yield return ResultTable.Of(
            "diagnostics",
            "Priors and convergence",
            ["parameter", "prior", "evidence", "rhat", "ess_bulk", "ess_tail", "mcse"],
            model
                .Parameters.Zip(posterior.Priors, posterior.Convergence)
                .Select(
                    (each, i) =>
                        new object?[]
                        {
                            each.First.Name,
                            each.Second.Key == each.First.Name
                                ? each.Second.Value
                                : $"{each.Second.Value} on {each.Second.Key}",
                            Posterior.Evidence(posterior.Values[i]),
                            each.Third.Rhat,
                            each.Third.BulkEss,
                            each.Third.TailEss,
                            each.Third.MonteCarloError,
                        }
                ),
            show: 40
        );
        yield return ResultTable.Of(
            "predictive-checks",
            "Posterior predictive checks",
            ["statistic", "observed", "replicated", "share_greater"],
            posterior.Checks.Select(check =>
                new object?[] { check.Statistic, check.Observed, check.Replicated, check.Share }
            ),
            show: posterior.Checks.Length
        );
        yield return ResultTable.Of(
            "pointwise",
            "Leave-one-out by unit of data",
            ["unit", "log_density", "pareto_k"],
            posterior.Criteria.LeaveOneOut.Select(
                (density, unit) => new object?[] { unit + 1, density, posterior.Criteria.ParetoK[unit] }
            )
        );
        yield return ResultTable.Of(
            "draws",
            "Posterior draws",
            [".chain", ".iteration", ".draw", .. model.Parameters.Select(parameter => parameter.Name)],
            Enumerable
                .Range(0, posterior.DrawCount)
                .Select(draw =>
                    (object?[])
                        [(draw / DrawsPerChain) + 1, (draw % DrawsPerChain) + 1, draw + 1, .. posterior.ValuesAt(draw)]
                )
        );
    }

    private IEnumerable<Figure> Figures()
    {
        var which =
            model.Parameters.Count > MaxPanels
                ? $" These are the {MaxPanels} parameters with the fewest effective draws."
                : "";
        yield return new(
            "densities",
            "Posterior densities",
            $"Each parameter's posterior, over all chains.{which}",
            [
                .. Shown.Select(i => new Panel(
                    model.Parameters[i].Name,
                    new("Value"),
                    new("Density"),
                    [Layer.Of(Mark.Line, null, Density(posterior.Values[i]))]
                )),
            ]
        );

        var spacing = Math.Max(1, DrawsPerChain / TracePoints);
        yield return new(
            "traces",
            "Traces of the chains",
            $"Chains that have converged overlap like noise, with no drift.{which}",
            [
                .. Shown.Select(i => new Panel(
                    model.Parameters[i].Name,
                    new("Draw"),
                    new("Value"),
                    [
                        .. posterior
                            .Values[i]
                            .Chunk(DrawsPerChain)
                            .Take(4)
                            .Select(
                                (chain, number) =>
                                    Layer.Of(
                                        Mark.Line,
                                        $"{number + 1}",
                                        chain
                                            .Index()
                                            .Where(draw => draw.Index % spacing == 0)
                                            .Select(draw => (draw.Index + 1.0, draw.Item))
                                    )
                            ),
                    ]
                )),
            ]
        );
    }

    private sealed record SamplingFields(
        IReadOnlyDictionary<string, string> Priors,
        SamplerFields Sampler,
        double Dic,
        double Waic,
        double Looic,
        bool CriteriaConditionalOnStates,
        Dictionary<string, CheckFields> PredictiveChecks
    );

    private sealed record SamplerFields(int Chains, int Draws, int Divergences, int AtDepthLimit, double MeanSteps);

    private sealed record CheckFields(double Observed, double Replicated, double Share);
}
