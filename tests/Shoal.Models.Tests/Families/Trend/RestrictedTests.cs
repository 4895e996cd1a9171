using MathNet.Numerics.Distributions;
using MathNet.Numerics.RootFinding;
using Shoal.Models.Inference;
using Shoal.Models.Trend;
using Shoal.Models.Trend.Restricted;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Tests.Trend;

/// <summary>REML and calibrated intervals, against dense matrices and closed forms.</summary>
public class RestrictedTests
{
    private static readonly double[] Counts = [5.1, 4.6, 5.3, 4.4, 4.9, 4.1, 4.5, 3.6, 4.2, 3.9, 3.1, 3.8];

    [Theory]
    [InlineData(100, 6, null)]
    [InlineData(2, 4, 33)]
    public void The_restricted_likelihood_is_that_of_dense_matrices(int trials, int years, int? seriesPerGroup)
    {
        for (var seed = 0; seed < trials; seed++)
        {
            var model = RandomTrend.Model(seed, years, missing: 0, seriesPerGroup);
            var point = RandomTrend.Point(model, RandomTrend.Stream(-seed));
            var parts = RestrictedLikelihood.PartsOf(model);
            foreach (var part in parts)
            {
                Assert.All(part.Variables.Index(), variable => part.Set(variable.Index, point[variable.Item]));
            }

            Numerically.AssertClose(
                DenseTrend.Solve(model, point).RestrictedLogLikelihood,
                parts.Sum(part => part.LogLikelihood),
                1e-8
            );
        }
    }

    [Fact]
    public void Reml_ends_at_a_maximum_with_the_errors_of_generalised_least_squares()
    {
        for (var seed = 0; seed < 20; seed++)
        {
            var drawn = RandomTrend.Model(seed, years: 9, missing: 0);
            var model = new TrendModel(drawn.Data, drawn.Form with { IsRestricted = true, IsCalibrated = false });
            var fit = model.Estimate(0.95);
            var means = model.Layout.MeanCount;

            // The dense covariance needs a little of every variance to be factored.
            double[] point =
            [
                .. fit.Values.Select(
                    (value, i) => model.Parameters[i].Support == Support.Variance ? value + 1e-9 : value
                ),
            ];
            var dense = DenseTrend.Solve(model, point);
            Assert.DoesNotContain(fit.Warnings, warning => warning.Code == Warning.NotConverged);
            Assert.Equal(dense.RestrictedLogLikelihood, fit.LogLikelihood, 1e-4);
            for (var i = 0; i < means; i++)
            {
                Assert.Equal(dense.Means[i], fit.Values[i], 1e-5);
                Assert.Equal(Math.Sqrt(dense.Covariance[i, i]), fit.Estimates[i].StandardError, 2e-4);
            }

            var random = RandomTrend.Stream(seed);
            for (var trial = 0; trial < 3; trial++)
            {
                var nearby = point.Zip(RandomTrend.Point(model, random), (value, other) =>
                    (0.97 * value) + (0.03 * other)
                );
                Assert.True(DenseTrend.Solve(model, [.. nearby]).RestrictedLogLikelihood < fit.LogLikelihood + 1e-5);
            }
        }
    }

    [Fact]
    public void The_restricted_kernel_is_the_statement_with_its_means_integrated_out()
    {
        for (var seed = 0; seed < 20; seed++)
        {
            var drawn = RandomTrend.Model(seed, years: 7, missing: 0);
            var model = new TrendModel(drawn.Data, drawn.Form with { IsRestricted = true });
            var point = RandomTrend.Point(model, RandomTrend.Stream(-seed));
            var expected = new double[point.Length];
            var gradient = new double[point.Length];

            Numerically.AssertClose(
                new Recording(model).Likelihood().Evaluate(point, expected),
                model.CreateKernel().Evaluate(point, gradient),
                1e-8
            );
            Assert.All(expected.Zip(gradient), pair => Numerically.AssertClose(pair.First, pair.Second, 1e-4));
        }
    }

