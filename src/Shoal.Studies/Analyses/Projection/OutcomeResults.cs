using Shoal.Models.Inference;
using Shoal.Models.Projection;
using Shoal.Studies.Results;

namespace Shoal.Studies.Projection;

/// <summary>The fields and tables that every projection has, whatever its model.</summary>
internal static class OutcomeResults
{
    /// <summary>The columns that <see cref="Cells"/> fills.</summary>
    public static readonly string[] Columns =
    [
        "estimate",
        "lower",
        "upper",
        "difference",
        "difference_lower",
        "difference_upper",
    ];

    public static void AddTo(ScenarioRun run, ProjectedModel model, IReadOnlyList<Outcome> outcomes)
    {
        var result = run.Result;
        var subject = model.Subject(run.Fitted);
        result.Add(new Fields(model.Quantity, subject, run.Name(run.Reference), run.Level));
        foreach (var (scenario, outcome) in outcomes.Index())
        {
            var path =
                outcome.Path.Count == 0
                    ? null
                    : outcome.Path.DistinctBy(point => point.Time).ToDictionary(point => point.Time, Describe);
            run.Add(
                scenario,
                new ScenarioFields(outcome.Headline.Value, outcome.Headline.Difference, outcome.Ratio, path)
            );
        }

        result.Tables.Add(
            ResultTable.Of(
                "outcomes",
                $"{Prose.Capital(subject)}, and its paired difference from {run.Quoted(run.Reference)}, with {Prose.Percent(run.Level)} intervals",
                ["scenario", .. Columns, "ratio", "ratio_lower", "ratio_upper"],
                outcomes.Select(
                    (outcome, scenario) =>
                        (object?[])[run.Name(scenario), .. Cells(outcome.Headline), .. Ends(outcome.Ratio)]
                ),
                show: 40
            )
        );
        if (outcomes[0].Path.Count > 0)
        {
            result.Tables.Add(
                ResultTable.Of(
                    "outcomes-by-time",
                    $"{Prose.Capital(model.Quantity)} through time, and its paired difference from {run.Quoted(run.Reference)}",
                    ["scenario", "time", .. Columns],
                    outcomes.SelectMany(
                        (outcome, scenario) =>
                            outcome.Path.Select(point =>
                                (object?[])[run.Name(scenario), point.Time, .. Cells(point.Contrast)]
                            )
                    )
                )
            );
        }
    }

    public static IEnumerable<object?> Ends(Estimate estimate) => [estimate.Value, estimate.Lower, estimate.Upper];

    public static IEnumerable<object?> Cells(Contrast contrast) =>
        [.. Ends(contrast.Value), .. Ends(contrast.Difference)];

    /// <summary>The warning for cohorts that the table of groups leaves out.</summary>
    public static IEnumerable<Warning> Ungrouped(ScenarioRun run, IEnumerable<int> cohorts) =>
        run.Groups is not null
        && cohorts.Except(run.Groups.Keys).Select(cohort => $"{cohort}").ToList() is [_, ..] ungrouped
            ?
            [
                new(
                    Warning.RowsDropped,
                    $"Cohort {Warning.List(ungrouped)} has no group, and is left out of the results by group. "
                        + "Add it to the table."
                ),
            ]
            : [];

    private static PointFields Describe(PathPoint point)
    {
        var (outcome, difference) = point.Contrast;
        return new(
            outcome.Value,
            outcome.Lower,
            outcome.Upper,
            new(difference.Value, difference.Lower, difference.Upper),
            point.ChanceBelow
        );
    }

    private sealed record Fields(string Quantity, string Subject, string Reference, double Level);

    private sealed record ScenarioFields(
        Estimate Outcome,
        Estimate Difference,
        Estimate Ratio,
        Dictionary<string, PointFields>? Path
    );

    private sealed record PointFields(
        double Estimate,
        double Lower,
        double Upper,
        DifferenceFields Difference,
        double ProbabilityBelow
    );

    private sealed record DifferenceFields(double Estimate, double Lower, double Upper);
}

/// <summary>A <see cref="Contrast"/> as it stands in the summary.</summary>
internal sealed record ContrastFields(Estimate Outcome, Estimate Difference)
{
    public static ContrastFields Of(Contrast contrast) => new(contrast.Value, contrast.Difference);
}
