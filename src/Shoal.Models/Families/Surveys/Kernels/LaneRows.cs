using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Shoal.Numerics.Simd;

namespace Shoal.Models.Surveys.Kernels;

/// <summary>Lists the units of a process that belong to a site in a period. A unit's complement negates its predictor.</summary>
internal delegate void UnitLister(int site, int period, List<int> units);

/// <summary>
/// Rows of a design matrix with each site in its lane. A group holds one block's rows for one period; lanes with fewer rows than the
/// others are filled with rows of zeros, whose predictor is infinite.
/// </summary>
internal class LaneRows<T>
    where T : unmanaged, ILanes<T>
{
    private readonly (Aligned<T> Cells, int RowCount)[] groups;

    /// <param name="extra">Further columns, the same in every row, for the parameters that follow the coefficients.</param>
    [MethodImpl(Compile.Kernel)]
    public LaneRows(Part part, ReadOnlySpan<int> sites, int periods, UnitLister list, double[]? extra = null)
    {
        extra ??= [];
        First = part.First;
        Width = part.Process.Matrix.ColumnCount + extra.Length;
        groups = new (Aligned<T>, int)[sites.Length / T.Count * periods];
        List<int> units = [];
        var starts = new int[T.Count + 1];
        for (var group = 0; group < groups.Length; group++)
        {
            units.Clear();
            var rowCount = 0;
            for (var lane = 0; lane < T.Count; lane++)
            {
                list(sites[(group / periods * T.Count) + lane], group % periods, units);
                starts[lane + 1] = units.Count;
                rowCount = Math.Max(rowCount, units.Count - starts[lane]);
            }

            groups[group] = (new(rowCount * (Width + 1), isPinned: false), rowCount);
            MaxRowCount = Math.Max(MaxRowCount, rowCount);
            for (var lane = 0; lane < T.Count && rowCount > 0; lane++)
            {
                var own = CollectionsMarshal.AsSpan(units)[starts[lane]..starts[lane + 1]];
                FillLane(MemoryMarshal.Cast<T, double>(Cells(group))[lane..], part.Process, own, extra);
            }
        }
    }

    /// <summary>The position of the first coefficient among the parameters.</summary>
    public int First { get; }

    public int Width { get; }

    public int MaxRowCount { get; }

    /// <summary>One row for each site, so that groups are numbered as blocks.</summary>
    public static LaneRows<T> OfSites(Part part, ReadOnlySpan<int> sites, double[]? extra = null) =>
        new(part, sites, 1, (site, _, units) => units.Add(site), extra);

    [MethodImpl(Compile.Inline)]
    public int RowCount(int group) => groups[group].RowCount;

    [MethodImpl(Compile.Inline)]
    public ReadOnlySpan<T> Row(int group, int row = 0) => Cells(group).Slice(row * (Width + 1), Width);

    [MethodImpl(Compile.Inline)]
    public T Predictor(int group, ReadOnlySpan<T> parameters, int row = 0)
    {
        var x = Cells(group).Slice(row * (Width + 1), Width + 1);
        var coefficients = parameters.Slice(First, Width);
        var sum = x[^1];
        for (var i = 0; i < coefficients.Length; i++)
        {
            sum = T.MultiplyAdd(x[i], coefficients[i], sum);
        }

        return sum;
    }

    /// <summary>The rows one after another, each followed by its offset.</summary>
    [MethodImpl(Compile.Inline)]
    protected Span<T> Cells(int group) => groups[group].Cells.Span;

    /// <param name="lane">From the lane's first cell on.</param>
    [MethodImpl(Compile.Kernel)]
    private void FillLane(Span<double> lane, Process process, ReadOnlySpan<int> units, double[] extra)
    {
        var matrix = process.Matrix;
        var at = 0;
        foreach (var unit in units)
        {
            // Outcomes cannot be foreseen, so their signs are taken without a branch.
            var negated = unit >> 31;
            var row = process.RowOf(unit ^ negated);
            double sign = negated | 1;
            foreach (var x in matrix.Row(row))
            {
                lane[at] = sign * x;
                at += T.Count;
            }

            foreach (var x in extra)
            {
                lane[at] = sign * x;
                at += T.Count;
            }

            lane[at] = sign * matrix.Offset(row);
            at += T.Count;
        }

        for (at += Width * T.Count; at < lane.Length; at += (Width + 1) * T.Count)
        {
            lane[at] = double.PositiveInfinity;
        }
    }
}
