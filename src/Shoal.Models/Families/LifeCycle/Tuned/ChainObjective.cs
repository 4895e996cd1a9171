using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Shoal.Numerics.Optimisation;
using Shoal.Numerics.Simd;

namespace Shoal.Models.LifeCycle.Tuned;

/// <summary>The negative log-likelihood of one variant in each lane, with each lane's mode carried from step to step.</summary>
internal sealed class ChainObjective<T> : IObjective<T>
    where T : unmanaged, ILanes<T>
{
    private const int ScoringSteps = 3;

    // After this many steps, they are short enough to show what the approximate Hessian leaves out. From the shared
    // start they are so as soon as scoring is over, if the Hessians at both their ends are used.
    private const int LearningSteps = 6;

    // A search that has not settled in this many steps is not helped by the approximate Hessian, and gets the exact one.
    private const int PatientSteps = 30;

    private readonly ChainLayout layout;
    private readonly ChainLikelihood<T> likelihood;
    private readonly ChainMode<T> mode;
    private readonly Aligned<T> acceptedMode;
    private readonly Aligned<T> lastGradient;
    private readonly SecantCorrection<T> correction;
    private Aligned<T>? exact;
    private T steps;
    private T near;

    public ChainObjective(ChainLayout layout)
    {
        this.layout = layout;
        likelihood = new(layout);
        mode = new(layout, likelihood);
        acceptedMode = new(layout.IsLinear ? 0 : 2 * layout.Data.States);
        lastGradient = new(layout.Size);
        correction = new(layout.IsLinear ? 0 : layout.Size);
        Hessian = new(layout, likelihood);
    }

    public int Dimension => layout.Size;

    public ChainHessian<T> Hessian { get; }

    /// <summary>A crowded chain's states and shocks at each lane's current point, from which the next search for them starts.</summary>
    public Span<T> Mode => acceptedMode.Span;

    /// <summary>The states and shocks at the point last evaluated.</summary>
    public ReadOnlySpan<T> LastMode => likelihood.Mode;

    /// <summary>Puts a variant in a lane.</summary>
    /// <param name="start">Where to look for the mode; a linear chain needs none.</param>
    /// <param name="isNear">Whether it starts from the <see cref="SharedStart"/>, and so takes the steps that suit one peak nearby.</param>
    [MethodImpl(Compile.Kernel)]
    public void Load(int lane, LaneVariant variant, ReadOnlySpan<double> start, bool isNear = false)
    {
        var data = layout.Data;
        var design = MemoryMarshal.Cast<T, double>(likelihood.Design);
        var stride = data.Stages * layout.MaxSlots * T.Count;
        for (var stage = 0; stage < data.Stages; stage++)
        {
            likelihood.Shapes[stage].Lane(lane) = variant.Density[stage] == DensityForm.BevertonHolt ? 1 : 0;
            for (var slot = 0; slot < layout.Slots[stage]; slot++)
            {
                var z = variant.CovariateAt(stage, slot);
                var at = (((data.FirstLink[stage] * layout.MaxSlots) + slot) * T.Count) + lane;
                for (var cohort = 0; at < design.Length; at += stride, cohort++)
                {
                    design[at] = z?[cohort] ?? 0;
                }
            }
        }

        Lanes.Scatter(layout.IsLinear ? [] : start, Mode, lane);
        near.SetMask(lane, isNear);

        // The shared start stands for all the scoring steps of a linear chain, and all but one of a crowded one.
        steps.Lane(lane) =
            !isNear ? 0
            : layout.IsLinear ? ScoringSteps
            : ScoringSteps - 1;
    }

    [MethodImpl(Compile.Kernel)]
    public T Evaluate(ReadOnlySpan<T> point, Span<T> gradient)
    {
        point.CopyTo(likelihood.Parameters);
        var found = mode.Find(Mode);
        var value = likelihood.Value();
        likelihood.Gradient(lastGradient.Span);
        lastGradient.Span.CopyTo(gradient);
        return T.Select(found, value, double.NaN);
    }

    [MethodImpl(Compile.Kernel)]
    public void Accept(T lanes, Span<T> curvature)
    {
        steps += lanes & 1.0;
        var scoring = T.AtMost(steps, ScoringSteps);
        Hessian.Approximate(scoring, scoring & near, curvature);
        if (!layout.IsLinear)
        {
            Lanes.CopyWhere(lanes, likelihood.Mode, Mode);
            var learning = lanes & T.LessThan(T.Select(near, ScoringSteps + 1, LearningSteps), steps);
            correction.Apply(lanes, learning, near & 0.5, likelihood.Parameters, lastGradient.Span, curvature);
        }

        Hessian.UsePrecisions(near & ~scoring, lastGradient.Span, curvature);
        var slow = lanes & T.LessThan(PatientSteps, steps);
        if (!layout.IsLinear && Lanes.Any(slow))
        {
            var scratch = exact ??= new(curvature.Length);
            Hessian.Exact(scratch.Span);
            Lanes.CopyWhere(slow, scratch.Span, curvature);
        }
    }
}
