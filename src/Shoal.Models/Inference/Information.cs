using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using Shoal.Numerics.Algebra;

namespace Shoal.Models.Inference;

/// <summary>What the curvature of a log-likelihood at its maximum says about the parameters.</summary>
/// <param name="Covariance">The inverse of the information, leaving out the flat directions.</param>
/// <param name="FlatDirections">Moves of the parameters, one flat direction each, that leave the likelihood unchanged.</param>
/// <param name="Confounded">The parameters that take part in a flat direction.</param>
/// <param name="IsMaximum">False where the likelihood still curves upward in some direction.</param>
internal sealed record Information(
    Matrix<double> Covariance,
    Vector<double>[] FlatDirections,
    int[] Confounded,
    bool IsMaximum
)
{
    /// <summary>An eigenvalue of the scaled information below this inflates a standard error a thousandfold or more.</summary>
    private const double Flat = 1e-6;

    /// <summary>One below minus this is more than the error of a Hessian by differences.</summary>
    private const double Saddle = 1e-3;

    /// <summary>Less information than this about a unit move of a predictor is a standard error above 30.</summary>
    private const double MinInformation = 1e-3;

    /// <summary>An eigenvalue below this share of the largest is lost in its rounding.</summary>
    private const double Rounding = 1e-9;

    /// <summary>From this size on, eigenvalues cost enough that it pays to try a plain inverse first.</summary>
    private const int MinFactoredSize = 48;

    /// <summary>
    /// Uncorrelated moves, each with its standard error, which is infinite where the data cannot see it. It is empty
    /// where a plain inverse showed that none is flat.
    /// </summary>
    public IReadOnlyList<(Vector<double> Move, double Error)> Moves { get; private init; } = [];

    /// <summary>About the free parameters, on their search scales.</summary>
    public static Information At(SearchLikelihood likelihood, double[] values)
    {
        var point = likelihood.ToSearch(values);
        var hessian = new double[point.Length * point.Length];
        likelihood.Evaluate(point, new double[point.Length]);
        likelihood.Hessian(point, hessian);
        return FromHessian(hessian, point.Length);
    }

    /// <summary>Scales the information to a unit diagonal, so that its eigenvalues do not depend on the parameters' units.</summary>
    /// <param name="hessian">The Hessian of the log-likelihood, by rows.</param>
    public static Information FromHessian(double[] hessian, int size)
    {
        if (size == 0 || !hessian.All(double.IsFinite))
        {
            return new(
                Matrix<double>.Build.Dense(size, size),
                [],
                [.. Enumerable.Range(0, size)],
                IsMaximum: size == 0
            );
        }

        double[] scale =
        [
            .. Enumerable
                .Range(0, size)
                .Select(i => Math.Sqrt(Math.Abs(hessian[(i * size) + i])))
                .Select(s => s > 1e-12 ? 1 / s : 1),
        ];
        var scaled = Matrix<double>.Build.Dense(size, size, (i, j) =>
            -0.5 * (hessian[(i * size) + j] + hessian[(j * size) + i]) * scale[i] * scale[j]
        );
        if (size >= MinFactoredSize && Invert(scaled) is { } inverse && inverse.Trace() < 1 / Flat)
        {
            // No eigenvalue is below one over the trace of the inverse, so no direction is flat.
            return new(inverse.MapIndexed((i, j, entry) => entry * scale[i] * scale[j]), [], [], IsMaximum: true);
        }

        return Decompose(
            scaled.Evd(Symmetricity.Symmetric),
            Matrix<double>.Build.DenseOfDiagonalArray(scale),
            Flat,
            Saddle,
            minShare: 1e-2
        );
    }

    /// <summary>
    /// Measures the information by how far a move shifts the linear predictors. On that scale one threshold finds both a
    /// ridge and a coefficient that has run off towards a bound, whatever the covariates' units and origins.
    /// </summary>
    /// <param name="basis">By columns, uncorrelated moves that each shift a predictor by one.</param>
    /// <param name="runaway">A move along which the likelihood is known to have no peak, or null.</param>
    public static Information OnBasis(double[] hessian, Matrix<double> basis, double[]? runaway = null)
    {
        var build = Matrix<double>.Build;
        var size = basis.RowCount;
        var information = -basis.TransposeThisAndMultiply(build.Dense(size, size, hessian) * basis);
        if (runaway is not null)
        {
            var along = basis.Solve(Vector<double>.Build.Dense(runaway)).Normalize(2);
            var across = build.DenseIdentity(size) - along.OuterProduct(along);
            information = across * information * across;
        }

        var spectrum = (
            information.Enumerate().All(double.IsFinite)
                ? (information + information.Transpose()) / 2
                : build.Dense(size, size)
        ).Evd(Symmetricity.Symmetric);
        var flat = Math.Max(MinInformation, Rounding * spectrum.EigenValues.Real().Maximum());
        return Decompose(spectrum, basis, flat, saddle: 100 * flat, minShare: 3e-3);
    }

    /// <param name="minShare">A parameter is confounded if flat directions make up this share of its reach in the basis.</param>
    private static Information Decompose(
        Evd<double> spectrum,
        Matrix<double> basis,
        double flat,
        double saddle,
        double minShare
    )
    {
        var amounts = spectrum.EigenValues.Real();
        var moves = basis * spectrum.EigenVectors;
        var root = moves.MapIndexed((_, k, entry) => amounts[k] < flat ? 0 : entry / Math.Sqrt(amounts[k]));
        Vector<double>[] unseen = [.. moves.EnumerateColumns().Where((_, k) => amounts[k] < flat)];
        var reaches = basis.RowNorms(2);
        return new(
            root.TransposeAndMultiply(root),
            unseen,
            [
                .. Enumerable
                    .Range(0, amounts.Count)
                    .Where(i => Math.Sqrt(unseen.Sum(move => move[i] * move[i])) > minShare * reaches[i]),
            ],
            IsMaximum: amounts.Minimum() > -saddle
        )
        {
            Moves =
            [
                .. moves
                    .EnumerateColumns()
                    .Zip(amounts, (move, amount) =>
                        (move, amount < flat ? double.PositiveInfinity : 1 / Math.Sqrt(amount))
                    ),
            ],
        };
    }

    /// <summary>The inverse of a positive definite matrix, or null for any other. Its zeros cost nothing to factor or solve.</summary>
    private static Matrix<double>? Invert(Matrix<double> matrix)
    {
        var size = matrix.RowCount;
        var entries = matrix.AsColumnMajorArray();
        int[][] rows =
        [
            .. Enumerable
                .Range(0, size)
                .Select(column =>
                    Enumerable.Range(0, size).Where(row => entries[(column * size) + row] != 0).ToArray()
                ),
        ];
        var cholesky = new SparseCholesky([
            .. rows.Select((own, column) => own.Where(row => row != column).ToHashSet()),
        ]);
        var packed = new double[cholesky.EntryCount];
        foreach (var (column, own) in rows.Index())
        {
            Array.ForEach(own, row => packed[cholesky.EntryOf(row, column)] = entries[(column * size) + row]);
        }

        if (!cholesky.TryFactor(packed))
        {
            return null;
        }

        var inverse = Matrix<double>.Build.DenseIdentity(size);
        for (var column = 0; column < size; column++)
        {
            cholesky.Solve(inverse.AsColumnMajorArray().AsSpan(column * size, size));
        }

        return inverse;
    }
}
