using System.Runtime.CompilerServices;
using Shoal.Numerics;
using Shoal.Numerics.Simd;

namespace Shoal.Models.Trend.Fitting;

/// <summary>
/// The Kalman filter and smoother of random walks that start at zero, taking one observation at a time (Durbin and Koopman 2012,
/// sections 6.4 and 7.3.3). Nothing is inverted, so any variance may be zero. V is the covariance of all the observations.
/// </summary>
/// <param name="size">The number of states.</param>
/// <param name="common">The position of a state that every observation adds and that starts afresh each year, or -1.</param>
/// <param name="yearStarts">The first observation of each year, and then their number.</param>
/// <param name="seen">The walk that each observation sees.</param>
/// <param name="changeTime">The first year of the second process covariance.</param>
internal sealed class RandomWalkFilter(int size, int common, int[] yearStarts, int[] seen, int changeTime)
{
    private readonly int years = yearStarts.Length - 1;
    private readonly double[] gains = new double[seen.Length * size];
    private readonly double[] rootPrecisions = new double[seen.Length];
    private readonly double[] predicted = new double[(yearStarts.Length - 1) * size * size];
    private readonly double[] pulls = new double[(yearStarts.Length - 1) * size];
    private readonly double[] matrix = new double[size * size];
    private readonly double[] vector = new double[size];

    /// <summary>Q in each of the two periods, by rows.</summary>
    public double[][] Process { get; } = [new double[size * size], new double[size * size]];

    /// <summary>Each observation's own error variance.</summary>
    public double[] Noise { get; } = new double[seen.Length];

    /// <summary>The derivatives of the log-likelihood by the entries of <see cref="Process"/>.</summary>
    public double[][] ProcessScore { get; } = [new double[size * size], new double[size * size]];

    public double[] NoiseScore { get; } = new double[seen.Length];

    /// <summary>Works out the gains for the present variances. Returns -log det(2 pi V) / 2, or NaN if V is not positive definite.</summary>
    [MethodImpl(Compile.Kernel)]
    public double Prepare()
    {
        var (covariance, column, noise) = (matrix, vector, Noise);
        Array.Clear(covariance);
        var (logSum, product) = (0.0, 1.0);
        for (var time = 0; time < years; time++)
        {
            ForgetCommon(covariance);
            var process = ProcessAt(time);
            for (var i = 0; i < covariance.Length; i++)
            {
                predicted[(time * covariance.Length) + i] = covariance[i] += process[i];
            }

            for (var row = yearStarts[time]; row < yearStarts[time + 1]; row++)
            {
                for (var i = 0; i < column.Length; i++)
                {
                    column[i] = covariance[(seen[row] * size) + i] + (common < 0 ? 0 : covariance[(common * size) + i]);
                }

                var precision = 1 / (Sight(column, row) + noise[row]);
                for (var i = 0; i < column.Length; i++)
                {
                    var gain = gains[(row * size) + i] = column[i] * precision;
                    Vectors.AddMultiple(covariance.AsSpan(i * size, size), -gain, column);
                }

                product *= rootPrecisions[row] = Math.Sqrt(precision);
                if (product is not (> 1e-100 and < 1e100))
                {
                    (logSum, product) = (logSum + Math.Log(product), 1);
                }
            }
        }

        var value = logSum + Math.Log(product) - (seen.Length * Special.HalfLogTwoPi);
        return double.IsFinite(value) ? value : double.NaN;
    }

    /// <summary>Replaces values with their standardised innovations, whose inner products are those of the values under inverse(V).</summary>
    [MethodImpl(Compile.Kernel)]
    public void Whiten(Span<double> values)
    {
        var state = vector;
        Array.Clear(state);
        for (var time = 0; time < years; time++)
        {
            for (var row = yearStarts[time]; row < yearStarts[time + 1]; row++)
            {
                var innovation = values[row] - Sight(state, row);
                Vectors.AddMultiple(state, innovation, gains.AsSpan(row * size, size));
                values[row] = innovation * rootPrecisions[row];
            }

            if (common >= 0)
            {
                state[common] = 0;
            }
        }
    }

