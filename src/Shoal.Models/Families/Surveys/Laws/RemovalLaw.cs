using Shoal.Models.Laws;
using Shoal.Numerics;
using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Surveys.Laws;

/// <summary>N ~ prior; y[j] ~ Binomial(N - y[1] - ... - y[j - 1], detection[j]), with detection given as logits.</summary>
internal sealed class RemovalLaw(AbundancePrior prior, Term[] detection) : SiteLaw, IConditionable
{
    /// <summary>By pass, the chance q that an animal is caught in it, having escaped those before.</summary>
    private double[] Captures
    {
        get
        {
            var escaped = 1.0;
            return Array.ConvertAll(detection, logit =>
            {
                var caught = escaped * Probability(logit);
                escaped *= Probability(-logit);
                return caught;
            });
        }
    }

    /// <summary>
    /// With n caught in all and P the sum of q, the probability is product(q^y / y!) E[N! / (N - n)! (1 - P)^(N - n)].
    /// </summary>
    public override Term LogDensity(ReadOnlySpan<double> values)
    {
        Term logEscaped = 0,
            logCaptures = 0,
            seen = 0;
        var caught = 0.0;
        for (var pass = 0; pass < values.Length; pass++)
        {
            logEscaped += Term.LogLogistic(-detection[pass]);
            logCaptures += (values[pass] * (detection[pass] + logEscaped)) - Special.LogGamma(values[pass] + 1);
            seen += Term.Logistic(detection[pass]) * (1 - seen);
            caught += values[pass];
        }

        return prior.Inflate(logCaptures + prior.LogFactorialMoment(seen, (int)caught), nothingSeen: caught == 0);
    }

    public override void Draw(RandomStream random, Span<double> values)
    {
        var left = prior.Draw(random);
        for (var pass = 0; pass < values.Length; pass++)
        {
            values[pass] = BinomialLaw.Draw(left, Probability(detection[pass]), random);
            left -= values[pass];
        }
    }

    public override void ExpectStates(Span<double> states) => states[0] = prior.Moments.Mean;

    public override void ExpectResponses(Span<Moments> visits, Span<Moments> totals)
    {
        var captures = Captures;
        for (var pass = 0; pass < captures.Length; pass++)
        {
            visits[pass] = Moments.Bernoulli(captures[pass]).SummedOver(prior.Moments);
        }

        totals[0] = Moments.Bernoulli(captures.Sum()).SummedOver(prior.Moments);
    }

    public Moments[] StatesGiven(ReadOnlySpan<double> values) => [prior.Given(values.ToArray().Sum(), Captures.Sum())];
}
