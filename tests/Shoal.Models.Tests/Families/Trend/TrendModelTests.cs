using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using Shoal.Models.Inference;
using Shoal.Models.Trend;

namespace Shoal.Models.Tests.Trend;

[RunsLong]
public class TrendModelTests
{
    [Fact]
    public void The_kernel_is_the_dense_normal_density_of_the_equations()
    {
        for (var seed = 0; seed < 200; seed++)
        {
            var model = RandomTrend.Model(seed, years: 8);
            var point = RandomTrend.Point(model, RandomTrend.Stream(-seed));
            var (mean, covariance) = DenseTrend.Moments(model, point);
            var residuals = Vector<double>.Build.DenseOfEnumerable(model.Observed) - mean;
            var factor = covariance.Cholesky();
            var expected =
                -0.5
                * ((residuals * factor.Solve(residuals)) + factor.DeterminantLn + (mean.Count * Math.Log(2 * Math.PI)));

            Numerically.AssertClose(expected, model.CreateKernel().Evaluate(point, new double[point.Length]), 1e-10);
        }
    }

    [Theory]
    [InlineData(60, 25, null)]
    [InlineData(4, 12, 35)]
    public void Errors_and_quantities_agree_with_those_of_the_statement(int trials, int years, int? seriesPerGroup)
    {
        var compared = 0;
        for (var seed = 0; seed < trials; seed++)
        {
            var drawn = RandomTrend.Model(seed, years, seriesPerGroup: seriesPerGroup);
            var model = new TrendModel(drawn.Data, drawn.Form with { IsCalibrated = false });
            var tuned = model.Estimate(0.9);
            if (tuned.Warnings.Any(warning => warning.Code != Warning.VarianceAtZero))
            {
                continue;
            }

            var general = MaximumLikelihood.Describe(model, new(tuned.Values, tuned.LogLikelihood, default), 0.9);
            Assert.All(general.Estimates.Zip(tuned.Estimates), AssertSame);
            Assert.Equal(general.Quantities.Keys.Order(), tuned.Quantities.Keys.Order());
            Assert.All(general.Quantities.SelectMany(each => each.Value.Zip(tuned.Quantities[each.Key])), AssertSame);
            Assert.All(general.Covariance.Zip(tuned.Covariance), pair =>
                Numerically.AssertClose(pair.First, pair.Second, 1e-4)
            );
            compared++;
        }

        Assert.True(compared >= trials / 2, $"Only {compared} fits were free of warnings.");

        static void AssertSame((Estimate General, Estimate Tuned) pair)
        {
            Assert.Equal(pair.General.Value, pair.Tuned.Value, 1e-6);
            Assert.Equal(pair.General.StandardError, pair.Tuned.StandardError, 2e-4);
        }
    }

    [Fact]
    public void Holding_a_parameter_gives_the_maximum_that_the_general_search_finds()
    {
        for (var seed = 0; seed < 60; seed++)
        {
            var model = RandomTrend.Model(seed, years: 20);
            var (random, free) = (RandomTrend.Stream(-seed), model.Maximise());
            var (held, position) = (new double?[free.Values.Length], random.Next(free.Values.Length));
            held[position] = RandomTrend.Point(model, random)[position];
            var tuned = model.Maximise(free.Values, held);

            Assert.Equal(held[position], tuned.Values[position]);
            Assert.InRange(
                tuned.LogLikelihood,
                RandomTrend.PlainSearch(model, held: held).LogLikelihood - 1e-4,
                free.LogLikelihood + 1e-6
            );
            Numerically.AssertClose(
                model.CreateKernel().Evaluate(tuned.Values, new double[held.Length]),
                tuned.LogLikelihood,
                1e-9
            );
        }
    }

    [Fact]
    public void Simulated_data_have_the_moments_of_the_equations()
    {
        const int Draws = 1500;
        for (var seed = 0; seed < 15; seed++)
        {
            var (model, random) = (RandomTrend.Model(seed, years: 4), RandomTrend.Stream(-seed));
            var point = RandomTrend.Point(model, random);
            var (mean, covariance) = DenseTrend.Moments(model, point);
            var factor = covariance.Cholesky();
            var distances = Enumerable
                .Range(0, Draws)
                .Select(_ =>
                    Vector<double>.Build.DenseOfEnumerable(Simulator.Simulate(model, point, random).Observed) - mean
                )
                .Select(residuals => residuals * factor.Solve(residuals));

            // The squared Mahalanobis distance is chi-squared, with mean n and variance 2n.
            Assert.Equal(mean.Count, distances.Mean(), 4 * Math.Sqrt(2.0 * mean.Count / Draws));
        }
    }

    [Fact]
    public void A_trend_that_the_data_cannot_give_has_no_value_and_a_warning()
    {
        double[] values = [1, 1.6, 1.1, 2, 1.7, 2.6];
        TrendObservation[] observations =
        [
            .. values.Select((value, time) => new TrendObservation(0, time, value, 0)),
            new(1, 5, 4, 0),
        ];
        var fit = new TrendModel(
            new(2000, 6, ["long", "single"], [new("a", 0), new("b", 1)], observations, [""]),
            new()
        ).Estimate(0.95);

        Assert.True(double.IsFinite(fit.Estimates[0].StandardError));
        Assert.Equal(Estimate.Bare(double.NaN), fit.Estimates[1]);
        Assert.Equal(4, fit.Quantities[TrendQuantities.State][^1].Value, 1e-6);
        Assert.Contains(fit.Warnings, warning =>
            warning.Code == Warning.NotIdentifiable && warning.Message.Contains("trend[single]")
        );
    }
}
