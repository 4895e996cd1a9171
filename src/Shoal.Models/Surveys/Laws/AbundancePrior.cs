using MathNet.Numerics.Distributions;
using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Surveys.Laws;

/// <summary>The negative binomial's size k, with the sums of log(1 + i / k) that every site shares.</summary>
internal sealed class Clumping(Term logSize)
{
    private readonly List<Term> sums = [0];

    public Term Size { get; } = Term.Exp(logSize);

    /// <summary>log(k (k + 1) ... (k + m - 1) / k^m), which stays accurate as k grows without bound.</summary>
    public Term this[int m]
    {
        get
        {
            while (sums.Count <= m)
            {
                sums.Add(sums[^1] + Term.Log1P((sums.Count - 1) / Size));
            }

            return sums[m];
        }
    }
}

/// <summary>The distribution of one site's abundance N: Poisson, unless it has clumping or a structural zero.</summary>
internal sealed class AbundancePrior(Term logMean, Clumping? clumping, Term? logitZero)
{
    public Moments Moments
    {
        get
        {
            var mean = Math.Exp(logMean.Value);
            return new Moments(mean, mean + (clumping is null ? 0 : mean * mean / clumping.Size.Value)).OrZero(Habitable);
        }
    }

    private double Habitable => logitZero is { } logit ? Term.Logistic(-logit).Value : 1;

    /// <summary>
    /// As a function of m, log E[N (N - 1) ... (N - m + 1) (1 - seen)^(N - m)], leaving any structural zero aside. With
    /// <paramref name="seen"/> = 1 that is log(m! P(N = m)).
    /// </summary>
    public Func<int, Term> LogFactorialMoments(Term seen)
    {
        var expected = Term.Exp(logMean) * seen;
        if (clumping is null)
        {
            return m => (m * logMean) - expected;
        }

        var crowding = Term.Log1P(expected / clumping.Size);
        var (level, slope) = (-clumping.Size * crowding, logMean - crowding);
        return m => level + (m * slope) + clumping[m];
    }

    /// <summary>Adds any structural zero to the log probability of a site's responses.</summary>
    public Term Inflate(Term logProbability, bool nothingSeen) => logitZero is not { } logit ? logProbability
        : Term.LogSumExp(nothingSeen ? Term.LogLogistic(logit) : double.NegativeInfinity, Term.LogLogistic(-logit) + logProbability);

    /// <summary>The probability of seeing some animal, when each is seen with this probability.</summary>
    public double AnySeen(double seen)
    {
        var expected = Math.Exp(logMean.Value) * seen;
        var logNone = clumping is null ? -expected : -(clumping.Size * Term.Log1P(expected / clumping.Size)).Value;
        return Habitable * (1 - Math.Exp(logNone));
    }

    public double Draw(RandomStream random)
    {
        var mean = random.NextDouble() < Habitable ? Math.Exp(logMean.Value) : 0;
        mean *= clumping?.Size.Value is double size and > 0 and < 1e12 ? Gamma.Sample(random, size, size) : 1;
        return random.NextPoisson(mean);
    }
}
