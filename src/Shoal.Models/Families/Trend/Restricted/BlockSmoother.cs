using Shoal.Models.Trend.Fitting;
using Shoal.Numerics.Algebra;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Trend.Restricted;

/// <summary>
/// The joint distribution of a block's states, by walk and then year, given the data and the variances last set. With
/// its own mean parameters integrated out under a flat prior, and z standard normal,
/// <code>
/// x = mean + sum of loading[j] z[j] + sum of slope[s] trend[s] + e         var(e) = K - K Z' inverse(V) Z K
/// </code>
/// Raising a mean parameter moves the whitened residuals by one column and the smoothed states by another.
/// Gram and Schmidt's process on the first, carried out on both, gives the loadings and the shared trends' slopes.
/// </summary>
internal sealed class BlockSmoother
{
    /// <summary>A trend that no data inform moves a state by whole steps, or by rounding alone.</summary>
    private const double Unmoved = 1e-6;

    private readonly TrendBlock block;
    private readonly int years;
    private readonly int[] walks;
    private readonly int[] rowsInYear;
    private readonly List<Column> own = [];
    private readonly double[][] trendSlopes;
    private readonly double[] means;
    private readonly double[] work;

    /// <summary>The order of Q, which ends with the errors' common part where they have one.</summary>
    private readonly int size;

    private double[][]? shockFactors;

    /// <param name="values">The shared trends' means; its other mean parameters may be anywhere near the data.</param>
    /// <param name="aliased">The trends that no data inform. The states that they move are NaN.</param>
    public BlockSmoother(TrendBlock block, double[] values, int[] sharedTrends, HashSet<int> aliased)
    {
        this.block = block;
        years = block.YearCount;
        size = (int)Math.Sqrt(block.Filter.Process[0].Length);
        work = new double[block.Rows.Length];
        walks = Array.ConvertAll(block.Rows, row => row.Initial - block.Layout.InitialOf(block.Groups[0]));
        rowsInYear = new int[years];
        Array.ForEach(block.Rows, row => rowsInYear[row.Time]++);

        var parameters = Array.FindAll(block.Parameters, parameter => parameter < block.Layout.MeanCount);
        foreach (var parameter in parameters.Where(each => !aliased.Contains(each) && !sharedTrends.Contains(each)))
        {
            var (whitened, states) = ColumnOf(parameter);
            var length = Math.Sqrt(Vectors.Dot(whitened, whitened));
            own.Add(new(Array.ConvertAll(whitened, x => x / length), Array.ConvertAll(states, x => x / length)));
        }

        trendSlopes = Array.ConvertAll(sharedTrends, trend => ColumnOf(trend).States);
        means = Orthogonalise(
            Array.ConvertAll(block.Rows, row => -row.Residual(values)),
            PriorMeans(parameter => values[parameter])
        ).States;
        foreach (var moves in parameters.Where(aliased.Contains).Select(trend => ColumnOf(trend).States))
        {
            means = [.. means.Select((mean, cell) => Math.Abs(moves[cell]) > Unmoved ? double.NaN : mean)];
        }
    }

    public ReadOnlySpan<double> Means(int walk) => means.AsSpan(walk * years, years);

    /// <summary>The variance of a weighted sum of one walk's states.</summary>
    /// <param name="trendCovariance">The shared trends', by rows.</param>
    public double Variance(int walk, double[] weights, double[] trendCovariance)
    {
        // A year's shock stays in every later state, so its weight is the sum of theirs.
        var remaining = weights.Sum();
        var covariances = new double[size];
        var variance = 0.0;
        for (int time = 0, row = 0; time < years; remaining -= weights[time++])
        {
            var process = block.Filter.Process[block.Layout.PeriodAt(time)].AsSpan(walk * size, size);
            Vectors.AddMultiple(covariances, remaining, process);
            variance += remaining * remaining * process[walk];
            for (var end = row + rowsInYear[time]; row < end; row++)
            {
                work[row] = covariances[walks[row]];
            }
        }

        block.Filter.Whiten(work);
        variance += own.Sum(column => Math.Pow(Weigh(column.States), 2)) - Vectors.Dot(work, work);
        var slopes = Array.ConvertAll(trendSlopes, Weigh);
        for (var i = 0; i < trendCovariance.Length; i++)
        {
            variance += slopes[i / slopes.Length] * trendCovariance[i] * slopes[i % slopes.Length];
        }

        return Math.Max(0, variance);

        double Weigh(double[] states) => Vectors.Dot(weights, states.AsSpan(walk * years, years));
    }

