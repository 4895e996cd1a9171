using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Shoal.Numerics.Simd;

namespace Shoal.Numerics.Derivatives;

/// <summary>
/// Runs a <see cref="Formula"/> in any arithmetic, forwards for its outputs and backwards for the gradient of the first.
/// In <see cref="Dual{T}"/> arithmetic the gradient's slope is a Hessian-vector product.
/// </summary>
public sealed class Replay<T>
    where T : unmanaged, IReal<T>
{
    private readonly Formula formula;
    private readonly Aligned<T> values;
    private Aligned<T>? adjoints;

    public Replay(Formula formula)
    {
        this.formula = formula;
        values = new(formula.SlotCount);
        for (var i = 0; i < formula.Constants.Length; i++)
        {
            values[formula.InputCount + i] = formula.Constants[i];
        }
    }

    /// <summary>Set these, then call <see cref="Forward"/>.</summary>
    public Span<T> Inputs => values.Span[..formula.InputCount];

    /// <summary>By slot, at the last <see cref="Forward"/>.</summary>
    internal ReadOnlySpan<T> Values => values.Span;

    /// <summary>By slot, at the last <see cref="Backward(int)"/>.</summary>
    internal ReadOnlySpan<T> Adjoints => adjoints!.Value.Span;

    public T Output(int index = 0) => values[formula.Outputs[index]];

    [MethodImpl(Compile.Kernel)]
    public void Forward()
    {
        var slots = values.Span;
        var instructions = formula.Instructions;
        var results = slots.Slice(formula.FirstResult, instructions.Length);
        for (var i = 0; i < instructions.Length; i++)
        {
            ref readonly var instruction = ref instructions[i];
            ref var left = ref slots[instruction.Left];
            ref var right = ref slots[instruction.Right];
            switch (instruction.Operation)
            {
                case Operation.Add:
                    results[i] = left + right;
                    break;
                case Operation.Subtract:
                    results[i] = left - right;
                    break;
                case Operation.Multiply:
                    results[i] = left * right;
                    break;
                case Operation.Negate:
                    results[i] = -left;
                    break;
                default:
                    results[i] = Apply(instruction.Operation, in left, in right);
                    break;
            }
        }
    }

    /// <summary>The gradient of an output at the last <see cref="Forward"/>, valid until the next call.</summary>
    public ReadOnlySpan<T> Backward(int output = 0)
    {
        ClearedAdjoints()[formula.Outputs[output]] = 1;
        return Reverse();
    }

    /// <summary>The gradient of a weighted sum of the outputs.</summary>
    internal ReadOnlySpan<T> Backward(ReadOnlySpan<T> weights)
    {
        var sums = ClearedAdjoints();
        for (var output = 0; output < weights.Length; output++)
        {
            sums[formula.Outputs[output]] += weights[output];
        }

        return Reverse();
    }

    /// <summary>Writes the derivatives of all the outputs as some inputs rise together.</summary>
    internal void Tangents(ReadOnlySpan<int> inputs, Span<T> byOutput)
    {
        var slopes = ClearedAdjoints();
        foreach (var input in inputs)
        {
            slopes[input] = 1;
        }

        foreach (var (i, (_, left, right)) in formula.Instructions.Index())
        {
            var (byLeft, byRight) = Partials(formula.FirstResult + i);
            slopes[formula.FirstResult + i] = Chain(byLeft, slopes[left]) + Chain(byRight, slopes[right]);
        }

        for (var output = 0; output < byOutput.Length; output++)
        {
            byOutput[output] = slopes[formula.Outputs[output]];
        }

        // What does not move adds nothing, even where the derivative by it is infinite.
        static T Chain(T partial, T slope) =>
            EqualityComparer<T>.Default.Equals(slope, default) ? default : partial * slope;
    }

    /// <summary>The derivatives of an instruction's result by its operands, at the last <see cref="Forward"/>.</summary>
    internal (T ByLeft, T ByRight) Partials(int slot)
    {
        var (operation, left, right) = formula.Instructions[slot - formula.FirstResult];
        return operation switch
        {
            Operation.Add => (1, 1),
            Operation.Subtract => (1, -1),
            Operation.Multiply => (values[right], values[left]),
            Operation.Negate => (-1, default(T)),
            Operation.Divide => ((T)1 / values[right], -values[slot] / values[right]),
            Operation.LogWright => (
                Apply(Operation.LogWrightByZ, values[left], values[right]),
                Apply(Operation.LogWrightByShape, values[left], values[right])
            ),
            _ => (Derivative(operation, values[left], values[slot]), default(T)),
        };
    }

    private Span<T> ClearedAdjoints()
    {
        var sums = (adjoints ??= new(formula.SlotCount)).Span;
        sums.Clear();
        return sums;
    }

    [MethodImpl(Compile.Kernel)]
    private ReadOnlySpan<T> Reverse()
    {
        var slots = values.Span;
        var sums = adjoints!.Value.Span;
        var instructions = formula.Instructions;
        var first = formula.FirstResult;
        for (var i = instructions.Length - 1; i >= 0; i--)
        {
            var (operation, left, right) = instructions[i];
            ref var adjoint = ref sums[first + i];
            switch (operation)
            {
                case Operation.Add:
                    sums[left] += adjoint;
                    sums[right] += adjoint;
                    break;
                case Operation.Subtract:
                    sums[left] += adjoint;
                    sums[right] -= adjoint;
                    break;
                case Operation.Multiply:
                    Accumulate(ref sums[left], in adjoint, in slots[right]);
                    Accumulate(ref sums[right], in adjoint, in slots[left]);
                    break;
                case Operation.Negate:
                    sums[left] -= adjoint;
                    break;
                case Operation.Divide:
                    var share = Apply(Operation.Divide, in adjoint, in slots[right]);
                    sums[left] += share;
                    Accumulate(ref sums[right], -share, in slots[first + i]);
                    break;
                case Operation.LogWright:
                    var (byZ, byShape) = Partials(first + i);
                    Accumulate(ref sums[left], in adjoint, in byZ);
                    Accumulate(ref sums[right], in adjoint, in byShape);
                    break;
                default:
                    Accumulate(ref sums[left], in adjoint, Derivative(operation, in slots[left], in slots[first + i]));
                    break;
            }
        }

        return sums[..formula.InputCount];
    }

    [MethodImpl(Compile.Inline)]
    private static void Accumulate(ref T sum, in T left, in T right) => sum = T.MultiplyAdd(left, right, sum);

    [MethodImpl(Compile.Kernel)]
    internal static T Apply(Operation operation, in T left, in T right) =>
        operation switch
        {
            Operation.Divide => left / right,
            Operation.Sqrt => T.Sqrt(left),
            Operation.Exp => T.Exp(left),
            Operation.Log => T.Log(left),
            Operation.Log1P => T.Log1P(left),
            Operation.Softplus => T.Softplus(left),
            Operation.Logistic => T.Logistic(left),
            Operation.LogNormalCdf => T.LogNormalCdf(left),
            < Operation.LogWright => T.LogGamma(left, operation - Operation.LogGamma),
            _ => ApplyWright(operation, left, right),
        };

    private static T ApplyWright(Operation operation, T z, T a)
    {
        if (typeof(T).IsGenericType)
        {
            throw new NotSupportedException(
                "Wright's function has only first derivatives, so it cannot be replayed in duals."
            );
        }

        var results = MemoryMarshal.Cast<T, double>(new Span<T>(ref z));
        var shapes = MemoryMarshal.Cast<T, double>(new Span<T>(ref a));
        for (var lane = 0; lane < results.Length; lane++)
        {
            var (value, byZ, byShape) = Wright.Log(results[lane], shapes[lane]);
            results[lane] = operation switch
            {
                Operation.LogWright => value,
                Operation.LogWrightByZ => byZ,
                _ => byShape,
            };
        }

        return z;
    }

    /// <summary>dy/dx for y = f(x).</summary>
    [MethodImpl(Compile.Kernel)]
    private static T Derivative(Operation operation, in T x, in T y) =>
        operation switch
        {
            Operation.Sqrt => (T)0.5 / y,
            Operation.Exp => y,
            Operation.Log => (T)1 / x,
            Operation.Log1P => (T)1 / (x + 1),
            Operation.Softplus => T.Logistic(x),
            Operation.Logistic => y * T.Logistic(-x),
            Operation.LogGamma => T.LogGamma(x, 1),
            _ => T.Exp((x * x * -0.5) - Special.HalfLogTwoPi - y),
        };
}
