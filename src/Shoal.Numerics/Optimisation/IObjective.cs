using Shoal.Numerics.Simd;

namespace Shoal.Numerics.Optimisation;

/// <summary>One function to minimise in each lane.</summary>
public interface IObjective<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    int Dimension { get; }

    /// <summary>The value at a trial point, NaN in lanes where it has none; also writes the gradient.</summary>
    TLanes Evaluate(ReadOnlySpan<TLanes> point, Span<TLanes> gradient);

    /// <summary>
    /// The last trial point became the current one in these lanes. Writes the Hessian there, or an approximation to it, by rows;
    /// only the lower triangle of those lanes is read.
    /// </summary>
    void Accept(TLanes lanes, Span<TLanes> curvature);
}
