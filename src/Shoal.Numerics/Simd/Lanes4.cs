using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Shoal.Numerics.Simd;

/// <summary>Four lanes in 256 bits: AVX2, or two registers on Arm.</summary>
public readonly struct Lanes4(Vector256<double> value) : ILanes<Lanes4>
{
    private readonly Vector256<double> value = value;

    public static int Count => 4;

    [MethodImpl(Compile.Inline)]
    public static implicit operator Lanes4(double value) => new(Vector256.Create(value));

    [MethodImpl(Compile.Inline)]
    public static Lanes4 operator +(Lanes4 left, Lanes4 right) => new(left.value + right.value);

    [MethodImpl(Compile.Inline)]
    public static Lanes4 operator -(Lanes4 left, Lanes4 right) => new(left.value - right.value);

    [MethodImpl(Compile.Inline)]
    public static Lanes4 operator *(Lanes4 left, Lanes4 right) => new(left.value * right.value);

    [MethodImpl(Compile.Inline)]
    public static Lanes4 operator /(Lanes4 left, Lanes4 right) => new(left.value / right.value);

    [MethodImpl(Compile.Inline)]
    public static Lanes4 operator -(Lanes4 value) => new(-value.value);

    [MethodImpl(Compile.Inline)]
    public static Lanes4 operator &(Lanes4 left, Lanes4 right) => new(left.value & right.value);

    [MethodImpl(Compile.Inline)]
    public static Lanes4 operator |(Lanes4 left, Lanes4 right) => new(left.value | right.value);

    [MethodImpl(Compile.Inline)]
    public static Lanes4 operator ~(Lanes4 mask) => new(~mask.value);

    [MethodImpl(Compile.Inline)]
    public static Lanes4 MultiplyAdd(Lanes4 left, Lanes4 right, Lanes4 addend) =>
        new(Vector256.MultiplyAddEstimate(left.value, right.value, addend.value));

    [MethodImpl(Compile.Inline)]
    public static Lanes4 LessThan(Lanes4 left, Lanes4 right) => new(Vector256.LessThan(left.value, right.value));

    [MethodImpl(Compile.Inline)]
    public static Lanes4 AtMost(Lanes4 left, Lanes4 right) => new(Vector256.LessThanOrEqual(left.value, right.value));

    [MethodImpl(Compile.Inline)]
    public static Lanes4 Select(Lanes4 mask, Lanes4 whereSet, Lanes4 whereClear) =>
        new(Vector256.ConditionalSelect(mask.value, whereSet.value, whereClear.value));

    [MethodImpl(Compile.Inline)]
    public static int Bits(Lanes4 mask) => (int)mask.value.ExtractMostSignificantBits();

    [MethodImpl(Compile.Inline)]
    public static Lanes4 Abs(Lanes4 x) => new(Vector256.Abs(x.value));

    [MethodImpl(Compile.Inline)]
    public static Lanes4 Sqrt(Lanes4 x) => new(Vector256.Sqrt(x.value));

    [MethodImpl(Compile.Inline)]
    public static Lanes4 ShiftIntoExponent(Lanes4 x) => new((x.value.AsUInt64() << 52).AsDouble());

    [MethodImpl(Compile.Inline)]
    public static Lanes4 ShiftOutOfExponent(Lanes4 x) => new((x.value.AsUInt64() >>> 52).AsDouble());

    public static Lanes4 Exp(Lanes4 x) => LaneMath.Exp(x);

    public static Lanes4 Log(Lanes4 x) => LaneMath.Log(x);

    public static Lanes4 Log1P(Lanes4 x) => LaneMath.Log1P(x);

    public static Lanes4 Softplus(Lanes4 x) => LaneMath.Softplus(x);

    public static Lanes4 Logistic(Lanes4 x) => LaneMath.Logistic(x);

    public static Lanes4 LogGamma(Lanes4 x, int derivative = 0) => LaneMath.LogGamma(x, derivative);

    public static Lanes4 LogNormalCdf(Lanes4 x) => LaneMath.LogNormalCdf(x);
}
