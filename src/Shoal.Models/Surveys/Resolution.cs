using MathNet.Numerics.LinearAlgebra;
using Shoal.Models.Inference;
using Shoal.Numerics.Derivatives;

namespace Shoal.Models.Surveys;

/// <summary>
/// The observed information, measured by how far a move shifts the linear predictors. On that scale one threshold finds both a ridge of
/// the likelihood and a coefficient that has run off towards a probability of 0 or 1, whatever the covariates' units and origins.
/// </summary>
internal sealed class Resolution
{
    /// <summary>Less information than this is a standard error above 30 on the scale of the link.</summary>
    private const double LeastInformation = 1e-3;

    private readonly bool[] unseen;

    public Resolution(SurveyModel model, double[] values, SmoothFunction kernel)
    {
        var (size, build) = (values.Length, Matrix<double>.Build);
        var basis = build.Dense(size, size, (i, j) => i != j ? 0 : model.Parameters[i].Support == Support.Positive ? values[i] : 1);
        foreach (var (process, first) in model.Parts)
        {
            basis.SetSubMatrix(first, first, process.Scale.Basis);
        }

        var hessian = new double[size * size];
        kernel.Hessian(values, hessian);
        var information = -basis.TransposeThisAndMultiply(build.Dense(size, size, hessian) * basis);
        var runaway = Vector<double>.Build.Dense(size);
        if (model is AbundanceModel counts && counts.IsAtCap(values))
        {
            runaway.SetValues(counts.MoreAndHarderToCatch());
            var along = basis.Solve(runaway).Normalize(2);
            var across = build.DenseIdentity(size) - along.OuterProduct(along);
            information = across * information * across;
        }

        // Single visits leave a curvature that comes from the shape of the links alone.
        var isVoid = !information.Enumerate().All(double.IsFinite) || !model.HasDetections || SurveyWarnings.HasSingleVisits(model);
        var spectrum = (isVoid ? build.Dense(size, size) : (information + information.Transpose()) / 2).Evd(Symmetricity.Symmetric);
        var amounts = spectrum.EigenValues.Real();
        var least = Math.Max(LeastInformation, 1e-9 * amounts.Maximum());
        Moves = [.. (basis * spectrum.EigenVectors).EnumerateColumns()
            .Zip(amounts, (move, amount) => (move, amount > least ? 1 / Math.Sqrt(amount) : double.PositiveInfinity))];
        IsMaximum = amounts.Minimum() > -100 * least;

        var root = build.Dense(size, size, (i, k) => double.IsFinite(Moves[k].Error) ? Moves[k].Move[i] * Moves[k].Error : 0);
        Covariance = root.TransposeAndMultiply(root);
        unseen = [.. basis.RowNorms(2).Select((reach, i) => Math.Abs(runaway[i]) > 1e-6 * reach
            || Moves.Any(each => double.IsInfinity(each.Error) && Math.Abs(each.Move[i]) > 3e-3 * reach))];
    }

    /// <summary>Uncorrelated moves of unit size, each with its standard error, which is infinite where the data cannot see it.</summary>
    public IReadOnlyList<(Vector<double> Move, double Error)> Moves { get; }

    /// <summary>Over the moves that the data see.</summary>
    public Matrix<double> Covariance { get; }

    /// <summary>False where the likelihood still curves upward in some direction.</summary>
    public bool IsMaximum { get; }

    /// <summary>Whether a parameter takes part in a move that the data cannot see.</summary>
    public bool IsUnseen(int parameter) => unseen[parameter];
}
