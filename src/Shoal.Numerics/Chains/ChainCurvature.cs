using System.Runtime.CompilerServices;
using Shoal.Numerics.Simd;

namespace Shoal.Numerics.Chains;

/// <summary>
/// The Hessian, over its parameters, of a chain's negative log-likelihood with the states at their mode, in one backward sweep.
/// A parameter is described by its sources: the derivatives of the forcing and of the pull at the states that it touches.
/// </summary>
/// <remarks>
/// Entry (j, k) is minus the sum of j's sources times the chain's response to k's. The response to everything later in the chain is
/// one running pull for each parameter, so the sweep takes time in proportion to sources times parameters, and no memory to speak of.
/// </remarks>
public sealed class ChainCurvature<T>(ChainFilter<T> filter, int parameters)
    where T : unmanaged, IReal<T>
{
    private readonly Aligned<T> fromLater = new(parameters);
    private readonly Aligned<T> half = new(parameters * parameters);

    /// <summary>Starts a sweep, once the filter is factored and smoothed.</summary>
    public void Begin()
    {
        fromLater.Span.Clear();
        half.Span.Clear();
    }

    /// <summary>Takes in the sources at one state. Call it for every state, from the last to the first.</summary>
    /// <param name="owners">The parameter of each source.</param>
    /// <param name="forcings">How many of the sources, which come first, are of the forcing; the rest are of the pull.</param>
    [MethodImpl(Compile.Kernel)]
    public void Absorb(int state, ReadOnlySpan<int> owners, ReadOnlySpan<T> sources, int forcings)
    {
        var later = fromLater.Span;
        T retained = filter.Retained[state], stiffness = filter.Stiffness[state], slope = filter.Slope[state];
        T onForcing = -(filter.Slack[state] * stiffness), across = filter.Slack[state] * retained, onPull = filter.StateVariance[state];
        for (var j = 0; j < owners.Length; j++)
        {
            var row = half.Span.Slice(owners[j] * later.Length, later.Length);
            var toPull = sources[j] * (j < forcings ? across : onPull);
            var toForcing = sources[j] * (j < forcings ? onForcing : across);
            for (var k = 0; k < later.Length; k++)
            {
                row[k] = T.MultiplyAdd(toPull, later[k], row[k]);
            }

            for (var k = 0; k < j; k++)
            {
                row[owners[k]] = T.MultiplyAdd(k < forcings ? toForcing : toPull, sources[k], row[owners[k]]);
            }

            row[owners[j]] = T.MultiplyAdd((j < forcings ? toForcing : toPull) * 0.5, sources[j], row[owners[j]]);
        }

        T carried = slope * retained, resisted = -(slope * stiffness);
        for (var k = 0; k < later.Length; k++)
        {
            later[k] *= carried;
        }

        for (var j = 0; j < owners.Length; j++)
        {
            later[owners[j]] = T.MultiplyAdd(sources[j], j < forcings ? resisted : carried, later[owners[j]]);
        }
    }

    /// <summary>Writes the lower triangle of the Hessian, by rows.</summary>
    [MethodImpl(Compile.Kernel)]
    public void Finish(Span<T> hessian)
    {
        var sums = half.Span;
        for (var j = 0; j < parameters; j++)
        {
            for (var k = 0; k <= j; k++)
            {
                hessian[(j * parameters) + k] = -(sums[(j * parameters) + k] + sums[(k * parameters) + j]);
            }
        }
    }

    /// <summary>
    /// Writes the expected (Fisher) information about variances shared by groups of links, by rows: minus the Hessian of
    /// <see cref="ChainFilter{T}.HalfLogDeterminant"/>.
    /// </summary>
    /// <param name="groupOf">The group of the link into each state, which is negative for the first state alone.</param>
    [MethodImpl(Compile.Kernel)]
    public void VarianceInformation(ReadOnlySpan<int> groupOf, int groups, Span<T> information)
    {
        var later = fromLater.Span[..groups];
        var sums = half.Span[..(groups * groups)];
        later.Clear();
        sums.Clear();
        for (var t = groupOf.Length - 1; t >= 0 && groupOf[t] >= 0; t--)
        {
            T retained = filter.Retained[t] * filter.Retained[t], stiffness = filter.Stiffness[t] * filter.Stiffness[t];
            T slack = filter.Slack[t] * filter.Slack[t], slope = filter.Slope[t] * filter.Slope[t];
            var row = sums.Slice(groupOf[t] * groups, groups);
            for (var k = 0; k < later.Length; k++)
            {
                var reaching = later[k] * retained;
                row[k] = T.MultiplyAdd(slack, reaching, row[k]);
                later[k] = reaching * slope;
            }

            row[groupOf[t]] = T.MultiplyAdd(slack * 0.5, stiffness, row[groupOf[t]]);
            later[groupOf[t]] = T.MultiplyAdd(slope, stiffness, later[groupOf[t]]);
        }

        for (var j = 0; j < groups; j++)
        {
            for (var k = 0; k < groups; k++)
            {
                information[(j * groups) + k] = (sums[(j * groups) + k] + sums[(k * groups) + j]) * 0.5;
            }
        }
    }
}
