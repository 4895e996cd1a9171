using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Surveys.Laws;

/// <summary>
/// A visit to a site in class z above 0 records at least class 1 with detection[z], and then each further class, up to z, with recognition.
/// </summary>
/// <param name="logShares">By class, the log of its probability.</param>
/// <param name="detection">By class and visit, a logit.</param>
/// <param name="recognition">By visit, a logit.</param>
internal sealed class ClassLaw(Term[] logShares, Term[][] detection, Term[] recognition) : SiteLaw
{
    public int VisitCount => recognition.Length;

    /// <summary>The same visits, to a site with other chances of each class.</summary>
    public ClassLaw With(Term[] shares) => new(Array.ConvertAll(shares, Term.Log), detection, recognition);

    public override Term LogDensity(ReadOnlySpan<double> values) =>
        logShares
            .Zip(LogDensitiesByClass(values), (share, given) =>
                given.Is(double.NegativeInfinity) ? given : share + given
            )
            .Aggregate(Term.LogSumExp);

    /// <summary>By the site's class, the log probability of the responses.</summary>
    public Term[] LogDensitiesByClass(ReadOnlySpan<double> values)
    {
        var densities = new Term[logShares.Length];
        var highest = (int)values.ToArray().DefaultIfEmpty().Max();
        densities.AsSpan(..highest).Fill(double.NegativeInfinity);
        for (var state = highest; state < densities.Length; state++)
        {
            for (var visit = 0; visit < values.Length; visit++)
            {
                for (var reached = 0; reached <= values[visit] && reached < state; reached++)
                {
                    densities[state] += LogBernoulli(values[visit] > reached, Rise(state, visit, reached));
                }
            }
        }

        return densities;
    }

    public override void Draw(RandomStream random, Span<double> values) =>
        DrawGiven(HiddenChain.Choose(Array.ConvertAll(logShares, Term.Exp), random), random, values);

    public void DrawGiven(int state, RandomStream random, Span<double> values)
    {
        for (var visit = 0; visit < values.Length; visit++)
        {
            var reached = 0;
            while (reached < state && Happens(Rise(state, visit, reached), random))
            {
                reached++;
            }

            values[visit] = reached;
        }
    }

    public override void ExpectStates(Span<double> states)
    {
        states[0] = 0;
        for (var state = 1; state < logShares.Length; state++)
        {
            states[0] += states[state] = Share(state);
        }
    }

    public override void ExpectResponses(Span<Moments> visits, Span<Moments> totals)
    {
        // By visit and then for the total, the first two moments about zero.
        var raw = new (double First, double Second)[recognition.Length + 1];
        for (var state = 1; state < logShares.Length; state++)
        {
            var share = Share(state);
            var total = default(Moments);
            for (var visit = 0; visit <= recognition.Length; visit++)
            {
                var given = visit < recognition.Length ? Response(state, visit) : total;
                total += given;
                raw[visit].First += share * given.Mean;
                raw[visit].Second += share * (given.Variance + (given.Mean * given.Mean));
            }
        }

        var central = Array.ConvertAll(raw, each => new Moments(each.First, each.Second - (each.First * each.First)));
        central.AsSpan(..^1).CopyTo(visits);
        totals[0] = central[^1];
    }

    private double Share(int state) => Math.Exp(logShares[state].Value);

    /// <summary>The logit of going one class beyond the one reached.</summary>
    private Term Rise(int state, int visit, int reached) => reached == 0 ? detection[state][visit] : recognition[visit];

    private Moments Response(int state, int visit)
    {
        var beyond = 1.0;
        var mean = 0.0;
        var square = 0.0;
        for (var reached = 0; reached < state; reached++)
        {
            beyond *= Probability(Rise(state, visit, reached));
            mean = mean + beyond;
            square = square + (((2 * reached) + 1) * beyond);
        }

        return new(mean, square - (mean * mean));
    }
}
