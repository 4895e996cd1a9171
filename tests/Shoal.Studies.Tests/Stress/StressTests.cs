using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Shoal.Models.Inference;
using Shoal.Numerics.Optimisation;
using Shoal.Reports;
using Shoal.Studies.Changes;
using Shoal.Studies.Fitting;
using Shoal.Studies.Results;

namespace Shoal.Studies.Tests.Stress;

/// <summary>Hostile studies of every kind, from their files to their report.</summary>
[RunsLong]
public partial class StressTests(ITestOutputHelper output)
{
    private const int OtherStarts = 8;

    /// <summary>The seed of a regional study whose usual start leads to the lower of two peaks.</summary>
    private const int TwoPeaks = 1205;

    /// <summary>An age-structured run whose productivity is just below one.</summary>
    private const int BarelyFailsToReplace = 102;

    private const int CovarianceUnderReml = 21019;
    private const int EndlessProductivity = 55021;
    private const int TwoSharesOfVariance = 5032;
    private const int OverflowingSweep = 60154;
    private const int AverageOfBounds = 57408;
    private const int BarelyReplaces = 72307;
    private const int NormalProjection = 40107;
    private const int TwoSourcesOfZeros = 40067;

    /// <summary>A selection whose candidate separates the occupied sites from the rest.</summary>
    private const int RunawayCandidate = 40023;

    /// <summary>These give no reason why a number should be missing, or why another optimum should be higher.</summary>
    private static readonly string[] Harmless =
    [
        "rows-dropped",
        "likely-slip",
        "extrapolation",
        "overdispersion",
        "single-expert",
        "shared-error",
    ];

    public static TheoryData<string> Kinds => [.. RandomStudies.Kinds, "index", "table"];

    [Theory]
    [MemberData(nameof(Kinds))]
    public async Task Every_study_ends_in_a_sound_result_a_warning_or_a_refusal(string kind)
    {
        ConcurrentBag<string> outcomes = [];
        await Parallel.ForEachAsync(Seeds(kind), async (seed, cancellation) =>
        {
            var dice = new Dice(seed, isHostile: true);
            var files = RandomStudies.Of(kind, dice);
            try
            {
                outcomes.Add(
                    await Task.Run(() => JudgeAsync(files, dice), cancellation)
                        .WaitAsync(TimeSpan.FromMinutes(5), cancellation)
                );
            }
            catch (Exception error)
            {
                outcomes.Add($"FAULT at seed {seed}: {error}");
            }
        });

        output.WriteLine(
            $"{kind}: {string.Join(", ", outcomes.CountBy(outcome => outcome.Split(" at seed")[0]).OrderBy(each => each.Key))}"
        );
        Assert.True(!outcomes.Any(IsFault), string.Join('\n', outcomes.Where(IsFault)));

        static bool IsFault(string outcome) => outcome.StartsWith("FAULT", StringComparison.Ordinal);
    }

    /// <summary>The height is the best of forty climbs from random starts, of which seven reach it. The next is 1.4 lower.</summary>
    [Fact]
    public async Task A_mixture_with_many_peaks_is_fitted_at_the_highest()
    {
        var results = await RandomStudies.Of("regional-abundance", new Dice(TwoPeaks, isHostile: true)).RunAsync();
        Assert.Equal(-311.2, (double)results["fit"].Summary["logLik"], 0.05);
    }

    /// <summary>Where fits are dear, a quick run takes seeds whose studies ask for few refits.</summary>
    private static IEnumerable<int> Seeds(string kind) =>
        Trials.Count(usually: 0) > 0
            ? Trials.Seeds(usually: 0)
            : kind switch
            {
                "regional-abundance" => [3, 4],
                "neighbours" or "dynamic-multistate" or "mixed-survey" => [3],
                "several-stocks" => [3, BarelyReplaces],
                "age-structured" => [3, BarelyFailsToReplace, EndlessProductivity],
                "multistate-occupancy" => [3, 4, 5, RunawayCandidate],
                "regression" => [.. Enumerable.Range(0, 6), NormalProjection, TwoSourcesOfZeros],
                "life-cycle" => [.. Enumerable.Range(0, 6), TwoSharesOfVariance, AverageOfBounds],
                "status" => [3, 4, CovarianceUnderReml],
                "trend-drivers" => [4, OverflowingSweep],
                "life-cycle-formulas" => [3, 4, 5],
                _ => Enumerable.Range(0, 6),
            };

