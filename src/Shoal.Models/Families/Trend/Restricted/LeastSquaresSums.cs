using Shoal.Numerics.Algebra;

namespace Shoal.Models.Trend.Restricted;

/// <summary>
/// What blocks add up to in generalised least squares: with r the whitened residuals and a and b the whitened columns
/// of the shared trends, their inner products. A column that the model lacks is zero.
/// </summary>
/// <param name="LogDeterminant">log|2 pi V| + log|X' inverse(V) X|, over the blocks' own mean parameters.</param>
internal readonly record struct LeastSquaresSums(
    double LogDeterminant,
    double Rr,
    double Ar,
    double Br,
    double Aa,
    double Ab,
    double Bb
)
{
    public static LeastSquaresSums Invalid { get; } = new(double.NaN, double.NaN, 0, 0, 0, 0, 0);

    public static LeastSquaresSums Of(double logDeterminant, ReadOnlySpan<double> residuals, double[][] columns)
    {
        ReadOnlySpan<double> a = columns.Length > 0 ? columns[0] : [];
        ReadOnlySpan<double> b = columns.Length > 1 ? columns[1] : [];
        return new(
            logDeterminant,
            Dot(residuals, residuals),
            Dot(a, residuals),
            Dot(b, residuals),
            Dot(a, a),
            Dot(b, a),
            Dot(b, b)
        );

        static double Dot(ReadOnlySpan<double> column, ReadOnlySpan<double> other) =>
            column.IsEmpty ? 0 : Vectors.Dot(column, other);
    }

    /// <summary>These sums plus a multiple of others.</summary>
    public LeastSquaresSums Plus(LeastSquaresSums other, double times = 1) =>
        new(
            LogDeterminant + (times * other.LogDeterminant),
            Rr + (times * other.Rr),
            Ar + (times * other.Ar),
            Br + (times * other.Br),
            Aa + (times * other.Aa),
            Ab + (times * other.Ab),
            Bb + (times * other.Bb)
        );

    /// <summary>Integrates out so many shared trends too.</summary>
    /// <returns>The log determinant and the residual sum of squares over all the mean parameters.</returns>
    public (double LogDeterminant, double SumOfSquares) Eliminate(int trends) =>
        trends switch
        {
            0 => (LogDeterminant, Rr),
            1 => (LogDeterminant + Math.Log(Aa), Rr - (Ar * Ar / Aa)),
            _ => (
                LogDeterminant + Math.Log(Determinant),
                Rr - (((Bb * Ar * Ar) - (2 * Ab * Ar * Br) + (Aa * Br * Br)) / Determinant)
            ),
        };

    /// <summary>How far the shared trends are from their best values, and their covariance by rows.</summary>
    public (double[] Move, double[] Covariance) SolveTrends(int trends) =>
        trends switch
        {
            0 => ([], []),
            1 => ([Ar / Aa], [1 / Aa]),
            _ => (
                [((Bb * Ar) - (Ab * Br)) / Determinant, ((Aa * Br) - (Ab * Ar)) / Determinant],
                [Bb / Determinant, -Ab / Determinant, -Ab / Determinant, Aa / Determinant]
            ),
        };

    private double Determinant => (Aa * Bb) - (Ab * Ab);
}
