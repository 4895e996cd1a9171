using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using Shoal.Numerics.Algebra;

namespace Shoal.Numerics.Sampling;

/// <summary>
/// The mass matrix, as a change of variables x = L z under which the density is close to a standard normal. It is fitted to draws and
/// their gradients together: the geometric mean of the draws' covariance and the inverse of the gradients' is exact for a normal
/// density after barely more draws than dimensions.
/// </summary>
internal sealed class Metric
{
    /// <summary>Past this, a dense matrix costs more than it saves, and only the scales are fitted.</summary>
    private const int MaxDense = 250;

    private readonly double[] scales;

    /// <summary>L by rows, and L and its transpose for multiplying; null where L is diagonal.</summary>
    private readonly (double[][] Rows, PanelMatrix Factor, PanelMatrix Transposed)? dense;

    /// <summary>A diagonal metric.</summary>
    public Metric(double[] scales) => this.scales = scales;

    private Metric(Matrix<double> factor)
    {
        scales = [.. factor.Diagonal()];
        dense = (factor.ToRowArrays(), new(factor), new(factor.Transpose()));
    }

    /// <summary>The metric that suits these points, given in the original variables.</summary>
    public Metric Refit(IReadOnlyList<DensityPoint> points, bool correlations)
    {
        var count = points.Count;
        var size = scales.Length;
        double[] fitted =
        [
            .. Enumerable
                .Range(0, size)
                .Select(i =>
                    Math.Sqrt(
                        points.Select(point => point.Position[i]).StandardDeviation()
                            / points.Select(point => point.Gradient[i]).StandardDeviation()
                    )
                        is var scale
                    && scale is > 1e-150 and < 1e150
                        ? scale
                        : scales[i]
                ),
        ];
        if (!correlations || size > MaxDense || size == 1)
        {
            return new(fitted);
        }

        // The same ridge on both sides leaves the scales as they are in any direction that the points have not explored.
        var ridge = Matrix<double>.Build.DenseIdentity(size) * (0.02 * size / count);
        var spread = Covariance((point, i) => point.Position[i] / fitted[i]) + ridge;
        var steepness = Covariance((point, i) => point.Gradient[i] * fitted[i]) + ridge;
        try
        {
            // With steepness = C C', the geometric mean is inverse(C') sqrt(C' spread C) inverse(C).
            var root = steepness.Cholesky().Factor;
            var inner = root.TransposeThisAndMultiply(spread * root).Evd(Symmetricity.Symmetric);
            var half = root.Transpose()
                .Solve(inner.EigenVectors)
                .MapIndexed((i, k, entry) => entry * fitted[i] * Math.Pow(inner.D[k, k], 0.25));
            var factor = half.TransposeAndMultiply(half).Cholesky().Factor;
            return factor.ForAll(double.IsFinite) ? new Metric(factor) : new(fitted);
        }
        catch (Exception error) when (error is ArgumentException or MathNet.Numerics.NonConvergenceException)
        {
            return new(fitted);
        }

        Matrix<double> Covariance(Func<DensityPoint, int, double> value)
        {
            double[][] centred =
            [
                .. Enumerable.Range(0, size).Select(i => points.Select(point => value(point, i)).ToArray()),
            ];
            Array.ForEach(centred, column => TensorPrimitives.Subtract(column, column.Average(), column));
            return Matrix<double>.Build.Dense(size, size, (i, j) =>
                TensorPrimitives.Dot<double>(centred[i], centred[j]) / count
            );
        }
    }

    /// <summary>x = L z, for each pair of z and x.</summary>
    public void Colour(params ReadOnlySpan<(double[] Whitened, double[] Original)> positions) =>
        Multiply(dense?.Factor, positions);

    /// <summary>The gradient by z from that by x, for each pair.</summary>
    public void PullBack(params ReadOnlySpan<(double[] Original, double[] Whitened)> gradients) =>
        Multiply(dense?.Transposed, gradients);

    /// <summary>Sets the whole of a whitened point from the original.</summary>
    public void Whiten(DensityPoint original, DensityPoint whitened)
    {
        whitened.LogDensity = original.LogDensity;
        PullBack((original.Gradient, whitened.Gradient));
        for (var i = 0; i < scales.Length; i++)
        {
            var earlier =
                dense is { Rows: var rows } && i > 0
                    ? TensorPrimitives.Dot<double>(rows[i].AsSpan(0, i), whitened.Position.AsSpan(0, i))
                    : 0;
            whitened.Position[i] = (original.Position[i] - earlier) / scales[i];
        }
    }

    private void Multiply(PanelMatrix? matrix, ReadOnlySpan<(double[] Vector, double[] Target)> pairs)
    {
        if (matrix is not null)
        {
            matrix.Multiply(pairs);
            return;
        }

        foreach (var (vector, target) in pairs)
        {
            TensorPrimitives.Multiply<double>(vector, scales, target);
        }
    }
}
