using System.Numerics;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.LifeCycle.Selection;

/// <summary>
/// Every variant that takes one of the allowed sets of candidates on each transition, and one of the allowed assignments of density
/// forms. The variants are numbered, so a range of numbers is a share of the space that no other share overlaps.
/// </summary>
public sealed class ModelSpace(IReadOnlyList<int[][]> setsByStage, IReadOnlyList<DensityForm[]> assignments)
{
    public BigInteger Size { get; } = setsByStage.Aggregate(new BigInteger(assignments.Count), (size, sets) => size * sets.Length);

    internal Variant this[BigInteger number]
    {
        get
        {
            var density = assignments[TakeDigit(ref number, assignments.Count)];
            List<int> candidates = [];
            foreach (var sets in setsByStage)
            {
                candidates.AddRange(sets[TakeDigit(ref number, sets.Length)]);
            }

            candidates.Sort();
            return new([.. candidates], density);
        }
    }

    /// <summary>Some variants from all over the space, by which to judge the cost of the rest.</summary>
    public IEnumerable<Variant> Sample
    {
        get
        {
            var random = RandomKey.FromSeed(0).Open();
            return [.. Enumerable.Range(0, 32).Select(_ => this[Below(Size, random)])];
        }
    }

    /// <summary>By stage, every allowed set of so many of its candidates, or of all of them where it has fewer.</summary>
    public static int[][][] Sets(VariantFitter fitter, int perStage, BarredPairs barred) => [..
        from stage in Enumerable.Range(0, fitter.Basis.History.Stages.Count)
        let own = Enumerable.Range(0, fitter.Candidates.Count).Where(i => fitter.Candidates[i].Stage == stage).ToArray()
        select Choose(own, Math.Min(perStage, own.Length)).Where(barred.Allows).ToArray()];

    /// <summary>Every assignment of none, or one of the forms, to the stages. The first has no density dependence.</summary>
    public static DensityForm[][] Assignments(int stages, IEnumerable<DensityForm> forms)
    {
        DensityForm[] choices = [.. forms.Prepend(DensityForm.None).Distinct()];
        return Enumerable.Range(0, stages).Aggregate<int, DensityForm[][]>(
            [[]], (shorter, _) => [.. shorter.SelectMany(start => choices.Select(form => (DensityForm[])[.. start, form]))]);
    }

    /// <summary>The first number of a share, when the space is cut into so many that are as equal as can be.</summary>
    internal BigInteger Boundary(int share, int shares) => Size * share / shares;

    /// <summary>Every variant of one share.</summary>
    public IEnumerable<Variant> All(int share, int shares)
    {
        for (var (number, end) = (Boundary(share, shares), Boundary(share + 1, shares)); number < end; number++)
        {
            yield return this[number];
        }
    }

    /// <summary>
    /// How many of a number of independent uniform draws fall in each share. Drawing that many within each share is then the same as
    /// drawing from the whole space, and all the draws of one variant meet in one share.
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

    /// <summary>Draws from one share, and returns each distinct variant with how often it came up.</summary>
    public (Variant Variant, int Times)[] Draw(int share, int shares, int draws, RandomStream random)
    {
        var (first, end) = (Boundary(share, shares), Boundary(share + 1, shares));
        var drawn = Enumerable.Range(0, draws).CountBy(_ => first + Below(end - first, random));
        return [.. drawn.Select(each => (this[each.Key], each.Value))];
    }

    /// <summary>For a limit past 63 bits, 62 spare random bits make the remainder uniform for every practical purpose.</summary>
    private static BigInteger Below(BigInteger limit, RandomStream random) => limit <= long.MaxValue
        ? random.NextBelow((long)limit)
        : Enumerable.Range(0, (int)(limit.GetBitLength() / 62) + 2)
            .Aggregate(BigInteger.Zero, (bits, _) => (bits << 62) + random.NextBelow(1L << 62)) % limit;

    private static int TakeDigit(ref BigInteger number, int radix)
    {
        (number, var digit) = BigInteger.DivRem(number, radix);
        return (int)digit;
    }

    private static IEnumerable<int[]> Choose(int[] items, int count) => count == 0
        ? [[]]
        : Enumerable.Range(0, items.Length - count + 1)
            .SelectMany(i => Choose(items[(i + 1)..], count - 1).Select(rest => (int[])[items[i], .. rest]));
}
