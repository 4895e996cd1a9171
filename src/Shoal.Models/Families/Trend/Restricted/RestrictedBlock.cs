using Shoal.Models.Trend.Fitting;

namespace Shoal.Models.Trend.Restricted;

/// <summary>A block with its own mean parameters integrated out under a flat prior, at given variances.</summary>
/// <param name="own">The mean parameters of this block alone.</param>
/// <param name="sharedTrends">The trends, two at most, that it shares with other blocks.</param>
internal sealed class RestrictedBlock(TrendModel model, TrendBlock block, int[] own, int[] sharedTrends)
{
    private readonly MeanSolver solver = MeanSolver.For(block, own);

    /// <summary>A step of a trend that is neither lost in rounding nor swamps the data, whatever their units.</summary>
    private readonly double trendStep = model.Layout.TypicalStep;

    private readonly double[][] columns = [.. sharedTrends.Select(_ => new double[block.Rows.Length])];

    public TrendBlock Block => block;

    public BlockOutputs Outputs => block.OutputLayout;

    /// <summary>The order of the arithmetic in one call of <see cref="Sum"/>.</summary>
    public double Cost { get; } =
        (1 + sharedTrends.Length)
        * block.Rows.Length
        * Math.Pow(
            block.Groups.Length + (block.Layout.IsDiagonal ? Math.Min(own.Length, MeanSolver.MaxFiltered) : own.Length),
            2
        );

    /// <summary>The block's share of the restricted likelihood; not finite where the variances give no density.</summary>
    public LeastSquaresSums Sum(double[] values)
    {
        if (!block.SetVariances(values))
        {
            return LeastSquaresSums.Invalid;
        }

        // The residuals are linear in a shared trend, so a difference gives its column less what the own means absorb.
        for (var i = 0; i < sharedTrends.Length; i++)
        {
            var trend = values[sharedTrends[i]];
            values[sharedTrends[i]] += trendStep;
            Solve(values);
            block.Innovations(values).CopyTo(columns[i]);
            values[sharedTrends[i]] = trend;
        }

        if (!Solve(values))
        {
            return LeastSquaresSums.Invalid;
        }

        var residuals = block.Innovations(values);
        foreach (var column in columns)
        {
            for (var row = 0; row < column.Length; row++)
            {
                column[row] = (residuals[row] - column[row]) / trendStep;
            }
        }

        return LeastSquaresSums.Of(solver.LogDeterminant, residuals, columns);
    }

    /// <summary>The mean and variance of every output, given the variances.</summary>
    /// <param name="values">With the shared trends at their means.</param>
    /// <param name="trendCovariance">The shared trends' covariance, by rows.</param>
    public (double[] Means, double[] Variances) Moments(double[] values, double[] trendCovariance)
    {
        block.SetVariances(values);
        var moved = Array.ConvertAll(sharedTrends, trend =>
        {
            var centre = values[trend];
            values[trend] += trendStep;
            Solve(values);
            var outputs = Outputs.At(values);
            values[trend] = centre;
            return outputs;
        });

        Solve(values);
        var means = Outputs.At(values);
        var spread = solver.Uncertainty();
        spread.Add(
            Array.ConvertAll(moved, outputs => outputs.Select((value, i) => (value - means[i]) / trendStep).ToArray()),
            (i, j) => trendCovariance[(i * sharedTrends.Length) + j]
        );
        return (means, spread.Variances);
    }

    /// <summary>Every solve sets out from the same place, so that a wild trial leaves nothing behind.</summary>
    private bool Solve(double[] values)
    {
        foreach (var parameter in own)
        {
            values[parameter] = model.Parameters[parameter].Start;
        }

        return solver.Solve(values);
    }
}
