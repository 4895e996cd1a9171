using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Shoal.Numerics.Simd;

namespace Shoal.Numerics.Algebra;

/// <summary>
/// H = P' L D L' P for a sparse symmetric H whose pattern is fixed. The order and the factor's pattern are found once;
/// each factorisation is then only arithmetic. H, the factor and H's inverse share one layout, given by
/// <see cref="EntryOf"/>: the diagonal, and then each column below it.
/// </summary>
internal sealed class SparseCholesky
{
    /// <summary>How many rows <see cref="Combine"/> takes at once. It reads and writes up to that many past the end.</summary>
    private const int Chunk = 16;

    private readonly CholeskyPattern pattern;
    private readonly int[] order;
    private readonly int[] columnStarts;
    private readonly int[] rows;
    private readonly double[] factor;
    private readonly double[] work;
    private readonly bool[] isReached;

    /// <summary>The columns that <see cref="Combine"/> sums, and its result.</summary>
    private readonly (int Start, double Weight)[] terms;
    private readonly double[] combined;

    /// <summary>The inverse among one supernode's columns and rows, as a dense square.</summary>
    private double[]? front;

    /// <param name="neighbours">By variable, the others that it shares an entry with. They are used up.</param>
    public SparseCholesky(HashSet<int>[] neighbours)
    {
        Size = neighbours.Length;
        pattern = new(neighbours);
        order = pattern.Order;
        columnStarts = pattern.ColumnStarts;
        rows = pattern.Rows;
        factor = new double[rows.Length + Chunk];
        work = new double[Size];
        isReached = new bool[Size];
        terms = new (int, double)[pattern.MaxColumnLength];
        combined = new double[pattern.MaxColumnLength + Chunk];
    }

    public int Size { get; }

    public int EntryCount => rows.Length;

    /// <summary>log det H.</summary>
    public double LogDeterminant
    {
        get
        {
            var sum = 0.0;
            for (var j = 0; j < Size; j++)
            {
                sum += Math.Log(factor[j]);
            }

            return sum;
        }
    }

    /// <inheritdoc cref="CholeskyPattern.EntryOf"/>
    public int EntryOf(int first, int second) => pattern.EntryOf(first, second);

    /// <summary>Factors H plus a ridge on its diagonal, column by column. False if that is not positive definite.</summary>
    [MethodImpl(Compile.Kernel)]
    public bool TryFactor(double[] matrix, double ridge = 0)
    {
        var values = factor;
        var sums = work;
        for (var j = 0; j < Size; j++)
        {
            var start = columnStarts[j];
            var end = columnStarts[j + 1];
            sums[j] = matrix[j] + ridge;
            for (var entry = start; entry < end; entry++)
            {
                sums[rows[entry]] = matrix[entry];
            }

            foreach (var (first, last, entry) in pattern.Updates[j])
            {
                var length = columnStarts[last + 1] - entry;
                if (first == last)
                {
                    Scatter(-values[entry] * values[last], values.AsSpan(entry, length), entry);
                    continue;
                }

                for (var column = first; column <= last; column++)
                {
                    var inRow = columnStarts[column + 1] - length;
                    terms[column - first] = (inRow, values[inRow] * values[column]);
                }

                Scatter(-1, Combine(values, last - first + 1, length), entry);
            }

            var pivot = sums[j];
            if (!(pivot > 0 && pivot < double.PositiveInfinity))
            {
                return false;
            }

            values[j] = pivot;
            var reciprocal = 1 / pivot;
            for (var entry = start; entry < end; entry++)
            {
                values[entry] = sums[rows[entry]] * reciprocal;
            }
        }

        return true;
    }

    /// <summary>Replaces b with inverse(H) b.</summary>
    [MethodImpl(Compile.Kernel)]
    public void Solve(Span<double> b)
    {
        for (var j = 0; j < Size; j++)
        {
            work[j] = b[order[j]];
        }

        for (var j = 0; j < Size; j++)
        {
            Scatter(-work[j], Column(j), columnStarts[j]);
            work[j] /= factor[j];
        }

        SubstituteBack(b);
    }

    /// <summary>Replaces independent standard normals with a draw whose covariance is inverse(H).</summary>
    public void Correlate(Span<double> normals)
    {
        // The normals follow the elimination, so that a seed's draws do not depend on how the factor is laid out.
        for (var step = 0; step < Size; step++)
        {
            var j = pattern.EliminatedColumns[step];
            work[j] = normals[step] / Math.Sqrt(factor[j]);
        }

        SubstituteBack(normals);
    }

    /// <summary>g' inverse(H) g for a sparse g. It visits only the columns that g reaches in the elimination tree.</summary>
    public double InverseQuadratic(List<(int Variable, double Weight)> g)
    {
        List<int> reached = [];
        foreach (var (variable, _) in g)
        {
            for (var j = pattern.Places[variable]; j >= 0 && !isReached[j]; j = pattern.Parent(j))
            {
                reached.Add(j);
                isReached[j] = true;
                work[j] = 0;
            }
        }

        foreach (var (variable, weight) in g)
        {
            work[pattern.Places[variable]] += weight;
        }

        var sum = 0.0;
        reached.Sort();
        foreach (var j in reached)
        {
            isReached[j] = false;
            sum += work[j] * work[j] / factor[j];
            Scatter(-work[j], Column(j), columnStarts[j]);
        }

        return sum;
    }

