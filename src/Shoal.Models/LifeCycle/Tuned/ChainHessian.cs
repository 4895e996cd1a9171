using System.Runtime.CompilerServices;
using Shoal.Numerics.Chains;
using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Simd;

namespace Shoal.Models.LifeCycle.Tuned;

/// <summary>
/// Second derivatives of a <see cref="ChainLikelihood{T}"/> whose gradient has just been taken. Each writes a lower triangle.
/// </summary>
internal sealed class ChainHessian<T>(ChainLayout layout, ChainLikelihood<T> likelihood)
    where T : unmanaged, ILanes<T>
{
    private readonly ChainData data = layout.Data;
    private readonly ChainCurvature<T> curvature = new(likelihood.Filter, layout.Size);
    private readonly Aligned<T> information = new(layout.Data.Stages * layout.Data.Stages);
    private readonly Aligned<T> sources = new(layout.MostSlots + layout.Data.Catchabilities + 4);
    private readonly int[] owners = new int[layout.MostSlots + layout.Data.Catchabilities + 4];
    private (ChainLikelihood<Dual<T>> Still, ChainLikelihood<Dual<T>> Moved, Aligned<Dual<T>> Gradient)? duals;

    /// <summary>
    /// The Hessian that steers a search. It is exact for a linear chain; with crowding it leaves out how the log determinant bends
    /// with anything but the variances, which is small.
    /// </summary>
    /// <param name="scoring">
    /// The lanes that are still far from their optimum. These get Fisher scoring: generalised least squares for the means, and the
    /// expected information for the variances.
    /// </param>
    [MethodImpl(Compile.Kernel)]
    public void Approximate(T scoring, Span<T> hessian)
    {
        var size = layout.Size;
        Sweep();
        curvature.Finish(hessian);
        AddDirectTerms(hessian);
        curvature.VarianceInformation(data.StageOfLink, data.Stages, information.Span);
        for (var stage = 0; stage < data.Stages; stage++)
        {
            var variance = layout.Variance(stage);
            for (var other = 0; other < size && Lanes.Any(scoring); other++)
            {
                hessian[(Math.Max(variance, other) * size) + Math.Min(variance, other)] &= ~scoring;
            }
        }

        for (var stage = 0; stage < data.Stages; stage++)
        {
            for (var other = 0; other <= stage; other++)
            {
                var expected = information[(stage * data.Stages) + other];
                hessian[(layout.Variance(stage) * size) + layout.Variance(other)] += T.Select(scoring, expected, -expected);
            }
        }
    }

    /// <summary>The exact Hessian. With crowding, each column is the derivative of the exact gradient, in dual numbers.</summary>
    [MethodImpl(Compile.Kernel)]
    public void Exact(Span<T> hessian)
    {
        if (layout.IsLinear)
        {
            Approximate(default, hessian);
            return;
        }

        var (still, moved, gradient) = duals ??= (new(layout), new(layout), new(layout.Size));
        foreach (var dual in (ReadOnlySpan<ChainLikelihood<Dual<T>>>)[still, moved])
        {
            Lift(likelihood.Design, dual.Design);
            Lift(likelihood.Shapes, dual.Shapes);
        }

        for (var column = 0; column < layout.Size; column++)
        {
            Lift(likelihood.Parameters, still.Parameters);
            Lift(likelihood.Mode, still.Mode);

            // At the mode, only a strength of crowding changes the expansion, so the other columns share one.
            if (column == 0 || layout.IsCrowding(column - 1))
            {
                still.Prepare();
                still.Linearise();
            }

            still.Parameters[column] = new(likelihood.Parameters[column], 1);
            still.Prepare();
            if (layout.IsCrowding(column))
            {
                still.Linearise();
            }

            // One Newton step from the mode leaves it in place, and gives it the right slope.
            still.NewtonStep(1);
            still.Parameters.CopyTo(moved.Parameters);
            still.Mode.CopyTo(moved.Mode);
            still.Filter.Variance.CopyTo(moved.Filter.Variance);
            moved.Linearise();
            moved.Gradient(gradient.Span);
            for (var row = column; row < layout.Size; row++)
            {
                hessian[(row * layout.Size) + column] = gradient[row].Slope;
            }
        }
    }

    [MethodImpl(Compile.Kernel)]
    private static void Lift(ReadOnlySpan<T> values, Span<Dual<T>> constants)
    {
        for (var i = 0; i < values.Length; i++)
        {
            constants[i] = new(values[i], default);
        }
    }

    /// <summary>Tells the curvature how each parameter pushes or pulls each state.</summary>
    [MethodImpl(Compile.Kernel)]
    private void Sweep()
    {
        Span<T> values = sources.Span, shocks = likelihood.Shocks;
        var next = data.Observations.Length - 1;
        curvature.Begin();
        for (var t = data.States - 1; t >= 0; t--)
        {
            var (stage, count) = (data.StageOfLink[t], 0);
            (owners[count], values[count++]) = (t == 0 ? 0 : layout.Intercept(stage), 1);
            if (t > 0)
            {
                (owners[count], values[count++]) = (layout.Variance(stage), shocks[t]);
                for (var slot = 0; slot < layout.Slots[stage]; slot++)
                {
                    (owners[count], values[count++]) = (layout.Effect(stage, slot), likelihood.Design[(t * layout.MostSlots) + slot]);
                }

                if (layout.Crowded[stage])
                {
                    (owners[count], values[count++]) = (layout.Crowding(stage), -likelihood.Crowding[t].LossByStrength);
                }
            }

            var forcings = count;
            if (t + 1 < data.States && layout.Crowded[data.StageOfLink[t + 1]])
            {
                (owners[count], values[count++]) =
                    (layout.Crowding(data.StageOfLink[t + 1]), -shocks[t + 1] * likelihood.Crowding[t + 1].SlopeByStrength);
            }

            for (; next >= 0 && data.Observations[next].State == t; next--)
            {
                if (data.Observations[next] is { Catchability: >= 0 } observation)
                {
                    (owners[count], values[count++]) = (layout.LogCatchability(observation.Catchability), -observation.Weight);
                }
            }

            curvature.Absorb(t, owners.AsSpan(0, count), values, forcings);
        }
    }

    /// <summary>The curvature that remains with the mode held still.</summary>
    [MethodImpl(Compile.Kernel)]
    private void AddDirectTerms(Span<T> hessian)
    {
        foreach (ref readonly var observation in data.Observations.AsSpan())
        {
            if (observation.Catchability >= 0)
            {
                hessian[layout.LogCatchability(observation.Catchability) * (layout.Size + 1)] += observation.Weight;
            }
        }

        for (var stage = 0; stage < data.Stages; stage++)
        {
            for (var t = data.FirstLink[stage]; t < data.States && layout.Crowded[stage]; t += data.Stages)
            {
                var (position, byStrength) = (layout.Crowding(stage), likelihood.Crowding[t].LossByStrength);
                hessian[position * (layout.Size + 1)] -= likelihood.Shapes[stage] * likelihood.Shocks[t] * byStrength * byStrength;
            }
        }
    }
}
