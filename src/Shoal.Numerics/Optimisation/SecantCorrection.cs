using System.Runtime.CompilerServices;
using Shoal.Numerics.Algebra;
using Shoal.Numerics.Simd;

namespace Shoal.Numerics.Optimisation;

/// <summary>
/// Learns, from how the gradient changes, what an approximate Hessian leaves out (a symmetric rank-one update at each step). That makes
/// a search which would converge only linearly do so faster and faster.
/// </summary>
public sealed class SecantCorrection<T>(int size)
    where T : unmanaged, ILanes<T>
{
    /// <summary>An update is skipped where cancellation leaves its denominator less than this share of its terms.</summary>
    private const double MinDenominator = 0.1;

    private readonly Aligned<T> lastPoint = new(size);
    private readonly Aligned<T> lastGradient = new(size);
    private readonly Aligned<T> lastHessian = new(size * (size + 1) / 2);
    private readonly Aligned<T> correction = new(size * (size + 1) / 2);
    private readonly Aligned<T> move = new(size);
    private readonly Aligned<T> miss = new(size);

    /// <summary>Adds the correction to the lower triangle of a Hessian at a newly accepted point.</summary>
    /// <param name="accepted">The lanes that have moved to this point.</param>
    /// <param name="learning">Those of them that are near enough to their optimum to learn. The others forget what they knew.</param>
    public void Apply(T accepted, T learning, ReadOnlySpan<T> point, ReadOnlySpan<T> gradient, Span<T> hessian) =>
        Apply(accepted, learning, lastShare: 0, point, gradient, hessian);

    /// <param name="lastShare">
    /// The weight of the last point's Hessian in judging the step. At one half, the approximate Hessian's own change along the step
    /// is not learnt, so learning can begin sooner.
    /// </param>
    [MethodImpl(Compile.Kernel)]
    internal void Apply(
        T accepted,
        T learning,
        T lastShare,
        ReadOnlySpan<T> point,
        ReadOnlySpan<T> gradient,
        Span<T> hessian
    )
    {
        var moves = move.Span;
        var misses = miss.Span;
        for (var i = 0; i < size; i++)
        {
            var row = hessian.Slice(i * size, i + 1);
            var last = lastHessian.Span.Slice(i * (i + 1) / 2, row.Length);
            var known = correction.Span.Slice(i * (i + 1) / 2, row.Length);
            var moved = moves[i] = point[i] - lastPoint[i];
            var missed = gradient[i] - lastGradient[i];
            for (var j = 0; j < row.Length; j++)
            {
                var given = row[j];
                var before = last[j];
                var entry = T.MultiplyAdd(before - given, lastShare, given + known[j]);
                last[j] = T.Select(accepted, given, before);
                missed -= entry * moves[j];
                misses[j] -= entry * moved;
            }

            misses[i] = missed;
        }

        var along = Cholesky.Dot<T>(moves, misses);
        T magnitude = default;
        for (var i = 0; i < size; i++)
        {
            magnitude += T.Abs(moves[i] * misses[i]);
        }

        var remembering = learning | ~accepted;
        var updating = learning & T.LessThan(magnitude * MinDenominator, T.Abs(along));
        for (var i = 0; i < size; i++)
        {
            var row = hessian.Slice(i * size, i + 1);
            var known = correction.Span.Slice(i * (i + 1) / 2, row.Length);
            var scaled = misses[i] / along;
            for (var j = 0; j < row.Length; j++)
            {
                row[j] += known[j] = (known[j] & remembering) + (updating & (scaled * misses[j]));
            }
        }

        Lanes.CopyWhere(accepted, point, lastPoint.Span);
        Lanes.CopyWhere(accepted, gradient, lastGradient.Span);
    }
}
