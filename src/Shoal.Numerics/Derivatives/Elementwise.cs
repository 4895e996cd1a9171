using System.Runtime.CompilerServices;
using Shoal.Numerics.Simd;

namespace Shoal.Numerics.Derivatives;

/// <summary>
/// An operation on each vector of a column. The elementary functions have loops of their own, in which they are inlined and
/// overlap one another: about three times as fast as a call for each. The result may be one of the operands.
/// </summary>
internal static class Elementwise<T>
    where T : unmanaged, ILanes<T>
{
    private const MethodImplOptions Loop = Compile.Kernel | MethodImplOptions.NoInlining;

    [MethodImpl(Loop)]
    public static void Apply(Operation operation, Span<T> left, Span<T> right, Span<T> result)
    {
        switch (operation)
        {
            case Operation.Exp:
                Exp(left, result);
                break;
            case Operation.Log:
                Log(left, result);
                break;
            case Operation.Log1P:
                Log1P(left, result);
                break;
            case Operation.Logistic:
                Logistic(left, result);
                break;
            case Operation.Softplus:
                Softplus(left, result);
                break;
            default:
                for (var i = 0; i < left.Length; i++)
                {
                    result[i] = operation switch
                    {
                        Operation.Negate => -left[i],
                        Operation.Divide => left[i] / right[i],
                        Operation.Sqrt => T.Sqrt(left[i]),
                        _ => Replay<T>.Apply(operation, in left[i], in right[i]),
                    };
                }

                break;
        }
    }

    [MethodImpl(Loop)]
    private static void Exp(Span<T> x, Span<T> result)
    {
        for (var i = 0; i < x.Length; i++)
        {
            result[i] = LaneMath.InlineExp(x[i]);
        }
    }

    [MethodImpl(Loop)]
    private static void Log(Span<T> x, Span<T> result)
    {
        for (var i = 0; i < x.Length; i++)
        {
            result[i] = LaneMath.InlineLog(x[i]);
        }
    }

    [MethodImpl(Loop)]
    private static void Log1P(Span<T> x, Span<T> result)
    {
        for (var i = 0; i < x.Length; i++)
        {
            result[i] = LaneMath.InlineLog1P(x[i]);
        }
    }

    [MethodImpl(Loop)]
    private static void Logistic(Span<T> x, Span<T> result)
    {
        for (var i = 0; i < x.Length; i++)
        {
            result[i] = 1 / (LaneMath.InlineExp(-x[i]) + 1);
        }
    }

    /// <summary>In two passes, as the chain through both functions is too long for neighbours to overlap.</summary>
    [MethodImpl(Loop)]
    private static void Softplus(Span<T> x, Span<T> result)
    {
        Span<T> block = stackalloc T[16];
        for (var first = 0; first < x.Length; first += block.Length)
        {
            var tails = block[..Math.Min(block.Length, x.Length - first)];
            for (var i = 0; i < tails.Length; i++)
            {
                tails[i] = -T.Abs(x[first + i]);
            }

            Exp(tails, tails);
            Log1P(tails, tails);
            for (var i = 0; i < tails.Length; i++)
            {
                result[first + i] = Lanes.Max(x[first + i], 0) + tails[i];
            }
        }
    }
}
