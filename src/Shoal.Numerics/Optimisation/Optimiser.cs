using System.Runtime.CompilerServices;
using Shoal.Numerics.Algebra;
using Shoal.Numerics.Simd;

namespace Shoal.Numerics.Optimisation;

/// <summary>
/// Minimises within bounds by a damped, projected Newton method, with a separate search in each lane. A lane whose search has
/// stopped can start another while the rest carry on. Nothing is allocated after construction.
/// </summary>
/// <param name="objective">The functions to minimise.</param>
/// <param name="tolerance">A search has converged when the Newton decrement, twice the predicted gain, is below this.</param>
/// <param name="stepLimit">The most evaluations that one search may use.</param>
public sealed class Optimiser<T>(IObjective<T> objective, double tolerance = 1e-10, int stepLimit = 500)
    where T : unmanaged, ILanes<T>
{
    private const double SufficientDecrease = 1e-4;
    private const double MinDamping = 1e-10;

    // A predicted gain this small can be lost in the rounding of the value, so failing to realise it is still convergence.
    private const double NegligibleDecrement = 1e-6;

    private readonly int size = objective.Dimension;
    private readonly Aligned<T> point = new(objective.Dimension);
    private readonly Aligned<T> gradient = new(objective.Dimension);
    private readonly Aligned<T> trial = new(objective.Dimension);
    private readonly Aligned<T> trialGradient = new(objective.Dimension);
    private readonly Aligned<T> direction = new(objective.Dimension);
    private readonly Aligned<T> candidate = new(objective.Dimension);
    private readonly Aligned<T> free = new(objective.Dimension);
    private readonly Aligned<T> lower = new(objective.Dimension);
    private readonly Aligned<T> upper = new(objective.Dimension);
    private readonly Aligned<T> curvature = new(objective.Dimension * objective.Dimension);
    private readonly Aligned<T> factor = new(objective.Dimension * objective.Dimension);
    private readonly StopReason[] reasons = new StopReason[T.Count];
    private T value,
        length,
        decrement,
        damping,
        steps,
        running,
        fresh;

    /// <summary>The mask of lanes with a search under way.</summary>
    public T Running => running;

    /// <summary>Each lane's best point so far.</summary>
    public Span<T> Point => point.Span;

    /// <summary>The point that each lane tries next.</summary>
    internal Span<T> Trial => trial.Span;

    /// <summary>The Hessian that the objective last gave.</summary>
    internal Span<T> Curvature => curvature.Span;

    /// <summary>Begins a search in one lane. A variable whose bounds are equal is fixed.</summary>
    public void Start(
        int lane,
        ReadOnlySpan<double> start,
        ReadOnlySpan<double> lowerBounds,
        ReadOnlySpan<double> upperBounds
    )
    {
        for (var i = 0; i < size; i++)
        {
            trial[i].Lane(lane) = point[i].Lane(lane) = Math.Clamp(start[i], lowerBounds[i], upperBounds[i]);
            lower[i].Lane(lane) = lowerBounds[i];
            upper[i].Lane(lane) = upperBounds[i];
        }

        value.Lane(lane) = double.NaN;
        steps.Lane(lane) = 0;
        damping.Lane(lane) = MinDamping;
        length.Lane(lane) = 1;
        running.SetMask(lane, true);
        fresh.SetMask(lane, true);
    }

    /// <summary>The outcome of the search that stopped in a lane; its point stays in <see cref="Point"/> until the next start.</summary>
    public (double Value, StopReason Reason, int Steps) Outcome(int lane) =>
        (value.Lane(lane), reasons[lane], (int)steps.Lane(lane));

    /// <summary>Evaluates every lane once. Returns one bit for each lane whose search has now stopped.</summary>
    [MethodImpl(Compile.Kernel)]
    public int Step()
    {
        var trialValue = objective.Evaluate(trial.Span, trialGradient.Span);
        T predicted = default,
            magnitude = trialValue;
        for (var i = 0; i < size; i++)
        {
            predicted = T.MultiplyAdd(gradient[i], trial[i] - point[i], predicted);
            magnitude += T.Abs(trialGradient[i]);
        }

        var improved = T.LessThan(trialValue, T.MultiplyAdd(Lanes.Min(predicted, 0), SufficientDecrease, value));
        var accepted = running & Lanes.IsFinite(magnitude) & (fresh | improved);
        Shorten(running & ~accepted, trialValue, predicted);
        if (Lanes.Any(accepted))
        {
            value = T.Select(accepted, trialValue, value);
            Lanes.CopyWhere(accepted, trial.Span, point.Span);
            Lanes.CopyWhere(accepted, trialGradient.Span, gradient.Span);
            objective.Accept(accepted, curvature.Span);
            ChooseDirection(accepted);
        }

        steps += running & 1.0;
        var stopped = Stop(accepted);
        for (var i = 0; i < size; i++)
        {
            var next = Lanes.Min(Lanes.Max(T.MultiplyAdd(length, direction[i], point[i]), lower[i]), upper[i]);
            trial[i] = T.Select(running, next, point[i]);
        }

        return stopped;
    }

    /// <summary>Backtracks to the minimum of the parabola through the current value, its slope and the rejected trial.</summary>
    [MethodImpl(Compile.Kernel)]
    private void Shorten(T rejected, T trialValue, T predicted)
    {
        var vertex = predicted * -0.5 / (trialValue - value - predicted);
        var shrink = T.Select(T.LessThan(0.1, vertex), Lanes.Min(vertex, 0.5), 0.1);
        length = T.Select(rejected, length * shrink, length);
    }

    [MethodImpl(Compile.Kernel)]
    private void ChooseDirection(T accepted)
    {
        // A variable is held at a bound if its own gradient step would cross it (Bertsekas 1982).
        for (var i = 0; i < size; i++)
        {
            var stepped = point[i] - (gradient[i] / (T.Abs(curvature[(i * size) + i]) + 1e-300));
            free[i] = T.LessThan(lower[i], stepped) & T.LessThan(stepped, upper[i]);
        }

        // A step that had to be cut short means the quadratic model reaches too far, so the next one is damped.
        var wanted = T.Select(
            T.LessThan(length, 0.3),
            Lanes.Max(damping * 4, 1e-3),
            Lanes.Max(damping * 0.03, MinDamping)
        );
        Solve(accepted, wanted, firstRaise: 1e-2);

        // Damping hides what is left to gain along a narrow valley, so convergence is judged with as little of it as will do.
        var inDoubt = accepted & T.LessThan(decrement, 100 * NegligibleDecrement) & T.LessThan(MinDamping, damping);
        if (Lanes.Any(inDoubt))
        {
            Solve(inDoubt, MinDamping, firstRaise: 1e-8);
        }

        length = T.Select(accepted, 1, length);
    }

    /// <summary>Sets the direction in some lanes, raising the damping as far as a positive definite matrix needs.</summary>
    [MethodImpl(Compile.Kernel)]
    private void Solve(T accepted, T wanted, double firstRaise)
    {
        var unsolved = accepted & ~FactorDamped(wanted);
        for (var attempt = 0; attempt < 28 && Lanes.Any(unsolved); attempt++)
        {
            wanted = T.Select(unsolved, Lanes.Max(wanted * 6, firstRaise), wanted);
            unsolved &= ~FactorDamped(wanted);
        }

        for (var i = 0; i < size; i++)
        {
            candidate[i] = free[i] & -gradient[i];
        }

        Cholesky.Solve<T>(factor.Span, candidate.Span);
        T slope = default;
        for (var i = 0; i < size; i++)
        {
            var toBound = T.Select(
                T.LessThan(0, gradient[i]),
                lower[i],
                T.Select(T.LessThan(gradient[i], 0), upper[i], point[i])
            );
            var move = T.Select(free[i], candidate[i], (toBound - point[i]) * (1 + 1e-12));
            direction[i] = T.Select(accepted, move, direction[i]);
            slope = T.MultiplyAdd(gradient[i], move, slope);
        }

        decrement = T.Select(accepted, T.Select(unsolved, double.NaN, -slope), decrement);
        damping = T.Select(accepted, wanted, damping);
    }

    /// <summary>
    /// Factors the free variables' curvature with its diagonal inflated; returns the lanes where that is positive definite.
    /// </summary>
    [MethodImpl(Compile.Kernel)]
    private T FactorDamped(T inflation)
    {
        Cholesky.Restrict<T>(curvature.Span, free.Span, factor.Span);
        for (var i = 0; i < size; i++)
        {
            ref var diagonal = ref factor[i * (size + 1)];
            diagonal = T.MultiplyAdd(inflation, T.Abs(diagonal) + (T.Abs(gradient[i]) * 1e-3) + 1e-12, diagonal);
        }

        return Cholesky.Factor(factor.Span, size);
    }

    [MethodImpl(Compile.Kernel)]
    private int Stop(T accepted)
    {
        var invalid = fresh & ~accepted;
        var stuck =
            T.LessThan(length, 1e-14) | ~Lanes.IsFinite(decrement) | T.LessThan(length * decrement, tolerance * 1e-3);
        var converged = T.LessThan(decrement, tolerance) | (stuck & T.LessThan(decrement, NegligibleDecrement));
        var stopping = running & (invalid | stuck | converged | T.AtMost(stepLimit, steps));
        running = running & ~stopping;
        fresh = default;
        var stopped = T.Bits(stopping);
        for (var lane = 0; stopped >> lane != 0; lane++)
        {
            reasons[lane] =
                !Lanes.Has(stopping, lane) ? reasons[lane]
                : Lanes.Has(invalid, lane) ? StopReason.InvalidStart
                : Lanes.Has(converged, lane) ? StopReason.Converged
                : Lanes.Has(stuck, lane) ? StopReason.NoProgress
                : StopReason.StepLimit;
        }

        return stopped;
    }
}
