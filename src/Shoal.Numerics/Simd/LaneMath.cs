using System.Runtime.CompilerServices;

namespace Shoal.Numerics.Simd;

/// <summary>
/// Elementary functions for every width, within two units in the last place. The framework's vector versions fall back to other code
/// when any one lane is extreme, which would let a lane's result depend on its neighbours. The inline forms are for short hot
/// loops, in which a call would put every vector register out to memory.
/// </summary>
internal static class LaneMath
{
    /// <summary>A short caller that took one of these in would spend the compiler's budget, and then call every vector operation.</summary>
    private const MethodImplOptions Called = Compile.Kernel | MethodImplOptions.NoInlining;

    // log 2 in two parts, the first short enough that its product with an exponent is exact.
    private const double Log2High = 0.693147180369123816490;
    private const double Log2Low = 1.90821492927058770002e-10;

    // Adding 2^52 + 2^51 rounds to a whole number and leaves it in the lowest bits.
    private const double Rounder = 6755399441055744;
    private const double TwoTo52 = 4503599627370496;
    private const double SmallestNormal = 2.2250738585072014e-308;

    [MethodImpl(Called)]
    public static T Exp<T>(T x)
        where T : unmanaged, ILanes<T> => InlineExp(x);

    /// <summary>exp(x) = 2^k exp(r) with |r| at most log(2) / 2. Results below 2^-1021 are zero.</summary>
    [MethodImpl(Compile.Inline)]
    public static T InlineExp<T>(T x)
        where T : unmanaged, ILanes<T>
    {
        var shifted = T.MultiplyAdd(x, 1 / 0.693147180559945309417, Rounder + 1022);
        var k = shifted - (Rounder + 1022);
        var r = T.MultiplyAdd(k, -Log2Low, T.MultiplyAdd(k, -Log2High, x));
        var r2 = r * r;
        var r4 = r2 * r2;
        var low = Cubic(r, r2, 1.0 / 2, 1.0 / 6, 1.0 / 24, 1.0 / 120);
        var middle = Cubic(r, r2, 1.0 / 720, 1.0 / 5040, 1.0 / 40320, 1.0 / 362880);
        var high = Cubic(r, r2, 1.0 / 3628800, 1.0 / 39916800, 1.0 / 479001600, 1.0 / 6227020800);
        var series = T.MultiplyAdd(T.MultiplyAdd(T.MultiplyAdd(high, r4, middle), r4, low), r2, r);
        var result = T.MultiplyAdd(series, 2, 2) * T.ShiftIntoExponent(shifted);
        return T.Select(T.LessThan(x, -707.7), 0, T.Select(T.LessThan(709.78, x), double.PositiveInfinity, result));
    }

    [MethodImpl(Called)]
    public static T Log<T>(T x)
        where T : unmanaged, ILanes<T> => InlineLog(x);

    /// <summary>log(x) = k log 2 + 2 artanh((m - 1) / (m + 1)), where x = 2^k m and m lies within a factor sqrt(2) of one.</summary>
    [MethodImpl(Compile.Inline)]
    public static T InlineLog<T>(T x)
        where T : unmanaged, ILanes<T>
    {
        var subnormal = T.LessThan(x, SmallestNormal);
        var normal = T.Select(subnormal, x * TwoTo52, x);
        var mantissa = (normal & BitConverter.Int64BitsToDouble((1L << 52) - 1)) | 1.0;
        var halve = T.LessThan(1.4142135623730951, mantissa);
        var k = (T.ShiftOutOfExponent(normal) | TwoTo52) - (TwoTo52 + 1023) + (halve & 1.0) - (subnormal & 52.0);
        var f = T.Select(halve, mantissa * 0.5, mantissa) - 1;
        var s = f / (f + 2);
        var z = s * s;
        var z2 = z * z;
        var z4 = z2 * z2;
        var low = Cubic(z, z2, 2.0 / 3, 2.0 / 5, 2.0 / 7, 2.0 / 9);
        var middle = Cubic(z, z2, 2.0 / 11, 2.0 / 13, 2.0 / 15, 2.0 / 17);
        var series = z * T.MultiplyAdd(T.MultiplyAdd(T.MultiplyAdd(z, 2.0 / 21, 2.0 / 19), z4, middle), z4, low);
        var result = T.MultiplyAdd(k, Log2High, T.MultiplyAdd(k, Log2Low, T.MultiplyAdd(s, series - f, f)));
        var edge = T.Select(T.LessThan(x, 0), double.NaN, T.Select(T.AtMost(x, 0), double.NegativeInfinity, x));
        return T.Select(T.LessThan(0, x) & T.LessThan(x, double.PositiveInfinity), result, edge);
    }

    [MethodImpl(Called)]
    public static T Log1P<T>(T x)
        where T : unmanaged, ILanes<T> => Log(x + 1) + LostInRounding(x);

    [MethodImpl(Compile.Inline)]
    public static T InlineLog1P<T>(T x)
        where T : unmanaged, ILanes<T> => InlineLog(x + 1) + LostInRounding(x);

    [MethodImpl(Called)]
    public static T Softplus<T>(T x)
        where T : unmanaged, ILanes<T> => Lanes.Max(x, 0) + Log1P(Exp(-T.Abs(x)));

    [MethodImpl(Called)]
    public static T Logistic<T>(T x)
        where T : unmanaged, ILanes<T> => 1 / (Exp(-x) + 1);

    public static T LogGamma<T>(T x, int derivative)
        where T : unmanaged, ILanes<T>
    {
        for (var lane = 0; lane < T.Count; lane++)
        {
            x.Lane(lane) = Special.LogGamma(x.Lane(lane), derivative);
        }

        return x;
    }

    public static T LogNormalCdf<T>(T x)
        where T : unmanaged, ILanes<T>
    {
        for (var lane = 0; lane < T.Count; lane++)
        {
            x.Lane(lane) = Special.LogNormalCdf(x.Lane(lane));
        }

        return x;
    }

    /// <summary>What rounding x + 1 takes from its log, to first order.</summary>
    [MethodImpl(Compile.Inline)]
    private static T LostInRounding<T>(T x)
        where T : unmanaged, ILanes<T>
    {
        var sum = x + 1;
        var correction = (x - (sum - 1)) / sum;
        return Lanes.IsFinite(correction) & correction;
    }

    [MethodImpl(Compile.Inline)]
    private static T Cubic<T>(T x, T square, double c0, double c1, double c2, double c3)
        where T : unmanaged, ILanes<T> => T.MultiplyAdd(T.MultiplyAdd(x, c3, c2), square, T.MultiplyAdd(x, c1, c0));
}