    [Theory]
    [InlineData(new[] { 4.0, 3.0 }, Warning.NotIdentifiable)]
    [InlineData(new[] { 4.0, 4.0, 4.0, 4.0 }, Warning.UnboundedLikelihood)]
    public void Reml_names_the_variance_of_a_group_that_lies_on_its_line(double[] line, string code)
    {
        TrendObservation[] observations =
        [
            .. Counts
                .Select((value, time) => new TrendObservation(0, time, value, -1))
                .Concat(line.Select((value, time) => new TrendObservation(1, time, value, -1)))
                .OrderBy(each => each.Time),
        ];
        var fit = new TrendModel(
            new(2000, Counts.Length, ["long", "line"], [new("a", 0), new("b", 1)], observations, []),
            new()
            {
                ProcessVariance = ProcessVariance.Group,
                IsRestricted = true,
                IsCalibrated = false,
            }
        ).Estimate(0.95);

        Assert.Contains(fit.Warnings, warning =>
            warning.Code == code && warning.Message.Contains("process_variance[line]")
        );
    }

    [Fact]
    public void With_one_variance_the_calibrated_interval_is_the_exact_t_interval()
    {
        var trend = OneSeries(varianceClass: -1).Estimate(0.95).Estimates[0];
        var steps = Counts.Zip(Counts.Skip(1), (from, to) => to - from).ToList();
        var error = Math.Sqrt(steps.Sum(step => Math.Pow(step - steps.Average(), 2)) / (steps.Count - 1) / steps.Count);

        // Student's t on 10 degrees of freedom, from tables.
        Assert.Equal(steps.Average() - (2.228139 * error), trend.Lower, 1e-6);
        Assert.Equal(steps.Average() + (2.228139 * error), trend.Upper, 1e-6);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(-1, 0.04)]
    public void The_rule_gives_the_quantiles_of_a_brute_force_sum(int varianceClass, double knownVariance)
    {
        var model = OneSeries(varianceClass, knownVariance);
        var trend = model.Estimate(0.9).Estimates[0];
        var (lower, upper) = BruteForce(model, points: varianceClass < 0 ? 400 : 70);
        Assert.Equal(lower, trend.Lower, 0.003 * (upper - lower));
        Assert.Equal(upper, trend.Upper, 0.003 * (upper - lower));
    }

    [Fact]
    public void The_sampler_gives_the_quantiles_of_a_brute_force_sum_and_the_same_on_every_run()
    {
        TrendObservation[] observations =
        [
            .. Counts
                .Take(8)
                .SelectMany(
                    (value, time) =>
                        new TrendObservation[]
                        {
                            new(0, time, value, 0),
                            new(1, time, Counts[^(time + 1)] - (0.25 * time), 1),
                        }
                ),
        ];
        var model = new TrendModel(new(2000, 8, ["g"], [new("a", 0), new("b", 0)], observations, ["a", "b"]), new());
        var trend = model.Estimate(0.9).Estimates[0];
        var (lower, upper) = BruteForce(model, points: 22);
        Assert.Equal(lower, trend.Lower, 0.04 * (upper - lower));
        Assert.Equal(upper, trend.Upper, 0.04 * (upper - lower));
        Assert.Equal(trend, model.Estimate(0.9).Estimates[0]);
    }

    [Fact]
    public void Empty_years_before_the_first_count_change_no_interval()
    {
        for (var seed = 0; seed < 12; seed++)
        {
            var model = RandomTrend.Model(seed, years: 10);
            var data = model.Data;
            var early = new TrendModel(
                data with
                {
                    FirstYear = data.FirstYear - 40,
                    YearCount = data.YearCount + 40,
                    Observations = [.. data.Observations.Select(each => each with { Time = each.Time + 40 })],
                },
                model.Form
            );
            foreach (
                var (plain, padded) in model
                    .Estimate(0.95)
                    .Quantities[TrendQuantities.Trend]
                    .Zip(early.Estimate(0.95).Quantities[TrendQuantities.Trend])
            )
            {
                Assert.Equal(plain.Lower, padded.Lower, 1e-5);
                Assert.Equal(plain.Upper, padded.Upper, 1e-5);
            }
        }
    }

