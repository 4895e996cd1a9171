using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Shoal.Numerics.Simd;

/// <summary>Operations built from <see cref="ILanes{TLanes}"/>, and the choice of a width.</summary>
public static class Lanes
{
    /// <summary>The lanes of the widest vector that this processor runs natively: 8, 4, 2 or 1.</summary>
    public static int Widest =>
        Vector512.IsHardwareAccelerated ? 8
        : Vector256.IsHardwareAccelerated ? 4
        : Vector128.IsHardwareAccelerated ? 2
        : 1;

    /// <summary>One lane of a vector in memory, to read or write.</summary>
    [MethodImpl(Compile.Inline)]
    public static ref double Lane<TLanes>(ref this TLanes vector, int lane)
        where TLanes : unmanaged, ILanes<TLanes> =>
        ref MemoryMarshal.Cast<TLanes, double>(new Span<TLanes>(ref vector))[lane];

    /// <summary>Sets or clears one lane of a mask.</summary>
    public static void SetMask<TLanes>(ref this TLanes mask, int lane, bool set)
        where TLanes : unmanaged, ILanes<TLanes> => mask.Lane(lane) = BitConverter.Int64BitsToDouble(set ? -1 : 0);

    [MethodImpl(Compile.Inline)]
    public static bool Any<TLanes>(TLanes mask)
        where TLanes : unmanaged, ILanes<TLanes> => TLanes.Bits(mask) != 0;

    /// <summary>Whether one lane of a mask is set.</summary>
    [MethodImpl(Compile.Inline)]
    internal static bool Has<TLanes>(TLanes mask, int lane)
        where TLanes : unmanaged, ILanes<TLanes> => ((TLanes.Bits(mask) >> lane) & 1) != 0;

    /// <summary>The smaller of the two; <paramref name="x"/> where it is NaN.</summary>
    [MethodImpl(Compile.Inline)]
    public static TLanes Min<TLanes>(TLanes x, TLanes limit)
        where TLanes : unmanaged, ILanes<TLanes> => TLanes.Select(TLanes.LessThan(limit, x), limit, x);

    /// <summary>The larger of the two; <paramref name="x"/> where it is NaN.</summary>
    [MethodImpl(Compile.Inline)]
    public static TLanes Max<TLanes>(TLanes x, TLanes limit)
        where TLanes : unmanaged, ILanes<TLanes> => TLanes.Select(TLanes.LessThan(x, limit), limit, x);

    [MethodImpl(Compile.Inline)]
    public static TLanes IsFinite<TLanes>(TLanes x)
        where TLanes : unmanaged, ILanes<TLanes> => TLanes.LessThan(TLanes.Abs(x), double.PositiveInfinity);

    /// <summary>Copies <paramref name="source"/> over <paramref name="target"/> in the lanes of the mask.</summary>
    [MethodImpl(Compile.Kernel)]
    public static void CopyWhere<TLanes>(TLanes mask, ReadOnlySpan<TLanes> source, Span<TLanes> target)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        for (var i = 0; i < source.Length; i++)
        {
            target[i] = TLanes.Select(mask, source[i], target[i]);
        }
    }

    /// <summary>Writes one value into the same lane of each vector.</summary>
    [MethodImpl(Compile.Kernel)]
    public static void Scatter<TLanes>(ReadOnlySpan<double> values, Span<TLanes> vectors, int lane)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        var all = MemoryMarshal.Cast<TLanes, double>(vectors);
        for (var i = 0; i < values.Length; i++)
        {
            all[(i * TLanes.Count) + lane] = values[i];
        }
    }

    /// <summary>Reads the same lane of each vector.</summary>
    [MethodImpl(Compile.Kernel)]
    public static void Gather<TLanes>(ReadOnlySpan<TLanes> vectors, int lane, Span<double> values)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        var all = MemoryMarshal.Cast<TLanes, double>(vectors);
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = all[(i * TLanes.Count) + lane];
        }
    }

    /// <summary>The sum of the lanes, first to last.</summary>
    public static double Sum<TLanes>(TLanes x)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        var sum = 0.0;
        for (var lane = 0; lane < TLanes.Count; lane++)
        {
            sum += x.Lane(lane);
        }

        return sum;
    }
}
