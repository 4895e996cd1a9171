namespace Shoal.Numerics.Algebra;

/// <summary>
/// Where the entries of a sparse Cholesky factor lie: the diagonal, and then each column below it. Consecutive columns
/// that end in the same rows form a supernode, on which the arithmetic is dense (Ashcraft and Grimes 1989).
/// </summary>
internal sealed class CholeskyPattern
{
    /// <summary>Enough columns to repay scattering their sum, and few enough to stay in the first cache.</summary>
    public const int MaxSupernodeWidth = 32;

    /// <summary>A column may take on zeros, up to this multiple of its length, to join its parent's supernode.</summary>
    private const double MaxPadding = 1.25;

    /// <param name="neighbours">By variable, the others that it shares an entry with. They are used up.</param>
    public CholeskyPattern(HashSet<int>[] neighbours)
    {
        var size = neighbours.Length;
        var (eliminated, later) = MinimumDegree.Eliminate(neighbours);
        Places = Postorder(eliminated, later);
        Order = Inverse(Places);
        EliminatedColumns = Array.ConvertAll(eliminated, variable => Places[variable]);

        var columns = new int[size][];
        List<(int First, int Last)> supernodes = [];
        for (var j = size - 1; j >= 0; j--)
        {
            var own = Array.ConvertAll(later[Order[j]], variable => Places[variable]);
            Array.Sort(own);
            var joins =
                own is [var parent, ..]
                && parent == j + 1
                && columns[parent].Length + 1 <= MaxPadding * own.Length
                && supernodes[^1].Last - j < MaxSupernodeWidth;
            columns[j] = joins ? [j + 1, .. columns[j + 1]] : own;
            if (joins)
            {
                supernodes[^1] = (j, supernodes[^1].Last);
            }
            else
            {
                supernodes.Add((j, j));
            }
        }

        Supernodes = [.. supernodes];
        ColumnStarts = new int[size + 1];
        ColumnStarts[0] = size;
        for (var j = 0; j < size; j++)
        {
            ColumnStarts[j + 1] = checked(ColumnStarts[j] + columns[j].Length);
        }

        Rows = new int[ColumnStarts[size]];
        for (var j = 0; j < size; j++)
        {
            columns[j].CopyTo(Rows, ColumnStarts[j]);
        }

        MaxColumnLength = columns.Select(column => column.Length).DefaultIfEmpty().Max();
        Updates = FindUpdates();
    }

    /// <summary>By column, its variable.</summary>
    public int[] Order { get; }

    /// <summary>By variable, its column.</summary>
    public int[] Places { get; }

    /// <summary>The columns in the order of minimum degree, before the tree was put in postorder.</summary>
    public int[] EliminatedColumns { get; }

    /// <summary>By column, its first entry below the diagonal; and then the number of entries.</summary>
    public int[] ColumnStarts { get; }

    /// <summary>By entry below the diagonal, its row.</summary>
    public int[] Rows { get; }

    public int MaxColumnLength { get; }

    /// <summary>From the last to the first.</summary>
    public (int First, int Last)[] Supernodes { get; }

    /// <summary>By row, each supernode's columns to the left of its diagonal, and its entry in the last of them.</summary>
    public (int First, int Last, int Entry)[][] Updates { get; }

    /// <summary>Where an entry of the matrix is kept; negative if it is not on the pattern.</summary>
    public int EntryOf(int first, int second)
    {
        var column = Math.Min(Places[first], Places[second]);
        var row = Math.Max(Places[first], Places[second]);
        return row == column
            ? row
            : Array.BinarySearch(Rows, ColumnStarts[column], ColumnStarts[column + 1] - ColumnStarts[column], row);
    }

    /// <summary>A column's parent in the elimination tree; negative for a root.</summary>
    public int Parent(int column) => ColumnStarts[column] < ColumnStarts[column + 1] ? Rows[ColumnStarts[column]] : -1;

    private static int[] Inverse(int[] permutation)
    {
        var inverse = new int[permutation.Length];
        for (var i = 0; i < inverse.Length; i++)
        {
            inverse[permutation[i]] = i;
        }

        return inverse;
    }

    /// <summary>By variable, a place that causes the same fill, with each subtree of the elimination tree just before its root.</summary>
    private static int[] Postorder(int[] eliminated, int[][] later)
    {
        var root = eliminated.Length;
        var steps = Inverse(eliminated);
        var parents = Array.ConvertAll(later, column => column.Length == 0 ? root : column.MinBy(each => steps[each]));
        var descendants = new int[root + 1];
        foreach (var variable in eliminated)
        {
            descendants[parents[variable]] += descendants[variable] + 1;
        }

        var places = new int[root];
        var lastFree = new int[root + 1];
        lastFree[root] = root - 1;
        foreach (var variable in eliminated.Reverse())
        {
            places[variable] = lastFree[parents[variable]];
            lastFree[parents[variable]] -= descendants[variable] + 1;
            lastFree[variable] = places[variable] - 1;
        }

        return places;
    }

    private (int First, int Last, int Entry)[][] FindUpdates()
    {
        var updates = Array.ConvertAll(Order, _ => new List<(int, int, int)>());
        foreach (var (first, last) in Supernodes.Reverse())
        {
            for (var j = first; j < last; j++)
            {
                updates[j + 1].Add((first, j, ColumnStarts[j]));
            }

            for (var entry = ColumnStarts[last]; entry < ColumnStarts[last + 1]; entry++)
            {
                updates[Rows[entry]].Add((first, last, entry));
            }
        }

        return Array.ConvertAll(updates, list => list.ToArray());
    }
}
