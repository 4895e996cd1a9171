using Shoal.Models.Surveys;
using Shoal.Studies.Surveys;

namespace Shoal.Benchmarks;

/// <summary>
/// Fits with standard errors, from coded covariates, beside unmarked's fastest engine for each.
/// Each fit builds its kernel afresh and runs all its starts.
/// </summary>
internal sealed class SurveyBenchmark : Benchmark
{
    private const int Copies = 10;

    public override string Name => "surveys";

    public override async Task RunAsync()
    {
        foreach (
            var (analysis, baseline) in SecondsPerFit(await RunPeerAsync("time-unmarked.R", "SHOAL_RSCRIPT_UNMARKED"))
        )
        {
            var model = (SurveyModel)Prepare<SurveyAnalysis>(Case("smelt-surveys"), analysis).Model;
            var (once, many) = (Fitting(model, copies: 1), Fitting(model, Copies));

            // The runtime optimises a method only after thirty calls, which a timed warm-up on a busy machine may not reach.
            for (var call = 0; call < 100; call++)
            {
                once();
            }

            var (seconds, bytes) = (CpuSeconds(once), AllocatedBytes(once));
            Report($"{analysis}: {model.ObservationCount:N0} sites", $"{1000 * seconds:F2} ms, {bytes / 1e6:F1} MB");
            Report($"  against unmarked's {1000 * baseline:N0} ms", $"{baseline / seconds:N0} times as fast");
            Report(
                $"  with {Copies} times the sites",
                $"{CpuSeconds(many) / seconds:F1} times the time, "
                    + $"{(double)AllocatedBytes(many) / bytes:F1} times the memory"
            );
        }
    }

    /// <summary>A fit of the model to several copies of its sites, which shares nothing with the fit before it.</summary>
    private static Action Fitting(SurveyModel model, int copies)
    {
        var (survey, layout) = (model.Survey, model.Survey.Layout);
        var wider = new Layout([
            .. Repeat(
                survey.Sites.Select(site =>
                    layout.Seasons(site).All.Select(season => layout.VisitsIn(season).Count).ToArray()
                )
            ),
        ]);
        var processes = survey
            .Processes.Select(process =>
            {
                var stride = process.Grain switch
                {
                    Grain.Site => layout.SiteCount,
                    Grain.Step => layout.SeasonCount,
                    _ => layout.VisitCount,
                };
                var data = process.Data.Take([.. Repeat(Enumerable.Range(0, process.Data.RowCount))]);
                int[] units =
                [
                    .. Enumerable
                        .Range(0, copies)
                        .SelectMany(copy => process.Units.Select(unit => unit + (copy * stride))),
                ];
                return (Source: process, Data: data, Units: units, Matrix: process.Design.Apply(data));
            })
            .ToList();
        double[] responses = [.. Repeat(survey.Responses)];
        return () =>
            model
                .With(
                    new Survey(
                        wider,
                        responses,
                        [
                            .. processes.Select(each => new Process(
                                each.Source.Name,
                                each.Source.Grain,
                                each.Source.Design,
                                each.Data,
                                each.Units,
                                each.Matrix
                            )),
                        ]
                    )
                )
                .Estimate(0.95);

        IEnumerable<T> Repeat<T>(IEnumerable<T> items) => Enumerable.Repeat(items, copies).SelectMany(copy => copy);
    }
}