    /// <summary>
    /// The entries of S = inverse(H) on the factor's pattern, by the recurrences of Takahashi, Fagan and Chin (1973):
    /// S[i, j] = -sum of S[i, k] L[k, j], and S[j, j] = 1 / D[j] - sum of L[k, j] S[k, j], over the k of column j.
    /// </summary>
    [MethodImpl(Compile.Kernel)]
    public void InvertOnPattern(double[] inverse)
    {
        var stride = pattern.MaxColumnLength + 1;
        var square = front ??= new double[checked((stride * stride) + Chunk)];
        foreach (var (first, last) in pattern.Supernodes)
        {
            Gather(inverse, last, square.AsSpan(Math.Min((last - first + 1) * (stride + 1), square.Length)), stride);
            for (var j = last; j >= first; j--)
            {
                var column = Column(j);
                var corner = (j - first) * (stride + 1);
                for (var k = 0; k < column.Length; k++)
                {
                    terms[k] = (corner + ((k + 1) * stride) + 1, -column[k]);
                }

                var entries = Combine(square, column.Length, column.Length);
                var diagonal = 1 / factor[j];
                for (var k = 0; k < column.Length; k++)
                {
                    diagonal -= column[k] * entries[k];
                    inverse[columnStarts[j] + k] = entries[k];
                    square[corner + k + 1] = square[corner + ((k + 1) * stride)] = entries[k];
                }

                inverse[j] = square[corner] = diagonal;
            }
        }
    }

    /// <summary>Copies the inverse among the rows of a column into a square. Each of those rows' own columns holds the later ones.</summary>
    [MethodImpl(Compile.Kernel)]
    private void Gather(double[] inverse, int column, Span<double> square, int stride)
    {
        var wanted = rows.AsSpan(columnStarts[column]..columnStarts[column + 1]);
        for (var i = 0; i < wanted.Length; i++)
        {
            square[i * (stride + 1)] = inverse[wanted[i]];
            var entry = columnStarts[wanted[i]];
            var isRun = IsRun(entry, columnStarts[wanted[i] + 1]);
            for (var k = i + 1; k < wanted.Length; k++)
            {
                entry += isRun ? wanted[k] - rows[entry] : 0;
                while (rows[entry] < wanted[k])
                {
                    entry++;
                }

                square[(i * stride) + k] = square[(k * stride) + i] = inverse[entry];
            }
        }
    }

    /// <summary>The weighted sum of the first <see cref="terms"/>. No lanes are mixed, so it is the same at every vector width.</summary>
    [MethodImpl(Compile.Kernel)]
    private Span<double> Combine(double[] source, int count, int length)
    {
        for (var row = 0; row < length; row += Chunk)
        {
            Lanes4 first = default;
            Lanes4 second = default;
            Lanes4 third = default;
            Lanes4 fourth = default;
            foreach (var (start, weight) in terms.AsSpan(0, count))
            {
                ref var values = ref Unsafe.As<double, Lanes4>(ref source[start + row]);
                first = Lanes4.MultiplyAdd(weight, values, first);
                second = Lanes4.MultiplyAdd(weight, Unsafe.Add(ref values, 1), second);
                third = Lanes4.MultiplyAdd(weight, Unsafe.Add(ref values, 2), third);
                fourth = Lanes4.MultiplyAdd(weight, Unsafe.Add(ref values, 3), fourth);
            }

            var sums = MemoryMarshal.Cast<double, Lanes4>(combined.AsSpan(row, Chunk));
            sums[0] = first;
            sums[1] = second;
            sums[2] = third;
            sums[3] = fourth;
        }

        return combined.AsSpan(0, length);
    }

    [MethodImpl(Compile.Inline)]
    private Span<double> Column(int j) => factor.AsSpan(columnStarts[j], columnStarts[j + 1] - columnStarts[j]);

    /// <summary>Whether these entries of a column are in consecutive rows.</summary>
    [MethodImpl(Compile.Inline)]
    private bool IsRun(int start, int end) => end > start && rows[end - 1] - rows[start] == end - 1 - start;

    /// <summary>Adds a multiple of some values to <see cref="work"/>, in the rows of the entries from this one on.</summary>
    [MethodImpl(Compile.Inline)]
    private void Scatter(double weight, ReadOnlySpan<double> values, int entry)
    {
        if (values.Length >= Chunk && IsRun(entry, entry + values.Length))
        {
            var run = work.AsSpan(rows[entry], values.Length);
            TensorPrimitives.MultiplyAdd(values, weight, run, run);
            return;
        }

        var sums = work;
        var indices = rows.AsSpan(entry, values.Length);
        for (var i = 0; i < indices.Length; i++)
        {
            sums[indices[i]] += weight * values[i];
        }
    }

    /// <summary>Solves L' x = work, and writes x in the variables' own order.</summary>
    [MethodImpl(Compile.Kernel)]
    private void SubstituteBack(Span<double> solution)
    {
        for (var j = Size - 1; j >= 0; j--)
        {
            var sum = work[j];
            for (var entry = columnStarts[j]; entry < columnStarts[j + 1]; entry++)
            {
                sum -= factor[entry] * work[rows[entry]];
            }

            solution[order[j]] = work[j] = sum;
        }
    }
}
