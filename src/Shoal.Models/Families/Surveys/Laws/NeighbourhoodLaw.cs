using Shoal.Models.Inference;
using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Surveys.Laws;

/// <summary>
/// The visits to a few sites that colonise one another. Each follows its own <see cref="OccupancyLaw"/>, except that
/// <code>logit P(z[i, t + 1] = 1 | z[i, t] = 0) = colonization[i, t] + effect (share of i's neighbours with z[t] = 1)</code>
/// The likelihood is exact: one chain runs over all the sites' joint states, with a bit for each site.
/// </summary>
/// <param name="neighbours">By site, its neighbours' positions among <paramref name="sites"/>.</param>
internal sealed class NeighbourhoodLaw(OccupancyLaw[] sites, int[][] neighbours, Term effect) : Law
{
    private int Periods => sites.Max(site => site.Detection.Length);

    private HiddenChain Chain =>
        new(Joint(site => sites[site].Initial), Periods, (step, from) => Joint(site => Next(site, step, from)));

    public override Term LogDensity(ReadOnlySpan<double> values) => Chain.LogDensity(Emissions(values));

    public override void Draw(RandomStream random, Span<double> values)
    {
        var path = Chain.Draw(random);
        var visit = 0;
        for (var site = 0; site < sites.Length; site++)
        {
            foreach (var (logits, state) in sites[site].Detection.Zip(path))
            {
                foreach (var logit in logits)
                {
                    values[visit++] = Holds(state, site) && random.NextDouble() < Term.Logistic(logit).Value ? 1 : 0;
                }
            }
        }
    }

    /// <summary>By site and then period, the moments of its state given all the sites' visits.</summary>
    public Moments[] StatesGiven(ReadOnlySpan<double> values)
    {
        var smoothed = Chain.Smooth(Emissions(values));
        return
        [
            .. sites.SelectMany(
                (law, site) =>
                    smoothed
                        .Take(law.Detection.Length)
                        .Select(shares =>
                            Moments.Bernoulli(Math.Min(1, shares.Where((_, state) => Holds(state, site)).Sum()))
                        )
            ),
        ];
    }

    /// <summary>By site, a law with its expected states and responses: colonisation is averaged over its neighbours' states.</summary>
    public OccupancyLaw[] Marginals()
    {
        var marginals = Chain.Marginals();
        return
        [
            .. sites.Select((law, site) => law.With([.. law.Colonization.Select((_, step) => Averaged(site, step))])),
        ];

        Term Averaged(int site, int step)
        {
            var empty = marginals[step].Index().Where(each => !Holds(each.Index, site)).ToList();
            return LogChance(1) - LogChance(-1);

            // A site that is certainly occupied may have any colonisation.
            double LogChance(int sign) =>
                Math.Log(
                    double.Epsilon
                        + empty.Sum(each =>
                            (each.Item * Term.Logistic(sign * Next(site, step, each.Index)!.Value)).Value
                        )
                );
        }
    }

    private static bool Holds(int state, int site) => ((state >> site) & 1) == 1;

    /// <summary>The logit that a site is occupied after a step; null once its periods have ended.</summary>
    private Term? Next(int site, int step, int from)
    {
        var followed = 0;
        var occupied = 0.0;
        foreach (var other in neighbours[site].Where(other => step < sites[other].Detection.Length))
        {
            followed++;
            occupied += Holds(from, other) ? 1 : 0;
        }

        return step >= sites[site].Colonization.Length ? null
            : Holds(from, site) ? sites[site].Persistence[step]
            : sites[site].Colonization[step] + (effect * (occupied / Math.Max(1, followed)));
    }

    /// <summary>By joint state, its probability when each site is occupied independently. A null logit is an empty site.</summary>
    private Term[] Joint(Func<int, Term?> logitOf) =>
        Product(site => logitOf(site) is { } logit ? [Term.Logistic(-logit), Term.Logistic(logit)] : [1, 0]);

    /// <param name="ofSite">A site's factor when it is empty, and when it is occupied.</param>
    private Term[] Product(Func<int, Term[]> ofSite)
    {
        var product = new Term[1 << sites.Length];
        product[0] = 1;
        for (var site = 0; site < sites.Length; site++)
        {
            var factors = ofSite(site);
            for (var rest = 0; rest < 1 << site; rest++)
            {
                product[rest + (1 << site)] = product[rest] * factors[1];
                product[rest] *= factors[0];
            }
        }

        return product;
    }

    private Emission[] Emissions(ReadOnlySpan<double> values)
    {
        var scales = new Term[Periods];
        var weights = new Term[]?[sites.Length, Periods];
        var visit = 0;
        for (var site = 0; site < sites.Length; site++)
        {
            foreach (var (period, logits) in sites[site].Detection.Index())
            {
                var isKnown = false;
                Term logVisits = 0;
                foreach (var logit in logits)
                {
                    var isDetected = values[visit++] > 0;
                    isKnown |= isDetected;
                    logVisits += Term.LogLogistic(isDetected ? logit : -logit);
                }

                scales[period] += isKnown ? logVisits : 0;
                weights[site, period] = isKnown ? [0, 1] : [1, Term.Exp(logVisits)];
            }
        }

        return
        [
            .. scales.Select((scale, period) => new Emission(scale, Product(site => weights[site, period] ?? [1, 1]))),
        ];
    }
}
