using System.Numerics.Tensors;
using Shoal.Numerics.Algebra;
using Shoal.Numerics.Simd;

namespace Shoal.Numerics.Derivatives;

/// <summary>
/// The variances that normal latent variables give a formula's outputs, to first order: g' inverse(H) g for each output's gradient g.
/// </summary>
/// <remarks>
/// Most outputs depend on a short run of the latents. Latents further apart than the longest run share a direction, so a few replays
/// give all those gradients, and only a band of inverse(H) is needed. Each other output takes a backward sweep and a solve.
/// </remarks>
internal sealed class LatentVariances(Formula formula, double[] point, BandMatrix factor)
{
    private readonly int firstLatent = formula.InputCount - factor.Size;

    public double[] ByOutput()
    {
        var reaches = formula.Reaches(firstLatent);

        // The width at which the replays, forwards for the short runs and backwards for the others, are fewest.
        var width = reaches.Select(reach => reach.Count).Append(0).OrderDescending()
            .Select((count, longer) => (Count: count, Replays: ((double)count / Lanes4.Count) + longer))
            .MinBy(choice => choice.Replays).Count;
        var (inverse, slopes) = (new BandMatrix(factor.Size, Math.Max(factor.Bandwidth, width - 1)), Slopes(width));
        factor.InvertWithinBand(inverse);
        var replay = new Replay<Lanes1>(formula);
        replay.Load(point);
        replay.Forward();
        return [.. reaches.Select((reach, output) =>
            reach.Count <= width ? Short(reach.First, reach.Count, slopes[output]) : Long(output))];

        double Short(int first, int count, double[] byDirection)
        {
            var sum = 0.0;
            for (var i = first; i < first + count; i++)
            {
                var row = 0.5 * byDirection[i % width] * inverse[i, i];
                for (var j = first; j < i; j++)
                {
                    row += byDirection[j % width] * inverse[i, j];
                }

                sum += 2 * byDirection[i % width] * row;
            }

            return sum;
        }

        double Long(int output)
        {
            var gradient = new double[factor.Size];
            replay.Backward(output)[firstLatent..].CopyTo(gradient);
            double[] solved = [.. gradient];
            factor.Solve(solved);
            return TensorPrimitives.Dot<double>(gradient, solved);
        }
    }

    /// <summary>By output, its slope along each direction, of which direction c moves every latent at c modulo the width.</summary>
    private double[][] Slopes(int width)
    {
        var replay = new Replay<Dual<Lanes4>>(formula);
        double[][] slopes = [.. Enumerable.Range(0, formula.OutputCount).Select(_ => new double[width])];
        for (var first = 0; first < width; first += Lanes4.Count)
        {
            replay.Load(point, (input, lane) => input >= firstLatent && (input - firstLatent) % width == first + lane ? 1 : 0);
            replay.Forward();
            for (var output = 0; output < slopes.Length; output++)
            {
                for (var lane = 0; lane < Math.Min(Lanes4.Count, width - first); lane++)
                {
                    slopes[output][first + lane] = replay.Output(output).SlopeIn(lane);
                }
            }
        }

        return slopes;
    }
}
