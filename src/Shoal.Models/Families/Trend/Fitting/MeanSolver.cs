using System.Runtime.InteropServices;
using Shoal.Models.Inference;
using Shoal.Numerics.Algebra;
using Shoal.Numerics.Simd;

namespace Shoal.Models.Trend.Fitting;

/// <summary>Generalised least squares for a block's own trends, initial states and offsets, at the variances last set.</summary>
internal abstract class MeanSolver
{
    /// <summary>Lets a singular system be solved, leaving what the data cannot tell where it was.</summary>
    private const double Ridge = 1e-12;

    /// <summary>Up to this many parameters, or as many as there are years, filtering a column for each is the faster.</summary>
    public const int MaxFiltered = 32;

    /// <param name="solved">The positions of the parameters to solve for.</param>
    public static MeanSolver For(TrendBlock block, int[] solved) =>
        block.Layout.IsDiagonal && solved.Length > Math.Max(MaxFiltered, block.YearCount)
            ? new YearwiseMeans(block, solved)
            : new FilteredMeans(block, solved);

    /// <summary>log|2 pi V| + log|X' inverse(V) X| at the last solve, with X the columns of the solved parameters.</summary>
    public abstract double LogDeterminant { get; }

    /// <summary>Moves the solved parameters to their best values. False if the system cannot be solved.</summary>
    public abstract bool Solve(double[] values);

    /// <summary>The uncertainty of the outputs that would remain if the variances were known.</summary>
    public abstract OutputSpread Uncertainty();

    /// <summary>Solves normal equations in place, from their lower triangle.</summary>
    protected static bool SolveNormal(Span<double> matrix, Span<double> right)
    {
        for (var i = 0; i < right.Length; i++)
        {
            ref var diagonal = ref matrix[(i * right.Length) + i];
            diagonal = diagonal > 0 ? diagonal * (1 + Ridge) : 1;
        }

        var factor = MemoryMarshal.Cast<double, Lanes1>(matrix);
        if (!Lanes.Any(Cholesky.Factor(factor, right.Length)))
        {
            return false;
        }

        Cholesky.Solve<Lanes1>(factor, MemoryMarshal.Cast<double, Lanes1>(right));
        return true;
    }

    /// <summary>The log determinant of a matrix that <see cref="SolveNormal"/> has factored.</summary>
    protected static double LogDeterminantOf(double[] factor, int size)
    {
        var sum = 0.0;
        for (var i = 0; i < size; i++)
        {
            sum -= 2 * Math.Log(factor[(i * size) + i]);
        }

        return sum;
    }

    protected static Information Invert(double[] normal, int size) =>
        Information.FromHessian(Array.ConvertAll(normal, entry => -entry), size);
}