    /// <summary>
    /// One draw of the states. Its e is what smoothing gets wrong about walks simulated from the model (Durbin and
    /// Koopman's simulation smoother).
    /// </summary>
    /// <param name="trendErrors">A draw of the shared trends, less their means.</param>
    /// <param name="scale">A factor on every departure from the mean.</param>
    public double[] Draw(RandomStream random, double[] trendErrors, double scale)
    {
        var states = Simulate(random);
        block.Filter.Whiten(work);
        SubtractSmoothed(states);
        own.ForEach(column => Vectors.AddMultiple(states, random.NextNormal(), column.States));
        for (var trend = 0; trend < trendSlopes.Length; trend++)
        {
            Vectors.AddMultiple(states, trendErrors[trend], trendSlopes[trend]);
        }

        for (var cell = 0; cell < states.Length; cell++)
        {
            states[cell] = means[cell] + (scale * states[cell]);
        }

        return states;
    }

    /// <summary>Returns walks from zero, and leaves their observations in the work space.</summary>
    private double[] Simulate(RandomStream random)
    {
        var count = block.Groups.Length;
        shockFactors ??= Array.ConvertAll(block.Filter.Process, process => SemidefiniteRoot.Of(process, size, count));
        var states = new double[count * years];
        var levels = new double[count];
        for (int time = 0, first = 0; time < years; first += rowsInYear[time++])
        {
            var period = block.Layout.PeriodAt(time);
            SemidefiniteRoot.AddDraw(shockFactors[period], random, levels);
            for (var walk = 0; walk < count; walk++)
            {
                states[(walk * years) + time] = levels[walk];
            }

            var rows = rowsInYear[time];
            var meanNormal = 0.0;
            for (var row = first; row < first + rows; row++)
            {
                work[row] = random.NextNormal();
                meanNormal += work[row] / rows;
            }

            // Stretching the errors' mean gives them their common covariance, even a negative one.
            var common = size > count ? block.Filter.Process[period][^1] : 0;
            for (var row = first; row < first + rows; row++)
            {
                var noise = block.Filter.Noise[row];
                work[row] =
                    levels[walks[row]]
                    + (Math.Sqrt(noise) * (work[row] - meanNormal))
                    + (Math.Sqrt(Math.Max(0, noise + (rows * common))) * meanNormal);
            }
        }

        return states;
    }

    private Column ColumnOf(int parameter) =>
        Orthogonalise(
            Array.ConvertAll(block.Rows, row => row.Slope(parameter)),
            PriorMeans(each => each == parameter ? 1 : 0)
        );

    /// <summary>The states that some mean parameters give without any shock.</summary>
    private double[] PriorMeans(Func<int, double> value)
    {
        var layout = block.Layout;
        var states = new double[block.Groups.Length * years];
        foreach (var (walk, group) in block.Groups.Index())
        {
            var state = value(layout.InitialOf(group));
            for (var time = 0; time < years; time++)
            {
                state += layout.TrendOf(group, layout.PeriodAt(time)) is not TrendLayout.None and var trend
                    ? value(trend)
                    : 0;
                states[(walk * years) + time] = state;
            }
        }

        return states;
    }

    /// <summary>A move of the data's means and of the states, less all that the shocks and own means take up.</summary>
    private Column Orthogonalise(double[] rows, double[] states)
    {
        block.Filter.Whiten(rows);
        rows.CopyTo(work, 0);
        SubtractSmoothed(states);
        foreach (var column in own)
        {
            var along = Vectors.Dot(column.Whitened, rows);
            Vectors.AddMultiple(rows, -along, column.Whitened);
            Vectors.AddMultiple(states, -along, column.States);
        }

        return new(rows, states);
    }

    /// <summary>Subtracts the walks expected given the whitened values in the work space.</summary>
    private void SubtractSmoothed(double[] states)
    {
        block.Filter.Smooth(work);
        for (var walk = 0; walk < block.Groups.Length; walk++)
        {
            var level = 0.0;
            for (var time = 0; time < years; time++)
            {
                level += block.Filter.Shock(walk, time);
                states[(walk * years) + time] -= level;
            }
        }
    }

    private sealed record Column(double[] Whitened, double[] States);
}
