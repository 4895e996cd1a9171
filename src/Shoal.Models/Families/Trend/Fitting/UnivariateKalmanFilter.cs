using System.Runtime.CompilerServices;
using Shoal.Numerics.Simd;

namespace Shoal.Models.Trend.Fitting;

/// <summary>The filter of one walk, in which every matrix is a number that stays in a register.</summary>
/// <param name="yearStarts">The first observation of each year, and then their number.</param>
internal sealed class UnivariateKalmanFilter(int[] yearStarts, int changeTime)
    : KalmanFilter(1, yearStarts[^1], changeTime)
{
    private readonly double[] gains = new double[yearStarts[^1]];
    private readonly double[] predicted = new double[yearStarts.Length - 1];

    /// <summary>By year, the smoothing cumulant r.</summary>
    private readonly double[] cumulants = new double[yearStarts.Length - 1];

    [MethodImpl(Compile.Kernel)]
    public override double Prepare()
    {
        var noise = Noise;
        var roots = RootPrecisions;
        var variance = 0.0;
        for (var time = 0; time < predicted.Length; time++)
        {
            predicted[time] = variance += ProcessAt(time)[0];
            for (var row = yearStarts[time]; row < yearStarts[time + 1]; row++)
            {
                var precision = 1 / (variance + noise[row]);
                gains[row] = variance * precision;
                roots[row] = Math.Sqrt(precision);
                variance = variance * noise[row] * precision;
            }
        }

        return Normaliser();
    }

    [MethodImpl(Compile.Kernel)]
    public override void Whiten(Span<double> values)
    {
        var roots = RootPrecisions;
        var state = 0.0;
        for (var row = 0; row < values.Length; row++)
        {
            var value = values[row];
            values[row] = (value - state) * roots[row];
            state = double.MultiplyAddEstimate(1 - gains[row], state, gains[row] * value);
        }
    }

    [MethodImpl(Compile.Kernel)]
    public override void Smooth(Span<double> values)
    {
        var roots = RootPrecisions;
        var cumulant = 0.0;
        for (var time = cumulants.Length - 1; time >= 0; time--)
        {
            for (var row = yearStarts[time + 1] - 1; row >= yearStarts[time]; row--)
            {
                cumulant += values[row] = (values[row] * roots[row]) - (gains[row] * cumulant);
            }

            cumulants[time] = cumulant;
        }
    }

    public override double Shock(int walk, int time) => ProcessAt(time)[0] * cumulants[time];

    [MethodImpl(Compile.Kernel)]
    public override void Score(ReadOnlySpan<double> smoothed, Action<int, int, double, double>? takeVariances = null)
    {
        var roots = RootPrecisions;
        var scores = NoiseScore;
        var information = 0.0;
        ProcessScore[0][0] = ProcessScore[1][0] = 0;
        for (var time = cumulants.Length - 1; time >= 0; time--)
        {
            for (var row = yearStarts[time + 1] - 1; row >= yearStarts[time]; row--)
            {
                var gain = gains[row];
                var precision = roots[row] * roots[row];
                scores[row] = 0.5 * ((smoothed[row] * smoothed[row]) - precision - (gain * gain * information));
                information = precision + ((1 - gain) * (1 - gain) * information);
            }

            ProcessScore[PeriodAt(time)][0] += 0.5 * ((cumulants[time] * cumulants[time]) - information);
            takeVariances?.Invoke(
                0,
                time,
                Remaining(predicted[time], information),
                Remaining(ProcessAt(time)[0], information)
            );
        }

        static double Remaining(double prior, double information) => Math.Max(0, prior * (1 - (prior * information)));
    }
}
