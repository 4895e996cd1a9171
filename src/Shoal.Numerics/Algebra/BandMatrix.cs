namespace Shoal.Numerics.Algebra;

/// <summary>A symmetric matrix that is zero beyond a band around its diagonal. Work on it is linear in its size.</summary>
internal sealed class BandMatrix(int size, int bandwidth)
{
    private readonly double[] entries = new double[size * (bandwidth + 1)];

    public int Size => size;

    public int Bandwidth => bandwidth;

    /// <summary>An entry within the band, in either triangle.</summary>
    public ref double this[int row, int column] => ref entries[row >= column ? Offset(row) + column : Offset(column) + row];

    /// <summary>Writes the Cholesky factor L of this matrix plus a ridge on its diagonal; false if that is not positive definite.</summary>
    public bool TryFactor(BandMatrix factor, double ridge = 0)
    {
        var lower = factor.entries;
        for (var i = 0; i < size; i++)
        {
            var first = Math.Max(0, i - bandwidth);
            for (var j = first; j <= i; j++)
            {
                var sum = entries[Offset(i) + j];
                for (var k = first; k < j; k++)
                {
                    sum -= lower[Offset(i) + k] * lower[Offset(j) + k];
                }

                lower[Offset(i) + j] = j < i ? sum / lower[Offset(j) + j] : Math.Sqrt(sum + ridge);
            }

            if (!(lower[Offset(i) + i] is > 0 and < double.PositiveInfinity))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>On a factor: log det L, half that of the matrix.</summary>
    public double LogDiagonal() => Enumerable.Range(0, size).Sum(i => Math.Log(this[i, i]));

    /// <summary>On a factor: replaces b with the solution of L L' x = b.</summary>
    public void Solve(Span<double> b)
    {
        for (var i = 0; i < size; i++)
        {
            for (var k = Math.Max(0, i - bandwidth); k < i; k++)
            {
                b[i] -= entries[Offset(i) + k] * b[k];
            }

            b[i] /= entries[Offset(i) + i];
        }

        SolveTransposed(b);
    }

    /// <summary>On a factor: replaces b with the solution of L' x = b. Standard normal b gives x the inverse as its covariance.</summary>
    public void SolveTransposed(Span<double> b)
    {
        for (var i = size - 1; i >= 0; i--)
        {
            b[i] /= entries[Offset(i) + i];
            for (var k = Math.Max(0, i - bandwidth); k < i; k++)
            {
                b[k] -= entries[Offset(i) + k] * b[i];
            }
        }
    }

    /// <summary>On a factor: writes the inverse's entries within a band as wide as this or wider, by Takahashi's recursion.</summary>
    public void InvertWithinBand(BandMatrix inverse)
    {
        for (var j = size - 1; j >= 0; j--)
        {
            var last = Math.Min(size - 1, j + bandwidth);
            for (var i = Math.Min(size - 1, j + inverse.Bandwidth); i >= j; i--)
            {
                var sum = i == j ? 1 / this[j, j] : 0;
                for (var k = j + 1; k <= last; k++)
                {
                    sum -= this[k, j] * inverse[k, i];
                }

                inverse[i, j] = sum / this[j, j];
            }
        }
    }

    private int Offset(int row) => (row + 1) * bandwidth;
}
