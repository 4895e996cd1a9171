using MathNet.Numerics.Distributions;
using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Surveys.Laws;

/// <summary>The negative binomial's size k, with the sums of log(1 + i / k) that every site shares.</summary>
internal sealed class Clumping(Term logSize)
{
    /// <summary>From here on, three terms of Stirling's series are good to 1e-14.</summary>
    private const int MaxSummed = 32;

    private readonly List<Term> sums = [0];

    public Term Size { get; } = Term.Exp(logSize);

    public Term InverseSize { get; } = Term.Exp(-logSize);

    /// <summary>log(k (k + 1) ... (k + m - 1) / k^m), which stays accurate as k grows without bound.</summary>
    public Term this[int m]
    {
        get
        {
            if (m > MaxSummed)
            {
                var rest = m - MaxSummed;
                var from = Size + MaxSummed;
                return this[MaxSummed]
                    + ((from + (rest - 0.5)) * Term.Log1P(rest / from))
                    - rest
                    + (rest * Term.Log1P(MaxSummed / Size))
                    + Stirling(1 / (from + rest))
                    - Stirling(1 / from);
            }

            while (sums.Count <= m)
            {
                sums.Add(sums[^1] + Term.Log1P((sums.Count - 1) / Size));
            }

            return sums[m];
        }
    }

    /// <summary>What log Gamma(x) has beyond (x - 1/2) log(x) - x and a constant, from 1 / x.</summary>
    private static Term Stirling(Term inverse) =>
        inverse * ((1.0 / 12) - (Term.Square(inverse) * ((1.0 / 360) - (Term.Square(inverse) * (1.0 / 1260)))));
}

/// <summary>The distribution of one site's abundance N: Poisson, unless it has clumping or a structural zero.</summary>
internal sealed class AbundancePrior(Term logMean, Clumping? clumping, Term? logitZero)
{
    public Moments Moments => new Moments(Mean, Mean + (Mean * Mean * InverseSize.Value)).OrZero(Habitable);

    /// <summary>Zero for the Poisson.</summary>
    public Term InverseSize => clumping?.InverseSize ?? 0;

    private double Mean => Math.Exp(logMean.Value);

    private double Habitable => logitZero is { } logit ? Term.Logistic(-logit).Value : 1;

    /// <summary>
    /// log E[N (N - 1) ... (N - m + 1) (1 - seen)^(N - m)], leaving any structural zero aside. With
    /// <paramref name="seen"/> = 1 that is log(m! P(N = m)).
    /// </summary>
    public Term LogFactorialMoment(Term seen, int m)
    {
        var (level, slope) = Thinned(seen);
        return level + (m * slope) + Clumping(m);
    }

    /// <summary>That moment is level + m slope + <see cref="Clumping"/>(m).</summary>
    public (Term Level, Term Slope) Thinned(Term seen)
    {
        var expected = Term.Exp(logMean) * seen;
        var crowding = Term.Log1P(expected * InverseSize);
        return (clumping is null ? -expected : -clumping.Size * crowding, logMean - crowding);
    }

    public Term Clumping(int m) => clumping?[m] ?? 0;

    /// <summary>Adds any structural zero to the log probability of a site's responses.</summary>
    public Term Inflate(Term logProbability, bool nothingSeen) =>
        logitZero is not { } logit
            ? logProbability
            : Term.LogSumExp(
                nothingSeen ? Term.LogLogistic(logit) : double.NegativeInfinity,
                Term.LogLogistic(-logit) + logProbability
            );

    /// <summary>The probability of seeing some animal, when each is seen with this probability.</summary>
    public double AnySeen(double seen) => Habitable * (1 - Math.Exp(Thinned(seen).Level.Value));

    /// <summary>The moments of N once so many different animals were caught, each having had the chance <paramref name="seen"/>.</summary>
    public Moments Given(double caught, double seen)
    {
        // Those never caught are Poisson, or negative binomial with their size grown by the catch.
        var inverseSize = InverseSize.Value;
        var odds = Mean * (1 - seen) / (1 + (Mean * seen * inverseSize));
        var missed = odds * (1 + (caught * inverseSize));
        var habitable = caught == 0 && logitZero is { } logit ? Term.Logistic(Thinned(seen).Level - logit).Value : 1;
        return new Moments(caught + missed, missed * (1 + (odds * inverseSize))).OrZero(habitable);
    }

    public double Draw(RandomStream random)
    {
        var mean = random.NextDouble() < Habitable ? Mean : 0;
        mean *= clumping?.Size.Value is double size and > 0 and < 1e12 ? Gamma.Sample(random, size, size) : 1;
        return random.NextPoisson(mean);
    }
}
