using MathNet.Numerics.Statistics;
using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Randomness;
using Shoal.Numerics.Sampling;
using Shoal.Numerics.Simd;

namespace Shoal.Numerics.Tests.Sampling;

public class SamplerTests
{
    [Fact]
    public void A_badly_scaled_and_correlated_normal_is_recovered_in_few_steps()
    {
        var (draws, transitions) = Sample<Lanes4>(Correlated);
        double[] x = [.. draws.Select(draw => draw[0])],
            y = [.. draws.Select(draw => draw[1])];
        Assert.Equal(500, x.Mean(), 8.0);
        Assert.Equal(100, x.StandardDeviation(), 6.0);
        Assert.Equal(1 / Math.Sqrt(1.01), Correlation.Pearson(x, y), 0.001);
        Assert.InRange(transitions.Average(transition => transition.Steps), 1, 10);
        Assert.DoesNotContain(transitions, transition => transition.Diverged);
    }

    [Fact]
    public void The_draws_do_not_depend_on_the_width_of_the_lanes() =>
        Assert.Equal(Sample<Lanes1>(Correlated).Draws, Sample<Lanes8>(Correlated).Draws);

    [Fact]
    public void Split_strides_reach_the_neck_of_a_funnel_without_bias()
    {
        // v ~ Normal(0, 1), and x ~ Normal(0, exp(v)^2), so the width runs over a factor of several hundred.
        var (draws, transitions) = Sample<Lanes4>(
            (v, x) => (-v * v / 2) - (0.5 * x * x * Term.Exp(-2 * v)) - v,
            drawsEach: 25_000
        );

        double[] v = [.. draws.Select(draw => draw[0])];

        // Even a step split into 32 is unstable below about v = -4.5, which these trajectories should reach once or twice.
        Assert.InRange(transitions.Count(transition => transition.Diverged), 0, 10);
        Assert.Equal(0, v.Mean(), 0.05);
        Assert.Equal(1, v.StandardDeviation(), 0.04);
        Assert.Equal(0.0228, v.Count(each => each < -2) / (double)v.Length, 0.007);
    }

    [Fact]
    public void Neals_funnel_is_reported_as_divergent() =>
        Assert.Contains(
            Sample<Lanes4>((v, x) => (-v * v / 18) - (0.5 * x * x * Term.Exp(-2 * v)) - v).Transitions,
            transition => transition.Diverged
        );

    [Fact]
    public void Diagnostics_match_the_R_package_posterior()
    {
        // posterior 1.4.0 on four autocorrelated, skewed and shifted chains of odd length, and then on draws with many ties.
        var state = 1L;
        double[] uniform =
        [
            .. Enumerable.Range(0, 4 * 301).Select(_ => (state = state * 48271 % int.MaxValue) / (double)int.MaxValue),
        ];
        var skewed = uniform
            .Chunk(301)
            .SelectMany(
                (chain, number) =>
                {
                    var level = 0.0;
                    return chain.Select(draw => Math.Exp(level = (0.7 * level) + draw - 0.5) + (0.1 * (number + 1)));
                }
            );
        var found = Convergence.Of([.. skewed], 4);
        Numerically.AssertClose(1.05087544011, found.Rhat, 1e-9);
        Numerically.AssertClose(103.082956799, found.BulkEss, 1e-8);
        Numerically.AssertClose(226.823999774, found.TailEss, 1e-8);
        Numerically.AssertClose(0.0359301050692, found.MonteCarloError, 1e-9);

        var tied = Convergence.Of([.. uniform.Select(draw => Math.Round(4 * draw))], 4);
        Numerically.AssertClose(1.00113469646, tied.Rhat, 1e-9);
        Numerically.AssertClose(1244.93088762, tied.BulkEss, 1e-8);
    }

    /// <summary>x ~ Normal(500, 100^2), and y = x / 10,000 + Normal(0, 0.001^2).</summary>
    private static Term Correlated(Term x, Term y) =>
        -0.5 * (Term.Square((x - 500) / 100) + Term.Square((y - (x / 10_000)) / 0.001));

    private static (double[][] Draws, List<Transition> Transitions) Sample<T>(
        Func<Term, Term, Term> density,
        int drawsEach = 1000
    )
        where T : unmanaged, ILanes<T>
    {
        var (tape, draws, transitions) = (new Tape(), new double[4 * drawsEach][], new List<Transition>());
        var starts = Enumerable
            .Range(0, 4)
            .Select(chain => (new double[] { chain, -chain }, RandomKey.FromSeed(chain).Open()));
        var recorded = new RecordedDensity<T>(tape.Compile(density(tape.Input(), tape.Input())));
        new Sampler(recorded, new(Draws: drawsEach), [.. starts]).Run(
            (chain, number, position, transition) =>
            {
                draws[(chain * drawsEach) + number] = [.. position];
                transitions.Add(transition);
            },
            default
        );
        return (draws, transitions);
    }
}
