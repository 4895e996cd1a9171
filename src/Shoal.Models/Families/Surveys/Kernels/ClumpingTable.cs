using System.Runtime.CompilerServices;
using Shoal.Numerics.Simd;

namespace Shoal.Models.Surveys.Kernels;

/// <summary>The negative binomial's g(m), the sum over i below m of log(1 + i / k), with its first two derivatives by log k.</summary>
internal sealed class ClumpingTable<T>(int maxCount)
    where T : unmanaged, ILanes<T>
{
    private readonly (double Value, double Slope, double Curvature)[] byCount = new (double, double, double)[
        maxCount + 1
    ];
    private double size;
    private int filled;

    public void Reset(double logSize)
    {
        size = Math.Exp(logSize);
        filled = 0;
    }

    /// <summary>The table grows only as far as it is read.</summary>
    [MethodImpl(Compile.Kernel)]
    public (T Value, T Slope, T Curvature) At(T m)
    {
        (T Value, T Slope, T Curvature) each = default;
        for (var lane = 0; lane < T.Count; lane++)
        {
            var count = (int)Math.Min(m.Lane(lane), maxCount);
            for (; filled < count; filled++)
            {
                var (value, slope, curvature) = byCount[filled];
                var share = filled / (size + filled);
                byCount[filled + 1] = (
                    value + Lanes1.Log1P(filled / size).Value,
                    slope - share,
                    curvature + (share * (1 - share))
                );
            }

            (each.Value.Lane(lane), each.Slope.Lane(lane), each.Curvature.Lane(lane)) = byCount[count];
        }

        return each;
    }
}
