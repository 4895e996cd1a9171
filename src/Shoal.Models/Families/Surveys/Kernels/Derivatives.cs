using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Shoal.Numerics.Simd;

namespace Shoal.Models.Surveys.Kernels;

/// <summary>
/// Running sums of a gradient and of the lower triangle of a Hessian. A vector covers the parameters from <c>first</c> on.
/// </summary>
internal readonly ref struct Derivatives<T>(Span<T> gradient, Span<T> hessian)
    where T : unmanaged, ILanes<T>
{
    private readonly Span<T> gradient = gradient;
    private readonly Span<T> hessian = hessian;

    /// <summary>target += weight x.</summary>
    [MethodImpl(Compile.Inline)]
    public static void AddScaled(Span<T> target, T weight, ReadOnlySpan<T> x)
    {
        target = target[..x.Length];
        for (var i = 0; i < x.Length; i++)
        {
            target[i] = T.MultiplyAdd(weight, x[i], target[i]);
        }
    }

    /// <summary>gradient += weight x.</summary>
    [MethodImpl(Compile.Inline)]
    public void AddGradient(T weight, ReadOnlySpan<T> x, int first = 0) => AddScaled(gradient[first..], weight, x);

    /// <summary>Hessian += weight x x'.</summary>
    [MethodImpl(Compile.Inline)]
    public void AddOuter(T weight, ReadOnlySpan<T> x, int first = 0)
    {
        // The one slice checks the bounds of the whole block.
        ref var row = ref MemoryMarshal.GetReference(
            hessian.Slice(first * gradient.Length, x.Length * gradient.Length)
        );
        ref var column = ref MemoryMarshal.GetReference(x);
        for (nint i = 0, at = first; i < x.Length; i++, at += gradient.Length)
        {
            var scaled = weight * Unsafe.Add(ref column, i);
            ref var entries = ref Unsafe.Add(ref row, at);
            for (nint j = 0; j <= i; j++)
            {
                Unsafe.Add(ref entries, j) = T.MultiplyAdd(
                    scaled,
                    Unsafe.Add(ref column, j),
                    Unsafe.Add(ref entries, j)
                );
            }
        }
    }

    /// <summary>Adds weight x to the Hessian's entry in a row and a column that is no later.</summary>
    [MethodImpl(Compile.Inline)]
    public void AddToEntry(int row, int column, T weight, T x)
    {
        ref var entry = ref hessian[(row * gradient.Length) + column];
        entry = T.MultiplyAdd(weight, x, entry);
    }

    /// <summary>Hessian += weight (x e' + e x'), where x covers the first parameters and e picks out the last of those.</summary>
    public void AddCrossWithLast(T weight, ReadOnlySpan<T> x)
    {
        var row = hessian.Slice((x.Length - 1) * gradient.Length, x.Length);
        AddScaled(row, weight, x);
        row[^1] += weight * x[^1];
    }
}
