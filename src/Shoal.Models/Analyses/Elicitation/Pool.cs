using Shoal.Numerics.Randomness;

namespace Shoal.Models.Elicitation;

/// <summary>How several opinions become one distribution.</summary>
public enum Pooling
{
    /// <summary>The weighted mean of the probabilities, so that disagreement widens the pool.</summary>
    Linear,

    /// <summary>The weighted mean of the quantiles, so that the pool is as wide as a typical expert's opinion.</summary>
    Quantile,
}

/// <summary>The experts' opinions on one question, as a single distribution.</summary>
public sealed class Pool
{
    private const int Strata = 400;

    private readonly Pooling pooling;
    private readonly (Opinion Opinion, double Weight)[] parts;

    /// <param name="opinions">In any order, with weights on any scale, of which one at least is above zero.</param>
    public Pool(IEnumerable<(Opinion Opinion, double Weight)> opinions, Pooling pooling)
    {
        var sorted = opinions
            .Where(each => each.Weight > 0)
            .OrderBy(each => (each.Opinion.Mode, each.Opinion.Least, each.Opinion.Most, each.Weight))
            .ToList();
        var total = sorted.Sum(each => each.Weight);
        this.pooling = pooling;
        parts = [.. sorted.Select(each => (each.Opinion, each.Weight / total))];
    }

    public int Experts => parts.Length;

    /// <summary>The same under either pooling.</summary>
    public double Mean => Average(opinion => opinion.Mean);

    /// <summary>Exact for a linear pool, and by the midpoint rule for a quantile pool.</summary>
    public double StandardDeviation
    {
        get
        {
            var mean = Mean;
            return Math.Sqrt(
                pooling == Pooling.Linear
                    ? Average(opinion => opinion.Variance + Math.Pow(opinion.Mean - mean, 2))
                    : Enumerable.Range(0, Strata).Average(i => Math.Pow(Quantile((i + 0.5) / Strata) - mean, 2))
            );
        }
    }

    /// <summary>The share of a linear pool's variance that lies between the experts, as opposed to within their own doubt.</summary>
    public double Disagreement
    {
        get
        {
            var mean = Mean;
            var between = Average(opinion => Math.Pow(opinion.Mean - mean, 2));
            return parts.All(part => part.Opinion == parts[0].Opinion)
                ? 0
                : between / (between + Average(opinion => opinion.Variance));
        }
    }

    public double Quantile(double probability)
    {
        if (pooling == Pooling.Quantile)
        {
            return Average(opinion => opinion.Quantile(probability));
        }

        // Bisection, since a mixture's distribution function can have both jumps and flat stretches.
        var below = parts.Min(part => part.Opinion.Least);
        var above = parts.Max(part => part.Opinion.Most);
        for (var step = 0; step < 60; step++)
        {
            var middle = 0.5 * (below + above);
            (below, above) =
                Average(opinion => opinion.Cumulative(middle)) < probability ? (middle, above) : (below, middle);
        }

        return above;
    }

    /// <summary>A stratified sample, in ascending order: one draw from each of <paramref name="count"/> equally likely parts.</summary>
    public double[] Sample(int count, RandomStream random) =>
        [.. Enumerable.Range(0, count).Select(i => Draw((i + random.NextDouble()) / count)).Order()];

    private double Draw(double uniform)
    {
        if (pooling == Pooling.Quantile)
        {
            return Quantile(uniform);
        }

        var chosen = 0;
        for (; chosen < parts.Length - 1 && uniform >= parts[chosen].Weight; chosen++)
        {
            uniform -= parts[chosen].Weight;
        }

        return parts[chosen].Opinion.Quantile(Math.Min(1, uniform / parts[chosen].Weight));
    }

    private double Average(Func<Opinion, double> measure) => parts.Sum(part => part.Weight * measure(part.Opinion));
}
