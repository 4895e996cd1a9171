using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using Shoal.Models.Inference;
using Shoal.Models.Surveys;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Tests.Surveys;

public class GivenDataTests
{
    /// <summary>The limits are R's qpois, qbinom and qnbinom at 0.025 and 0.975, shifted by what was seen.</summary>
    [Theory]
    [InlineData(2.6, 0.6, 2, double.PositiveInfinity, 2, 4)]
    [InlineData(0.01, 0.01, 0, double.PositiveInfinity, 0, 0)]
    [InlineData(30, 21, 0, 100, 21, 39)]
    [InlineData(19, 0.95, 0, 20, 17, 20)]
    [InlineData(10, 60, 0, double.PositiveInfinity, 0, 30)]
    [InlineData(1000, 1000, 0, double.PositiveInfinity, 938, 1062)]
    public void ACountsIntervalIsThatOfTheDistributionWithItsMoments(
        double mean,
        double variance,
        double least,
        double most,
        double lower,
        double upper
    )
    {
        var interval = CountInterval.Of(mean, variance, least, most, 0.95);
        var slack = mean > 200 ? 1 : 0;
        Assert.Equal(lower, interval.Lower, slack + 1e-9);
        Assert.Equal(upper, interval.Upper, slack + 1e-9);
    }

    [Theory]
    [InlineData("occupancy")]
    [InlineData("counts")]
    public void TheIntervalOfATotalCoversTheTrueTotal(string form)
    {
        const int Surveys = 200;
        var random = RandomKey.FromSeed(9).Open();
        var design = TestSurveys.Design(form, sites: 200, () => 4, random, "~ 1");
        var covered = 0;
        for (var survey = 0; survey < Surveys; survey++)
        {
            int[] states =
            [
                .. design.Survey.Sites.Select(_ =>
                    form == "counts" ? Poisson.Sample(random, 2) : Bernoulli.Sample(random, 0.5)
                ),
            ];
            var model = (SurveyModel)
                design.WithObserved([
                    .. states.SelectMany(n =>
                        Enumerable.Range(0, 4).Select(_ => (double)Binomial.Sample(random, 0.4, n))
                    ),
                ]);
            var fit = model.Estimate(0.9);
            var total = new GivenData(model, fit).Totals(
                [
                    [.. model.Survey.Sites],
                ],
                measure: 0
            )[0];
            covered += total.Lower <= states.Sum() && states.Sum() <= total.Upper ? 1 : 0;
        }

        Assert.InRange((double)covered / Surveys, 0.85, 0.96);
    }

    [Fact]
    public void APredictionHasTheWaldIntervalOfItsLinearPredictor()
    {
        var (model, _) = TestSurveys.Simulated("occupancy", sites: 400, most: 6, seed: 4);
        var (fit, part) = (model.Estimate(0.95), model.Parts[0]);
        var predicted = new Propagation(model, fit).Predict(part, part.Process.Matrix).Single().Rows[7];
        var (x, offset) = (part.Process.Data["x"].Numbers[7], part.Process.Data["w"].Numbers[7]);
        var error = Math.Sqrt(fit.Covariance[0] + (2 * x * fit.Covariance[1]) + (x * x * fit.Covariance[5]));
        Assert.Equal(
            SpecialFunctions.Logistic(fit.Values[0] + (x * fit.Values[1]) + offset + (1.959964 * error)),
            predicted.Upper,
            1e-6
        );
    }

    [Theory]
    [InlineData("dynamic")]
    [InlineData("probit-3")]
    [InlineData("counts-clumped")]
    public void StandardErrorsAreThoseOfTheGeneralPath(string form)
    {
        var (model, _) = TestSurveys.Simulated(form, sites: 400, most: 8, seed: 1);
        var general = MaximumLikelihood.Describe(model, model.Maximise(), 0.95);
        Assert.All(general.Estimates.Zip(model.Estimate(0.95).Estimates), each =>
            Numerically.AssertClose(each.First.Upper, each.Second.Upper, 1e-5)
        );
    }
}
