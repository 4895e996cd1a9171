using System.Runtime.CompilerServices;
using Shoal.Numerics.Simd;

namespace Shoal.Models.LifeCycle.Tuned;

/// <summary>Finds the states and shocks that are likeliest at a <see cref="ChainLikelihood{T}"/>'s parameters.</summary>
internal sealed class ChainMode<T>(ChainLayout layout, ChainLikelihood<T> likelihood)
    where T : unmanaged, ILanes<T>
{
    private const int MaxSteps = 12;

    /// <summary>Of the squared length of a Newton step, which is about the error that the step leaves.</summary>
    private const double Tolerance = 1e-10;

    private readonly ChainData data = layout.Data;
    private readonly Aligned<T> uncrowded = new(2 * layout.Data.States);
    private readonly Aligned<T> next = new(2 * layout.Data.States);

    /// <summary>
    /// Leaves the likelihood linearised at its mode, and returns the lanes where that is a proper one. A linear chain takes one
    /// solve, and a crowded one Newton's steps, in which a lane that has settled stays still while the others go on.
    /// </summary>
    [MethodImpl(Compile.Kernel)]
    public T Find(ReadOnlySpan<T> start)
    {
        var moving = ~default(T);
        if (layout.IsLinear)
        {
            likelihood.Prepare(likelihood.Mode);
            likelihood.Filter.Factor();
            likelihood.Filter.Solve(likelihood.States, likelihood.Shocks);
            return moving;
        }

        start.CopyTo(likelihood.Mode);
        likelihood.Prepare(uncrowded.Span);
        for (var step = 0; step < MaxSteps && Lanes.Any(moving); step++)
        {
            SolveExpansion();
            moving &= T.LessThan(Tolerance, Move(moving));
        }

        Linearise();
        var proper = ~moving;
        foreach (var share in likelihood.Filter.Retained)
        {
            proper &= T.LessThan(0, share);
        }

        return proper;
    }

    /// <summary>Puts in <see cref="next"/> the mode of the chain's second-order expansion about the current one.</summary>
    [MethodImpl(Compile.Kernel)]
    private void SolveExpansion()
    {
        uncrowded.Span.CopyTo(next.Span);
        foreach (var stage in layout.CrowdedStages)
        {
            Expand(stage);
        }

        likelihood.Filter.Factor();
        likelihood.Filter.Solve(next.Span[..data.States], next.Span[data.States..]);
    }

    /// <summary>Each loop is short, so that the processor can work on several links at once.</summary>
    [MethodImpl(Compile.Kernel)]
    private void Expand(int stage)
    {
        SetRelative(stage);
        var states = likelihood.States;
        var shocks = likelihood.Shocks;
        var links = likelihood.Crowding;
        var forcings = next.Span[..data.States];
        var scores = next.Span[data.States..];
        var slopes = likelihood.Filter.Slope;
        var precisions = likelihood.Filter.Precision;
        var strength = likelihood.Parameters[layout.Crowding(stage)];
        var shape = likelihood.Shapes[stage];
        var stages = data.Stages;
        for (var t = data.FirstLink[stage]; t < states.Length; t += stages)
        {
            var excess = strength * (links[t].Relative - 1);
            forcings[t] -= T.MultiplyAdd(1 - shape, excess, LaneMath.InlineLog(T.MultiplyAdd(shape, excess, 1)));
        }

        for (var t = data.FirstLink[stage]; t < states.Length; t += stages)
        {
            var link = new Crowding<T> { Relative = links[t].Relative };
            link.Differentiate(in strength, in shape);
            var added = shocks[t] * link.Curvature;
            slopes[t] = 1 - link.Slope;
            forcings[t] = T.MultiplyAdd(link.Slope, states[t - 1], forcings[t]);
            precisions[t - 1] = added + data.Precision[t - 1];
            scores[t - 1] = T.MultiplyAdd(added, states[t - 1], scores[t - 1]);
        }
    }

    /// <summary>Takes the step in some lanes, and returns its squared length in the states.</summary>
    [MethodImpl(Compile.Kernel)]
    private T Move(T lanes)
    {
        var states = likelihood.States;
        var shocks = likelihood.Shocks[..states.Length];
        var nextStates = next.Span[..states.Length];
        var nextShocks = next.Span.Slice(states.Length, states.Length);
        T squares = default;
        for (var t = 0; t < states.Length; t++)
        {
            var move = nextStates[t] - states[t];
            squares += move * move;
            states[t] = T.Select(lanes, nextStates[t], states[t]);
            shocks[t] = T.Select(lanes, nextShocks[t], shocks[t]);
        }

        return squares;
    }

    private void Linearise()
    {
        foreach (var stage in layout.CrowdedStages)
        {
            SetRelative(stage);
        }

        likelihood.Linearise();
    }

    [MethodImpl(Compile.Kernel)]
    private void SetRelative(int stage)
    {
        var states = likelihood.States;
        var links = likelihood.Crowding;
        var stages = data.Stages;
        T mean = data.Path.StageMeans[stage];
        for (var t = data.FirstLink[stage]; t < links.Length; t += stages)
        {
            links[t].Relative = LaneMath.InlineExp(states[t - 1] - mean);
        }
    }
}
