using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Surveys.Laws;

/// <summary>
/// z[0] ~ Bernoulli(initial); z[t + 1] ~ Bernoulli(z[t] ? persistence[t] : colonization[t]); y[t, j] ~ Bernoulli(z[t] detection[t, j]).
/// Every argument is a logit.
/// </summary>
internal sealed class OccupancyLaw(Term initial, Term[] colonization, Term[] persistence, Term[][] detection) : SiteLaw
{
    public Term Initial => initial;

    public Term[] Colonization => colonization;

    public Term[] Persistence => persistence;

    /// <summary>By period and visit.</summary>
    public Term[][] Detection => detection;

    public OccupancyLaw With(Term[] otherColonization) => new(initial, otherColonization, persistence, detection);

    public override Term LogDensity(ReadOnlySpan<double> values)
    {
        // The log probability of the responses so far together with each state. A detection rules out an empty site.
        var empty = Term.LogLogistic(-initial);
        var occupied = Term.LogLogistic(initial);
        for (int period = 0, visit = 0; period < detection.Length; period++)
        {
            if (period > 0)
            {
                (empty, occupied) = (Into(false, period - 1, empty, occupied), Into(true, period - 1, empty, occupied));
            }

            foreach (var logit in detection[period])
            {
                var detected = values[visit++] > 0;
                empty = detected ? double.NegativeInfinity : empty;
                occupied = occupied + LogBernoulli(detected, logit);
            }
        }

        return Term.LogSumExp(empty, occupied);
    }

    public override void Draw(RandomStream random, Span<double> values)
    {
        var occupied = false;
        for (int period = 0, visit = 0; period < detection.Length; period++)
        {
            occupied = Happens(period == 0 ? initial : (occupied ? persistence : colonization)[period - 1], random);
            foreach (var logit in detection[period])
            {
                values[visit++] = occupied && Happens(logit, random) ? 1 : 0;
            }
        }
    }

    public override void ExpectStates(Span<double> states)
    {
        states[0] = Probability(initial);
        for (var step = 0; step < persistence.Length; step++)
        {
            states[step + 1] =
                (states[step] * Probability(persistence[step]))
                + ((1 - states[step]) * Probability(colonization[step]));
        }
    }

    public override void ExpectResponses(Span<Moments> visits, Span<Moments> totals)
    {
        var occupancy = new double[detection.Length];
        ExpectStates(occupancy);
        for (int period = 0, visit = 0; period < detection.Length; period++)
        {
            Moments total = default;
            foreach (var logit in detection[period])
            {
                var response = Moments.Bernoulli(Probability(logit));
                visits[visit++] = response.OrZero(occupancy[period]);
                total = total + response;
            }

            totals[period] = total.OrZero(occupancy[period]);
        }
    }

    private Term Into(bool state, int step, Term empty, Term occupied) =>
        Term.LogSumExp(
            empty.Is(double.NegativeInfinity) ? empty : empty + LogBernoulli(state, colonization[step]),
            occupied + LogBernoulli(state, persistence[step])
        );
}
