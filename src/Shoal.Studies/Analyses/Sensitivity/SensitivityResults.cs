using Shoal.Studies.Projection;
using Shoal.Studies.Results;

namespace Shoal.Studies.Sensitivity;

/// <summary>The fields, table, sentences and figures that every sensitivity has, whatever its model.</summary>
internal sealed class SensitivityResults(SweptRun run, Sweeper sweeper)
{
    private const int MaxFindings = 3;
    private const int MaxPanels = 12;

    private readonly string subject = sweeper.Subject(run.Fitted);
    private readonly string span = $"from percentile {run.Percentiles[0]} to {run.Percentiles[^1]}";

    public void AddTo(AnalysisResult result)
    {
        result.Add(
            new Fields(
                sweeper.Quantity,
                subject,
                run.Level,
                run.Sweeps.ToDictionary(sweep => sweep.Covariate, Describe)
            )
        );
        if (result.Headline.Length == 0)
        {
            result.Headline =
                $"largest change with {Label(run.Sweeps[0]).Name}: {Prose.Number(run.Sweeps[0].Change.Value)}";
        }

        result.Findings.AddRange(run.Sweeps.Take(MaxFindings).Select(Finding));
        result.Tables.Add(
            ResultTable.Of(
                "sweeps",
                $"{Prose.Capital(subject)} at each percentile of each covariate, and its paired difference from the lowest",
                ["covariate", "percentile", "value", .. OutcomeResults.Columns],
                run.Rows(OutcomeResults.Cells)
            )
        );
        result.Figures.AddRange(Figures());
        result.Method.Add(
            new(
                $"Each covariate in turn was set throughout to percentiles of its fitted values, {span}, with the "
                    + $"others {sweeper.Others}. Changes are paired. The model measures associations, and not causes."
            )
        );
    }

    /// <summary>Four digits may be a year, which takes no comma.</summary>
    private static string Written(double value) => value is >= 1000 and < 10_000 ? $"{value:F0}" : Prose.Number(value);

    private SweepFields Describe(Sweep sweep) =>
        SweepFields.Of(sweep) with
        {
            Points = run.Percentiles.Select(
                (percentile, i) =>
                    new SweepFields.Point(
                        percentile,
                        sweep.Values[i],
                        sweep.Outcomes[i].Value,
                        sweep.Outcomes[i].Difference
                    )
            ),
        };

    private ColumnLabel Label(Sweep sweep) => run.Result.Words.Column(sweep.Covariate);

    private string Finding(Sweep sweep) =>
        $"Moving {Label(sweep).Name} from {Written(sweep.Values[0])} to {Written(sweep.Values[^1])} {Label(sweep).Unit}".TrimEnd()
        + $" changes {subject} by {Prose.Interval(sweep.Change, run.Level)}"
        + (sweep.Change is { Lower: < 0, Upper: > 0 } ? ", which the data cannot tell from no change." : ".");

    private IEnumerable<Figure> Figures()
    {
        yield return new(
            "ranking",
            "How much each covariate matters",
            $"The change in {subject} as a covariate goes {span}, with {Prose.Percent(run.Level)} intervals. A peak between "
                + "the two does not show here.",
            [Panel.Forest("Change", [.. run.Sweeps.Select(sweep => (Prose.Capital(Label(sweep).Name), sweep.Change))])]
        );
        yield return new(
            "sweeps",
            $"{Prose.Capital(subject)} along each covariate",
            $"One covariate is set throughout, with the others {sweeper.Others}. Bands are {Prose.Percent(run.Level)} intervals.",
            [
                .. run
                    .Sweeps.Take(MaxPanels)
                    .Select(sweep => new Panel(
                        null,
                        new($"{Label(sweep)}"),
                        new(Prose.Capital(sweeper.Quantity)),
                        [Layer.Of(Mark.Line, null, sweep.Values.Zip(sweep.Outcomes.Select(outcome => outcome.Value)))]
                    )),
            ]
        );
    }

    private sealed record Fields(string Quantity, string Subject, double Level, Dictionary<string, SweepFields> Sweeps);
}
