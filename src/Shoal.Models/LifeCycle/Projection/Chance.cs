using Shoal.Numerics.Randomness;

namespace Shoal.Models.LifeCycle.Projection;

/// <summary>The luck of one simulated future. Every scenario meets the same, so that what differs between them is the scenario.</summary>
/// <param name="choices">How many different years there are to resample.</param>
public sealed class Chance(RandomKey key, int years, int stages, int choices)
{
    private readonly double[] errors = Draw(key.For("process"), years * stages, random => random.NextNormal());
    private readonly int[] resampled = Draw(key.For("years"), years, random => (int)random.NextBelow(choices));
    private readonly Dictionary<(string, int), double> departures = [];

    /// <summary>The process error of a transition, in standard deviations.</summary>
    internal double Error(int year, int stage) => errors[(year * stages) + stage];

    /// <summary>The fitted year that a resampled year repeats.</summary>
    internal int Choice(int year) => resampled[year];

    /// <summary>How far a random covariate is from its expected value in a year, in standard deviations.</summary>
    internal double Departure(string covariate, int year) => departures.TryGetValue((covariate, year), out var departure)
        ? departure
        : departures[(covariate, year)] = key.For("covariates").For(covariate).For(year).Open().NextNormal();

    private static T[] Draw<T>(RandomKey key, int count, Func<RandomStream, T> next)
    {
        var random = key.Open();
        return [.. Enumerable.Range(0, count).Select(_ => next(random))];
    }
}
