using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Shoal.Models.Screening;

/// <summary>How far some covariates repeat one another: their correlations, variance inflation and principal components.</summary>
public sealed class Collinearity
{
    /// <summary>Beyond this size of correlation, two effects obscure each other (Tillotson and Brandon 2023, section 2.4).</summary>
    public const double HighCorrelation = 0.6;

    public const double HighInflation = 10;

    /// <summary>Any two rows lie on a line.</summary>
    public const int FewestRows = 3;

    /// <summary>A component with less variance than this is an exact dependence among the covariates.</summary>
    private const double NoVariance = 1e-10;

    /// <summary>A smaller loading is rounding error: its covariate takes no part in the component.</summary>
    private const double NoLoading = 1e-6;

    private Collinearity(IReadOnlyList<string> names, int[] rows, Matrix<double> standardised)
    {
        Names = names;
        Rows = rows;
        Correlations = (standardised.TransposeThisAndMultiply(standardised) / (rows.Length - 1)).Map(r =>
            Math.Clamp(r, -1, 1)
        );
        var decomposition = Correlations.Evd(Symmetricity.Symmetric);
        var all = decomposition
            .EigenValues.Real()
            .Zip(decomposition.EigenVectors.EnumerateColumns())
            .Select(each => (Variance: each.First, Loadings: Orient(each.Second)))
            .OrderByDescending(each => each.Variance)
            .ToList();

        // The diagonal of the inverse correlation matrix, which is 1 / (1 - R^2) of each covariate's regression on the others.
        Inflation =
        [
            .. names.Select(
                (_, i) =>
                    all.Sum(each =>
                        each.Variance > NoVariance ? each.Loadings[i] * each.Loadings[i] / each.Variance
                        : Math.Abs(each.Loadings[i]) > NoLoading ? double.PositiveInfinity
                        : 0
                    )
            ),
        ];
        Components =
        [
            .. all.Where(each => each.Variance > NoVariance)
                .Select(each => new Component(each.Variance, [.. each.Loadings], [.. standardised * each.Loadings])),
        ];
    }

    public IReadOnlyList<string> Names { get; }

    /// <summary>The positions of the rows that have every covariate. Only these are used.</summary>
    public IReadOnlyList<int> Rows { get; }

    /// <summary>Pearson's r, by covariate and covariate.</summary>
    public Matrix<double> Correlations { get; }

    /// <summary>By covariate, its variance inflation factor: infinite where the others determine it.</summary>
    public IReadOnlyList<double> Inflation { get; }

    /// <summary>Those of the correlation matrix that have any variance, the greatest first.</summary>
    public IReadOnlyList<Component> Components { get; }

    /// <summary>Each pair once, the most strongly correlated first.</summary>
    public IEnumerable<(string First, string Second, double Correlation)> Pairs =>
        from i in Enumerable.Range(0, Names.Count)
        from j in Enumerable.Range(i + 1, Names.Count - i - 1)
        orderby Math.Abs(Correlations[i, j]) descending
        select (Names[i], Names[j], Correlations[i, j]);

    /// <summary>Null where fewer than <see cref="FewestRows"/> rows are complete, or a covariate is constant over them.</summary>
    /// <param name="columns">By covariate, a value for each row; NaN where it is missing.</param>
    public static Collinearity? Of(IReadOnlyList<string> names, IReadOnlyList<double[]> columns)
    {
        var rows = CompleteRows(columns);
        double[][] kept = [.. columns.Select(column => Array.ConvertAll(rows, row => column[row]))];
        return rows.Length < FewestRows || kept.Any(IsConstant)
            ? null
            : new(names, rows, Matrix<double>.Build.DenseOfColumnArrays(kept.Select(Standardise)));
    }

    /// <summary>Pearson's r over the rows that have both values, and their number; r is NaN where it does not exist.</summary>
    public static (double Correlation, int Rows) Between(double[] first, double[] second) =>
        (Of(["", ""], [first, second])?.Correlations[0, 1] ?? double.NaN, CompleteRows([first, second]).Length);

    private static int[] CompleteRows(IReadOnlyList<double[]> columns) =>
        [
            .. Enumerable
                .Range(0, columns is [var first, ..] ? first.Length : 0)
                .Where(row => columns.All(column => double.IsFinite(column[row]))),
        ];

    private static bool IsConstant(double[] values) => Array.TrueForAll(values, value => value == values[0]);

    /// <summary>Dividing by the largest size first keeps the squares of extreme values finite.</summary>
    private static double[] Standardise(double[] values)
    {
        var size = values.Max(Math.Abs);
        var (mean, deviation) = values.Select(value => value / size).MeanStandardDeviation();
        return Array.ConvertAll(values, value => ((value / size) - mean) / deviation);
    }

    /// <summary>A component's sign is arbitrary, so it is chosen to rise with the first covariate that takes part in it.</summary>
    private static Vector<double> Orient(Vector<double> loadings) =>
        loadings.First(each => Math.Abs(each) > NoLoading) < 0 ? -loadings : loadings;
}

/// <summary>A principal component of standardised covariates.</summary>
/// <param name="Loadings">By covariate, with unit length.</param>
/// <param name="Scores">By complete row.</param>
public sealed record Component(double Variance, double[] Loadings, double[] Scores)
{
    /// <summary>Its part of the covariates' total variance.</summary>
    public double Share => Variance / Loadings.Length;
}
