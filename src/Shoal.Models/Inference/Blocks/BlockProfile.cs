using MathNet.Numerics.LinearAlgebra;
using Shoal.Numerics.Derivatives;

namespace Shoal.Models.Inference;

/// <summary>A block's log-likelihood as a function of some parameters on their search scales, with the solved ones following.</summary>
internal sealed class BlockProfile(BlockSplit split, BlockPart part, int[] variables) : SmoothFunction
{
    /// <summary>Up to this many variables, Newton's steps on differences cost less than learning the Hessian by secants.</summary>
    private const int MaxNewtonDimension = 6;

    public override int Dimension => variables.Length;

    public override bool HasCheapHessian => Dimension <= MaxNewtonDimension;

    /// <summary>
    /// Adds the block's share to the Hessian by the shared parameters, with its own following their optimum: the Schur
    /// complement. The values are left as they were.
    /// </summary>
    /// <returns>The information about its own given the shared, and how each own one's optimum moves with each shared.</returns>
    public static (Information Own, Matrix<double> Response)? AddCurvature(
        BlockSplit split,
        BlockPart part,
        int[] own,
        Span<double> sharedHessian
    )
    {
        int[] variables = [.. part.Shared, .. own];
        var shared = part.Shared.Length;
        var hessian = new double[variables.Length * variables.Length];
        var saved = split.Save(part);
        new BlockProfile(split, part, variables).Hessian(split.Point(variables), hessian);
        split.Restore(part, saved);

        (Information, Matrix<double>)? given = null;
        if (own.Length > 0)
        {
            var whole = Matrix<double>.Build.Dense(variables.Length, variables.Length, hessian);
            var information = Information.FromHessian(
                whole.SubMatrix(shared, own.Length, shared, own.Length).ToRowMajorArray(),
                own.Length
            );
            var cross = Matrix<double>.Build.Dense(own.Length, shared, (i, j) => whole[shared + i, j]);
            var response = shared == 0 ? cross : information.Covariance * cross;
            for (var i = 0; i < shared * shared; i++)
            {
                whole[i / shared, i % shared] += cross.Column(i / shared) * response.Column(i % shared);
            }

            given = (information, response);
        }

        for (var i = 0; i < shared * shared; i++)
        {
            var (row, column) = Math.DivRem(i, shared);
            sharedHessian[(part.Places[row] * split.Shared.Length) + part.Places[column]] += hessian[
                (column * variables.Length) + row
            ];
        }

        return given;
    }

    public override double Evaluate(ReadOnlySpan<double> point, Span<double> gradient)
    {
        split.Move(variables, point, gradient);
        var value = split.Evaluate(part);
        for (var i = 0; i < variables.Length; i++)
        {
            gradient[i] *= split.Slopes[variables[i]];
        }

        return value;
    }
}
