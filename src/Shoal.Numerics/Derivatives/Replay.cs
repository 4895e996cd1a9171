using System.Runtime.CompilerServices;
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
    [MethodImpl(Compile.Kernel)]
    public ReadOnlySpan<T> Backward(int output = 0)
    {
        var slots = values.Span;
        var sums = (adjoints ??= new(formula.SlotCount)).Span;
        var (instructions, first) = (formula.Instructions, formula.FirstResult);
        sums.Clear();
        sums[formula.Outputs[output]] = 1;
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
    private static T Apply(Operation operation, in T left, in T right) => operation switch
    {
        Operation.Divide => left / right,
        Operation.Sqrt => T.Sqrt(left),
        Operation.Exp => T.Exp(left),
        Operation.Log => T.Log(left),
        Operation.Log1P => T.Log1P(left),
        Operation.Softplus => T.Softplus(left),
        Operation.Logistic => T.Logistic(left),
        Operation.LogGamma => T.LogGamma(left),
        _ => T.LogNormalCdf(left),
    };

    /// <summary>dy/dx for y = f(x).</summary>
    [MethodImpl(Compile.Kernel)]
    private static T Derivative(Operation operation, in T x, in T y) => operation switch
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
