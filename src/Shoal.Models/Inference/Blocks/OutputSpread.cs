using Shoal.Numerics.Algebra;

namespace Shoal.Models.Inference;

/// <summary>The variances of a block's outputs, summed over independent sources by the delta method.</summary>
/// <param name="variances">Those of a source that moves each output on its own.</param>
/// <param name="parameterCount">How many of the outputs, from the first, are parameters.</param>
internal sealed class OutputSpread(double[] variances, int parameterCount)
{
    /// <summary>An output that moves along a flat direction by less than this share of the most moved does so by rounding.</summary>
    private const double Unmoved = 1e-5;

    private readonly double[] separate = variances[..parameterCount];
    private readonly List<(double[][] Slopes, double[][] Weighted)> sources = [];

    public double[] Variances => variances;

    /// <summary>The outputs that the data do not identify.</summary>
    public HashSet<int> Hidden { get; } = [];

    /// <summary>Adds the diagonal of S C S'.</summary>
    /// <param name="slopes">S by columns: for each of the source's variables, the derivatives of the outputs.</param>
    /// <param name="hidesFlat">Whether an output that moves along a flat direction counts as not identified.</param>
    public void Add(double[][] slopes, Information information, bool hidesFlat)
    {
        Add(slopes, (i, j) => information.Covariance[i, j]);
        foreach (var direction in hidesFlat ? information.FlatDirections : [])
        {
            var moves = Combine(slopes, j => direction[j]);
            var size = moves.Max(Math.Abs);
            Hidden.UnionWith(
                Enumerable.Range(0, moves.Length).Where(output => Math.Abs(moves[output]) > Unmoved * size)
            );
        }
    }

    public void Add(double[][] slopes, Func<int, int, double> covariance)
    {
        double[][] weighted = [.. slopes.Select((_, i) => Combine(slopes, j => covariance(i, j)))];
        for (var i = 0; i < slopes.Length; i++)
        {
            for (var output = 0; output < variances.Length; output++)
            {
                variances[output] += slopes[i][output] * weighted[i][output];
            }
        }

        sources.Add((slopes, weighted));
    }

    /// <summary>The covariance of two of the block's parameters, from the sources added so far.</summary>
    public double Covariance(int left, int right)
    {
        var sum = left == right ? separate[left] : 0;
        foreach (var (slopes, weighted) in sources)
        {
            for (var i = 0; i < slopes.Length; i++)
            {
                sum += slopes[i][left] * weighted[i][right];
            }
        }

        return sum;
    }

    /// <summary>A weighted sum of columns.</summary>
    public double[] Combine(double[][] columns, Func<int, double> weight)
    {
        var sum = new double[variances.Length];
        for (var j = 0; j < columns.Length; j++)
        {
            Vectors.AddMultiple(sum, weight(j), columns[j]);
        }

        return sum;
    }
}
