using MathNet.Numerics;

namespace Shoal.Numerics;

/// <summary>
/// Wright's generalised Bessel function, as in the series for Tweedie's density (Dunn and Smyth 2005):
/// W(z, a) = the sum over j from 1 of exp(j z) / (j! Gamma(j a)), for a above zero.
/// </summary>
internal static class Wright
{
    /// <summary>A term this far below the greatest, on the log scale, is lost in rounding.</summary>
    private const double Negligible = 37;

    /// <summary>Beyond this a term's log has no digits left after the point.</summary>
    private const double MaxPeak = 1e12;

    /// <summary>The terms are a bell in j. Once it is this wide, the trapezoid rule at half its width is exact.</summary>
    private const double MinWidthToStride = 16;

    private const int TableLength = 256;

    /// <summary>The rows of a model share one a, so its Gamma functions are kept.</summary>
    [ThreadStatic]
    private static (double Shape, (double LogDivisor, double Slope)[] ByTerm) table;

    /// <summary>log W, with its derivatives by z and by a.</summary>
    public static (double Value, double ByZ, double ByShape) Log(double z, double a)
    {
        var peak = Math.Max(1, Math.Round(Math.Exp((z - (a * Math.Log(a))) / (1 + a))));
        if (!(peak <= MaxPeak && a > 0))
        {
            return (double.NaN, double.NaN, double.NaN);
        }

        var width = Math.Sqrt(peak / (1 + a));
        var stride = width < MinWidthToStride ? 1 : Math.Floor(width / 2);
        var greatest = (peak * z) - Divisor(peak, a).LogDivisor;
        var sum = 0.0;
        var byZ = 0.0;
        var byShape = 0.0;
        foreach (var step in (ReadOnlySpan<double>)[stride, -stride])
        {
            for (var j = step > 0 ? peak : peak + step; j >= 1; j += step)
            {
                var (logDivisor, slope) = Divisor(j, a);
                var logTerm = (j * z) - logDivisor - greatest;
                if (!(logTerm > -Negligible))
                {
                    break;
                }

                var term = Math.Exp(logTerm);
                sum += term;
                byZ += term * j;
                byShape -= term * slope;
            }
        }

        return (greatest + Math.Log(stride * sum), byZ / sum, byShape / sum);
    }

    /// <summary>log(j! Gamma(j a)), and its derivative by a.</summary>
    private static (double LogDivisor, double Slope) Divisor(double j, double a)
    {
        if (j >= TableLength)
        {
            return Compute();
        }

        if (table.Shape != a)
        {
            table = (a, table.ByTerm ?? new (double, double)[TableLength]);
            Array.Fill(table.ByTerm, (double.NaN, double.NaN));
        }

        ref var kept = ref table.ByTerm[(int)j];
        return double.IsNaN(kept.LogDivisor) ? kept = Compute() : kept;

        (double, double) Compute() =>
            (SpecialFunctions.GammaLn(j + 1) + SpecialFunctions.GammaLn(j * a), j * SpecialFunctions.DiGamma(j * a));
    }
}
