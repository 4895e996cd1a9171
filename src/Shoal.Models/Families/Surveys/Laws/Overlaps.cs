using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics;
using Shoal.Numerics.Simd;

namespace Shoal.Models.Surveys.Laws;

/// <summary>
/// Turns the N-mixture's endless sum over abundance into a finite one over m, the number of different animals caught, which lies between
/// the largest count and the total. The product over visits of choose(N, y) is a polynomial in N; written as the sum over m of
/// ways[m] N (N - 1) ... (N - m + 1), its expectation is a sum of factorial moments, which every mixture has in closed form.
/// </summary>
internal static class Overlaps
{
    /// <summary>log(ways[m]), for m from the largest count upward; a single NaN for counts beyond the limit.</summary>
    public static double[] LogWays(ReadOnlySpan<double> counts)
    {
        if (!counts.ContainsAnyExcept(0))
        {
            return [0];
        }

        double[] sorted = [.. counts];
        Array.Sort(sorted);
        if (!(sorted.Sum() <= NMixtureModel.MostAtOneSite))
        {
            return [double.NaN];
        }

        // The coefficients overflow, so each is kept as the ratio of the one before to it. The last is always 1 / product(y!).
        var ratios = new double[(int)(sorted.Sum() - sorted[^1]) + 1];
        var length = 1;
        foreach (var count in sorted.AsSpan(..^1))
        {
            for (var i = 0; i < count; i++)
            {
                Multiply(ratios.AsSpan(0, ++length), sorted[^1] - i);
            }
        }

        var logWays = new double[ratios.Length];
        logWays[^1] = -sorted.Sum(count => SpecialFunctions.FactorialLn((int)count));
        for (var i = ratios.Length - 1; i > 0; i--)
        {
            logWays[i - 1] = logWays[i] + Math.Log(ratios[i]);
        }

        return logWays;
    }

    /// <summary>Multiplying by N - i makes ways[m] into ways[m - 1] + (m - i) ways[m], in which nothing cancels.</summary>
    /// <param name="ratios">With room for one more at the end.</param>
    /// <param name="first">m - i for the first ratio.</param>
    [MethodImpl(Compile.Kernel)]
    private static void Multiply(Span<double> ratios, double first)
    {
        var end = ratios.Length - 1;
        ratios[end] = ratios[end - 1] + (first + end - 1);
        for (; end > Vector<double>.Count; end -= Vector<double>.Count)
        {
            var start = end - Vector<double>.Count;
            var own = new Vector<double>(ratios[start..]);
            var steps = Vector<double>.Indices + new Vector<double>(first + start);
            (own * (new Vector<double>(ratios[(start - 1)..]) + (steps - Vector<double>.One)) / (own + steps)).CopyTo(
                ratios[start..]
            );
        }

        for (var i = end - 1; i > 0; i--)
        {
            ratios[i] = ratios[i] * (ratios[i - 1] + (first + i - 1)) / (ratios[i] + (first + i));
        }
    }
}
