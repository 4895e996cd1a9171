using Shoal.Models.Inference;
using Shoal.Models.Surveys;
using Shoal.Studies.Analyses;
using Shoal.Studies.Fitting;
using Shoal.Studies.Results;

namespace Shoal.Studies.Surveys.Reporting;

/// <summary>Compares the model's Pearson statistics with those of data simulated from it and refitted.</summary>
internal static class GoodnessOfFit
{
    private const string Step = "goodness-of-fit";
    private const int Bins = 25;

    /// <summary>Each of the two statistics is tested at half of 5%.</summary>
    private const double Significance = 0.025;

    public static async Task AddAsync(
        SurveyModel model,
        GoodnessOfFitSettings settings,
        IWork work,
        AnalysisResult result
    )
    {
        var values = await work.OnceAsync($"{Step}-maximum", _ => model.Maximise().Values);
        var replicates = await work.RefitAsync(Step, model, Enumerable.Range(0, settings.Replicates), replicate =>
            model.HasDetections ? Adequacy.Replicate(model, values, work.Random.For(Step).For(replicate).Open()) : null
        );
        Report(Adequacy.Pearson(model, values), replicates, result);
    }

    private static void Report(Discrepancy observed, List<Discrepancy?> replicates, AnalysisResult result)
    {
        Discrepancy[] kept = [.. replicates.OfType<Discrepancy>()];
        var failed = replicates.Count - kept.Length;
        Test visits = new("single visits", observed.Visits, [.. kept.Select(each => each.Visits)]);
        Test totals = new("site totals", observed.Totals, [.. kept.Select(each => each.Totals)]);
        var worse = visits.Overdispersion > totals.Overdispersion ? visits : totals;
        result.Add(new Fields(new(replicates.Count, failed, worse.Overdispersion, visits.Fields, totals.Fields)));
        result.Tables.Add(
            ResultTable.Of(
                "bootstrap",
                "Pearson statistics of the simulated data sets; empty where the refit failed",
                ["replicate", "visits", "totals"],
                replicates.Select((each, i) => new object?[] { i + 1, each?.Visits, each?.Totals })
            )
        );
        result.Method.Add(
            new(
                $"Fit was tested on {replicates.Count:N0} data sets simulated from the maximum-likelihood estimates, each refitted. "
                    + "Overdispersion is the observed statistic over the mean of the simulated ones.",
                ["X² = Σ (observed − expected)² / variance, over visits, and over each site's total in a period"],
                "After MacKenzie and Bailey 2004"
            )
        );
        if (failed > 0)
        {
            result.Warnings.Add(
                new(
                    Warning.RefitsFailed,
                    $"{failed:N0} of {replicates.Count:N0} bootstrap refits failed, for want of detections or of convergence. "
                        + $"{(kept.Length > 0 ? "The test rests on the rest." : "There is no test of fit.")} Try a simpler model."
                )
            );
        }

        if (kept.Length > 0)
        {
            Conclude([visits, totals], worse, result);
        }
    }

    private static void Conclude(Test[] tests, Test worse, AnalysisResult result)
    {
        var rejected = tests.Where(test => test.PValue <= Significance).MaxBy(test => test.Overdispersion);
        var shown = rejected ?? worse;
        var measured =
            $"{shown.Name} vary {Prose.Number(shown.Overdispersion)} times as much as it expects (p = {Prose.Number(shown.PValue, 2)})";
        result.Findings.Add(
            $"{(rejected is null ? "The bootstrap finds no clear lack of fit in the model" : "The model fits poorly")}: "
                + $"{measured}."
        );
        if (rejected is not null)
        {
            result.Warnings.Add(
                new(
                    "lack-of-fit",
                    $"The model fits poorly: {measured}. Its intervals are too narrow, by a factor of roughly "
                        + $"{Prose.Number(Math.Sqrt(shown.Overdispersion), 2)}, and estimates may be biased. Try more covariates, or another "
                        + "mixture."
                )
            );
        }

        result.Figures.Add(
            new(
                Step,
                "Goodness of fit",
                "Pearson statistics of data simulated from the model, relative to their mean. A good fit leaves the observed one among them.",
                [.. tests.Select(test => test.Histogram())]
            )
            {
                IsDiagnostic = true,
            }
        );
    }

    private sealed record Test(string Name, double Observed, double[] Simulated)
    {
        public double Expected { get; } = Simulated.DefaultIfEmpty(double.NaN).Average();

        public double Overdispersion => Observed / Expected;

        /// <summary>The observed data count as one more replicate, so this is never zero.</summary>
        public double PValue =>
            Simulated.Length > 0
                ? (1.0 + Simulated.Count(each => each >= Observed)) / (1 + Simulated.Length)
                : double.NaN;

        public TestFields Fields => new(Observed, Expected, Overdispersion, PValue);

        public Panel Histogram()
        {
            var least = Simulated.Min();
            var width = Math.Max(Simulated.Max() - Simulated.Min(), 1e-3 * Expected) / Bins;
            var counts = Simulated.ToLookup(each => Math.Min(Bins - 1, (int)((each - least) / width)));
            var bars = Enumerable
                .Range(0, Bins)
                .Select(bin => ((least + ((bin + 0.5) * width)) / Expected, (double)counts[bin].Count()));
            var observed = new Layer(
                Mark.Line,
                "Observed",
                [Overdispersion, Overdispersion],
                [0, counts.Max(bin => bin.Count())]
            );
            return new(
                Plots.Title(Name),
                new("Statistic over its simulated mean"),
                new("Data sets"),
                [Layer.Of(Mark.Bars, "Simulated", bars), observed]
            );
        }
    }

    private sealed record Fields(Tests GoodnessOfFit);

    private sealed record Tests(
        int Replicates,
        int Failed,
        double Overdispersion,
        TestFields Visits,
        TestFields Totals
    );

    private sealed record TestFields(double Observed, double Expected, double Overdispersion, double PValue);
}
