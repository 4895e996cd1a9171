using Shoal.Numerics.Randomness;

namespace Shoal.Numerics.Sampling;

/// <param name="WarmUp">Transitions of each chain that tune the sampler and are not kept.</param>
/// <param name="Draws">Transitions of each chain that are kept.</param>
/// <param name="Acceptance">What the step size is tuned to. Nearer one, steps are shorter and divergences fewer.</param>
/// <param name="MostDepth">A trajectory takes at most two to this power of steps.</param>
public sealed record SamplerOptions(int WarmUp = 1000, int Draws = 1000, double Acceptance = 0.85, int MostDepth = 10);

/// <summary>Runs No-U-Turn chains side by side. Each has its own stream and step size; they pool their warm-up to fit one metric.</summary>
public sealed class Sampler
{
    /// <summary>How many times the step may be shortened because it diverges.</summary>
    private const int Rehearsals = 3;

    /// <summary>A stride may split into 32 steps. A neck that needs more is too slow to explore, and is reported as divergent.</summary>
    private const int MaxHalvings = 5;

    /// <summary>The share of the warm-up after which each window ends. The last window tunes only the step size.</summary>
    private static readonly double[] WindowEnds = [0.02, 0.05, 0.1, 0.2, 0.4, 0.85, 1];

    private readonly IDensity density;
    private readonly SamplerOptions options;
    private readonly NutsTrajectory[] chains;
    private readonly DensityPoint[] points;
    private readonly StepSize[] steps;
    private readonly DensityPoint[] asked;
    private readonly (double[], double[])[] pairs;
    private Metric metric;

    /// <param name="starts">One for each chain, at which the density must be finite.</param>
    public Sampler(
        IDensity density,
        SamplerOptions options,
        IReadOnlyList<(double[] Position, RandomStream Random)> starts
    )
    {
        this.density = density;
        this.options = options;
        chains = [.. starts.Select(start => new NutsTrajectory(density.Dimension, options.MostDepth, start.Random))];
        steps = [.. starts.Select(_ => new StepSize(0.25, options.Acceptance))];
        points = [.. starts.Select(_ => new DensityPoint(density.Dimension))];
        asked = new DensityPoint[starts.Count];
        pairs = new (double[], double[])[starts.Count];
        foreach (var (point, start) in points.Zip(starts))
        {
            start.Position.CopyTo(point.Position, 0);
        }

        density.Evaluate(points);
        metric = new([
            .. Enumerable
                .Range(0, density.Dimension)
                .Select(i => 1 / Math.Sqrt(1 + points.Average(point => Math.Abs(point.Gradient[i])))),
        ]);
    }

    /// <summary>Warms up, and then hands over each draw with its chain and number. The position is valid only during the call.</summary>
    public void Run(Action<int, int, double[], Transition> keep, CancellationToken cancellation)
    {
        var done = 0;
        foreach (var (window, share) in WindowEnds.Index())
        {
            // Until the metric is roughly right, long trajectories are wasted.
            var length = (int)(share * options.WarmUp) - done;
            var seen = Tune(length, window < 3 ? Math.Min(7, options.MostDepth) : options.MostDepth, cancellation);
            done += length;
            if (share < 1 && length >= 2)
            {
                density.Evaluate([.. seen]);
                metric = metric.Refit(seen, correlations: window >= 2);
                RestartSteps(options.Acceptance);
            }
        }

        // Tuning tries steps that are too long on purpose, so only a rehearsal with the settled step shows whether that one diverges.
        var acceptance = options.Acceptance;
        for (var round = 0; round < Rehearsals && Diverges(options.WarmUp / 3, cancellation); round++)
        {
            RestartSteps(acceptance = 1 - ((1 - acceptance) / 3));
            Tune(options.WarmUp / 6, options.MostDepth, cancellation);
        }

        var position = new double[density.Dimension];
        Advance(
            options.Draws,
            options.MostDepth,
            isTuning: false,
            (chain, number, transition) =>
            {
                metric.Colour((chains[chain].Draw.Position, position));
                keep(chain, number, position, transition);
            },
            cancellation
        );
    }

    private void RestartSteps(double acceptance)
    {
        for (var chain = 0; chain < chains.Length; chain++)
        {
            steps[chain] = new(steps[chain].Settled, acceptance);
        }
    }

    /// <summary>Tunes the step sizes, and returns the positions visited.</summary>
    private List<DensityPoint> Tune(int transitions, int depth, CancellationToken cancellation)
    {
        List<DensityPoint> seen = [];
        Advance(
            transitions,
            depth,
            isTuning: true,
            (chain, _, transition) =>
            {
                steps[chain].Learn(transition.Acceptance);
                seen.Add(new(density.Dimension));
                metric.Colour((chains[chain].Draw.Position, seen[^1].Position));
            },
            cancellation
        );
        return seen;
    }

    private bool Diverges(int transitions, CancellationToken cancellation)
    {
        var diverged = false;
        Advance(
            transitions,
            options.MostDepth,
            isTuning: false,
            (_, _, transition) => diverged |= transition.Diverged,
            cancellation
        );
        return diverged;
    }

    /// <summary>
    /// Takes every chain through so many transitions. One that ends a transition starts the next at once, so the lanes stay full.
    /// </summary>
    private void Advance(
        int transitions,
        int depth,
        bool isTuning,
        Action<int, int, Transition> take,
        CancellationToken cancellation
    )
    {
        var counts = new int[chains.Length];
        List<int> active = [.. Enumerable.Range(0, transitions > 0 ? chains.Length : 0)];
        foreach (var chain in active)
        {
            metric.Whiten(points[chain], chains[chain].Draw);
            Begin(chain);
        }

        while (active.Count > 0)
        {
            cancellation.ThrowIfCancellationRequested();
            EvaluateTips(active);
            for (var i = active.Count - 1; i >= 0; i--)
            {
                var chain = active[i];
                if (chains[chain].Resume() is not { } transition)
                {
                    continue;
                }

                take(chain, counts[chain]++, transition);
                if (counts[chain] < transitions)
                {
                    Begin(chain);
                }
                else
                {
                    metric.Colour((chains[chain].Draw.Position, points[chain].Position));
                    active.RemoveAt(i);
                }
            }
        }

        density.Evaluate(points);

        // Tuning must see what a whole step does, so its strides are never split.
        void Begin(int chain) =>
            chains[chain]
                .Begin(isTuning ? steps[chain].Trial : steps[chain].Settled, depth, isTuning ? 0 : MaxHalvings);
    }

    /// <summary>Gives the chains' tips their densities and gradients, all in one pass through the metric and the density.</summary>
    private void EvaluateTips(List<int> active)
    {
        for (var i = 0; i < active.Count; i++)
        {
            asked[i] = points[active[i]];
            pairs[i] = (chains[active[i]].Tip.Position, asked[i].Position);
        }

        metric.Colour(pairs.AsSpan(0, active.Count));
        density.Evaluate(asked.AsSpan(0, active.Count));
        for (var i = 0; i < active.Count; i++)
        {
            var tip = chains[active[i]].Tip;
            tip.LogDensity = asked[i].LogDensity;
            pairs[i] = (asked[i].Gradient, tip.Gradient);
        }

        metric.PullBack(pairs.AsSpan(0, active.Count));
    }
}
