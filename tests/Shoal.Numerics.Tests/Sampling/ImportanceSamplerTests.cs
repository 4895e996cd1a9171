using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Sampling;

namespace Shoal.Numerics.Tests.Sampling;

public class ImportanceSamplerTests
{
    /// <summary>Too many variables for Halton's points, so that the chain takes over.</summary>
    private const int Dimension = 10;

    [Fact]
    public void The_chain_gives_every_draw_of_a_sound_density()
    {
        var sample = Sample(new Rippled(0));

        Assert.Equal(512, sample.Length);
        Assert.Equal(1, sample.Sum(each => each.Weight * each.Point.Average(x => x * x)), 0.1);
    }

    [Fact]
    public void A_chain_that_cannot_move_stops_short_within_its_budget()
    {
        var density = new Rippled(50);

        Assert.InRange(Sample(density).Length, 0, 511);
        Assert.InRange(density.Evaluations, 1, 11_000);
    }

    private static WeightedPoint[] Sample(Rippled density) =>
        new ImportanceSampler(density, point => density.Evaluate(point, new double[Dimension])).Sample(
            new double[Dimension],
            512
        );

    /// <summary>A standard normal density, with ripples in its value that its gradient does not show.</summary>
    private sealed class Rippled(double height) : SmoothFunction
    {
        public int Evaluations { get; private set; }

        public override int Dimension => ImportanceSamplerTests.Dimension;

        public override double Evaluate(ReadOnlySpan<double> point, Span<double> gradient)
        {
            Evaluations++;
            var value = 0.0;
            for (var i = 0; i < Dimension; i++)
            {
                value += (height * Math.Sin(10 * point[i])) - (0.5 * point[i] * point[i]);
                gradient[i] = -point[i];
            }

            return value;
        }
    }
}
