using System.Runtime.CompilerServices;
using Shoal.Numerics.Simd;

namespace Shoal.Numerics.Derivatives;

/// <summary>
/// The Hessian of a formula's first output, forward over reverse, with one row in each lane. Each instruction's own
/// derivatives are found once, so that the sweeps only multiply and add.
/// </summary>
internal abstract class HessianSweep
{
    public static HessianSweep Of(Formula formula) =>
        Lanes.Widest switch
        {
            8 when formula.InputCount > 4 => new HessianSweep<Lanes8>(formula),
            >= 4 => new HessianSweep<Lanes4>(formula),
            2 => new HessianSweep<Lanes2>(formula),
            _ => new HessianSweep<Lanes1>(formula),
        };

    /// <param name="replay">The same formula, just run forwards and backwards.</param>
    public abstract void Run(Replay<Lanes1> replay, Span<double> hessian);
}

/// <inheritdoc/>
internal sealed class HessianSweep<T>(Formula formula) : HessianSweep
    where T : unmanaged, ILanes<T>
{
    private readonly Local[] locals = new Local[formula.Instructions.Length];
    private readonly Aligned<T> tangents = new(formula.SlotCount);
    private readonly Aligned<T> adjointTangents = new(formula.SlotCount);

    public override void Run(Replay<Lanes1> replay, Span<double> hessian)
    {
        Differentiate(replay);
        var size = formula.InputCount;
        for (var first = 0; first < size; first += T.Count)
        {
            var rows = Math.Min(T.Count, size - first);
            tangents.Span[..size].Clear();
            for (var lane = 0; lane < rows; lane++)
            {
                tangents[first + lane].Lane(lane) = 1;
            }

            Sweep();
            for (var lane = 0; lane < rows; lane++)
            {
                Lanes.Gather<T>(adjointTangents.Span, lane, hessian.Slice((first + lane) * size, size));
            }
        }
    }

    [MethodImpl(Compile.Kernel)]
    private void Differentiate(Replay<Lanes1> replay)
    {
        var values = replay.Values;
        var adjoints = replay.Adjoints;
        for (var i = 0; i < locals.Length; i++)
        {
            var (operation, left, right) = formula.Instructions[i];
            var slot = formula.FirstResult + i;
            var x = values[left].Value;
            var z = values[right].Value;
            var y = values[slot].Value;
            var adjoint = adjoints[slot].Value;
            locals[i] = operation switch
            {
                Operation.Add => new(1, 1, 0, 0),
                Operation.Subtract => new(1, -1, 0, 0),
                Operation.Negate => new(-1, 0, 0, 0),
                Operation.Multiply => new(z, x, adjoint, 0),
                Operation.Divide => new(1 / z, -y / z, -adjoint / z / z, 2 * adjoint * y / z / z),
                _ => OfFunction(operation, x, y, replay.Partials(slot).ByLeft.Value, adjoint),
            };
        }
    }

    /// <summary>For y = f(x), whose operand is named on both sides.</summary>
    private static Local OfFunction(Operation operation, double x, double y, double slope, double adjoint)
    {
        var second = operation switch
        {
            Operation.Sqrt => -0.5 * slope / x,
            Operation.Exp => y,
            Operation.Log or Operation.Log1P => -slope * slope,
            Operation.Softplus => slope * Lanes1.Exp(-y).Value,
            Operation.Logistic => slope * (1 - (2 * y)),
            Operation.LogGamma => Special.LogGamma(x, 2),
            Operation.LogNormalCdf => -slope * (x + slope),
            _ => throw new NotSupportedException($"{operation} has no second derivative."),
        };
        return new(slope, 0, 0, adjoint * second);
    }

    [MethodImpl(Compile.Kernel)]
    private void Sweep()
    {
        var instructions = formula.Instructions;
        var first = formula.FirstResult;
        var forward = tangents.Span;
        var backward = adjointTangents.Span;
        for (var i = 0; i < instructions.Length; i++)
        {
            var (_, left, right) = instructions[i];
            forward[first + i] = T.MultiplyAdd(forward[left], locals[i].ByLeft, forward[right] * locals[i].ByRight);
        }

        backward.Clear();
        for (var i = instructions.Length - 1; i >= 0; i--)
        {
            var (_, left, right) = instructions[i];
            ref readonly var local = ref locals[i];
            var own = backward[first + i];
            backward[left] += T.MultiplyAdd(own, local.ByLeft, forward[right] * local.Mixed);
            backward[right] += T.MultiplyAdd(
                own,
                local.ByRight,
                T.MultiplyAdd(forward[left], local.Mixed, forward[right] * local.Second)
            );
        }
    }

    /// <summary>An instruction's derivatives by its operands. The second ones are weighted by its adjoint.</summary>
    /// <param name="Second">By the right operand twice. That by the left one twice is always zero.</param>
    private readonly record struct Local(double ByLeft, double ByRight, double Mixed, double Second);
}
