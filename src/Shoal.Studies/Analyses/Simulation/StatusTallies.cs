using Shoal.Models.Simulation;
using Shoal.Studies.Results;

namespace Shoal.Studies.Simulation;

/// <summary>How often the refits gave each status, beside the true one.</summary>
internal static class StatusTallies
{
    /// <summary>By quantity.</summary>
    public static Dictionary<string, StatusFields> Fields(Outcome outcome) =>
        outcome.Statuses.ToDictionary(quantity => quantity.Key, quantity => Describe(quantity.Value));

    public static void AddTo(IReadOnlyList<Outcome> outcomes, IEnumerable<string> factors, AnalysisResult result)
    {
        var tallied = outcomes.Where(outcome => outcome.Statuses.Count > 0).ToList();
        if (tallied.Count == 0)
        {
            return;
        }

        result.Tables.Add(
            ResultTable.Of(
                "statuses",
                "The statuses that the refits gave, against the true ones",
                [.. factors, "quantity", "true_status", "given_status", "refits", "share"],
                from outcome in tallied
                from quantity in outcome.Statuses
                from pair in quantity.Value.OrderBy(each => $"{each.Key}", StringComparer.Ordinal)
                select (object?[])
                    [
                        .. outcome.Cell.Levels,
                        quantity.Key,
                        pair.Key.Truth,
                        pair.Key.Given,
                        pair.Value,
                        (double)pair.Value / quantity.Value.Values.Sum(),
                    ],
                show: 30
            )
        );
        var right = tallied.ConvertAll(outcome => Share(outcome, IsRight));
        var open = tallied.ConvertAll(outcome =>
            Share(outcome, each => !IsRight(each) && each.Key.Given == GroupResult.Uncertain)
        );
        var wrong = tallied.ConvertAll(outcome =>
            Share(outcome, each => !IsRight(each) && each.Key is { Truth: not null, Given: not GroupResult.Uncertain })
        );
        result.Findings.Add(
            $"The status was right in {SimulationFindings.Span(right)} of refits"
                + (open.Max() > 0 ? $", left uncertain in {SimulationFindings.Span(open)}," : "")
                + $" and wrong in {SimulationFindings.Span(wrong)}."
        );
    }

    private static StatusFields Describe(IReadOnlyDictionary<(string? Truth, string Given), int> tallies)
    {
        var refits = tallies.Values.Sum();
        return new(
            MonteCarlo.Share(tallies.Where(IsRight).Sum(each => each.Value), refits),
            tallies
                .GroupBy(each => each.Key.Given, each => each.Value)
                .OrderBy(status => status.Key, StringComparer.Ordinal)
                .ToDictionary(status => status.Key, MeasureFields (status) => MonteCarlo.Share(status.Sum(), refits))
        );
    }

    private static bool IsRight(KeyValuePair<(string? Truth, string Given), int> tally) =>
        tally.Key.Truth == tally.Key.Given;

    private static double Share(Outcome outcome, Func<KeyValuePair<(string? Truth, string Given), int>, bool> counts)
    {
        var all = outcome.Statuses.Values.SelectMany(tallies => tallies).ToList();
        return (double)all.Where(counts).Sum(each => each.Value) / all.Sum(each => each.Value);
    }
}
