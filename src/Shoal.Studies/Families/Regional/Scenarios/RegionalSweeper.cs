using Shoal.Models.Covariates;
using Shoal.Models.Inference;
using Shoal.Models.Regional;
using Shoal.Studies.Analyses;
using Shoal.Studies.Results;
using Shoal.Studies.Sensitivity;

namespace Shoal.Studies.Regional.Scenarios;

/// <summary>What a regional model adds to a sensitivity: how the number of fish and their distribution respond.</summary>
internal sealed class RegionalSweeper(ProjectedRegions model, RegionalDesign design) : Sweeper(model)
{
    public override async Task DescribeAsync(SweptRun run)
    {
        var result = run.Result;
        var replayed = await run.Work.MapAsync("regions", run.Sweeps, perItem: 1, sweep =>
            Array.ConvertAll(run.Percentiles, percentile =>
                model
                    .Replay(run.Fitted.Model, [new(sweep.Covariate, EditOperation.Percentile, percentile)])
                    .Project(run.Fitted.Fit)
            )
        );
        List<(Sweep Sweep, RegionalOutcome[] Outcomes)> curves = [.. run.Sweeps.Zip(replayed)];
        var points = curves.ToDictionary(
            curve => curve.Sweep.Covariate,
            curve =>
                curve.Outcomes.Select(
                    (outcome, i) =>
                        new PointFields(
                            run.Percentiles[i],
                            curve.Sweep.Values[i],
                            outcome.Survival,
                            outcome.Change,
                            design.Regions.Zip(outcome.Distribution).ToDictionary()
                        )
                )
        );
        result.Add(new Fields(points));
        result.Tables.Add(
            ResultTable.Of(
                "sensitivity",
                $"Season survival, abundance at step {design.Steps[^1]} over the baseline's, and each region's share of it",
                ["covariate", "percentile", "value", "quantity", "region", .. ResultTable.EstimateColumns],
                curves.SelectMany(curve =>
                    curve.Outcomes.SelectMany(
                        (outcome, i) =>
                            DistributionResults.Rows(
                                design,
                                outcome,
                                curve.Sweep.Covariate,
                                run.Percentiles[i],
                                curve.Sweep.Values[i]
                            )
                    )
                )
            )
        );

        var caption =
            $"One covariate is set to percentiles of its values while the others stay as observed. Bands are {Prose.Percent(run.Level)} intervals.";
        result.Figures.Add(
            new(
                "survival",
                "How survival responds",
                caption,
                Panels("Season survival", [(null, outcome => outcome.Survival)])
            )
        );
        if (design.Regions.Count > 1)
        {
            result.Figures.Add(
                new(
                    "distribution",
                    $"How the distribution at step {design.Steps[^1]} responds",
                    caption,
                    Panels(
                        "Share of the fish",
                        [
                            .. design.Regions.Select(
                                (string?, Func<RegionalOutcome, Estimate>) (region, i) =>
                                    (region, outcome => outcome.Distribution[i])
                            ),
                        ]
                    )
                )
            );
        }

        result.Method.Add(model.Method);

        Panel[] Panels(string axis, (string? Label, Func<RegionalOutcome, Estimate> Of)[] lines) =>
            [
                .. curves.Select(curve => new Panel(
                    null,
                    new($"{result.Words.Column(curve.Sweep.Covariate)}"),
                    new(axis),
                    [
                        .. lines.Select(line =>
                            Layer.Of(Mark.Line, line.Label, curve.Sweep.Values.Zip(curve.Outcomes.Select(line.Of)))
                        ),
                    ]
                )),
            ];
    }

    private sealed record Fields(Dictionary<string, IEnumerable<PointFields>> Covariates);

    private sealed record PointFields(
        double Percentile,
        double Value,
        Estimate SeasonSurvival,
        Estimate Change,
        Dictionary<string, Estimate> Distribution
    );
}
