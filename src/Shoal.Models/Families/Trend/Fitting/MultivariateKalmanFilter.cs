using System.Runtime.CompilerServices;
using Shoal.Numerics.Algebra;
using Shoal.Numerics.Simd;

namespace Shoal.Models.Trend.Fitting;

/// <summary>The filter of several walks whose shocks or errors are correlated.</summary>
/// <param name="size">The number of states.</param>
/// <param name="common">The position of a state that every observation adds and that starts afresh each year, or -1.</param>
/// <param name="yearStarts">The first observation of each year, and then their number.</param>
/// <param name="seen">The walk that each observation sees.</param>
internal sealed class MultivariateKalmanFilter(int size, int common, int[] yearStarts, int[] seen, int changeTime)
    : KalmanFilter(size * size, seen.Length, changeTime)
{
    private readonly int years = yearStarts.Length - 1;
    private readonly double[] gains = new double[seen.Length * size];
    private readonly double[] predicted = new double[(yearStarts.Length - 1) * size * size];

    /// <summary>By year, the smoothing cumulant r.</summary>
    private readonly double[] cumulants = new double[(yearStarts.Length - 1) * size];
    private readonly double[] matrix = new double[size * size];
    private readonly double[] vector = new double[size];

    [MethodImpl(Compile.Kernel)]
    public override double Prepare()
    {
        var covariance = matrix;
        var column = vector;
        var noise = Noise;
        Array.Clear(covariance);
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

                var precision = 1 / (Observe(column, row) + noise[row]);
                for (var i = 0; i < column.Length; i++)
                {
                    var gain = gains[(row * size) + i] = column[i] * precision;
                    Vectors.AddMultiple(covariance.AsSpan(i * size, size), -gain, column);
                }

                RootPrecisions[row] = Math.Sqrt(precision);
            }
        }

        return Normaliser();
    }

    [MethodImpl(Compile.Kernel)]
    public override void Whiten(Span<double> values)
    {
        var state = vector;
        Array.Clear(state);
        for (var time = 0; time < years; time++)
        {
            for (var row = yearStarts[time]; row < yearStarts[time + 1]; row++)
            {
                var innovation = values[row] - Observe(state, row);
                Vectors.AddMultiple(state, innovation, gains.AsSpan(row * size, size));
                values[row] = innovation * RootPrecisions[row];
            }

            if (common >= 0)
            {
                state[common] = 0;
            }
        }
    }

    [MethodImpl(Compile.Kernel)]
    public override void Smooth(Span<double> values)
    {
        var cumulant = vector;
        Array.Clear(cumulant);
        for (var time = years - 1; time >= 0; time--)
        {
            for (var row = yearStarts[time + 1] - 1; row >= yearStarts[time]; row--)
            {
                cumulant[seen[row]] += values[row] =
                    (values[row] * RootPrecisions[row]) - Vectors.Dot(gains.AsSpan(row * size, size), cumulant);
                if (common >= 0)
                {
                    cumulant[common] += values[row];
                }
            }

            for (var i = 0; i < cumulant.Length; i++)
            {
                cumulants[(time * size) + i] = cumulant[i];
                cumulant[i] = i == common ? 0 : cumulant[i];
            }
        }
    }

    public override double Shock(int walk, int time) =>
        Vectors.Dot(ProcessAt(time).AsSpan(walk * size, size), cumulants.AsSpan(time * size, size));

    [MethodImpl(Compile.Kernel)]
    public override void Score(ReadOnlySpan<double> smoothed, Action<int, int, double, double>? takeVariances = null)
    {
        var information = matrix;
        var product = vector;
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
                var diagonal = (RootPrecisions[row] * RootPrecisions[row]) + Vectors.Dot(gain, product);
                NoiseScore[row] = 0.5 * ((smoothed[row] * smoothed[row]) - diagonal);
                product[seen[row]] -= 0.5 * diagonal;
                if (common >= 0)
                {
                    product[common] -= 0.5 * diagonal;
                    SubtractCross(information, common, product);
                }

                SubtractCross(information, seen[row], product);
            }

            var score = ProcessScore[PeriodAt(time)];
            for (var i = 0; i < size; i++)
            {
                for (var j = 0; j < size; j++)
                {
                    score[(i * size) + j] +=
                        0.5
                        * ((cumulants[(time * size) + i] * cumulants[(time * size) + j]) - information[(i * size) + j]);
                }

                if (takeVariances is not null && i != common)
                {
                    takeVariances(
                        i,
                        time,
                        Remaining(predicted.AsSpan(time * size * size), i),
                        Remaining(ProcessAt(time), i)
                    );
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

    [MethodImpl(Compile.Inline)]
    private double Observe(double[] state, int row) => common < 0 ? state[seen[row]] : state[seen[row]] + state[common];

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
