using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Surveys.Laws;

/// <summary>
/// A Markov chain over a few discrete states, which is seen only through each period's data. A known zero rules a state
/// out at no cost.
/// </summary>
/// <param name="initial">By state, its probability.</param>
/// <param name="transition">From a step and the state that it leaves, the probability of each next state.</param>
internal sealed class HiddenChain(Term[] initial, int periods, Func<int, int, Term[]> transition)
{
    /// <summary>A state drawn by its probability.</summary>
    public static int Choose(Term[] shares, RandomStream random)
    {
        var left = random.NextDouble();
        var state = 0;
        while (state < shares.Length - 1 && (left -= shares[state].Value) >= 0)
        {
            state++;
        }

        return state;
    }

    public Term LogDensity(Emission[] emissions) => Forward(emissions).LogDensity;

    /// <summary>By period and state, its probability before any data are seen.</summary>
    public Term[][] Marginals() =>
        Forward([.. Enumerable.Repeat(new Emission(0, Array.ConvertAll(initial, _ => (Term)1)), periods)]).Filtered;

    /// <summary>By period and state, its probability given all the data, by the forward-backward algorithm.</summary>
    public double[][] Smooth(Emission[] emissions)
    {
        var shares = Forward(emissions).Filtered;
        for (var step = periods - 2; step >= 0; step--)
        {
            Term[] gains =
            [
                .. shares[step + 1]
                    .Zip(Advance(shares[step], step), (after, before) => after.Is(0) ? 0 : after / before),
            ];
            shares[step] =
            [
                .. shares[step]
                    .Select((share, from) => share.Is(0) ? 0 : share * Sum(Product(transition(step, from), gains))),
            ];
        }

        return Array.ConvertAll(shares, period => Array.ConvertAll(period, share => share.Value));
    }

    /// <summary>A state for each period.</summary>
    public int[] Draw(RandomStream random)
    {
        var path = new int[periods];
        for (var period = 0; period < periods; period++)
        {
            path[period] = Choose(period == 0 ? initial : transition(period - 1, path[period - 1]), random);
        }

        return path;
    }

    private static Term Sum(Term[] terms) => terms.Aggregate((sum, each) => sum + each);

    private static Term[] Product(Term[] left, Term[] right) => [.. left.Zip(right, (a, b) => a * b)];

    /// <summary>By period and state, its probability given the data so far.</summary>
    private (Term[][] Filtered, Term LogDensity) Forward(Emission[] emissions)
    {
        var filtered = new Term[periods][];
        Term logDensity = 0;
        for (var period = 0; period < periods; period++)
        {
            var joint = Product(
                period == 0 ? initial : Advance(filtered[period - 1], period - 1),
                emissions[period].Weights
            );
            var total = Sum(joint);
            var isCertain = joint.Count(each => !each.Is(0)) == 1;
            filtered[period] = Array.ConvertAll(joint, each => each.Is(0) ? 0
                : isCertain ? 1
                : each / total);
            logDensity += emissions[period].LogScale + Term.Log(total);
        }

        return (filtered, logDensity);
    }

    private Term[] Advance(Term[] shares, int step)
    {
        var next = new Term[shares.Length];
        for (var from = 0; from < shares.Length; from++)
        {
            var moves = shares[from].Is(0) ? [] : transition(step, from);
            for (var to = 0; to < moves.Length; to++)
            {
                next[to] += shares[from] * moves[to];
            }
        }

        return next;
    }
}

/// <summary>By state, the probability of one period's data, as exp(<paramref name="LogScale"/>) times a weight.</summary>
internal sealed record Emission(Term LogScale, Term[] Weights)
{
    /// <summary>From the logs of those probabilities, with weights that add up to one and so cannot all underflow.</summary>
    public static Emission FromLogs(Term[] logs)
    {
        var total = logs.Aggregate(Term.LogSumExp);
        var isCertain = logs.Count(log => !log.Is(double.NegativeInfinity)) == 1;
        return new(total, Array.ConvertAll(logs, log => log.Is(double.NegativeInfinity) ? 0
                : isCertain ? 1
                : Term.Exp(log - total)));
    }
}
