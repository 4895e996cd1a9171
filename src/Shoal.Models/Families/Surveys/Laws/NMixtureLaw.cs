using System.Numerics;
using Shoal.Models.Laws;
using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Surveys.Laws;

/// <summary>N ~ prior; y[j] ~ Binomial(N, detection[j]), with detection given as logits.</summary>
/// <param name="logWaysOf">From the counts, their <see cref="Overlaps.LogWays"/>.</param>
internal sealed class NMixtureLaw(AbundancePrior prior, Term[] detection, Func<double[], double[]> logWaysOf) : SiteLaw
{
    /// <summary>So few terms of the series can be added as plain numbers without overflow, and share one log.</summary>
    private const int TermsPerLog = 8;

    /// <summary>
    /// With odds o = p / (1 - p) and q the chance that an animal is never caught, the probability is
    /// product(o^y) E[q^N product(choose(N, y))], and <see cref="Overlaps"/> makes the expectation a finite sum.
    /// </summary>
    public override Term LogDensity(ReadOnlySpan<double> values)
    {
        Term logOdds = 0;
        Term logMissed = 0;
        Term seen = 0;
        for (var visit = 0; visit < values.Length; visit++)
        {
            logOdds += values[visit] * detection[visit];
            logMissed += Term.LogLogistic(-detection[visit]);
            seen += Term.Logistic(detection[visit]) * (1 - seen);
        }

        var counts = values.ToArray();
        var largest = (int)counts.Max();
        var (level, slope) = prior.Thinned(seen);
        var tilt = slope + logMissed;
        var logFirst = level + (largest * tilt) + prior.Clumping(largest);
        return prior.Inflate(logOdds + logFirst + LogSeries(logWaysOf(counts), largest, tilt), largest == 0);
    }

    public override void Draw(RandomStream random, Span<double> values)
    {
        var abundance = prior.Draw(random);
        for (var visit = 0; visit < values.Length; visit++)
        {
            values[visit] = BinomialLaw.Draw(abundance, Probability(detection[visit]), random);
        }
    }

    public override void ExpectStates(Span<double> states) => states[0] = prior.Moments.Mean;

    public override void ExpectResponses(Span<Moments> visits, Span<Moments> totals)
    {
        Moments total = default;
        for (var visit = 0; visit < detection.Length; visit++)
        {
            var one = Moments.Bernoulli(Probability(detection[visit]));
            visits[visit] = one.SummedOver(prior.Moments);
            total += one;
        }

        totals[0] = total.SummedOver(prior.Moments);
    }

    /// <summary>
    /// The log of the sum over i of ways[i] exp(i tilt) product(1 + m / size), with m from the largest count to i - 1 above
    /// it. Zeros fill it to a power of two, so that sites with like counts share a shape, and are compiled once.
    /// </summary>
    private Term LogSeries(double[] logWays, int largest, Term tilt)
    {
        var length = (int)BitOperations.RoundUpToPowerOf2((uint)logWays.Length);
        var count = Math.Min(length, TermsPerLog);
        var scale = 1.0 / (largest + logWays.Length);
        var x = Term.Exp(tilt);
        var coefficients = new Term[count];
        Term sum = double.NegativeInfinity;
        Term logRising = 0;
        for (var first = 0; first < length; first += count)
        {
            var level = first < logWays.Length ? logWays[first] : double.NegativeInfinity;
            Term rising = 1;
            for (var i = 0; i < count; i++)
            {
                var weight =
                    first + i < logWays.Length ? Math.Exp(logWays[first + i] - level - (i * Math.Log(scale))) : 0;
                coefficients[i] =
                    i == 0 ? 1
                    : rising.IsKnown ? Term.Beside(x, weight * rising.Value)
                    : Term.Beside(x, weight) * rising;
                rising *= scale + (scale * (largest + first + i) * prior.InverseSize);
            }

            var polynomial = Enumerable.Reverse(coefficients).Aggregate((higher, own) => own + (higher * x));
            sum = Term.LogSumExp(sum, (first * tilt) + (logRising + level) + Term.Log(polynomial));
            logRising += Term.Log(rising) - (count * Math.Log(scale));
        }

        return sum;
    }
}
