using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Shoal.Numerics.Simd;

namespace Shoal.Numerics.Algebra;

/// <summary>Small dense symmetric systems, one in each lane. Matrices are stored by rows, and only the lower triangle is read.</summary>
public static class Cholesky
{
    /// <summary>From this size on it pays to look for zeros, such as those between the parameters of separate populations.</summary>
    private const int MinSparseSize = 64;

    /// <summary>
    /// Replaces the lower triangle with its factor L, holding reciprocals on the diagonal. Returns the lanes in which every pivot
    /// kept more than <paramref name="tolerance"/> of its diagonal entry; the others hold nothing of use.
    /// </summary>
    [MethodImpl(Compile.Kernel)]
    public static T Factor<T>(Span<T> matrix, int size, double tolerance = 0)
        where T : unmanaged, ILanes<T>
    {
        var positive = ~default(T);
        for (var j = 0; j < size; j++)
        {
            var pivotRow = matrix.Slice(j * size, j);
            var diagonal = matrix[(j * size) + j];
            var pivot = diagonal - Dot<T>(pivotRow, pivotRow);
            positive &= T.LessThan(T.Abs(diagonal) * tolerance, pivot);
            var reciprocal = 1 / T.Sqrt(T.Select(positive, pivot, 1));
            matrix[(j * size) + j] = reciprocal;
            if (size >= MinSparseSize && TryFinishSparseColumn(matrix, size, j))
            {
                continue;
            }

            var i = j + 1;
            for (; i + 4 <= size; i += 4)
            {
                FinishFourRows(matrix[(i * size)..], size, pivotRow, reciprocal);
            }

            for (; i < size; i++)
            {
                ref var entry = ref matrix[(i * size) + j];
                entry = (entry - Dot<T>(matrix.Slice(i * size, j), pivotRow)) * reciprocal;
            }
        }

        return positive;
    }

    /// <summary>Whether every pivot keeps more than <paramref name="tolerance"/> of its diagonal entry.</summary>
    internal static bool IsPositiveDefinite(ReadOnlySpan<double> matrix, int size, double tolerance) =>
        Lanes.Any(Factor(MemoryMarshal.Cast<double, Lanes1>(matrix.ToArray().AsSpan()), size, tolerance));

    /// <summary>Copies a matrix, turning the rows and columns of the variables that are not free into those of the identity.</summary>
    /// <param name="free">A mask for each variable.</param>
    [MethodImpl(Compile.Kernel)]
    public static void Restrict<T>(ReadOnlySpan<T> matrix, ReadOnlySpan<T> free, Span<T> restricted)
        where T : unmanaged, ILanes<T>
    {
        for (var i = 0; i < free.Length; i++)
        {
            var source = matrix.Slice(i * free.Length, i + 1);
            var target = restricted.Slice(i * free.Length, i + 1);
            var mask = free[i];
            for (var j = 0; j < i; j++)
            {
                target[j] = source[j] & mask & free[j];
            }

            target[i] = T.Select(mask, source[i], 1);
        }
    }

    /// <summary>Replaces b with the solution of L L' x = b.</summary>
    [MethodImpl(Compile.Kernel)]
    public static void Solve<T>(ReadOnlySpan<T> factor, Span<T> b)
        where T : unmanaged, ILanes<T>
    {
        var size = b.Length;
        for (var i = 0; i < size; i++)
        {
            b[i] = (b[i] - Dot(factor.Slice(i * size, i), b)) * factor[(i * size) + i];
        }

        for (var i = size - 1; i >= 0; i--)
        {
            b[i] *= factor[(i * size) + i];
            var solved = -b[i];
            var row = factor.Slice(i * size, i);
            for (var k = 0; k < row.Length; k++)
            {
                b[k] = T.MultiplyAdd(row[k], solved, b[k]);
            }
        }
    }

    /// <summary>Writes the diagonal of the inverse of L L', using <paramref name="scratch"/> of the same length.</summary>
    [MethodImpl(Compile.Kernel)]
    public static void InverseDiagonal<T>(ReadOnlySpan<T> factor, Span<T> diagonal, Span<T> scratch)
        where T : unmanaged, ILanes<T>
    {
        var size = diagonal.Length;
        for (var j = 0; j < size; j++)
        {
            var column = scratch[..(size - j)];
            column[0] = factor[(j * size) + j];
            for (var i = j + 1; i < size; i++)
            {
                column[i - j] = -Dot(factor.Slice((i * size) + j, i - j), column) * factor[(i * size) + i];
            }

            diagonal[j] = Dot<T>(column, column);
        }
    }

    /// <summary>The inner product over the length of <paramref name="left"/>.</summary>
    [MethodImpl(Compile.Inline)]
    public static T Dot<T>(ReadOnlySpan<T> left, ReadOnlySpan<T> right)
        where T : unmanaged, IReal<T>
    {
        T sum = default;
        right = right[..left.Length];
        for (var i = 0; i < left.Length; i++)
        {
            sum = T.MultiplyAdd(left[i], right[i], sum);
        }

        return sum;
    }

    /// <summary>Gives four entries of a column at once, so that their sums do not wait for one another.</summary>
    [MethodImpl(Compile.Inline)]
    private static void FinishFourRows<T>(Span<T> rows, int size, ReadOnlySpan<T> pivotRow, T reciprocal)
        where T : unmanaged, ILanes<T>
    {
        var j = pivotRow.Length;
        ref var first = ref MemoryMarshal.GetReference(rows[..((3 * size) + j + 1)]);
        nint stride = size;
        T s0 = default,
            s1 = default,
            s2 = default,
            s3 = default;
        foreach (var pivot in pivotRow)
        {
            s0 = T.MultiplyAdd(first, pivot, s0);
            s1 = T.MultiplyAdd(Unsafe.Add(ref first, stride), pivot, s1);
            s2 = T.MultiplyAdd(Unsafe.Add(ref first, 2 * stride), pivot, s2);
            s3 = T.MultiplyAdd(Unsafe.Add(ref first, 3 * stride), pivot, s3);
            first = ref Unsafe.Add(ref first, 1);
        }

        rows[j] = (rows[j] - s0) * reciprocal;
        rows[size + j] = (rows[size + j] - s1) * reciprocal;
        rows[(2 * size) + j] = (rows[(2 * size) + j] - s2) * reciprocal;
        rows[(3 * size) + j] = (rows[(3 * size) + j] - s3) * reciprocal;
    }

    /// <summary>Where most of the pivot's row is zero, gives the same column from the rest of that row alone.</summary>
    [MethodImpl(Compile.Kernel)]
    private static bool TryFinishSparseColumn<T>(Span<T> matrix, int size, int j)
        where T : unmanaged, ILanes<T>
    {
        var pivotRow = matrix.Slice(j * size, j + 1);
        Span<int> columns = stackalloc int[j / 2];
        var count = 0;
        for (var k = 0; k < j; k++)
        {
            if (Lanes.Any(~T.AtMost(T.Abs(pivotRow[k]), 0)))
            {
                if (count == columns.Length)
                {
                    return false;
                }

                columns[count++] = k;
            }
        }

        for (var i = j + 1; i < size; i++)
        {
            var row = matrix.Slice(i * size, j + 1);
            T sum = default;
            foreach (var k in columns[..count])
            {
                sum = T.MultiplyAdd(row[k], pivotRow[k], sum);
            }

            row[j] = (row[j] - sum) * pivotRow[j];
        }

        return true;
    }
}
