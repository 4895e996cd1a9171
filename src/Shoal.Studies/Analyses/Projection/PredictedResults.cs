using System.Globalization;
using Shoal.Models.Inference;
using Shoal.Models.Projection;
using Shoal.Studies.Results;
using static Shoal.Studies.Projection.OutcomeResults;

namespace Shoal.Studies.Projection;

/// <summary>The sentences, figures and groups of any model that predicts its own units again.</summary>
internal sealed class PredictedResults(ScenarioRun run, ProjectedModel model, IReadOnlyList<PredictedOutcome> outcomes)
{
    private readonly string subject = model.Subject(run.Fitted);
    private readonly List<(int Scenario, string Standing)> notable = run.Notable(scenario =>
        outcomes[scenario].Headline.Difference.Value
    );

    public void AddTo(AnalysisResult result)
    {
        result.Headline =
            $"{Prose.Count(outcomes.Count, "scenario")}, baseline {model.Quantity} {Prose.Number(outcomes[0].Headline.Value.Value)}";
        result.Findings.Add(
            (run.Reference == 0 ? "With the covariates as observed" : $"Under {run.Quoted(run.Reference)}")
                + $", {subject} is expected to be {Prose.Interval(outcomes[run.Reference].Headline.Value, run.Level)}."
        );
        result.Findings.AddRange(notable.Select(each => Finding(each.Scenario, each.Standing)));
        result.Figures.AddRange(Figures());
        if (run.Groups is null)
        {
            return;
        }

        foreach (var (scenario, outcome) in outcomes.Index())
        {
            run.Add(
                scenario,
                new Fields(outcome.ByGroup.ToDictionary(each => each.Group, each => ContrastFields.Of(each.Contrast)))
            );
        }

        result.Tables.Add(
            ResultTable.Of(
                "outcomes-by-group",
                $"{Prose.Capital(subject)} by {model.Settings.GroupBy!.Column}, and its paired difference from {run.Quoted(run.Reference)}",
                ["scenario", "group", .. Columns],
                outcomes.SelectMany(
                    (outcome, scenario) =>
                        outcome.ByGroup.Select(each =>
                            (object?[])[run.Name(scenario), each.Group, .. Cells(each.Contrast)]
                        )
                ),
                show: 40
            )
        );
    }

    private string Finding(int scenario, string standing)
    {
        var difference = outcomes[scenario].Headline.Difference;
        return $"Scenario {run.Quoted(scenario)}{standing} changes it by {Prose.Interval(difference, run.Level)}"
            + (difference is { Lower: < 0, Upper: > 0 } ? ", which the data cannot tell from no change." : ".");
    }

    private IEnumerable<Figure> Figures()
    {
        yield return new(
            "scenarios",
            $"{Prose.Capital(subject)} under each scenario",
            $"With {Prose.Percent(run.Level)} intervals. Judge a scenario by its difference, since the uncertainty of the levels is "
                + "largely shared.",
            [
                Forest(Prose.Capital(model.Quantity), each => each.Value, reference: null),
                Forest($"Difference from {run.Quoted(run.Reference)}", each => each.Difference, reference: 0),
            ]
        );

        // Times that are not rising numbers, such as months across a new year, are counted from one.
        double[] times =
        [
            .. outcomes[0]
                .Path.Select(point =>
                    double.TryParse(point.Time, CultureInfo.InvariantCulture, out var number) ? number : double.NaN
                ),
        ];
        var areNumbers = times.Zip(times.Skip(1)).All(pair => pair.First < pair.Second);
        if (times.Length > 1)
        {
            yield return new(
                "path",
                $"{Prose.Capital(model.Quantity)} through time",
                $"With {Prose.Percent(run.Level)} intervals.",
                [
                    new(
                        null,
                        new(areNumbers ? "Time" : "Period, from the first"),
                        new(Prose.Capital(model.Quantity)),
                        [
                            .. notable
                                .Select(each => each.Scenario)
                                .Prepend(run.Reference)
                                .Select(scenario =>
                                    Layer.Of(
                                        Mark.Line,
                                        run.Title(scenario),
                                        outcomes[scenario]
                                            .Path.Select(
                                                (point, i) => (areNumbers ? times[i] : i + 1, point.Contrast.Value)
                                            )
                                    )
                                ),
                        ]
                    ),
                ]
            );
        }

        Panel Forest(string axis, Func<Contrast, Estimate> of, double? reference) =>
            Panel.Forest(
                axis,
                [.. run.All.Select(scenario => (run.Title(scenario), of(outcomes[scenario].Headline)))],
                reference
            );
    }

    private sealed record Fields(Dictionary<string, ContrastFields> ByGroup);
}
