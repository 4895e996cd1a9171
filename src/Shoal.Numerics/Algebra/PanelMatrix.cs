using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using Shoal.Numerics.Simd;

namespace Shoal.Numerics.Algebra;

/// <summary>
/// A square matrix laid out to multiply four vectors at once, one in each lane. It is kept in panels of rows, each without
/// the columns of zeros at its ends, so a triangular matrix costs half. An instance serves one thread.
/// </summary>
internal sealed class PanelMatrix
{
    /// <summary>Enough sums under way to hide the time that each takes.</summary>
    private const int Height = 8;

    private readonly (int FirstColumn, double[] Entries)[] panels;
    private readonly Aligned<Lanes4> factors;
    private readonly Aligned<Lanes4> products;

    public PanelMatrix(Matrix<double> matrix)
    {
        var size = matrix.RowCount;
        panels = [.. Enumerable.Range(0, size).Chunk(Height).Select(Panel)];
        factors = new(size);
        products = new(panels.Length * Height);

        (int, double[]) Panel(int[] rows)
        {
            int[] used = [.. Enumerable.Range(0, size).Where(column => rows.Any(row => matrix[row, column] != 0))];
            var entries = new double[(used[^1] - used[0] + 1) * Height];
            foreach (var column in used)
            {
                Array.ForEach(rows, row =>
                    entries[((column - used[0]) * Height) + (row % Height)] = matrix[row, column]
                );
            }

            return (used[0], entries);
        }
    }

    /// <summary>Writes the product with each vector to its target.</summary>
    public void Multiply(ReadOnlySpan<(double[] Vector, double[] Target)> pairs)
    {
        for (var first = 0; first < pairs.Length; first += Lanes4.Count)
        {
            var batch = pairs[first..Math.Min(first + Lanes4.Count, pairs.Length)];
            for (var lane = 0; lane < batch.Length; lane++)
            {
                Lanes.Scatter(batch[lane].Vector, factors.Span, lane);
            }

            MultiplyLanes();
            for (var lane = 0; lane < batch.Length; lane++)
            {
                Lanes.Gather<Lanes4>(products.Span, lane, batch[lane].Target);
            }
        }
    }

    [MethodImpl(Compile.Kernel)]
    private void MultiplyLanes()
    {
        var rest = products.Span;
        foreach (var (firstColumn, entries) in panels)
        {
            Lanes4 s0,
                s1,
                s2,
                s3,
                s4,
                s5,
                s6,
                s7;
            s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = default;
            var columns = factors.Span.Slice(firstColumn, entries.Length / Height);
            for (var j = 0; j < columns.Length; j++)
            {
                var x = columns[j];
                var weights = entries.AsSpan(j * Height, Height);
                s0 = Lanes4.MultiplyAdd(weights[0], x, s0);
                s1 = Lanes4.MultiplyAdd(weights[1], x, s1);
                s2 = Lanes4.MultiplyAdd(weights[2], x, s2);
                s3 = Lanes4.MultiplyAdd(weights[3], x, s3);
                s4 = Lanes4.MultiplyAdd(weights[4], x, s4);
                s5 = Lanes4.MultiplyAdd(weights[5], x, s5);
                s6 = Lanes4.MultiplyAdd(weights[6], x, s6);
                s7 = Lanes4.MultiplyAdd(weights[7], x, s7);
            }

            ReadOnlySpan<Lanes4> sums = [s0, s1, s2, s3, s4, s5, s6, s7];
            sums.CopyTo(rest);
            rest = rest[Height..];
        }
    }
}
