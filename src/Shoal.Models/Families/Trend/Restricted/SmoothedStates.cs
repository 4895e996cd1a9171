using Shoal.Models.Inference;
using Shoal.Models.Status;
using Shoal.Models.Trend.Fitting;
using Shoal.Numerics.Algebra;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Trend.Restricted;

/// <summary>
/// A trend's states as a mixture over its variances, given each of which they are jointly normal or t. A group's sums
/// are exact. Totals are not linear in the states, so they come from draws.
/// </summary>
internal sealed class SmoothedStates : IStateDistribution
{
    private readonly TrendModel model;
    private readonly (RestrictedLikelihood Part, VarianceMixture Mixture)[] parts;
    private readonly HashSet<int> aliased;
    private readonly double[] values;
    private readonly StudentTables tables = new();

    private SmoothedStates(TrendModel model, Func<RestrictedLikelihood, VarianceMixture> weigh)
    {
        this.model = model;
        parts = Array.ConvertAll(RestrictedLikelihood.PartsOf(model), part => (part, weigh(part)));
        aliased = AliasedTrends.Of(model);
        values = [.. model.Parameters.Select(parameter => parameter.Start)];
    }

    /// <summary>With the variances taken as known.</summary>
    /// <param name="estimates">By parameter. Only the variances and correlations are read.</param>
    public static SmoothedStates Given(TrendModel model, double[] estimates) => new(model, part =>
        {
            part.SetAll(Array.ConvertAll(part.Variables, variable => estimates[variable]));
            return new([part.Draw(1, sized: false)], double.PositiveInfinity);
        });

    /// <summary>Averaged over the variances, as calibrated intervals are.</summary>
    public static SmoothedStates Calibrated(TrendModel model) => new(model, part => VariancePosterior.Of(model, part));

    public IEnumerable<(int Group, SmoothedSeries Series)> OfGroups(IReadOnlyList<double[]> sums) =>
        parts.SelectMany(each =>
            each.Part.Blocks.SelectMany(block => OfBlock(each.Part, each.Mixture, block.Block, sums))
        );

    public SmoothedSeries[] OfTotals(IReadOnlyList<int[]> totals, IReadOnlyList<double[]> sums, RandomKey key)
    {
        if (totals.Count == 0)
        {
            return [];
        }

        var years = model.Data.YearCount;
        var count = SampledStates.DrawsFor(model.Data.Groups.Count * years);
        double[][][] paths =
        [
            .. totals.Select(_ => Enumerable.Range(0, count).Select(_ => new double[years]).ToArray()),
        ];
        var totalsOf = totals
            .Index()
            .SelectMany(total => total.Item, (total, group) => (group, total.Index))
            .ToLookup(each => each.group, each => paths[each.Index]);
        foreach (
            var (draw, groups, states) in parts.SelectMany(
                (each, i) => Draw(each.Part, each.Mixture, count, key.For(i))
            )
        )
        {
            for (var walk = 0; walk < groups.Length; walk++)
            {
                foreach (var total in totalsOf[groups[walk]])
                {
                    for (var time = 0; time < years; time++)
                    {
                        total[draw][time] += Math.Exp(states[(walk * years) + time]);
                    }
                }
            }
        }

        return Array.ConvertAll(paths, total =>
            SmoothedSeries.OfDraws(Array.ConvertAll(total, path => Array.ConvertAll(path, Math.Log)), sums)
        );
    }

    private IEnumerable<(int, SmoothedSeries)> OfBlock(
        RestrictedLikelihood part,
        VarianceMixture mixture,
        TrendBlock block,
        IReadOnlyList<double[]> sums
    )
    {
        var weights = mixture.Weights();
        var unknown = weights.Length == 0 ? double.NaN : 0;
        var means = Array.ConvertAll(block.Groups, _ => Enumerable.Repeat(unknown, block.YearCount).ToArray());
        var centres = Array.ConvertAll(block.Groups, _ => sums.Select(_ => new double[weights.Length]).ToArray());
        var scales = Array.ConvertAll(block.Groups, _ => sums.Select(_ => new double[weights.Length]).ToArray());
        foreach (var (i, draw) in mixture.Draws.Index())
        {
            var smoother = Smooth(part, block, draw);
            for (var walk = 0; walk < block.Groups.Length; walk++)
            {
                Vectors.AddMultiple(means[walk], draw.Weight, smoother.Means(walk));
                foreach (var (j, sum) in sums.Index())
                {
                    centres[walk][j][i] = SmoothedSeries.Weigh(sum, smoother.Means(walk));
                    scales[walk][j][i] = Math.Sqrt(draw.Size * smoother.Variance(walk, sum, draw.TrendCovariance));
                }
            }
        }

        var table = tables[mixture.DegreesOfFreedom];
        return block.Groups.Select(
            (group, walk) =>
                (
                    group,
                    new SmoothedSeries(
                        means[walk],
                        [
                            .. sums.Select(
                                (_, j) => new MixtureMarginal(table, weights, centres[walk][j], scales[walk][j])
                            ),
                        ]
                    )
                )
        );
    }

    /// <summary>The draws are spread over the variances by weight, and shuffled so that parts are independent.</summary>
    private IEnumerable<(int Draw, int[] Groups, double[] States)> Draw(
        RestrictedLikelihood part,
        VarianceMixture mixture,
        int count,
        RandomKey key
    )
    {
        var random = key.Open();

        var trendCount = part.SharedTrendPositions.Length;
        var order = Enumerable.Range(0, count).OrderBy(_ => random.NextDouble()).ToArray();
        var taken = 0;
        var share = 0.0;
        foreach (var variances in mixture.Draws)
        {
            share += variances.Weight;
            var draws = order[taken..(int)Math.Round(share * count)];
            taken += draws.Length;
            var root = SemidefiniteRoot.Of(variances.TrendCovariance, trendCount, trendCount);
            var common = Array.ConvertAll(draws, draw =>
            {
                var trendErrors = new double[trendCount];
                SemidefiniteRoot.AddDraw(root, random, trendErrors);

                return (draw, trendErrors, Math.Sqrt(variances.Size * mixture.DrawSize(random)));
            });
            foreach (var block in draws.Length == 0 ? [] : part.Blocks.Select(each => each.Block))
            {
                var smoother = Smooth(part, block, variances);
                foreach (var (draw, trendErrors, scale) in common)
                {
                    yield return (draw, block.Groups, smoother.Draw(random, trendErrors, scale));
                }
            }
        }

        // Where the data say nothing of the variances, any total with these groups in it is unknown.
        foreach (var block in mixture.Draws.Length > 0 ? [] : part.Blocks.Select(each => each.Block))
        {
            yield return (0, block.Groups, [.. Enumerable.Repeat(double.NaN, block.Groups.Length * block.YearCount)]);
        }
    }

    private BlockSmoother Smooth(RestrictedLikelihood part, TrendBlock block, VarianceDraw draw)
    {
        part.Load(block, draw, values);
        block.SetVariances(values);
        return new(block, values, part.SharedTrendPositions, aliased);
    }
}
