using Shoal.Numerics.Algebra;

namespace Shoal.Numerics.Optimisation;

/// <summary>The strict maxima that searches of one function have found, so that a later one need not repeat their last steps.</summary>
internal sealed class KnownPeaks
{
    /// <summary>
    /// A search has arrived when every variable is within this many standard errors of the peak, given the others, and within
    /// this many units. A log-likelihood is quadratic on that scale, so Newton's method can end nowhere else.
    /// </summary>
    private const double Reach = 0.25;

    /// <summary>A pivot that keeps less of its diagonal than this marks a ridge, along which a search may yet move on.</summary>
    private const double MinPivot = 1e-3;

    /// <summary>
    /// It has also arrived, from any distance, when the peak's own quadratic gives its height to within the first share of
    /// the drop, and its next step leaves no more than the second. Newton's method is then converging on that peak.
    /// </summary>
    private const double MaxMisfit = 0.25;
    private const double MaxDropLeft = 0.02;

    private readonly List<(Optimum Peak, double[] Radii, double[] Information)> peaks = [];

    /// <summary>Keeps the end of a search if it is a strict maximum.</summary>
    /// <param name="information">Minus the Hessian there, by rows.</param>
    public void Add(Optimum end, ReadOnlySpan<double> information)
    {
        var size = end.Point.Length;
        if (end.Reason != StopReason.Converged || !Cholesky.IsPositiveDefinite(information, size, MinPivot))
        {
            return;
        }

        var radii = new double[size];
        for (var i = 0; i < size; i++)
        {
            radii[i] = Reach / Math.Sqrt(1 + information[i * (size + 1)]);
        }

        peaks.Add((end, radii, information.ToArray()));
    }

    /// <summary>The peak at which a search is arriving, if any.</summary>
    /// <param name="point">The highest point that it has reached, at which the function has this <paramref name="value"/>.</param>
    /// <param name="next">The point that it is about to try.</param>
    public Optimum? Reached(ReadOnlySpan<double> point, double value, ReadOnlySpan<double> next)
    {
        foreach (var (peak, radii, information) in peaks)
        {
            var drop = peak.Value - value;
            var isNear = drop > 0;
            for (var i = 0; i < radii.Length && isNear; i++)
            {
                isNear = Math.Abs(next[i] - peak.Point[i]) < radii[i];
            }

            if (
                isNear
                || (
                    Drop(next, peak.Point, information) < MaxDropLeft * drop
                    && Math.Abs(Drop(point, peak.Point, information) - drop) < MaxMisfit * drop
                )
            )
            {
                return peak;
            }
        }

        return null;
    }

    /// <summary>How far below a peak its quadratic puts a point.</summary>
    private static double Drop(ReadOnlySpan<double> point, double[] peak, double[] information)
    {
        var sum = 0.0;
        for (var i = 0; i < peak.Length; i++)
        {
            for (var j = 0; j < peak.Length; j++)
            {
                sum += (point[i] - peak[i]) * information[(i * peak.Length) + j] * (point[j] - peak[j]);
            }
        }

        return sum / 2;
    }
}
