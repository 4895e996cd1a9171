using Shoal.Models.Inference;
using Shoal.Models.Trend;
using Shoal.Numerics.Optimisation;

namespace Shoal.Models.Tests.Trend;

public class TrendStressTests
{
    [Fact]
    public void Hostile_data_end_in_a_result_or_a_warning_and_other_starts_do_no_better()
    {
        var trials = Trials.Count(usually: 60);
        List<string> failures = [];
        List<string> codes = [];
        for (var seed = 0; seed < trials; seed++)
        {
            var random = RandomTrend.Stream(-seed);
            var model = Spoil(
                RandomTrend.Model(seed, random.Next(4, 25), missing: 0.7 * random.NextDouble()),
                seed % 8
            );
            var fit = model.Estimate(0.95);
            codes.AddRange(fit.Warnings.Select(warning => warning.Code).Distinct().DefaultIfEmpty("none"));

            // Growth is exp(trend), which overflows, and is never shown, unless the data are logs.
            var numbers = fit
                .Quantities.Where(each => each.Key != TrendQuantities.Growth)
                .SelectMany(each => each.Value)
                .Concat(fit.Estimates)
                .Select(each => each.Value + each.StandardError);
            if (!double.IsFinite(fit.LogLikelihood) || (fit.Warnings.Count == 0 && !numbers.All(double.IsFinite)))
            {
                failures.Add($"{seed}: a number is missing");
            }

            var rivals = Enumerable
                .Range(0, fit.Warnings.All(warning => warning.Code == Warning.VarianceAtZero) ? 4 : 0)
                .Select(_ => RandomTrend.PlainSearch(model, RandomTrend.Point(model, random)));
            foreach (
                var rival in rivals
                    .Where(rival => rival.LogLikelihood > fit.LogLikelihood + 1e-3 && IsTruePeak(model, rival))
                    .Take(1)
            )
            {
                failures.Add(
                    $"{seed}: {rival.LogLikelihood} beats {fit.LogLikelihood}, with "
                        + $"{string.Join(' ', fit.Warnings.Select(warning => warning.Code))}"
                );
            }
        }

        TestContext.Current.TestOutputHelper.WriteLine(string.Join(", ", codes.CountBy(code => code)));
        Assert.True(failures.Count == 0, string.Join('\n', failures));
    }

    /// <summary>The general search stops at a floor, where a likelihood that has no maximum is still rising.</summary>
    private static bool IsTruePeak(TrendModel model, Maximum rival)
    {
        double[] lower =
        [
            .. rival.Values.Select((value, i) => model.Parameters[i].IsAtZero(value) ? value / 100 : value),
        ];
        return rival.Reason == StopReason.Converged
            && model.CreateKernel().Evaluate(lower, new double[lower.Length]) <= rival.LogLikelihood + 0.01
            && !model.Diagnose(rival.Values).Any(warning => warning.Code == Warning.UnboundedLikelihood);
    }

    private static TrendModel Spoil(TrendModel model, int kind) =>
        (TrendModel)
            model.WithObserved([
                .. model.Data.Observations.Select(
                    (row, i) =>
                        kind switch
                        {
                            0 => 5,
                            1 => row.Value > 3.8 ? Math.Log(2) : 0,
                            2 => (row.Value * 1e6) + 1e9,
                            3 => row.Value * 1e-6,
                            4 => row.Series + (0.1 * row.Time),
                            5 => i == 3 ? 40 : row.Value,
                            _ => row.Value,
                        }
                ),
            ]);
}
