using System.Globalization;
using Shoal.Models.Inference;
using Shoal.Numerics.Optimisation;
using Shoal.Numerics.Randomness;
using Shoal.Studies.Fitting;
using Shoal.Studies.Results;
using static Shoal.Studies.Tests.LifeCycle.FishStudy;

namespace Shoal.Studies.Tests.LifeCycle;

/// <summary>Hostile data under every form of the model. The environment variable SHOAL_TRIALS sets how many data sets are tried.</summary>
public class LifeCycleStressTests(ITestOutputHelper output)
{
    private static readonly string[] Forms =
    [
        "",
        """ "density": { "juveniles": "beverton-holt" } """,
        """ "density": { "adults": "ricker" }, "firstStage": "adults" """,
        """ "density": { "adults": "deriso-schnute" } """,
        """ "density": { "juveniles": "beverton-holt" }, "processError": "before-density" """,
        """ "survival": "logit-normal" """,
        """ "observationError": "normal" """,
        """ "cvScale": "shared", "biasCorrection": true """,
        """ "randomCovariates": { "outflow": { "se": 30 } } """,
    ];

    [Fact]
    public async Task Every_data_set_ends_in_a_sound_result_or_says_what_is_wrong()
    {
        var trials = int.Parse(Environment.GetEnvironmentVariable("SHOAL_TRIALS") ?? "18", CultureInfo.InvariantCulture);
        List<string> outcomes = [];
        for (var trial = 0; trial < trials; trial++)
        {
            var random = RandomKey.FromSeed(trial).Open();
            var others = It("projection", """ "simulations": 10, "years": 5 """);
            var study = Of($""" "effects": {Outflow}, {Forms[trial % Forms.Length]} """, others).With("indices.csv", Hostile(random));
            outcomes.Add(study.Faults().Length > 0 ? "refused" : (await JudgeAsync(study, random)).Replace("#", $"trial {trial}"));
        }

        output.WriteLine(string.Join('\n', outcomes.CountBy(outcome => outcome)));
        Assert.All(outcomes, outcome => Assert.DoesNotContain("trial", outcome));
    }

    private static async Task<string> JudgeAsync(TestStudy study, RandomStream random)
    {
        var results = await study.RunAsync();
        if (results.Values.FirstOrDefault(result => result.Failure?.Contains("fault of its own") == true) is { } crashed)
        {
            return $"#: {crashed.Failure}";
        }

        var (fit, future) = (results["fit"], results["it"]);
        if (fit.Failure is not null || fit.Warnings.Any(warning => warning.Code is not ("variance-at-zero" or "parameter-at-zero")))
        {
            return fit.Failure is null ? "warned" : "failed with a reason";
        }

        (AnalysisResult Result, string Table, string Column)[] needed =
            [(fit, "estimates", "se"), (fit, "states", "se"), (fit, "residuals", "one_step_residual"), (future, "percentiles", "median")];
        if (needed.Where(each => each.Result is { Failure: null, Warnings: [] })
            .FirstOrDefault(each => Column(each.Result.Csv(each.Table), each.Column).Any(double.IsNaN)).Table is { } table)
        {
            return $"#: a value in {table} is missing without a warning";
        }

        var model = ((ModelAnalysis)Study.Read(study).Analyses[0].Analysis).Model;
        var gain = Enumerable.Range(0, 4)
            .Select(_ => MaximumLikelihood.Search(model, [.. model.Parameters.Select(each =>
                each.Support == Support.StandardDeviation
                    ? each.Start * Math.Exp(random.NextNormal())
                    : each.Start + (0.5 * random.NextNormal()))]))
            .Max(other => other.Reason == StopReason.Converged ? other.LogLikelihood - fit.Number("logLik") : 0);
        return (gain > 0.01, fit.Warnings.Count > 0) switch
        {
            (true, false) => $"#: another start is higher by {gain}",
            (true, true) => "at a bound, and another start is higher",
            (false, var warned) => warned ? "at a bound" : "sound",
        };
    }

    /// <summary>Short or gappy series, at extreme scales, with no noise or a great deal, and with tiny or huge errors.</summary>
    private static string Hostile(RandomStream random)
    {
        T Pick<T>(params T[] choices) => choices[random.NextBelow(choices.Length)];

        var (cohorts, gaps, noise, cv) =
            (Pick(2, 4, 8, 15, 25), Pick(0, 0, 0.3, 0.8), Pick(0, 0.05, 0.5, 0.5, 3), Pick(1e-4, 0.2, 0.2, 0.5, 5));
        var (x, survival, scatter) = (Pick(-40.0, 0, 10, 60), Pick(0.0, -2, -2), Pick(0, 1, 1));
        return "cohort,stage,index,cv\n" + string.Join('\n', Enumerable.Range(0, 2 * cohorts).Select(t =>
        {
            x += (t % 2 == 0 ? -survival : survival) + (noise * random.NextNormal());
            var index = Math.Exp(x + (scatter * Math.Sqrt(Math.Log(1 + (cv * cv))) * random.NextNormal()));
            return $"{1996 + (t / 2)},{(t % 2 == 0 ? "juveniles" : "adults")},{(random.NextDouble() < gaps ? "NA" : $"{index:E6}")},{cv}";
        }));
    }
}
