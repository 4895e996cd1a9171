using Shoal.Models.Elicitation;
using Shoal.Models.Inference;
using Shoal.Studies.Input;

namespace Shoal.Studies.Elicitation;

/// <summary>Resolves an elicitation's <c>correlations</c> to pairs of items, and checks that they can hold together.</summary>
internal static class StatedCorrelations
{
    private const int MaxLinked = 400;

    /// <summary>Where two entries cover one pair, the later stands.</summary>
    public static RankCorrelation[] Read(ElicitationSettings settings, IReadOnlyList<Item> items, Faults faults)
    {
        SortedDictionary<(int First, int Second), double> ranks = [];
        foreach (var entry in settings.Correlations)
        {
            foreach (var (first, second) in Pairs(entry, items, faults))
            {
                ranks[(Math.Min(first, second), Math.Max(first, second))] = entry.Rank;
            }
        }

        RankCorrelation[] stated =
        [
            .. ranks.Select(each => new RankCorrelation(each.Key.First, each.Key.Second, each.Value)),
        ];
        var method = new ImanConover(stated);
        var at = settings.At(nameof(settings.Correlations));
        if (method.LinkedCount > MaxLinked)
        {
            faults.Add(at, $"These correlations link {method.LinkedCount:N0} items, and the limit is {MaxLinked}.");
        }
        else if (method.Contradiction() is [_, ..] involved)
        {
            faults.Add(
                at,
                "This correlation matrix is impossible: it is not positive semi-definite, so no distribution has these "
                    + $"correlations. The conflict is among {Warning.List(involved.Select(i => items[i].Name))}. A pair that is not listed "
                    + "counts as zero; state it, or weaken the others."
            );
        }

        return stated;
    }

    private static List<(int, int)> Pairs(CorrelationSettings entry, IReadOnlyList<Item> items, Faults faults)
    {
        var at = entry.At(nameof(entry.Between));
        string[] known = [.. items.Select(item => item.Question), .. items.Select(item => item.Name)];
        if (entry.Between.FirstOrDefault(name => !known.Contains(name)) is { } unknown)
        {
            faults.Add(at, Spelling.Unknown("question", unknown, known));
            return [];
        }

        var pairs = entry.Between.Count is 1 or 2
            ? from first in Named(entry.Between[0])
            from second in Named(entry.Between[^1])
            where first != second && (!AreTwoQuestions() || items[first].Place == items[second].Place)
            select (first, second)
            : [];
        List<(int, int)> found = [.. pairs];
        if (found.Count == 0)
        {
            faults.Add(
                at,
                "This names no pair. Give two questions that are asked at the same values of \"by\", one question that is asked "
                    + "at several, or two items."
            );
        }

        return found;

        int[] Named(string name) =>
            [.. Enumerable.Range(0, items.Count).Where(i => items[i].Question == name || items[i].Name == name)];

        bool AreTwoQuestions() =>
            entry.Between[0] != entry.Between[^1] && entry.Between.All(name => !name.EndsWith(']'));
    }
}
