using MathNet.Numerics;
using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Surveys.Laws;

/// <summary>N ~ prior; y[j] ~ Bernoulli(1 - (1 - detection[j])^N), with detection given as logits.</summary>
internal sealed class RoyleNicholsLaw(AbundancePrior prior, Term[] detection) : SiteLaw
{
    public override Term LogDensity(ReadOnlySpan<double> values)
    {
        Term logMissed = 0,
            seen = 0,
            sum = double.NegativeInfinity;
        List<Term> hits = [];
        for (var visit = 0; visit < values.Length; visit++)
        {
            if (values[visit] > 0)
            {
                hits.Add(Term.Logistic(detection[visit]));
            }
            else
            {
                logMissed += Term.LogLogistic(-detection[visit]);
                seen += Term.Logistic(detection[visit]) * (1 - seen);
            }
        }

        if (hits.Count == 0)
        {
            return prior.Inflate(prior.Thinned(seen).Level, nothingSeen: true);
        }

        var anySeen = new Term[hits.Count];
        for (var abundance = 1; abundance <= RoyleNicholsModel.Bound; abundance++)
        {
            var joint =
                prior.LogFactorialMoment(seen: 1, abundance)
                - SpecialFunctions.FactorialLn(abundance)
                + (abundance * logMissed);
            for (var hit = 0; hit < hits.Count; hit++)
            {
                anySeen[hit] += hits[hit] * (1 - anySeen[hit]);
                joint += Term.Log(anySeen[hit]);
            }

            sum = Term.LogSumExp(sum, joint);
        }

        return prior.Inflate(sum, nothingSeen: false);
    }

    public override void Draw(RandomStream random, Span<double> values)
    {
        var abundance = prior.Draw(random);
        for (var visit = 0; visit < values.Length; visit++)
        {
            values[visit] =
                random.NextDouble() >= Math.Exp(abundance * Term.LogLogistic(-detection[visit]).Value) ? 1 : 0;
        }
    }

    public override void ExpectStates(Span<double> states) => states[0] = prior.Moments.Mean;

    public override void ExpectResponses(Span<Moments> visits, Span<Moments> totals)
    {
        var each = Array.ConvertAll(detection, Probability);
        var total = default(Moments);
        for (var j = 0; j < each.Length; j++)
        {
            visits[j] = Moments.Bernoulli(prior.AnySeen(each[j]));
            total += visits[j];
            for (var i = 0; i < j; i++)
            {
                var both = visits[i].Mean + visits[j].Mean - prior.AnySeen(each[i] + each[j] - (each[i] * each[j]));
                total += new Moments(0, 2 * (both - (visits[i].Mean * visits[j].Mean)));
            }
        }

        totals[0] = total;
    }
}
