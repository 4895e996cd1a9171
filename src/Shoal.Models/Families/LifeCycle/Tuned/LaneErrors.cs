using System.Runtime.CompilerServices;
using Shoal.Numerics.Algebra;
using Shoal.Numerics.Simd;

namespace Shoal.Models.LifeCycle.Tuned;

/// <summary>
/// Gives fitted variants their standard errors, a vector of them at a time, from the inverse of the exact Hessian over the
/// parameters that are not at a bound.
/// </summary>
internal sealed class LaneErrors<T>(ChainLayout layout)
    where T : unmanaged, ILanes<T>
{
    private readonly int size = layout.Size;
    private readonly ChainObjective<T> objective = new(layout);
    private readonly Aligned<T> point = new(layout.Size);
    private readonly Aligned<T> scratch = new(layout.Size);
    private readonly Aligned<T> free = new(layout.Size);
    private readonly Aligned<T> variances = new(layout.Size);
    private readonly Aligned<T> hessian = new(layout.Size * layout.Size);
    private readonly double[] lower = new double[layout.Size];
    private readonly double[] upper = new double[layout.Size];
    private readonly List<LaneVariant> waiting = [];

    public bool IsFull => waiting.Count == T.Count;

    public void Add(LaneVariant variant, ReadOnlySpan<double> mode)
    {
        var lane = waiting.Count;
        waiting.Add(variant);
        objective.Load(lane, variant, mode);
        variant.WriteBounds(layout, lower, upper);
        Lanes.Scatter(variant.Point, point.Span, lane);
        for (var i = 0; i < size; i++)
        {
            free[i].SetMask(lane, variant.Point[i] > lower[i] && variant.Point[i] < upper[i]);
        }
    }

    /// <summary>Finishes the variants that wait, and returns them.</summary>
    [MethodImpl(Compile.Kernel)]
    public LaneVariant[] Flush()
    {
        if (waiting.Count == 0)
        {
            return [];
        }

        objective.Evaluate(point.Span, scratch.Span);
        objective.Hessian.Exact(hessian.Span);
        Cholesky.Restrict<T>(hessian.Span, free.Span, hessian.Span);
        ChainHessian<T>.AddRidge(hessian.Span, size);
        var isMaximum = Cholesky.Factor(hessian.Span, size);
        Cholesky.InverseDiagonal<T>(hessian.Span, variances.Span, scratch.Span);
        for (var lane = 0; lane < waiting.Count; lane++)
        {
            var variant = waiting[lane];
            variant.IsMaximum = Lanes.Has(isMaximum, lane);
            variant.Variances = new double[size];
            Lanes.Gather<T>(variances.Span, lane, variant.Variances);
            variant.ReadEffects(layout);
        }

        var finished = waiting.ToArray();
        waiting.Clear();
        return finished;
    }
}
