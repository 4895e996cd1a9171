using System.Globalization;
using Shoal.Models.Inference;
using Shoal.Models.Simulation;
using Shoal.Studies.Results;

namespace Shoal.Studies.Simulation;

/// <summary>The chance of detecting a change against the first of a design's sizes, with a line for each combination of the rest.</summary>
/// <param name="target">The parameter, or family of them, that is to be detected.</param>
internal sealed class PowerCurve(
    SimulationSettings settings,
    DetectSettings detect,
    string target,
    IReadOnlyList<Outcome> outcomes
)
{
    private const int MaxLines = 10;
    private const int MaxFindings = 4;

    private readonly string? dimension = settings.Size.Keys.FirstOrDefault();
    private readonly string wanted = Prose.Percent(detect.Power);

    private string Change =>
        detect.Decline is { } decline
            ? $"a decline of {Prose.Percent(decline / 100)} a year"
            : $"the true value of {target}";

    public void AddTo(AnalysisResult result)
    {
        if (outcomes.All(outcome => outcome.SoughtCount == 0))
        {
            result.Warnings.Add(
                new(
                    "no-true-value",
                    $"The true value of {target} is zero or absent in every cell, so there is "
                        + "nothing to detect. Give it one in \"values\"."
                )
            );
            return;
        }

        var sought = outcomes.Where(outcome => outcome.SoughtCount > 0).ToList();
        result.Tables.Add(
            ResultTable.Of(
                "detection",
                $"The chance of detecting {Change}",
                [.. settings.FactorNames, "power", "mcse"],
                sought.Select(outcome =>
                    (object?[])[.. outcome.Cell.Levels, outcome.Detection.Value, outcome.Detection.Error]
                ),
                show: 60
            )
        );
        List<Line> lines = dimension is null
            ? []
            :
            [
                .. sought
                    .GroupBy(LineOf)
                    .Select(line => new Line(line.Key, [.. line.Select(PointOf).OrderBy(each => each.Size)])),
            ];
        var needed = lines.ToDictionary(line => line.Label ?? "all", line => line.Needed(detect.Power));
        result.Add(new Fields(new(target, detect.Decline, detect.Power, dimension, needed)));
        if (dimension is null)
        {
            result.Headline =
                $"detected in {SimulationFindings.Span(sought.Select(each => each.Detection.Value))} of data sets";
            result.Findings.Add($"{Prose.Capital(Change)} is {result.Headline}.");
        }
        else
        {
            result.Headline = lines is [var only] ? Brief(only) : $"{lines.Count} power curves by {dimension}";
            result.Findings.AddRange(lines.Take(MaxFindings).Select(Sentence));
            result.Figures.Add(Figure(lines));
        }

        if (sought.Max(outcome => outcome.SoughtCount) > 1)
        {
            result.Findings.Add(
                $"\"{target}\" names several parameters, so these are the chances for one of them, on average."
            );
        }

        AddCaution(result);
        result.Method.Add(
            new(
                $"A change is detected when its {Prose.Percent(sought[0].Level)} interval lies wholly on the true side of "
                    + "zero. A refit that fails, or gives no interval, detects nothing. The size that is needed is interpolated in a straight "
                    + "line between those that were tried. The other true values are taken as known, so a poor estimate of a variance "
                    + "carries over to the answer."
            )
        );
    }

    private (int Size, MonteCarlo Power) PointOf(Outcome outcome) =>
        (int.Parse(outcome.Cell.Levels[settings.Factors.Count], CultureInfo.InvariantCulture), outcome.Detection);

    /// <summary>The levels of all factors but the first size, in words; null if there are none.</summary>
    private string? LineOf(Outcome outcome) =>
        outcome.Cell.Levels.Length == 1
            ? null
            : string.Join(
                ", ",
                settings
                    .FactorNames.Zip(outcome.Cell.Words)
                    .Where(each => each.First != dimension)
                    .Select(each => settings.Size.ContainsKey(each.First) ? each.Second : $"{each.First} {each.Second}")
            );

    private string Brief(Line line) =>
        line.Needed(detect.Power) is not { } needed ? $"over {line.Points[^1].Size:N0} {dimension} needed"
        : needed == line.Points[0].Size ? $"{needed:N0} {dimension} are enough"
        : $"about {needed:N0} {dimension} needed";

    private string Sentence(Line line)
    {
        var least = line.Points[0];
        var most = line.Points[^1];
        var chances = $"The chance is {Chance(least)}" + (line.Points.Length > 1 ? $", and {Chance(most)}." : ".");
        var answer =
            line.Needed(detect.Power) is not { } needed ? $"more than {most.Size:N0} {dimension}"
            : needed == least.Size ? $"no more than {needed:N0} {dimension}"
            : $"about {needed:N0} {dimension}";
        return $"{(line.Label is null ? "It" : $"With {line.Label}, it")} takes {answer} to detect {Change} {wanted} of the time. {chances}";

        string Chance((int Size, MonteCarlo Power) point) =>
            $"{Prose.Percent(Math.Round(point.Power.Value, 2))} with {point.Size:N0} {dimension}";
    }

    private Figure Figure(List<Line> lines) =>
        new(
            "power-curve",
            $"Chance of detecting {Change}",
            $"The share of simulated data sets in which it was detected, within two Monte Carlo standard errors. The dashed line is {wanted}."
                + (lines.Count > MaxLines ? $" The first {MaxLines} of {lines.Count} lines are drawn." : ""),
            [
                new(
                    null,
                    new(Prose.Capital(dimension!)),
                    Axis.Probability,
                    [
                        .. from line in lines.Take(MaxLines)
                        let points = line
                            .Points.Select(each => ((double)each.Size, SimulationFigures.WithErrors(each.Power, 0, 1)))
                            .ToList()
                        from layer in new[]
                        {
                            Layer.Of(Mark.Line, line.Label, points.Select(each => (each.Item1, each.Item2.Value))),
                            Layer.Of(Mark.Points, line.Label, points),
                        }
                        select layer,
                    ]
                )
                {
                    Reference = detect.Power,
                },
            ]
        );

    /// <summary>A variance that a short series put at zero is the commonest reason for a promise of too much power.</summary>
    private void AddCaution(AnalysisResult result)
    {
        var silent = (
            from outcome in outcomes
            let trial = outcome.Experiment.Trial
            from each in trial.Truth.Parameters.Zip(trial.Values)
            where
                each.First.Support is Support.Variance or Support.StandardDeviation
                && each.First.IsAtZero(each.Second)
                && outcome.Cell.Given(each.First) is null
            select each.First.Name
        )
            .Distinct()
            .ToList();
        if (silent.Count > 0)
        {
            result.Warnings.Add(
                Warning.Doubt(
                    Warning.VarianceAtZero,
                    $"The fit puts {Warning.List(silent)} at zero, so the simulated "
                        + "data lack that noise, and the power may be far too high. Give a plausible value in \"values\"."
                )
            );
        }
    }

    /// <param name="Points">By rising size.</param>
    private sealed record Line(string? Label, (int Size, MonteCarlo Power)[] Points)
    {
        /// <summary>The least size from which on the power is enough; null if the greatest falls short.</summary>
        public int? Needed(double power)
        {
            var last = Array.FindLastIndex(Points, point => point.Power.Value < power);
            if (last < 0 || last == Points.Length - 1)
            {
                return last < 0 ? Points[0].Size : null;
            }

            var below = Points[last];
            var above = Points[last + 1];
            return (int)
                Math.Ceiling(
                    double.Lerp(
                        below.Size,
                        above.Size,
                        (power - below.Power.Value) / (above.Power.Value - below.Power.Value)
                    )
                );
        }
    }

    private sealed record Fields(DetectFields Detect);

    private sealed record DetectFields(
        string Parameter,
        double? Decline,
        double Power,
        string? Size,
        Dictionary<string, int?> Needed
    );
}
