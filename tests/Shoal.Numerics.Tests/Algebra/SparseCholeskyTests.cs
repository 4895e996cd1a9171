using MathNet.Numerics.LinearAlgebra;
using Shoal.Numerics.Algebra;
using Shoal.Numerics.Randomness;

namespace Shoal.Numerics.Tests.Algebra;

public class SparseCholeskyTests
{
    [Theory]
    [InlineData(1, 0.0)]
    [InlineData(30, 0.0)]
    [InlineData(40, 0.04)]
    [InlineData(60, 0.1)]
    [InlineData(25, 1.0)]
    [InlineData(120, 0.08)]
    public void Every_result_is_that_of_the_dense_matrix(int size, double density)
    {
        var random = RandomKey.FromSeed(size).Open();
        var dense = Matrix<double>.Build.DenseIdentity(size);
        HashSet<int>[] neighbours = [.. Enumerable.Range(0, size).Select(_ => new HashSet<int>())];
        var pairs = (from i in Enumerable.Range(0, size) from j in Enumerable.Range(0, i + 1) select (i, j))
            .Where(pair => pair.i == pair.j || random.NextDouble() < density)
            .ToList();
        foreach (var (i, j) in pairs.Where(pair => pair.i != pair.j))
        {
            dense[i, j] = dense[j, i] = random.NextNormal();
            dense[i, i] += Math.Abs(dense[i, j]);
            dense[j, j] += Math.Abs(dense[i, j]);
            neighbours[i].Add(j);
            neighbours[j].Add(i);
        }

        var sparse = new SparseCholesky(neighbours);
        var (entries, inverse) = (new double[sparse.EntryCount], new double[sparse.EntryCount]);
        pairs.ForEach(pair => entries[sparse.EntryOf(pair.i, pair.j)] = dense[pair.i, pair.j]);
        Assert.True(sparse.TryFactor(entries));
        Assert.Equal(dense.Cholesky().DeterminantLn, sparse.LogDeterminant, 1e-10);

        var expected = dense.Inverse();
        sparse.InvertOnPattern(inverse);
        Assert.All(pairs, pair =>
            Assert.Equal(expected[pair.i, pair.j], inverse[sparse.EntryOf(pair.i, pair.j)], 1e-12)
        );

        var right = Vector<double>.Build.Dense(size, i => i % 7 == 0 ? random.NextNormal() : 0);
        var solved = right.ToArray();
        sparse.Solve(solved);
        Assert.All((expected * right).Zip(solved), pair => Assert.Equal(pair.First, pair.Second, 1e-12));
        Assert.Equal(
            right * (expected * right),
            sparse.InverseQuadratic([.. right.Index().Where(each => each.Item != 0)]),
            1e-12
        );

        var root = Matrix<double>.Build.DenseOfColumnArrays(
            Enumerable
                .Range(0, size)
                .Select(column =>
                {
                    var unit = new double[size];
                    unit[column] = 1;
                    sparse.Correlate(unit);
                    return unit;
                })
        );
        Assert.True((root.TransposeAndMultiply(root) - expected).InfinityNorm() < 1e-10);

        entries[0] = -1;
        Assert.False(sparse.TryFactor(entries));
    }

    [Fact]
    public void A_hub_declared_first_causes_no_fill()
    {
        HashSet<int>[] neighbours =
        [
            [.. Enumerable.Range(1, 999)],
            .. Enumerable.Range(1, 999).Select(_ => new HashSet<int> { 0 }),
        ];
        Assert.Equal(1000 + 999, new SparseCholesky(neighbours).EntryCount);
    }
}
