using System.Numerics.Tensors;

namespace Shoal.Models.Formulas;

/// <summary>A coefficient that the fitted rows cannot tell from earlier ones, and that a design therefore leaves out.</summary>
/// <param name="Sources">The columns that add up to it, with their terms (null for the intercept).</param>
/// <param name="EmptyCells">The combinations of the term's levels that no row has, such as <c>region South, habitat riffle</c>.</param>
internal sealed record Alias(
    string Name,
    FormulaTerm Term,
    IReadOnlyList<(string Name, FormulaTerm? Term)> Sources,
    IReadOnlyList<string> EmptyCells
);

/// <summary>Column j of a matrix as a sum of earlier columns: x[j] = sum of weight * x[source].</summary>
internal sealed record Dependence(int Column, (int Source, double Weight)[] Parts)
{
    /// <summary>Far above the error of the weights, and far below any real departure.</summary>
    private const double Slack = 1e-6;

    /// <summary>Whether a row obeys it, so that its prediction does not turn on which column was left out.</summary>
    public bool HoldsIn(double[] row) =>
        Math.Abs(row[Column] - Parts.Sum(part => part.Weight * row[part.Source]))
        <= Slack * (Math.Abs(row[Column]) + Parts.Sum(part => Math.Abs(part.Weight * row[part.Source])));
}

/// <summary>Finds the columns of a matrix that earlier ones determine, as the pivoted QR of R's lm does.</summary>
internal static class Aliasing
{
    /// <summary>
    /// The share of a column's length that must be its own. Rounding leaves about 1e-15; R's 1e-7 would drop the cube of a year.
    /// </summary>
    private const double MinOwnShare = 1e-11;

    /// <summary>A source that gives less of a column than this is there by rounding alone.</summary>
    private const double MinPart = 1e-8;

    /// <summary>By modified Gram-Schmidt, in the order of the columns.</summary>
    /// <param name="minOwnShare">A greater share finds the columns that earlier ones nearly determine, with their projections.</param>
    public static List<Dependence> Find(DesignMatrix matrix, double minOwnShare = MinOwnShare)
    {
        List<(int Column, double Length, double[] Unit, double[] Coordinates)> basis = [];
        List<Dependence> found = [];
        for (var column = 0; column < matrix.ColumnCount; column++)
        {
            var rest = new double[matrix.RowCount];
            for (var row = 0; row < rest.Length; row++)
            {
                rest[row] = matrix.Row(row)[column];
            }

            var length = TensorPrimitives.Norm<double>(rest);
            var coordinates = new double[basis.Count + 1];
            for (var k = 0; k < basis.Count; k++)
            {
                coordinates[k] = TensorPrimitives.Dot<double>(rest, basis[k].Unit);
                TensorPrimitives.MultiplyAdd<double>(basis[k].Unit, -coordinates[k], rest, rest);
            }

            coordinates[^1] = TensorPrimitives.Norm<double>(rest);
            if (coordinates[^1] > minOwnShare * length)
            {
                TensorPrimitives.Divide<double>(rest, coordinates[^1], rest);
                basis.Add((column, length, rest, coordinates));
                continue;
            }

            // Back substitution turns coordinates in the orthonormal basis into weights of the columns themselves.
            for (var k = basis.Count - 1; k >= 0; k--)
            {
                coordinates[k] /= basis[k].Coordinates[k];
                for (var earlier = 0; earlier < k; earlier++)
                {
                    coordinates[earlier] -= coordinates[k] * basis[k].Coordinates[earlier];
                }
            }

            var parts = Enumerable
                .Range(0, basis.Count)
                .Where(k => Math.Abs(coordinates[k]) * basis[k].Length > MinPart * length);
            found.Add(new(column, [.. parts.Select(k => (basis[k].Column, coordinates[k]))]));
        }

        return found;
    }
}
