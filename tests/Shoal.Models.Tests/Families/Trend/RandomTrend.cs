using Shoal.Models.Inference;
using Shoal.Models.Trend;
using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Tests.Trend;

/// <summary>Trend models of every form, with data drawn here and not by the code under test.</summary>
internal static class RandomTrend
{
    private enum Errors
    {
        Shared,
        Series,
        Correlated,
        Known,
        None,
    }

    public static RandomStream Stream(int seed) => RandomKey.FromSeed(seed).Open();

    /// <param name="missing">The share of values left out, apart from each series' first and last.</param>
    public static TrendModel Model(int seed, int years, double missing = 0.2, int? seriesPerGroup = null)
    {
        var random = Stream(seed);
        var errors = (Errors)random.Next(seriesPerGroup is null ? 5 : 1);
        var groups = random.Next(1, 4);
        List<TrendSeries> series = [];
        for (var group = 0; group < groups; group++)
        {
            var count = seriesPerGroup ?? (errors == Errors.None ? 1 : random.Next(1, 4));
            series.AddRange(Enumerable.Range(series.Count, count).Select(i => new TrendSeries($"s{i}", group)));
        }

        var (states, levels) = (new double[groups], series.ConvertAll(_ => 3 + (0.3 * random.NextNormal())));
        List<TrendObservation> observations = [];
        for (var time = 0; time < years; time++)
        {
            var (climate, weather) = (random.NextNormal(), random.NextNormal());
            states =
            [
                .. states.Select(
                    (state, group) => state + (0.05 * (group - 1)) + (0.15 * climate) + (0.25 * random.NextNormal())
                ),
            ];
            foreach (
                var i in Enumerable
                    .Range(0, series.Count)
                    .Where(_ => time == 1 || time == years - 2 || random.NextDouble() >= missing)
            )
            {
                var value = states[series[i].Group] + levels[i] + (0.1 * weather) + (0.3 * random.NextNormal());
                var varianceClass = errors switch
                {
                    Errors.Series => i,
                    Errors.Known or Errors.None => -1,
                    _ => 0,
                };
                observations.Add(
                    new(i, time, value, varianceClass, errors == Errors.Known ? 0.02 + (0.1 * random.NextDouble()) : 0)
                );
            }
        }

        string[] classes = errors switch
        {
            Errors.Series => [.. series.Select(each => each.Label)],
            Errors.Known or Errors.None => [],
            _ => [""],
        };
        return new(
            new(
                2000,
                years,
                [.. Enumerable.Range(0, groups).Select(group => $"g{group}")],
                series,
                observations,
                classes
            ),
            new()
            {
                Trend = (TrendSharing)random.Next(3),
                ProcessVariance = (ProcessVariance)random.Next(seriesPerGroup is null ? 4 : 2),
                HasOffsets = seriesPerGroup is not null || random.Next(3) > 0,
                HasCorrelatedErrors = errors == Errors.Correlated,
                Change = random.Next(3) == 0 ? new(2000 + (years / 2), random.Next(2) == 0, random.Next(2) == 0) : null,
            }
        );
    }

    /// <summary>Valid values around the model's starts.</summary>
    public static double[] Point(Model model, RandomStream random) =>
        [
            .. model.Parameters.Select(parameter =>
                parameter.Support switch
                {
                    Support.Variance => parameter.Start * Math.Exp(random.NextNormal()),
                    Support.Correlation => (0.8 * random.NextDouble()) - 0.1,
                    _ => parameter.Start + (0.1 * random.NextNormal()),
                }
            ),
        ];

    /// <summary>The peak that one search of all the parameters at once reaches, which knows nothing of the kernel's blocks.</summary>
    public static Maximum PlainSearch(Model model, double[] start = null, double?[] held = null) =>
        MaximumLikelihood.Search(model, start, held, new Opaque(model.CreateKernel()));

    private sealed class Opaque(SmoothFunction kernel) : SmoothFunction
    {
        public override int Dimension => kernel.Dimension;

        public override double Evaluate(ReadOnlySpan<double> point, Span<double> gradient) =>
            kernel.Evaluate(point, gradient);
    }
}
