using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Optimisation;

namespace Shoal.Numerics.Tests.Optimisation;

public class KnownPeaksTests
{
    [Fact]
    public void A_search_that_knows_the_peaks_ends_at_the_same_one_in_fewer_steps()
    {
        var (alone, informed, known) = (new Ripples(), new Ripples(), new KnownPeaks());
        HashSet<double> peaks = [];
        for (var start = -10.05; start < 10; start += 0.1)
        {
            var expected = Maximiser.Maximise(alone, [start], [-100], [100]);
            var actual = Maximiser.Maximise(informed, [start], [-100], [100], known);
            Assert.Equal(expected.Point[0], actual.Point[0], 1e-4);
            peaks.Add(Math.Round(actual.Point[0]));
        }

        Assert.True(peaks.Count >= 3);
        Assert.True(informed.Evaluations < 0.8 * alone.Evaluations);
    }

    [Fact]
    public void The_end_of_a_search_on_a_ridge_is_not_a_peak()
    {
        KnownPeaks known = new();
        Optimum end = new([0, 0], 0, StopReason.Converged, Steps: 1);
        known.Add(end, [1, 1, 1, 1]);
        Assert.Null(known.Reached([1, 0], -1, [0, 0]));
        known.Add(end, [1, 0, 0, 1]);
        Assert.Same(end, known.Reached([1, 0], -1, [0, 0]));
        Assert.Null(known.Reached([1, 0], 1, [0, 0]));
    }

    [Fact]
    public void A_distant_search_has_arrived_only_if_its_height_and_its_step_are_those_of_the_peaks_quadratic()
    {
        KnownPeaks known = new();
        Optimum end = new([0], 0, StopReason.Converged, Steps: 1);
        known.Add(end, [2]);
        Assert.Same(end, known.Reached([10], -100, [1]));
        Assert.Null(known.Reached([10], -60, [1]));
        Assert.Null(known.Reached([10], -100, [3]));
    }

    /// <summary>cos(x) - x^2 / 50, with peaks of different heights.</summary>
    private sealed class Ripples : SmoothFunction
    {
        public int Evaluations { get; private set; }

        public override int Dimension => 1;

        public override bool HasExactHessian => true;

        public override double Evaluate(ReadOnlySpan<double> point, Span<double> gradient)
        {
            Evaluations++;
            gradient[0] = -Math.Sin(point[0]) - (point[0] / 25);
            return Math.Cos(point[0]) - (point[0] * point[0] / 50);
        }

        public override void Hessian(ReadOnlySpan<double> point, Span<double> hessian) =>
            hessian[0] = -Math.Cos(point[0]) - (1.0 / 25);
    }
}
