using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Shoal.Numerics.Simd;

namespace Shoal.Models.Surveys.Kernels;

/// <summary>
/// Lists the units of a process that belong to a site in a period. A unit that is not a success has its predictor negated.
/// </summary>
internal delegate void UnitLister(int site, int period, List<(int Unit, bool Success)> units);

/// <summary>
/// Rows of a design matrix with each site in its lane. A group holds one block's rows for one period; lanes with fewer rows than the
/// others are filled with rows of zeros.
/// </summary>
internal class LaneRows<T>
    where T : unmanaged, ILanes<T>
{
    private readonly int[] starts;
    private readonly Aligned<T> cells;

    /// <param name="extra">Further columns, the same in every row, for the parameters that follow the coefficients.</param>
    /// <param name="filler">The predictor of a filling row.</param>
    [MethodImpl(Compile.Kernel)]
    public LaneRows(Part part, ReadOnlySpan<int> sites, int periods, UnitLister list, double[]? extra = null, double filler = 0)
    {
        extra ??= [];
        var (matrix, groups) = (part.Process.Matrix, sites.Length / T.Count * periods);
        (First, Width, starts) = (part.First, matrix.ColumnCount + extra.Length, new int[groups + 1]);
        List<(int Unit, bool Success)> units = [];
        var listed = new int[(groups * T.Count) + 1];
        for (var slot = 0; slot < groups * T.Count; slot++)
        {
            var (group, lane) = Math.DivRem(slot, T.Count);
            list(sites[(group / periods * T.Count) + lane], group % periods, units);
            listed[slot + 1] = units.Count;
            starts[group + 1] = Math.Max(starts[group + 1], starts[group] + units.Count - listed[slot]);
        }

        cells = new(RowCount * (Width + 1));
        for (var row = 0; row < RowCount; row++)
        {
            cells[(row * (Width + 1)) + Width] = filler;
        }

        var flat = MemoryMarshal.Cast<T, double>(cells.Span);
        for (var slot = 0; slot < groups * T.Count; slot++)
        {
            var at = (starts[slot / T.Count] * (Width + 1) * T.Count) + (slot % T.Count);
            foreach (var (unit, success) in CollectionsMarshal.AsSpan(units)[listed[slot]..listed[slot + 1]])
            {
                var (row, sign) = (part.Process.RowOf(unit), success ? 1 : -1);
                var x = matrix.Row(row);
                for (var column = 0; column <= Width; column++, at += T.Count)
                {
                    flat[at] = sign * (column < x.Length ? x[column] : column < Width ? extra[column - x.Length] : matrix.Offset(row));
                }
            }
        }
    }

    /// <summary>The position of the first coefficient among the parameters.</summary>
    public int First { get; }

    public int Width { get; }

    public int RowCount => starts[^1];

    /// <summary>One row for each site, so that rows are numbered as blocks.</summary>
    public static LaneRows<T> OfSites(Part part, ReadOnlySpan<int> sites, double[]? extra = null) =>
        new(part, sites, 1, (site, _, units) => units.Add((site, true)), extra);

    [MethodImpl(Compile.Inline)]
    public Run RowsOf(int group) => new(starts[group], starts[group + 1] - starts[group]);

    [MethodImpl(Compile.Inline)]
    public ReadOnlySpan<T> Row(int row) => cells.Span.Slice(row * (Width + 1), Width);

    [MethodImpl(Compile.Inline)]
    public T Predictor(int row, ReadOnlySpan<T> parameters)
    {
        var x = Row(row);
        var coefficients = parameters.Slice(First, x.Length);
        var sum = cells[(row * (Width + 1)) + Width];
        for (var i = 0; i < x.Length; i++)
        {
            sum = T.MultiplyAdd(x[i], coefficients[i], sum);
        }

        return sum;
    }
}
