using Shoal.Numerics.Randomness;

namespace Shoal.Models.Trend.Restricted;

/// <summary>Draws where a group's futures set out from, averaging over the variances as calibrated intervals do.</summary>
internal sealed class CalibratedFutures
{
    private readonly TrendModel model;

    private readonly Dictionary<
        int,
        (RestrictedLikelihood Part, RestrictedBlock Block, VarianceMixture Mixture)
    > byGroup = [];

    /// <param name="mixtures">From <see cref="MixturesOf"/>.</param>
    public CalibratedFutures(TrendModel model, IReadOnlyList<VarianceMixture> mixtures)
    {
        this.model = model;

        foreach (var (part, mixture) in RestrictedLikelihood.PartsOf(model).Zip(mixtures))
        {
            foreach (var block in part.Blocks)
            {
                Array.ForEach(block.Block.Groups, group => byGroup[group] = (part, block, mixture));
            }
        }
    }

    /// <summary>The slow part, which serves every group.</summary>
    public static VarianceMixture[] MixturesOf(TrendModel model) =>
        Array.ConvertAll(RestrictedLikelihood.PartsOf(model), part => VariancePosterior.Of(model, part));

    /// <summary>
    /// The futures are spread over the mixture's draws in proportion to their weights, in an order that the groups of one
    /// part share. Empty without draws.
    /// </summary>
    public FutureLaw[] Draw(int group, int period, int count, RandomKey key)
    {
        var (part, block, mixture) = byGroup[group];
        var walk = Array.IndexOf(block.Block.Groups, group);
        var state = block.Outputs.State(walk, model.Data.YearCount - 1);
        var forecast = block.Outputs.Forecast(walk, period);
        var trend = Array.BinarySearch(block.Block.Parameters, model.Layout.TrendOf(group, period));
        var variance = Array.BinarySearch(part.Variables, model.Layout.ProcessVarianceOf(group, period));
        var random = key.For("variances").For(model.Data.Groups[part.Blocks[0].Block.Groups[0]]).Open();

        List<FutureLaw> laws = [];
        var share = 0.0;
        foreach (var draw in mixture.Draws)
        {
            share += draw.Weight;
            var paths = (int)Math.Round(share * count) - laws.Count;
            if (paths <= 0)
            {
                continue;
            }

            var (means, variances) = part.Moments(block, draw);
            var law = new FutureLaw(
                means[state],
                variances[state],
                trend < 0 ? 0 : means[trend],
                trend < 0 ? 0 : variances[trend],
                variances[forecast],
                draw.Point[variance] * draw.Size
            );
            for (var path = 0; path < paths; path++)
            {
                laws.Add(law.Scaled(mixture.DrawSize(random)));
            }
        }

        FutureLaw[] shuffled = [.. laws];
        random.Shuffle(shuffled);
        return shuffled;
    }
}
