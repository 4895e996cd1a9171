using System.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;

namespace Shoal.Numerics.Randomness;

/// <summary>
/// Blackman and Vigna's xoshiro256++, opened from a <see cref="RandomKey"/>. MathNet's distributions accept it as their source.
/// </summary>
public sealed class RandomStream : RandomSource
{
    private ulong s0,
        s1,
        s2,
        s3;
    private double? spareNormal;

    internal RandomStream(ulong s0, ulong s1, ulong s2, ulong s3)
        : base(threadSafe: false) => (this.s0, this.s1, this.s2, this.s3) = (s0, s1, s2, s3);

    /// <summary>A standard normal draw, by Marsaglia's polar method.</summary>
    public double NextNormal()
    {
        if (spareNormal is { } spare)
        {
            spareNormal = null;
            return spare;
        }

        double x,
            y,
            radius;
        do
        {
            x = (2 * DoSample()) - 1;
            y = (2 * DoSample()) - 1;
            radius = (x * x) + (y * y);
        } while (radius is >= 1 or 0);

        var scale = Math.Sqrt(-2 * Math.Log(radius) / radius);
        spareNormal = y * scale;
        return x * scale;
    }

    /// <summary>A Poisson count. Past a mean of 1e8 it is drawn as normal, which it then is to within its own rounding.</summary>
    public double NextPoisson(double mean) =>
        !(mean > 0) ? 0
        : mean < 1e8 ? Poisson.Sample(this, mean)
        : Math.Round(mean + (Math.Sqrt(mean) * NextNormal()));

    /// <summary>A whole number from zero up to, but not including, the limit; each is equally likely.</summary>
    public long NextBelow(long limit)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(limit);
        var uneven = (0 - (ulong)limit) % (ulong)limit;
        while (true)
        {
            var high = Math.BigMul(NextBits(), (ulong)limit, out var low);
            if (low >= uneven)
            {
                return (long)high;
            }
        }
    }

    protected override double DoSample() => (NextBits() >> 11) * (1.0 / (1L << 53));

    private ulong NextBits()
    {
        var result = BitOperations.RotateLeft(s0 + s3, 23) + s0;
        var shifted = s1 << 17;
        s2 ^= s0;
        s3 ^= s1;
        s1 ^= s2;
        s0 ^= s3;
        s2 ^= shifted;
        s3 = BitOperations.RotateLeft(s3, 45);
        return result;
    }
}
