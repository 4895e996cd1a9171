using System.Runtime.CompilerServices;
using Shoal.Numerics;
using Shoal.Numerics.Algebra;
using Shoal.Numerics.Chains;
using Shoal.Numerics.Simd;

namespace Shoal.Models.LifeCycle.Tuned;

/// <summary>
/// The negative log-likelihood of a lognormal life cycle by Laplace's approximation, with its exact gradient, in time linear in the
/// chain. It works with the states and the shocks (process errors over their variances), so that a variance may be zero.
/// </summary>
internal sealed class ChainLikelihood<T>
    where T : unmanaged, IReal<T>
{
    private readonly ChainLayout layout;
    private readonly ChainData data;
    private readonly Aligned<T> parameters;
    private readonly Aligned<T> design;
    private readonly Aligned<T> shapes;
    private readonly Aligned<T> mode;
    private readonly Aligned<T> adjoint;
    private readonly Aligned<T> byDrift;
    private readonly Aligned<Crowding<T>> crowding;

    public ChainLikelihood(ChainLayout layout)
    {
        this.layout = layout;
        data = layout.Data;
        var states = data.States;
        parameters = new(layout.Size);
        design = new(states * layout.MaxSlots);
        shapes = new(data.Stages);
        mode = new(2 * states);
        adjoint = new(2 * states);
        byDrift = new(states);
        crowding = new(layout.IsLinear ? 0 : states);
        Filter = new(states);
        for (var t = 0; t < states; t++)
        {
            Filter.Slope[t] = t == 0 ? 0 : 1;
            Filter.Precision[t] = data.Precision[t];
        }
    }

    public ChainFilter<T> Filter { get; }

    /// <summary>Set these, then call <see cref="Prepare"/>.</summary>
    public Span<T> Parameters
    {
        [MethodImpl(Compile.Inline)]
        get => parameters.Span;
    }

    /// <summary>The covariates, by link and then by slot.</summary>
    public Span<T> Design
    {
        [MethodImpl(Compile.Inline)]
        get => design.Span;
    }

    /// <summary>By stage, the shape of its <see cref="Crowding{T}"/>.</summary>
    public Span<T> Shapes => shapes.Span;

    /// <summary>The states and then the shocks.</summary>
    public Span<T> Mode => mode.Span;

    public Span<T> States
    {
        [MethodImpl(Compile.Inline)]
        get => mode.Span[..data.States];
    }

    public Span<T> Shocks
    {
        [MethodImpl(Compile.Inline)]
        get => mode.Span[data.States..];
    }

    /// <summary>By link, valid where its stage is crowded.</summary>
    public Span<Crowding<T>> Crowding
    {
        [MethodImpl(Compile.Inline)]
        get => crowding.Span;
    }

    /// <summary>What a unit of score at each state does to half the log determinant, by moving the mode.</summary>
    private Span<T> ByScore
    {
        [MethodImpl(Compile.Inline)]
        get => adjoint.Span[..data.States];
    }

    /// <summary>What a unit of forcing does to it.</summary>
    private Span<T> ByForcing
    {
        [MethodImpl(Compile.Inline)]
        get => adjoint.Span[data.States..];
    }

    /// <summary>Sets the filter's variances, and writes the chain's terms without crowding.</summary>
    /// <param name="terms">Each state's forcing, and then its score: the gradient at zero of its observations' log density.</param>
    [MethodImpl(Compile.Kernel)]
    public void Prepare(Span<T> terms)
    {
        var values = Parameters;
        var covariates = Design;
        var forcings = terms[..data.States];
        var scores = terms[data.States..];
        var variances = Filter.Variance;
        var stages = data.Stages;
        var stride = layout.MaxSlots;
        forcings[0] = values[0];
        for (var stage = 0; stage < stages; stage++)
        {
            var effects = values.Slice(layout.Effect(stage, 0), layout.Slots[stage]);
            var intercept = values[layout.Intercept(stage)];
            var variance = values[layout.Variance(stage)];
            for (var t = data.FirstLink[stage]; t < forcings.Length; t += stages)
            {
                forcings[t] = intercept + Cholesky.Dot<T>(effects, covariates[(t * stride)..]);
                variances[t] = variance;
            }
        }

        scores.Clear();
        foreach (ref readonly var observation in data.Observations.AsSpan())
        {
            ref var score = ref scores[observation.State];
            score = T.MultiplyAdd(Adjusted(observation), observation.Weight, score);
        }
    }

    /// <summary>
    /// Expands the chain to second order about the current mode, and factors it. Each link's <see cref="Crowding{T}.Relative"/>
    /// must be that of the mode.
    /// </summary>
    [MethodImpl(Compile.Kernel)]
    public void Linearise()
    {
        var shocks = Shocks;
        var slopes = Filter.Slope;
        var precisions = Filter.Precision;
        var links = Crowding;
        foreach (var stage in layout.CrowdedStages)
        {
            ref var strength = ref parameters[layout.Crowding(stage)];
            ref var shape = ref shapes[stage];
            for (var t = data.FirstLink[stage]; t < shocks.Length; t += data.Stages)
            {
                ref var link = ref links[t];
                link.Differentiate(in strength, in shape);
                slopes[t] = 1 - link.Slope;
                precisions[t - 1] = T.MultiplyAdd(shocks[t], link.Curvature, data.Precision[t - 1]);
            }
        }

        Filter.Factor();
    }

    /// <summary>The value, once the chain is linearised at its mode.</summary>
    [MethodImpl(Compile.Kernel)]
    public T Value()
    {
        var states = States;
        var shocks = Shocks;
        var variances = Filter.Variance;
        T process = default;
        T observed = default;
        for (var t = 0; t < states.Length; t++)
        {
            process = T.MultiplyAdd(variances[t] * shocks[t], shocks[t], process);
        }

        foreach (ref readonly var observation in data.Observations.AsSpan())
        {
            var residual = Adjusted(observation) - states[observation.State];
            observed = T.MultiplyAdd(residual * observation.Weight, residual, observed);
        }

        return ((process + observed) * 0.5) + Filter.HalfLogDeterminant() + data.Constant;
    }

    /// <summary>The gradient, once the chain is linearised at its mode.</summary>
    /// <param name="first">The entries before this one are not needed.</param>
    [MethodImpl(Compile.Kernel)]
    public void Gradient(Span<T> gradient, int first = 0)
    {
        Filter.Smooth();
        if (!layout.IsLinear)
        {
            SolveAdjoint();
        }

        gradient[0] = ByForcing[0] - Shocks[0];
        gradient[layout.LogCatchability(0)..].Clear();
        for (var stage = 0; stage < data.Stages; stage++)
        {
            if (layout.End(stage) <= first)
            {
                continue;
            }

            StageGradient(stage, gradient);
            if (layout.Crowded[stage])
            {
                gradient[layout.Crowding(stage)] = CrowdingGradient(stage);
            }
        }

        foreach (ref readonly var observation in data.Observations.AsSpan())
        {
            if (observation.Catchability >= 0)
            {
                var residual = Adjusted(observation) - States[observation.State] + ByScore[observation.State];
                gradient[layout.LogCatchability(observation.Catchability)] -= residual * observation.Weight;
            }
        }
    }

    /// <summary>
    /// The log determinant depends on the mode wherever there is crowding. One solve, with those derivatives as its sources, gives
    /// <see cref="ByScore"/> and <see cref="ByForcing"/>, which stay zero for a linear chain.
    /// </summary>
    [MethodImpl(Compile.Kernel)]
    private void SolveAdjoint()
    {
        var forcings = ByScore;
        var scores = ByForcing;
        var links = Crowding;
        var stateVariances = Filter.StateVariance;
        adjoint.Span.Clear();
        foreach (var stage in layout.CrowdedStages)
        {
            for (var t = data.FirstLink[stage]; t < forcings.Length; t += data.Stages)
            {
                forcings[t] = stateVariances[t - 1] * links[t].Curvature * 0.5;
                scores[t - 1] = DeterminantBySlope(t) * links[t].Curvature;
            }
        }

        Filter.Solve(forcings, scores);
    }

    [MethodImpl(Compile.Kernel)]
    private void StageGradient(int stage, Span<T> gradient)
    {
        var shocks = Shocks;
        var adjoints = ByForcing;
        var drifts = byDrift.Span;
        var slacks = Filter.Slack;
        var precisions = Filter.Stiffness;
        var first = data.FirstLink[stage];
        var stages = data.Stages;
        T intercept = default;
        T variance = default;
        for (var t = first; t < shocks.Length; t += stages)
        {
            var drift = adjoints[t] - shocks[t];
            drifts[t] = drift;
            intercept += drift;
            variance += T.MultiplyAdd(shocks[t], drift + adjoints[t], slacks[t] * precisions[t]);
        }

        gradient[layout.Intercept(stage)] = intercept;
        gradient[layout.Variance(stage)] = variance * 0.5;
        var covariates = Design;
        var stride = layout.MaxSlots;
        for (var slot = 0; slot < layout.Slots[stage]; slot++)
        {
            T effect = default;
            for (var t = first; t < drifts.Length; t += stages)
            {
                effect = T.MultiplyAdd(drifts[t], covariates[(t * stride) + slot], effect);
            }

            gradient[layout.Effect(stage, slot)] = effect;
        }
    }

    /// <summary>Call it after <see cref="StageGradient"/>.</summary>
    [MethodImpl(Compile.Kernel)]
    private T CrowdingGradient(int stage)
    {
        var shocks = Shocks;
        var adjoints = ByScore;
        var drifts = byDrift.Span;
        var links = Crowding;
        T sum = default;
        for (var t = data.FirstLink[stage]; t < shocks.Length; t += data.Stages)
        {
            var bySlope = DeterminantBySlope(t) - (shocks[t] * adjoints[t - 1]);
            sum += (links[t].SlopeByStrength * bySlope) - (links[t].LossByStrength * drifts[t]);
        }

        return sum;
    }

    /// <summary>The derivative of half the log determinant with respect to a link's <see cref="Crowding{T}.Slope"/>.</summary>
    [MethodImpl(Compile.Inline)]
    private T DeterminantBySlope(int t) =>
        Filter.StateVariance[t - 1]
        * ((Shocks[t] * crowding[t].CurvatureBySlope * 0.5) - (Filter.Slope[t] * Filter.Stiffness[t]));

    /// <summary>An observation less its estimated log catchability.</summary>
    [MethodImpl(Compile.Inline)]
    private T Adjusted(in ChainData.Observation observation) =>
        observation.Catchability < 0
            ? observation.Value
            : observation.Value - parameters[layout.LogCatchability(observation.Catchability)];
}
