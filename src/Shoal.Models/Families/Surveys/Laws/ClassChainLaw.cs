using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Surveys.Laws;

/// <summary>A site whose class follows a Markov chain, and whose visits in each period see it as a <see cref="ClassLaw"/> says.</summary>
/// <param name="seasons">By period, the law of its visits. Their shares are not read.</param>
internal sealed class ClassChainLaw(HiddenChain chain, ClassLaw[] seasons) : SiteLaw, IConditionable
{
    public override Term LogDensity(ReadOnlySpan<double> values) => chain.LogDensity(Emissions(values));

    public override void Draw(RandomStream random, Span<double> values)
    {
        foreach (var (season, state) in seasons.Zip(chain.Draw(random)))
        {
            season.DrawGiven(state, random, values[..season.VisitCount]);
            values = values[season.VisitCount..];
        }
    }

    public override void ExpectStates(Span<double> states)
    {
        foreach (var (season, shares) in seasons.Zip(chain.Marginals()))
        {
            season.With(shares).ExpectStates(states);
            states = states[shares.Length..];
        }
    }

    public override void ExpectResponses(Span<Moments> visits, Span<Moments> totals)
    {
        foreach (var (season, shares) in seasons.Zip(chain.Marginals()))
        {
            season.With(shares).ExpectResponses(visits, totals);
            visits = visits[season.VisitCount..];
            totals = totals[1..];
        }
    }

    public Moments[] StatesGiven(ReadOnlySpan<double> values) =>
        [
            .. chain
                .Smooth(Emissions(values))
                .SelectMany(shares => shares.Skip(1).Prepend(shares.Skip(1).Sum()))
                .Select(share => Moments.Bernoulli(Math.Min(1, share))),
        ];

    private Emission[] Emissions(ReadOnlySpan<double> values)
    {
        var emissions = new Emission[seasons.Length];
        foreach (var (period, season) in seasons.Index())
        {
            emissions[period] = Emission.FromLogs(season.LogDensitiesByClass(values[..season.VisitCount]));
            values = values[season.VisitCount..];
        }

        return emissions;
    }
}
