using System.Numerics;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Selection;

/// <summary>
/// Every model that takes one of the allowed sets of candidates in each group, and one of the allowed assignments of forms.
/// The models are numbered, so a range of numbers is a share of the space that no other share overlaps.
/// </summary>
internal sealed class SubmodelSpace(IReadOnlyList<int[][]> setsByGroup, IReadOnlyList<int[]> assignments)
{
    public BigInteger Size { get; } =
        setsByGroup.Aggregate(new BigInteger(assignments.Count), (size, sets) => size * sets.Length);

    private Submodel this[BigInteger number]
    {
        get
        {
            var forms = assignments[TakeDigit(ref number, assignments.Count)];
            List<int> candidates = [];
            foreach (var sets in setsByGroup)
            {
                candidates.AddRange(sets[TakeDigit(ref number, sets.Length)]);
            }

            candidates.Sort();
            return new([.. candidates], forms);
        }
    }

    /// <summary>Some models from all over the space, by which to judge the cost of the rest.</summary>
    public IEnumerable<Submodel> Sample
    {
        get
        {
            var random = RandomKey.FromSeed(0).Open();
            return [.. Enumerable.Range(0, 32).Select(_ => this[Below(Size, random)])];
        }
    }

    /// <summary>Every set of so many of the items, each in the items' order.</summary>
    public static IEnumerable<int[]> Choose(int[] items, int count) =>
        count == 0
            ?
            [
                [],
            ]
            : Enumerable
                .Range(0, items.Length - count + 1)
                .SelectMany(i => Choose(items[(i + 1)..], count - 1).Select(rest => (int[])[items[i], .. rest]));

    /// <summary>Every assignment of none, or one of the forms, to the places. The first has none anywhere.</summary>
    public static int[][] Assignments(int places, IEnumerable<int> forms)
    {
        int[] choices = [.. forms.Prepend(0).Distinct()];
        return Enumerable
            .Range(0, places)
            .Aggregate<int, int[][]>(
                [
                    [],
                ],
                (shorter, _) => [.. shorter.SelectMany(start => choices.Select(form => (int[])[.. start, form]))]
            );
    }

    /// <summary>The first number of a share, when the space is cut into so many that are as equal as can be.</summary>
    private BigInteger Boundary(int share, int shares) => Size * share / shares;

    /// <summary>Every model of one share.</summary>
    public IEnumerable<Submodel> All(int share, int shares)
    {
        for (var (number, end) = (Boundary(share, shares), Boundary(share + 1, shares)); number < end; number++)
        {
            yield return this[number];
        }
    }

    /// <summary>
    /// How many of a number of independent uniform draws fall in each share. Drawing that many within each share is then the same as
    /// drawing from the whole space, and all the draws of one model meet in one share.
    /// </summary>
    public int[] Allot(int draws, int shares, RandomStream random)
    {
        var counts = new int[shares];
        for (var draw = 0; draw < draws; draw++)
        {
            counts[(int)((((Below(Size, random) + 1) * shares) - 1) / Size)]++;
        }

        return counts;
    }

    /// <summary>Draws from one share, and returns each distinct model with how often it came up.</summary>
    public (Submodel Model, int Times)[] Draw(int share, int shares, int draws, RandomStream random)
    {
        var first = Boundary(share, shares);
        var end = Boundary(share + 1, shares);
        var drawn = Enumerable.Range(0, draws).CountBy(_ => first + Below(end - first, random));
        return [.. drawn.Select(each => (this[each.Key], each.Value))];
    }

    /// <summary>For a limit past 63 bits, 62 spare random bits make the remainder uniform for every practical purpose.</summary>
    private static BigInteger Below(BigInteger limit, RandomStream random) =>
        limit <= long.MaxValue
            ? random.NextBelow((long)limit)
            : Enumerable
                .Range(0, (int)(limit.GetBitLength() / 62) + 2)
                .Aggregate(BigInteger.Zero, (bits, _) => (bits << 62) + random.NextBelow(1L << 62)) % limit;

    private static int TakeDigit(ref BigInteger number, int radix)
    {
        (number, var digit) = BigInteger.DivRem(number, radix);
        return (int)digit;
    }
}
