using MathNet.Numerics.LinearAlgebra;
using Shoal.Models.Inference;
using Shoal.Models.Surveys;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Tests.Surveys;

[RunsLong]
public class StressTests
{
    private static readonly int TrialCount = Trials.Count(usually: 24);

    [Fact]
    public void HostileDataEndInAWarningOrTheBestOptimum()
    {
        var (warned, problems) = (0, new List<string>());
        for (var trial = 0; trial < TrialCount; trial++)
        {
            var (form, random) = (
                TestSurveys.Forms[trial % TestSurveys.Forms.Length],
                RandomKey.FromSeed(trial).Open()
            );
            var model = Hostile(form, random);
            var fit = model.Estimate(0.95);
            var totals = new GivenData(model, fit).Totals(
                [
                    [.. model.Survey.Sites.Select(site => model.Survey.Layout.Seasons(site).First)],
                ],
                0
            );
            warned += fit.Warnings.Count > 0 ? 1 : 0;
            var problem =
                !double.IsFinite(fit.LogLikelihood) ? "no likelihood"
                : fit.Warnings.Count > 0 ? null
                : fit
                    .Estimates.Concat(totals)
                    .Any(each => !double.IsFinite(each.Value + each.StandardError + each.Lower + each.Upper))
                    ? "a silent NaN"
                : BestOfManyStarts(model, random) - fit.LogLikelihood is > 1e-3 and var gain
                    ? $"an optimum higher by {gain}"
                : null;
            problems.AddRange(
                problem is null ? [] : [$"trial {trial} ({form}, {model.ObservationCount} sites): {problem}"]
            );
        }

        TestContext.Current.SendDiagnosticMessage($"{TrialCount} data sets, {warned} with a warning");
        Assert.True(problems.Count == 0, string.Join('\n', problems));
        Assert.InRange(warned, TrialCount / 5, TrialCount * 9 / 10);
    }

    /// <summary>
    /// Short, gappy, constant, nearly all zero or unrelated to the model, with a covariate that may be vast, tiny or constant.
    /// </summary>
    private static SurveyModel Hostile(string form, RandomStream random)
    {
        var (sites, most) = (
            random.GetItems([2, 5, 20, 60, 60, 150, 150], 1)[0],
            random.GetItems([1, 2, 4, 4, 8, 8], 1)[0]
        );
        var (origin, unit) = random.GetItems([(0, 1), (0, 1), (0, 1e6), (0, 1e-6), (2000, 1), (3, 0.0)], 1)[0];
        var design = TestSurveys.Design(
            form,
            sites,
            () => random.Next(most + 1),
            random,
            "~ x",
            () => origin + (unit * random.NextNormal())
        );
        var values = TestSurveys.Values(design, random, spread: random.GetItems([0.5, 0.5, 1, 2], 1)[0]);
        foreach (var part in design.Parts)
        {
            values[part.First + 1] /= unit > 0 ? unit : 1;
            values[part.First] -= values[part.First + 1] * origin;
        }

        var (drawn, top) = (
            Simulator.Simulate(design, values, random).Observed,
            design is NMixtureModel ? 300 : (design as ClassModel)?.Classes - 1 ?? 1
        );
        Func<double, double> spoil = random.Next(10) switch
        {
            0 => y => random.NextDouble() < 0.05 ? y : 0,
            1 => _ => 1,
            2 => _ => random.Next(top + 1),
            3 => y => random.NextDouble() < 0.02 ? top : y,
            _ => y => y,
        };
        return (SurveyModel)design.WithObserved([.. drawn.Select(y => spoil(Math.Min(y, top)))]);
    }

    /// <summary>A slope that runs off to infinity, making its curve a step between two sites, is a limit and not a peak.</summary>
    private static double BestOfManyStarts(SurveyModel model, RandomStream random) =>
        Enumerable
            .Range(0, 20)
            .Max(_ =>
            {
                var start = TestSurveys.Values(model, random);
                foreach (var (process, first) in model.Parts)
                {
                    (process.Scale.Basis * Vector<double>.Build.Dense(2, _ => 1.5 * random.NextNormal()))
                        .ToArray()
                        .CopyTo(start, first);
                }

                var peak = model.Maximise(start);
                var isStep = model.Parts.Any(part =>
                    part.Process.Link == Link.Logit
                    && part.Process.Scale.Basis.Solve(Vector<double>.Build.Dense(2, i => peak.Values[part.First + i]))
                        .L2Norm() > 50
                );
                return isStep ? double.NegativeInfinity : peak.LogLikelihood;
            });
}
