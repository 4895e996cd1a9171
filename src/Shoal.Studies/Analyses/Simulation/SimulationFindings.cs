using Shoal.Models.Inference;
using Shoal.Models.Simulation;
using Shoal.Studies.Results;

namespace Shoal.Studies.Simulation;

/// <summary>A simulation's sentences, warnings and method.</summary>
internal static class SimulationFindings
{
    /// <summary>How many Monte Carlo errors a figure must stray before it is called out, since a design has many figures.</summary>
    private const double Strays = 3;

    private const int MaxParameters = 4;

    public static void AddTo(SimulationSettings settings, IReadOnlyList<Outcome> outcomes, AnalysisResult result)
    {
        Entry[] entries =
        [
            .. outcomes.SelectMany(outcome => outcome.Reported.Select(each => new Entry(outcome, each))),
        ];
        var refits = outcomes.Sum(each => each.Record.Replicates);
        var failed = outcomes.Sum(each => each.Record.Failed);
        var design =
            outcomes.Count > 1 ? $", {outcomes[0].Record.Replicates:N0} in each of {outcomes.Count} cells" : "";
        result.Findings.Add(
            $"{Prose.Count(refits, "data set")} were simulated and refitted{design}; "
                + (failed == 0 ? "no refit failed." : $"{Prose.Count(failed, "refit")} failed.")
        );
        result.Findings.AddRange(Coverage(entries));
        result.Findings.AddRange(Bias(entries));
        result.Findings.AddRange(settings.Detect is null ? Power(entries) : []);
        result.Warnings.AddRange(Warnings(outcomes, entries));
        var drawn = outcomes
            .SelectMany(outcome => outcome.Cell.Covariates, (_, covariate) => covariate.Name)
            .Distinct()
            .ToList();
        result.Method.Insert(
            0,
            new(
                "Data are drawn from the model at the true values, with new latent states each time and with the rows, covariates and stated "
                    + "sampling errors of the study's tables. "
                    + (
                        settings.Size.Count == 0
                            ? ""
                            : $"Other numbers of {Warning.List(settings.Size.Keys)} are made by leaving out or copying rows. "
                    )
                    + (drawn.Count == 0 ? "" : $"Each data set has its own draw of {Warning.List(drawn)}. ")
                    + (
                        settings.Quick
                            ? "Each is refitted by maximum likelihood, with calibrated intervals where the model uses them and otherwise Wald's. "
                            : "Each is refitted with the model's own inference and intervals. "
                    )
                    + "A refit that does not converge is a failure, and is left out of the other figures. A derived quantity is held to its true "
                    + "value in that data set. Power is the share of intervals that exclude zero.",
                [
                    "bias = mean(estimate) − truth,   MCSE = sd(estimate) / √n",
                    "rmse = √mean((estimate − truth)²)",
                    "coverage, power and failures: a share p,   MCSE = √(p (1 − p) / n)",
                ],
                "Morris, White and Crowther (2019)"
            )
        );
    }

    private static IEnumerable<string> Coverage(Entry[] entries)
    {
        Entry[] known =
        [
            .. entries
                .Where(entry => double.IsFinite(entry.Of.Coverage.Value))
                .OrderBy(entry => entry.Of.Coverage.Value),
        ];
        Entry[] low =
        [
            .. known.Where(entry =>
                entry.Outcome.Level - entry.Of.Coverage.Value
                > Strays * Math.Sqrt(entry.Outcome.Level * (1 - entry.Outcome.Level) / entry.Of.Intervals)
            ),
        ];
        if (known.Length > 0)
        {
            yield return $"The intervals covered the truth {Span(known.Select(entry => entry.Of.Coverage.Value))} of the time. "
                + (
                    low.Length == 0
                        ? "None fell short of its stated level by more than Monte Carlo error explains."
                        : $"They fell short of their stated level for {Names(low)}; the worst is {low[0].Label}."
                );
        }
    }

    private static IEnumerable<string> Bias(Entry[] entries)
    {
        Entry[] biased =
        [
            .. entries
                .Where(entry => Math.Abs(entry.Of.Bias.Value) > Strays * entry.Of.Bias.Error)
                .OrderByDescending(entry => Math.Abs(entry.Of.Bias.Value) / entry.Of.EmpiricalError.Value),
        ];
        if (biased is [var worst, ..])
        {
            yield return $"Estimates are biased for {Names(biased)}. For its spread, the worst is {worst.Label}, which averages "
                + $"{Prose.Number(worst.Of.Mean)} where the truth is {Prose.Number(worst.Of.Truth)}.";
        }
        else if (entries.Any(entry => double.IsFinite(entry.Of.Bias.Error)))
        {
            yield return "No estimate shows more bias than Monte Carlo error explains.";
        }
    }

    /// <summary>The parameters that are hardest to detect come first. Those that never miss are spoken of only when alone.</summary>
    private static IEnumerable<string> Power(Entry[] entries) =>
        entries
            .Where(entry => double.IsFinite(entry.Of.Power.Value) && Math.Abs(entry.Of.Truth) > 0)
            .OrderBy(entry => entry.Of.Power.Value)
            .GroupBy(entry => entry.Of.Name)
            .Where((same, rank) => rank == 0 || same.First().Of.Power.Value < 1)
            .Take(MaxParameters)
            .Select(same =>
                $"The interval of {same.Key} excluded zero in {Span(same.Select(entry => entry.Of.Power.Value))} of refits"
                + (
                    same.First().Of.Power.Value < same.Last().Of.Power.Value
                        ? $": least often in {same.First().Outcome.Cell.Title}, and most often in {same.Last().Outcome.Cell.Title}."
                        : "."
                )
            );

    private static IEnumerable<Warning> Warnings(IReadOnlyList<Outcome> outcomes, Entry[] entries)
    {
        string[] cells =
        [
            .. outcomes
                .Where(each => each.Record.Failed > 0)
                .Select(each => $"{each.Cell.Title} ({each.Record.Failed})"),
        ];
        if (cells.Length > 0)
        {
            yield return new(
                Warning.RefitsFailed,
                $"Some refits failed, in: {Warning.List(cells)}. The figures describe the rest, "
                    + "which may be the easier data sets. Try more data or a simpler model."
            );
        }

        Entry[] bare =
        [
            .. entries.Where(entry =>
                entry.Of.Intervals < entry.Outcome.Record.Replicates - entry.Outcome.Record.Failed
            ),
        ];
        if (bare.Length > 0)
        {
            yield return new(
                "intervals-missing",
                $"Some refits gave no interval for {Names(bare)}, which was at its bound or not "
                    + "identified. Coverage and power count only the refits with an interval; performance.csv says how many those are."
            );
        }

        if (entries.Where(entry => !double.IsFinite(entry.Of.Truth)).ToArray() is [_, ..] untrue)
        {
            yield return new(
                "no-true-value",
                $"The model that made the data has no finite value of {Names(untrue)}, so there is no "
                    + "bias, error or coverage to report. Give it one in \"values\" to get them."
            );
        }
    }

    private static string Names(IEnumerable<Entry> entries) =>
        Warning.List(entries.Select(entry => entry.Of.Name).Distinct(), MaxParameters);

    public static string Span(IEnumerable<double> shares) =>
        string.Join(" to ", new[] { shares.Min(), shares.Max() }.Select(Prose.Percent).Distinct());

    private sealed record Entry(Outcome Outcome, Performance Of)
    {
        public string Label => Outcome.Cell.Levels.Length == 0 ? Of.Name : $"{Of.Name} in {Outcome.Cell.Title}";
    }
}
