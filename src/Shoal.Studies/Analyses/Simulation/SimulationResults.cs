using Shoal.Models.Inference;
using Shoal.Models.Simulation;
using Shoal.Studies.Analyses;
using Shoal.Studies.Results;

namespace Shoal.Studies.Simulation;

/// <summary>Folds the replicates of a simulation into its summary and tables.</summary>
internal sealed class SimulationResults(SimulationSettings settings, Experiment[] experiments, string? target)
{
    /// <summary>The most rows of <c>replicates.csv</c>; a larger design is reported by its summaries alone.</summary>
    private const int MaxRows = 200_000;

    private static readonly (string Column, Func<Performance, MonteCarlo> Of)[] Measures =
    [
        ("bias", each => each.Bias),
        ("rmse", each => each.RootMeanSquareError),
        ("coverage", each => each.Coverage),
        ("power", each => each.Power),
        ("empirical_se", each => each.EmpiricalError),
        ("model_se", each => each.ModelError),
        ("width", each => each.Width),
    ];

    private readonly Outcome[] outcomes =
    [
        .. experiments.Select(experiment => new Outcome(experiment, settings, target)),
    ];
    private readonly List<object?[]> rows = [];

    private bool KeepsReplicates =>
        outcomes.Sum(outcome => (long)outcome.Reported.Count) * settings.Replicates <= MaxRows;

    public void Add(int cell, IEnumerable<Attempt> batch)
    {
        var outcome = outcomes[cell];
        var isKept = KeepsReplicates;
        foreach (var attempt in batch)
        {
            rows.AddRange(
                outcome
                    .Add(attempt)
                    .Where(_ => isKept)
                    .Select(each =>
                        (object?[])
                            [.. outcome.Cell.Levels, outcome.Record.Replicates, each.Name, each.Truth, each.Estimate]
                    )
            );
        }
    }

    public void AddTo(AnalysisResult result)
    {
        var refits = outcomes.Sum(each => each.Record.Replicates);
        var failed = outcomes.Sum(each => each.Record.Failed);
        if (failed == refits)
        {
            var codes = outcomes.SelectMany(outcome => outcome.Record.Warnings.Keys).Distinct();
            throw new AnalysisException(
                $"Every refit failed ({Warning.List(codes)}). Check that the true values and covariates give usable data."
            );
        }

        result.Add(
            new SimulationFields(
                settings.Replicates,
                refits,
                failed,
                outcomes.ToDictionary(outcome => outcome.Cell.Label, Summarise)
            )
        );
        result.Headline =
            $"{Prose.Count(refits, "refit")} in {Prose.Count(outcomes.Length, "cell")}, {failed:N0} failed";
        if (target is not null)
        {
            new PowerCurve(settings, settings.Detect!, target, outcomes).AddTo(result);
        }

        AddTables(result);
        StatusTallies.AddTo(outcomes, settings.FactorNames, result);
        SimulationFindings.AddTo(settings, outcomes, result);
        result.Figures.AddRange(
            SimulationFigures.Draw(outcomes).Select(figure => figure with { IsDiagnostic = target is not null })
        );
    }

    private CellFields Summarise(Outcome outcome) =>
        new(
            settings.FactorNames.Zip(outcome.Cell.Levels).ToDictionary(),
            outcome.Level,
            outcome.Record.Failed,
            outcome.Record.FailureRate,
            outcome.Record.Warnings,
            outcome.Parameters.ToDictionary(each => each.Name, PerformanceFields.Of),
            outcome.Quantities.ToDictionary(each => each.Name, PerformanceFields.Of),
            StatusTallies.Fields(outcome),
            outcome.SoughtCount == 0 ? null : (MeasureFields)outcome.Detection
        );

    private void AddTables(AnalysisResult result)
    {
        var factors = settings.FactorNames;
        var all = outcomes
            .SelectMany(outcome => outcome.Reported.Select(each => (outcome.Cell.Levels, Performance: each)))
            .ToList();
        result.Tables.Add(
            ResultTable.Of(
                "overview",
                "How well each parameter is estimated",
                [.. factors, "parameter", "truth", .. Measures[..4].Select(measure => measure.Column)],
                from row in all
                let each = row.Performance
                select (object?[])
                    [.. row.Levels, each.Name, each.Truth, .. Measures[..4].Select(measure => measure.Of(each).Value)],
                show: 60
            )
        );
        result.Tables.Add(
            ResultTable.Of(
                "performance",
                "Every measure, with its Monte Carlo standard error",
                [.. factors, "parameter", "truth", "measure", "value", "mcse", "estimates", "intervals"],
                from row in all
                from measure in Measures
                let each = row.Performance
                let figure = measure.Of(each)
                select (object?[])
                    [
                        .. row.Levels,
                        each.Name,
                        each.Truth,
                        measure.Column,
                        figure.Value,
                        figure.Error,
                        each.Estimates,
                        each.Intervals,
                    ]
            )
        );
        result.Tables.Add(
            ResultTable.Of(
                "failures",
                "Refits that failed or warned",
                [.. factors, "replicates", "failed", "rate", "mcse", "warnings"],
                from outcome in outcomes
                let record = outcome.Record
                let warned = string.Join(' ', record.Warnings.Select(each => $"{each.Key}:{each.Value}"))
                select (object?[])
                    [
                        .. outcome.Cell.Levels,
                        record.Replicates,
                        record.Failed,
                        record.FailureRate.Value,
                        record.FailureRate.Error,
                        warned,
                    ],
                show: 30
            )
        );
        if (KeepsReplicates)
        {
            string[] columns = [.. factors, "replicate", "parameter", "truth", .. ResultTable.EstimateColumns];
            result.Tables.Add(
                ResultTable.Of("replicates", "The estimates from each refit that succeeded", columns, rows)
            );
        }
        else
        {
            result.Warnings.Add(
                new(
                    "table-omitted",
                    $"replicates.csv would pass {MaxRows:N0} rows and is left out. "
                        + "Name fewer \"parameters\" to get it."
                )
            );
        }
    }
}
