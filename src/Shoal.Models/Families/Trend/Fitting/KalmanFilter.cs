using System.Runtime.CompilerServices;
using Shoal.Numerics;
using Shoal.Numerics.Simd;

namespace Shoal.Models.Trend.Fitting;

/// <summary>
/// The Kalman filter and smoother of random walks that start at zero, taking one observation at a time (Durbin and Koopman 2012,
/// sections 6.4 and 7.3.3). No matrix is inverted, so any variance may be zero. V is the covariance of all the observations.
/// </summary>
/// <param name="entries">The number of entries of Q.</param>
/// <param name="changeTime">The first year of the second Q.</param>
internal abstract class KalmanFilter(int entries, int observations, int changeTime)
{
    /// <summary>A running product within this and its reciprocal can take one more factor without overflow.</summary>
    private const double MaxProduct = 1e100;

    /// <summary>Q in each of the two periods, by rows.</summary>
    public double[][] Process { get; } = [new double[entries], new double[entries]];

    /// <summary>Each observation's own error variance.</summary>
    public double[] Noise { get; } = new double[observations];

    /// <summary>The derivatives of the log-likelihood by the entries of <see cref="Process"/>.</summary>
    public double[][] ProcessScore { get; } = [new double[entries], new double[entries]];

    public double[] NoiseScore { get; } = new double[observations];

    /// <summary>One over each innovation's standard deviation.</summary>
    protected double[] RootPrecisions { get; } = new double[observations];

    /// <summary>
    /// Works out the gains for the present variances. Returns -log det(2 pi V) / 2, or NaN if V is not positive definite.
    /// </summary>
    public abstract double Prepare();

    /// <summary>
    /// Replaces values with their standardised innovations, whose inner products are those of the values under inverse(V).
    /// </summary>
    public abstract void Whiten(Span<double> values);

    /// <summary>Replaces the standardised innovations of e with inverse(V) e, and sets each <see cref="Shock"/>.</summary>
    public abstract void Smooth(Span<double> values);

    /// <summary>The expected shock to a walk in a year, given the values last smoothed.</summary>
    public abstract double Shock(int walk, int time);

    /// <summary>Sets the scores, given what <see cref="Smooth"/> returned.</summary>
    /// <param name="takeVariances">If given, hears each walk and year with the variances of its state and shock given the data.</param>
    public abstract void Score(ReadOnlySpan<double> smoothed, Action<int, int, double, double>? takeVariances = null);

    protected int PeriodAt(int time) => time < changeTime ? 0 : 1;

    protected double[] ProcessAt(int time) => Process[PeriodAt(time)];

    /// <summary>What <see cref="Prepare"/> returns. It takes a log only when the running product nears the end of its range.</summary>
    [MethodImpl(Compile.Kernel)]
    protected double Normaliser()
    {
        var logSum = 0.0;
        var product = 1.0;
        foreach (var root in RootPrecisions)
        {
            product *= root;
            if (product is not (> 1 / MaxProduct and < MaxProduct))
            {
                logSum = logSum + Math.Log(product);
                product = 1;
            }
        }

        var value = logSum + Math.Log(product) - (RootPrecisions.Length * Special.HalfLogTwoPi);
        return double.IsFinite(value) ? value : double.NaN;
    }
}
