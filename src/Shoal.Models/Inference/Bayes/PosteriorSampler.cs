using Shoal.Models.Inference;
using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Randomness;
using Shoal.Numerics.Sampling;

namespace Shoal.Models.Bayes;

/// <summary>How a model is to be sampled, as settled before its chains start.</summary>
/// <param name="IntegratesOut">Whether the chains run on an exact marginal likelihood.</param>
/// <param name="Centring">Otherwise, how each latent variable is sampled, as a pilot run found best.</param>
/// <param name="Starts">Where the pilot's chains ended, if there was one.</param>
public sealed record SamplingPlan(bool IntegratesOut, double[] Centring, double[][] Starts)
{
    /// <summary>
    /// Chains on the joint density share SIMD lanes. A marginal likelihood uses the lanes itself, so its chains run apart.
    /// </summary>
    internal int ChainsPerItem => IntegratesOut ? 1 : 4;
}

/// <summary>One chain's draws.</summary>
/// <param name="Values">By parameter, its value at every draw.</param>
/// <param name="Details">What the model says at some of the draws, evenly spaced.</param>
public sealed record Chain(double[][] Values, DrawDetail[] Details, int Divergences, int AtDepthLimit, long Steps);

/// <param name="Draw">Its number within the chain.</param>
/// <param name="Quantities">All that the model reports, in order.</param>
/// <param name="Units">The log density of each unit of data.</param>
/// <param name="Observed">The <see cref="PredictiveCheck"/> statistics of the data.</param>
/// <param name="Replicated">Those of data drawn anew.</param>
public sealed record DrawDetail(int Draw, double[] Quantities, double[] Units, double[] Observed, double[] Replicated);

/// <summary>Bayesian inference for any <see cref="Model"/>: a plan, then independent work items of chains, then one summary.</summary>
public sealed class PosteriorSampler(
    Model model,
    IReadOnlyList<ParameterPrior> priors,
    SamplerOptions options,
    int chains,
    RandomKey random
)
{
    /// <summary>
    /// Details are kept for up to 4,000 draws, and for fewer, down to 400, where they would come to more numbers than this.
    /// </summary>
    private const int MaxDetail = 4_000_000;

    private static readonly SamplerOptions Pilot = new(WarmUp: 200, Draws: 200, Acceptance: 0.85, MostDepth: 8);

    /// <summary>Integrates the states out where that is exact, and otherwise runs a pilot to learn how best to sample them.</summary>
    /// <exception cref="ArithmeticException">The posterior density could not be computed near the starting values.</exception>
    public SamplingPlan Plan(CancellationToken cancellation = default)
    {
        if (ExactLikelihood() is not null || Evaluation.CountLatents(model) == 0)
        {
            return new(ExactLikelihood() is not null, [], []);
        }

        var target = new JointTarget(model, priors, centring: null);
        var seen = new List<double[]>();
        var last = new double[4][];
        new Sampler(
            target.Density,
            Pilot,
            [.. last.Select((_, chain) => Scatter(target, random.For("pilot").For(chain).Open()))]
        ).Run((chain, _, position, _) => seen.Add(last[chain] = [.. position]), cancellation);
        var centring = target.ChooseCentring(seen);
        return new(IntegratesOut: false, centring, [.. last.Select(position => target.Recentre(position, centring))]);
    }

    public int Items(SamplingPlan plan) => (chains + plan.ChainsPerItem - 1) / plan.ChainsPerItem;

    /// <summary>Runs the chains of one work item.</summary>
    /// <exception cref="ArithmeticException">The posterior density could not be computed near the starting values.</exception>
    public Chain[] Run(SamplingPlan plan, int item, CancellationToken cancellation = default)
    {
        Target target = plan.IntegratesOut
            ? new MarginalTarget(model, ExactLikelihood()!, priors)
            : new JointTarget(model, priors, plan.Centring);
        var numbers = Enumerable.Range(0, chains).Chunk(plan.ChainsPerItem).ElementAt(item);
        var starts = numbers
            .Select(chain => (Chain: chain, Random: random.For("chain").For(chain).Open()))
            .Select(each =>
                plan.Starts.Length > 0
                    ? (plan.Starts[each.Chain % plan.Starts.Length], each.Random)
                    : Scatter(target, each.Random)
            );
        var rough = Evaluation.AtStart(model);
        var detailed = Math.Clamp(MaxDetail / (rough.Reports.Count + rough.UnitCount + 1), 400, 4000);
        var spacing = (int)Math.Ceiling((double)chains * options.Draws / detailed);
        ChainRecorder[] recorders =
        [
            .. numbers.Select(chain => new ChainRecorder(
                model,
                target,
                options,
                spacing,
                random.For("detail").For(chain).Open()
            )),
        ];
        new Sampler(target.Density, options, [.. starts]).Run(
            (chain, draw, position, transition) => recorders[chain].Add(draw, position, transition),
            cancellation
        );
        return [.. recorders.Select(recorder => recorder.ToChain())];
    }

    /// <summary>The fit that all the chains, in order, give.</summary>
    public Fit Summarise(IReadOnlyList<Chain> all, double level) =>
        new PosteriorSummary(model, all, options).ToFit(priors, level);

    /// <summary>Every step at once, on this thread.</summary>
    public Fit Sample(double level = 0.95)
    {
        var plan = Plan();
        return Summarise([.. Enumerable.Range(0, Items(plan)).SelectMany(item => Run(plan, item))], level);
    }

    private static (double[], RandomStream) Scatter(Target target, RandomStream stream) =>
        (
            target.Scatter(stream)
                ?? throw new ArithmeticException(
                    "The posterior density could not be computed near the starting values. Check the priors and the data."
                ),
            stream
        );

    private SmoothFunction? ExactLikelihood() =>
        model.CreateKernel() is { } kernel
            ? model.KernelIsExact
                ? kernel
                : null
            : new Recording(model).Likelihood() is Laplace { IsExact: true } exact
                ? exact
                : null;

    private sealed class ChainRecorder(
        Model model,
        Target target,
        SamplerOptions options,
        int spacing,
        RandomStream random
    )
    {
        private readonly double[][] values = [.. model.Parameters.Select(_ => new double[options.Draws])];
        private readonly double[] observed = [.. model.Observed];
        private readonly Func<double[], double[]>? unitKernel = model.CreateUnitKernel();
        private readonly List<DrawDetail> details = [];
        private (int Divergences, int AtDepthLimit, long Steps) totals;

        public void Add(int draw, double[] position, Transition transition)
        {
            var drawn = target.Values(position);
            for (var i = 0; i < drawn.Length; i++)
            {
                values[i][draw] = drawn[i];
            }

            totals.Divergences += transition.Diverged ? 1 : 0;
            totals.AtDepthLimit += transition.Depth == options.MostDepth ? 1 : 0;
            totals.Steps += transition.Steps;
            if (draw % spacing == 0)
            {
                var evaluation = new Evaluation(model, drawn, target.Latents(position, random));
                var units = unitKernel?.Invoke(drawn) ?? evaluation.UnitDensities(observed);
                var replicate = evaluation.Replicate(observed, random);
                details.Add(
                    new(
                        draw,
                        [.. evaluation.Reports.Select(report => report.Value)],
                        units,
                        PredictiveCheck.Measure(observed, units.Sum()),
                        PredictiveCheck.Measure(
                            replicate,
                            unitKernel is null ? evaluation.UnitDensities(replicate).Sum() : double.NaN
                        )
                    )
                );
            }
        }

        public Chain ToChain() => new(values, [.. details], totals.Divergences, totals.AtDepthLimit, totals.Steps);
    }
}
