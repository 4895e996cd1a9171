using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Shoal.Numerics.Simd;

/// <summary>Eight lanes in 512 bits: AVX-512.</summary>
public readonly struct Lanes8(Vector512<double> value) : ILanes<Lanes8>
{
    private readonly Vector512<double> value = value;

    public static int Count => 8;

    [MethodImpl(Compile.Inline)]
    public static implicit operator Lanes8(double value) => new(Vector512.Create(value));

    [MethodImpl(Compile.Inline)]
    public static Lanes8 operator +(Lanes8 left, Lanes8 right) => new(left.value + right.value);

    [MethodImpl(Compile.Inline)]
    public static Lanes8 operator -(Lanes8 left, Lanes8 right) => new(left.value - right.value);

    [MethodImpl(Compile.Inline)]
    public static Lanes8 operator *(Lanes8 left, Lanes8 right) => new(left.value * right.value);

    [MethodImpl(Compile.Inline)]
    public static Lanes8 operator /(Lanes8 left, Lanes8 right) => new(left.value / right.value);

    [MethodImpl(Compile.Inline)]
    public static Lanes8 operator -(Lanes8 value) => new(-value.value);

    [MethodImpl(Compile.Inline)]
    public static Lanes8 operator &(Lanes8 left, Lanes8 right) => new(left.value & right.value);

    [MethodImpl(Compile.Inline)]
    public static Lanes8 operator |(Lanes8 left, Lanes8 right) => new(left.value | right.value);

    [MethodImpl(Compile.Inline)]
    public static Lanes8 operator ~(Lanes8 mask) => new(~mask.value);

    [MethodImpl(Compile.Inline)]
    public static Lanes8 MultiplyAdd(Lanes8 left, Lanes8 right, Lanes8 addend) =>
        new(Vector512.MultiplyAddEstimate(left.value, right.value, addend.value));

    [MethodImpl(Compile.Inline)]
    public static Lanes8 LessThan(Lanes8 left, Lanes8 right) => new(Vector512.LessThan(left.value, right.value));

    [MethodImpl(Compile.Inline)]
    public static Lanes8 AtMost(Lanes8 left, Lanes8 right) => new(Vector512.LessThanOrEqual(left.value, right.value));

    [MethodImpl(Compile.Inline)]
    public static Lanes8 Select(Lanes8 mask, Lanes8 whereSet, Lanes8 whereClear) =>
        new(Vector512.ConditionalSelect(mask.value, whereSet.value, whereClear.value));

    [MethodImpl(Compile.Inline)]
    public static int Bits(Lanes8 mask) => (int)mask.value.ExtractMostSignificantBits();

    [MethodImpl(Compile.Inline)]
    public static Lanes8 Abs(Lanes8 x) => new(Vector512.Abs(x.value));

    [MethodImpl(Compile.Inline)]
    public static Lanes8 Sqrt(Lanes8 x) => new(Vector512.Sqrt(x.value));

    [MethodImpl(Compile.Inline)]
    public static Lanes8 ShiftIntoExponent(Lanes8 x) => new((x.value.AsUInt64() << 52).AsDouble());

    [MethodImpl(Compile.Inline)]
    public static Lanes8 ShiftOutOfExponent(Lanes8 x) => new((x.value.AsUInt64() >>> 52).AsDouble());

    public static Lanes8 Exp(Lanes8 x) => LaneMath.Exp(x);

    public static Lanes8 Log(Lanes8 x) => LaneMath.Log(x);

    public static Lanes8 Log1P(Lanes8 x) => LaneMath.Log1P(x);

    public static Lanes8 Softplus(Lanes8 x) => LaneMath.Softplus(x);

    public static Lanes8 Logistic(Lanes8 x) => LaneMath.Logistic(x);

    public static Lanes8 LogGamma(Lanes8 x, int derivative = 0) => LaneMath.LogGamma(x, derivative);

    public static Lanes8 LogNormalCdf(Lanes8 x) => LaneMath.LogNormalCdf(x);
}
