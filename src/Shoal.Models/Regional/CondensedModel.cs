using Shoal.Models.Inference;
using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Regional;

/// <summary>
/// A fitted <see cref="RegionalModel"/> whose statement puts a quadratic about the mode in place of each cell's tows. The delta method
/// reads no higher derivative, so it finds the same intervals, at a cost that does not grow with the number of tows.
/// </summary>
internal sealed class CondensedModel : RegionalSearch
{
    private readonly double[] values;

    public CondensedModel(RegionalModel model, RegionalKernel kernel, double[] values)
        : base(model, kernel)
    {
        this.values = values;
        kernel.Evaluate(values, new double[values.Length]);
        Modes = [.. model.Design.Cohorts.Select((_, cohort) => kernel.ModeOf(cohort))];
    }

    public CohortMode[] Modes { get; }

    /// <summary>The positions of the parameters that have reached their ceilings.</summary>
    public int[] Capped => [.. Enumerable.Range(0, values.Length).Where(i => values[i] >= Whole.Layout.Ceiling(i))];

    public override SmoothFunction CreateKernel() => new Pinned(base.CreateKernel(), values, Capped);

    public override void State(Joint joint, ReadOnlySpan<Term> parameters)
    {
        var (all, latents) = (parameters.ToArray(), new Queue<double>(Modes.SelectMany(mode => mode.Latents)));
        var paths = Whole.Paths(new StandardisedJoint(() => joint.Latent(0, 1, latents.Dequeue())), all);
        Term[] moved = [.. RegionalLayout.Positions(Whole.Layout.Observation).Select(i => all[i] - values[i])];
        foreach (var (logAbundance, cell) in paths.SelectMany(path => path.LogAvailable).Zip(Modes.SelectMany(mode => mode.Cells)))
        {
            var away = logAbundance - cell.LogAbundance;
            var slope = moved.Select((move, j) => move * cell.SlopeChanges[j]).Aggregate((Term)cell.Slope, (sum, term) => sum + term);
            joint.Observe(new Stated(away * (slope + (0.5 * cell.Bend * away))), 0, count: 0);
        }

        RegionalQuantities.Report(joint, Whole.Layout, paths, all);
    }

    /// <summary>
    /// Holds some parameters fast, so that the others' standard errors are conditional on them, as on a variance of zero.
    /// </summary>
    private sealed class Pinned(SmoothFunction free, double[] values, int[] pinned) : SmoothFunction
    {
        private const double Stiffness = 1e12;

        public override int Dimension => free.Dimension;

        public override double Evaluate(ReadOnlySpan<double> point, Span<double> gradient)
        {
            var held = point.ToArray();
            Array.ForEach(pinned, i => held[i] = values[i]);
            var value = free.Evaluate(held, gradient);
            foreach (var i in pinned)
            {
                gradient[i] = Stiffness * (values[i] - point[i]);
                value -= 0.5 * Stiffness * Math.Pow(values[i] - point[i], 2);
            }

            return value;
        }
    }

    /// <summary>A term of the log density that has no values of its own.</summary>
    private sealed class Stated(Term logDensity) : Law
    {
        public override Term LogDensity(ReadOnlySpan<double> values) => logDensity;

        public override void Draw(RandomStream random, Span<double> values)
        {
        }
    }
}