    /// <summary>Replaces the standardised innovations of e with inverse(V) e, and sets each <see cref="Shock"/>.</summary>
    [MethodImpl(Compile.Kernel)]
    public void Smooth(Span<double> values)
    {
        var pull = vector;
        Array.Clear(pull);
        for (var time = years - 1; time >= 0; time--)
        {
            for (var row = yearStarts[time + 1] - 1; row >= yearStarts[time]; row--)
            {
                pull[seen[row]] += values[row] = (values[row] * rootPrecisions[row]) - Vectors.Dot(gains.AsSpan(row * size, size), pull);
                if (common >= 0)
                {
                    pull[common] += values[row];
                }
            }

            for (var i = 0; i < pull.Length; i++)
            {
                (pulls[(time * size) + i], pull[i]) = (pull[i], i == common ? 0 : pull[i]);
            }
        }
    }

    /// <summary>The expected shock to a walk in a year, given the values last smoothed.</summary>
    public double Shock(int walk, int time) => Vectors.Dot(ProcessAt(time).AsSpan(walk * size, size), pulls.AsSpan(time * size, size));

    /// <summary>Sets the scores, given what <see cref="Smooth"/> returned.</summary>
    /// <param name="takeVariances">If given, hears each walk and year with the variances of its state and shock given the data.</param>
    [MethodImpl(Compile.Kernel)]
    public void Score(ReadOnlySpan<double> smoothed, Action<int, int, double, double>? takeVariances = null)
    {
        var (information, product) = (matrix, vector);
        Array.Clear(information);
        Array.Clear(ProcessScore[0]);
        Array.Clear(ProcessScore[1]);
        for (var time = years - 1; time >= 0; time--)
        {
            for (var row = yearStarts[time + 1] - 1; row >= yearStarts[time]; row--)
            {
                var gain = gains.AsSpan(row * size, size);
                for (var i = 0; i < product.Length; i++)
                {
                    product[i] = Vectors.Dot(information.AsSpan(i * size, size), gain);
                }

                // N becomes N - z (N k)' - (N k) z' + d z z', where d is this observation's diagonal entry of inverse(V).
                var diagonal = (rootPrecisions[row] * rootPrecisions[row]) + Vectors.Dot(gain, product);
                NoiseScore[row] = 0.5 * ((smoothed[row] * smoothed[row]) - diagonal);
                product[seen[row]] -= 0.5 * diagonal;
                if (common >= 0)
                {
                    product[common] -= 0.5 * diagonal;
                    SubtractCross(information, common, product);
                }

                SubtractCross(information, seen[row], product);
            }

            var score = ProcessScore[time < changeTime ? 0 : 1];
            for (var i = 0; i < size; i++)
            {
                for (var j = 0; j < size; j++)
                {
                    score[(i * size) + j] += 0.5 * ((pulls[(time * size) + i] * pulls[(time * size) + j]) - information[(i * size) + j]);
                }

                if (takeVariances is not null && i != common)
                {
                    takeVariances(i, time, Remaining(predicted.AsSpan(time * size * size), i), Remaining(ProcessAt(time), i));
                }
            }

            ForgetCommon(information);
        }
    }

    /// <summary>An entry of the diagonal of P - P N P.</summary>
    private double Remaining(ReadOnlySpan<double> prior, int walk)
    {
        var row = prior.Slice(walk * size, size);
        var variance = row[walk];
        for (var i = 0; i < size; i++)
        {
            variance -= row[i] * Vectors.Dot(matrix.AsSpan(i * size, size), row);
        }

        return Math.Max(0, variance);
    }

    private double[] ProcessAt(int time) => Process[time < changeTime ? 0 : 1];

    [MethodImpl(Compile.Inline)]
    private double Sight(double[] state, int row) => common < 0 ? state[seen[row]] : state[seen[row]] + state[common];

    [MethodImpl(Compile.Inline)]
    private void SubtractCross(double[] square, int line, double[] values)
    {
        for (var i = 0; i < values.Length; i++)
        {
            square[(line * size) + i] -= values[i];
            square[(i * size) + line] -= values[i];
        }
    }

    [MethodImpl(Compile.Inline)]
    private void ForgetCommon(double[] square)
    {
        for (var i = 0; common >= 0 && i < size; i++)
        {
            square[(common * size) + i] = square[(i * size) + common] = 0;
        }
    }
}
