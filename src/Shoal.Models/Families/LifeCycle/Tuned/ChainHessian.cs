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
    private const double RelativeRidge = 1e-8;
    private const double AbsoluteRidge = 1e-12;

    private readonly ChainData data = layout.Data;
    private readonly ChainCurvature<T> curvature = new(likelihood.Filter, layout.Size);
    private readonly Aligned<T> information = new(layout.Data.Stages * layout.Data.Stages);
    private readonly ChainSources<T> sources = new(layout, likelihood);
    private (ChainLikelihood<Dual<T>> Moved, Aligned<Dual<T>> Gradient, Aligned<T> Responses)? duals;

    /// <summary>This slight ridge gives confounded parameters huge errors, and leaves the others' as they are.</summary>
    public static void AddRidge(Span<T> hessian, int size)
    {
        for (var i = 0; i < size; i++)
        {
            hessian[i * (size + 1)] = T.MultiplyAdd(hessian[i * (size + 1)], 1 + RelativeRidge, AbsoluteRidge);
        }
    }

    /// <summary>
    /// The Hessian that steers a search. It is exact for a linear chain; with crowding it leaves out how the log determinant curves
    /// with anything but the variances, which is small.
    /// </summary>
    /// <param name="scoring">
    /// The lanes that are still far from their optimum. These get Fisher scoring: generalised least squares for the means, and the
    /// expected information for the variances.
    /// </param>
    /// <param name="gaussNewton">Those that also leave out the crowding's second derivatives, which can make it indefinite.</param>
    [MethodImpl(Compile.Kernel)]
    public void Approximate(T scoring, T gaussNewton, Span<T> hessian)
    {
        var exact = ~gaussNewton & 1.0;
        var size = layout.Size;
        sources.Update(exact);
        curvature.Begin();
        for (var t = data.States - 1; t >= 0; t--)
        {
            curvature.Absorb(t, sources.OwnersAt(t), sources.At(t), sources.ForcingsAt(t));
        }

        curvature.Finish(hessian);
        AddDirectTerms(hessian, exact);
        curvature.VarianceInformation(data.StageOfLink, data.Stages, information.Span);
        for (var stage = 0; stage < data.Stages; stage++)
        {
            var variance = layout.Variance(stage);
            for (var other = 0; other < size; other++)
            {
                ref var entry = ref hessian[(Math.Max(variance, other) * size) + Math.Min(variance, other)];
                entry = T.Select(scoring, default, entry);
            }
        }

        for (var stage = 0; stage < data.Stages; stage++)
        {
            for (var other = 0; other <= stage; other++)
            {
                var expected = information[(stage * data.Stages) + other];
                hessian[(layout.Variance(stage) * size) + layout.Variance(other)] += T.Select(
                    scoring,
                    expected,
                    -expected
                );
            }
        }
    }

    /// <summary>
    /// Turns the Hessian that <see cref="Approximate"/> just gave into that for the reciprocal of each stage's total variance
    /// s = process + noise, in which Newton's steps are exact for independent errors. That adds 2 g / s to the diagonal, and so
    /// nothing at an optimum. For n transitions, the expected information n / 2s² gives s.
    /// </summary>
    [MethodImpl(Compile.Kernel)]
    public void UsePrecisions(T lanes, ReadOnlySpan<T> gradient, Span<T> hessian)
    {
        for (var stage = 0; stage < data.Stages; stage++)
        {
            var variance = layout.Variance(stage);
            var precision = T.Sqrt(information[stage * (data.Stages + 1)] * (2.0 * data.Stages / data.States));
            hessian[variance * (layout.Size + 1)] += lanes & (gradient[variance] * precision * 2);
        }
    }

    /// <summary>The exact Hessian. With crowding, each column is the derivative of the exact gradient, in dual numbers.</summary>
    [MethodImpl(Compile.Kernel)]
    public void Exact(Span<T> hessian)
    {
        if (layout.IsLinear)
        {
            Approximate(scoring: default, gaussNewton: default, hessian);
            return;
        }

        var (moved, gradient, responses) = duals ??= (new(layout), new(layout.Size), new(likelihood.Mode.Length));
        var response = responses.Span;
        Lift(likelihood.Design, moved.Design);
        Lift(likelihood.Shapes, moved.Shapes);
        sources.Update(1);
        for (var column = 0; column < layout.Size; column++)
        {
            sources.Write(column, response);
            likelihood.Filter.Solve(response[..data.States], response[data.States..]);
            Move(moved, column, response);
            moved.Linearise();
            moved.Gradient(gradient.Span, first: column);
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

    /// <summary>Sets the dual chain to the mode, with the slopes that a move of one parameter gives it.</summary>
    /// <param name="response">The slopes of the states, and then of the shocks.</param>
    [MethodImpl(Compile.Kernel)]
    private void Move(ChainLikelihood<Dual<T>> moved, int parameter, ReadOnlySpan<T> response)
    {
        Lift(likelihood.Parameters, moved.Parameters);
        moved.Parameters[parameter] = new(likelihood.Parameters[parameter], 1);
        var mode = likelihood.Mode;
        var movedMode = moved.Mode;
        for (var i = 0; i < mode.Length; i++)
        {
            movedMode[i] = new(mode[i], response[i]);
        }

        var links = likelihood.Crowding;
        var movedLinks = moved.Crowding;
        var variances = moved.Filter.Variance;
        for (var stage = 0; stage < data.Stages; stage++)
        {
            var variance = moved.Parameters[layout.Variance(stage)];
            for (var t = data.FirstLink[stage]; t < links.Length; t += data.Stages)
            {
                variances[t] = variance;
                movedLinks[t].Relative = new(links[t].Relative, links[t].Relative * response[t - 1]);
            }
        }
    }

    /// <summary>The curvature that remains with the mode held still.</summary>
    /// <param name="share">Of the crowding's second derivatives.</param>
    [MethodImpl(Compile.Kernel)]
    private void AddDirectTerms(Span<T> hessian, T share)
    {
        for (var survey = 0; survey < data.Catchabilities; survey++)
        {
            hessian[layout.LogCatchability(survey) * (layout.Size + 1)] += data.SurveyPrecision[survey];
        }

        var shocks = likelihood.Shocks;
        var links = likelihood.Crowding;
        foreach (var stage in layout.CrowdedStages)
        {
            T sum = default;
            for (var t = data.FirstLink[stage]; t < links.Length; t += data.Stages)
            {
                sum = T.MultiplyAdd(shocks[t] * links[t].LossByStrength, links[t].LossByStrength, sum);
            }

            hessian[layout.Crowding(stage) * (layout.Size + 1)] -= likelihood.Shapes[stage] * sum * share;
        }
    }
}
