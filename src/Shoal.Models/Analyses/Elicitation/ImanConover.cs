using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Elicitation;

/// <summary>A Spearman correlation between two variables, given by their positions.</summary>
public sealed record RankCorrelation(int First, int Second, double Rank);

/// <summary>
/// Orders samples so that they take on stated rank correlations while each keeps exactly its own values (Iman and Conover 1982).
/// A pair that is not stated is uncorrelated.
/// </summary>
public sealed class ImanConover
{
    /// <summary>An eigenvalue within this of zero is zero, but for rounding.</summary>
    private const double Rounding = 1e-9;

    private readonly IReadOnlyList<RankCorrelation> stated;

    /// <summary>The variables that take part in a correlation; the matrices span these alone.</summary>
    private readonly int[] linked;

    public ImanConover(IReadOnlyList<RankCorrelation> stated)
    {
        this.stated = stated;
        linked = [.. stated.SelectMany(pair => new[] { pair.First, pair.Second }).Distinct().Order()];
    }

    public int LinkedCount => linked.Length;

    /// <summary>The variables whose correlations contradict each other; none if the matrix is possible.</summary>
    public int[] Contradiction()
    {
        if (
            linked.Length == 0
            || Target(rank => rank).Evd(Symmetricity.Symmetric) is var evd && evd.EigenValues[0].Real >= -Rounding
        )
        {
            return [];
        }

        var loadings = evd.EigenVectors.Column(0).PointwiseAbs();
        return [.. linked.Where((_, position) => loadings[position] > 0.1 * loadings.Maximum())];
    }

    /// <summary>By variable, its sample in a new order, so that the values at one position form a joint draw.</summary>
    /// <param name="sorted">By variable, samples of one size in ascending order.</param>
    public double[][] Arrange(IReadOnlyList<double[]> sorted, RandomStream random)
    {
        var count = sorted[0].Length;
        double[] normal = [.. Enumerable.Range(1, count).Select(rank => Normal.InvCDF(0, 1, rank / (count + 1.0)))];
        double[][] scores = [.. sorted.Select(_ => normal.SelectPermutation(random).ToArray())];
        if (linked.Length > 0)
        {
            // Take out the correlation that the shuffled scores have by chance, where there are enough of them, and put in the target.
            var shuffled = Matrix<double>.Build.DenseOfColumnArrays(linked.Select(variable => scores[variable]));
            var plain =
                count > 2 * linked.Length
                    ? shuffled * Power(shuffled.TransposeThisAndMultiply(shuffled), -0.5)
                    : shuffled;
            var correlated = plain * Power(ScoreCorrelations(), 0.5);
            foreach (var (column, variable) in linked.Index())
            {
                scores[variable] = [.. correlated.Column(column)];
            }
        }

        return
        [
            .. sorted.Zip(scores, (values, order) =>
                order.Ranks(RankDefinition.First).Select(rank => values[(int)rank - 1]).ToArray()
            ),
        ];
    }

    /// <summary>A power of a symmetric matrix, which may be singular, as when a correlation is one.</summary>
    private static Matrix<double> Power(Matrix<double> matrix, double exponent)
    {
        var evd = matrix.Evd(Symmetricity.Symmetric);
        var powers = evd.EigenValues.Real().Map(value => value > Rounding ? Math.Pow(value, exponent) : 0);
        return evd
            .EigenVectors.MapIndexed((_, column, entry) => entry * powers[column])
            .TransposeAndMultiply(evd.EigenVectors);
    }

    /// <summary>
    /// Normal scores with correlation 2 sin(pi r / 6) have the rank correlation r. Near the edge of what is possible that matrix is not
    /// a correlation matrix, and r itself serves, which falls short by less than 0.02.
    /// </summary>
    private Matrix<double> ScoreCorrelations() =>
        Target(rank => 2 * Math.Sin(Math.PI * rank / 6)) is var exact
        && exact.Evd(Symmetricity.Symmetric).EigenValues[0].Real >= -Rounding
            ? exact
            : Target(rank => rank);

    private Matrix<double> Target(Func<double, double> convert)
    {
        var matrix = Matrix<double>.Build.DenseIdentity(linked.Length);
        foreach (var (first, second, rank) in stated)
        {
            var i = Array.BinarySearch(linked, first);
            var j = Array.BinarySearch(linked, second);
            matrix[i, j] = matrix[j, i] = convert(rank);
        }

        return matrix;
    }
}
