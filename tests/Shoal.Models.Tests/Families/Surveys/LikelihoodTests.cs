using Shoal.Models.Inference;
using Shoal.Models.Surveys;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Tests.Surveys;

[RunsLong]
public class LikelihoodTests
{
    public static TheoryData<string> Forms => [.. TestSurveys.Forms];

    [Theory]
    [MemberData(nameof(Forms))]
    public void TheLikelihoodAndTheStatesEqualEnumeration(string form)
    {
        for (var seed = 0; seed < 3; seed++)
        {
            var (model, values) = TestSurveys.Simulated(form, sites: 11, most: 4, seed);
            var states = model.Kernel().Condition(values);
            Numerically.AssertClose(
                BruteForce.LogLikelihood(model, values),
                MaximumLikelihood.LogLikelihood(model, values),
                1e-9
            );
            foreach (var site in model.Survey.Sites)
            {
                var joint = BruteForce.Joint(model, values, site).ToList();
                foreach (var (period, season) in model.Survey.Layout.Seasons(site).All.Index())
                {
                    for (var measure = 0; measure < model.Measures.Count; measure++)
                    {
                        var (mean, at) = (Expect(1), (season * model.Measures.Count) + measure);
                        Numerically.AssertClose(mean, states.Means[at], 1e-8);
                        Numerically.AssertClose(Expect(2) - (mean * mean), states.Variances[at], 1e-7);

                        double Of(int z) =>
                            model is AbundanceModel ? z
                            : (measure == 0 ? z > 0 : z == measure) ? 1
                            : 0;
                        double Expect(int power) =>
                            joint.Sum(x => x.Probability * Math.Pow(Of(x.States[period]), power))
                            / joint.Sum(x => x.Probability);
                    }
                }
            }
        }
    }

    [Theory]
    [InlineData("counts")]
    [InlineData("counts-clumped")]
    public void CountsInTheThousandsEqualThePlainSum(string form)
    {
        var random = RandomKey.FromSeed(3).Open();
        var design = TestSurveys.Design(form, sites: 3, () => 3, random);
        double[] values = [8.5, 0.1, 0.3, 0.2, .. form == "counts" ? [] : new[] { 3.0 }];
        var model = (SurveyModel)Simulator.Simulate(design, values, random);
        Assert.True(model.Observed.Min() > 1000);
        Numerically.AssertClose(
            BruteForce.LogLikelihood(model, values, bound: 12_000),
            MaximumLikelihood.LogLikelihood(model, values),
            1e-8
        );
    }

    [Theory]
    [MemberData(nameof(Forms))]
    public void TheFitRecoversSimulatedTruth(string form)
    {
        var random = RandomKey.FromSeed(5).For(form).Open();
        var design = TestSurveys.Design(form, sites: 2500, () => 6, random);
        var truth = TestSurveys.Values(design, random, spread: 0.4);
        var fit = Simulator.Simulate(design, truth, random).Estimate(0.95);
        Assert.Empty(fit.Warnings);
        Assert.All(fit.Estimates.Zip(truth), each =>
        {
            Assert.InRange(each.First.StandardError, 0, 0.35);
            Assert.InRange((each.First.Value - each.Second) / each.First.StandardError, -3.7, 3.7);
        });
    }

    [Theory]
    [MemberData(nameof(Forms))]
    public void PearsonResidualsHaveUnitVarianceAtTheTruth(string form)
    {
        var (model, values) = TestSurveys.Simulated(form, sites: 8000, most: 4, seed: 2);
        var (found, layout) = (Adequacy.Pearson(model, values), model.Survey.Layout);
        Assert.InRange(found.Visits / layout.VisitCount, 0.88, 1.12);
        Assert.InRange(
            found.Totals / Enumerable.Range(0, layout.SeasonCount).Count(season => layout.VisitsIn(season).Count > 0),
            0.88,
            1.12
        );
    }

    [Fact]
    public void WithoutCovariatesTheTwoFormsOfThreeClassesAreOneModel()
    {
        var random = RandomKey.FromSeed(1).Open();
        var (nested, probit) = (Design("multistate"), Design("probit-3"));
        var data = Simulator.Simulate(nested, [0.8, 0.1, -0.4, 0.9, 0.3], random).Observed;
        Assert.Equal(
            nested.WithObserved(data).Maximise().LogLikelihood,
            probit.WithObserved(data).Maximise().LogLikelihood,
            1e-7
        );

        SurveyModel Design(string form) => TestSurveys.Design(form, sites: 200, () => 4, random, "~ 1");
    }
}