    private static async Task<string> JudgeAsync(TestStudy files, Dice dice)
    {
        var study = Study.Read(files);
        if (study.Faults.Count > 0)
        {
            Assert.All(study.Faults, fault => Assert.DoesNotMatch(NotANumber(), fault.Message));
            return "refused";
        }

        OrderedDictionary<string, AnalysisResult> results = new(await files.RunAsync());
        var record = new RunRecord(
            Summary.Of("hostile", study, results),
            Manifest.Of(study, "run", default, default),
            RunRecord.DigestRows(study)
        );
        Assert.NotEmpty(ResultFiles.Render(record, results, update: null));
        foreach (var (name, result) in results)
        {
            string[] words =
            [
                result.Failure ?? "",
                result.Headline,
                .. result.Findings,
                .. result.Warnings.Select(each => each.Message),
            ];
            Assert.All(words, text => Assert.False(NotANumber().IsMatch(text), $"{name}: {text}"));

            // Simulated futures give percentiles about a median, which have no standard error.
            var isSimulated =
                result.Kind is "projection" or "sensitivity"
                && results["fit"].Kind is "trend" or "life-cycle" or "age-structured";
            string[] absent =
            [
                .. Absent(result.Summary, name)
                    .Where(path => !(isSimulated && path.EndsWith(".se", StringComparison.Ordinal))),
            ];
            Assert.True(
                absent.Length == 0 || IsExplained(result),
                $"Missing without a warning: {Warning.List(absent)}"
            );
        }

        var fit = results["fit"];
        if (IsExplained(fit, "variance-at-zero", "parameter-at-zero", "too-few-observations", "wrong-sign"))
        {
            return fit.Failure is null ? "warned" : "failed with a reason";
        }

        if (
            study.Analyses[0].Analysis is not ModelAnalysis { Settings.Inference: InferenceMethod.Ml, Model: var model }
        )
        {
            return "sound";
        }

        var gain = Enumerable.Range(0, OtherStarts).Max(_ => Restart(model, dice)) - (double)fit.Summary["logLik"];
        Assert.False(gain > 0.01 && !IsExplained(fit), $"Another start is higher by {gain}.");
        return gain > 0.01 ? "at a bound, and another start is higher" : "sound, from many starts";
    }

    private static bool IsExplained(AnalysisResult result, params string[] ignored) =>
        result.Failure is not null
        || result.Warnings.Select(warning => warning.Code).Except([.. Harmless, .. ignored]).Any();

    /// <summary>The estimates, standard errors and limits of a summary that are null.</summary>
    private static IEnumerable<string> Absent(JsonNode node, string path) =>
        Leaves
            .Of(node, path)
            .Where(leaf => leaf.Value is null && Estimated().IsMatch(leaf.Path))
            .Select(leaf => leaf.Path);

    /// <summary>
    /// The peak that the general search reaches from a random start. A variance that has run down to its floor, and cannot be set to
    /// zero, marks a spike of infinite height and no peak.
    /// </summary>
    private static double Restart(Model model, Dice dice)
    {
        var peak = MaximumLikelihood.Search(
            model,
            [
                .. model.Parameters.Select(parameter =>
                    parameter.Support switch
                    {
                        Support.Real or Support.LogOfNonNegative => parameter.Start + dice.Normal(0.7),
                        Support.Probability or Support.OneToTwo => parameter.Scatter(dice.Normal()),
                        Support.Correlation => 0.4 * dice.Any(-1, 0, 1, 2),
                        _ => Math.Min(parameter.Ceiling, parameter.Start * Math.Exp(dice.Normal())),
                    }
                ),
            ]
        );
        var isSpike = model
            .Parameters.Zip(peak.Values)
            .Any(each =>
                each.First.Support == Support.Variance && each.Second > 0 && each.Second < 2e-6 * each.First.Unit
            );
        return peak.Reason == StopReason.Converged && !isSpike ? peak.LogLikelihood : double.NegativeInfinity;
    }

    [GeneratedRegex("NaN|Infinity|∞|fault of its own")]
    private static partial Regex NotANumber();

    /// <summary>A candidate that no model holds has no average over those that do.</summary>
    [GeneratedRegex(@"(?<!averagedWherePresent)\.(estimate|se|lower|upper|median|logLik|geometricMeanGrowth)$")]
    private static partial Regex Estimated();
}