    [Fact]
    public void A_process_variance_estimated_at_zero_still_gives_futures_that_spread()
    {
        var model = OneSeries(varianceClass: 0);
        var fit = model.Estimate(0.95);
        Assert.True(model.IsSteady(fit, 0, 0));

        var random = RandomKey.FromSeed(1).Open();
        var starts = Array.ConvertAll(
            new CalibratedFutures(model, CalibratedFutures.MixturesOf(model)).Draw(0, 0, 20_000, default),
            law => law.At(random.NextNormal(), random.NextNormal())
        );
        double[] trends = [.. starts.Select(start => start.Trend).Order()];
        var width = fit.Estimates[0].Upper - fit.Estimates[0].Lower;
        Assert.All(starts, start => Assert.True(start.Deviation > 0));
        Assert.Equal(fit.Estimates[0].Lower, trends[500], 0.03 * width);
        Assert.Equal(fit.Estimates[0].Upper, trends[19_500], 0.03 * width);
    }

    private static TrendModel OneSeries(int varianceClass, double knownVariance = 0) =>
        new(
            new(
                2000,
                Counts.Length,
                ["g"],
                [new("s", 0)],
                [.. Counts.Select((value, time) => new TrendObservation(0, time, value, varianceClass, knownVariance))],
                varianceClass < 0 ? [] : [""]
            ),
            new()
        );

    /// <summary>The trend's 90% interval by the midpoint rule over every standard deviation, the overall size included.</summary>
    private static (double Lower, double Upper) BruteForce(TrendModel model, int points)
    {
        var means = model.Layout.MeanCount;
        var count = model.Parameters.Count - means;
        var hasKnownErrors = model.Data.VarianceClasses.Count == 0;
        var design = DenseTrend.Design(model);
        var known = DenseTrend.Moments(model, new double[means + count]).Covariance;
        var patterns = Enumerable
            .Range(means, count)
            .Select(i => DenseTrend.Moments(model, DenseTrend.Unit(model, i)).Covariance - known)
            .ToList();
        List<(double Weight, double Mean, double Error)> mixture = [];
        for (var cell = 0; cell < Math.Pow(points, count); cell++)
        {
            // sd = tan(angle) / 2 reaches every value from zero up.
            double[] angles =
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(i => ((cell / (int)Math.Pow(points, i) % points) + 0.5) * Math.PI / 2 / points),
            ];
            var variances = Array.ConvertAll(angles, angle => Math.Pow(Math.Tan(angle) / 2, 2));
            var volume = angles.Aggregate(1.0, (product, angle) => product / Math.Pow(Math.Cos(angle), 2));
            var dense = DenseTrend.Solve(
                model,
                design,
                patterns.Zip(variances).Aggregate(known, (sum, each) => sum + (each.First * each.Second))
            );
            var prior = hasKnownErrors ? 1 : Math.Pow(variances.Sum(), -count / 2.0);
            mixture.Add(
                (
                    volume * prior * Math.Exp(dense.RestrictedLogLikelihood),
                    dense.Means[0],
                    Math.Sqrt(dense.Covariance[0, 0])
                )
            );
        }

        return (Quantile(0.05), Quantile(0.95));

        double Quantile(double share) =>
            Brent.FindRoot(
                x =>
                    mixture.Sum(each => each.Weight * (Normal.CDF(each.Mean, each.Error, x) - share))
                    / mixture.Sum(each => each.Weight),
                -5,
                5
            );
    }
}
