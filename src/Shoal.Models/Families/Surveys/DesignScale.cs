using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using Shoal.Models.Formulas;
using Shoal.Models.Inference;

namespace Shoal.Models.Surveys;

/// <summary>What a design matrix implies for its coefficients, so that nothing depends on the units or origins of the covariates.</summary>
internal sealed class DesignScale
{
    /// <summary>The default prior's standard deviation on the scale of the link, for one standard deviation of a covariate.</summary>
    private const double PriorSpread = 2.5;

    /// <summary>With a smaller eigenvalue than this, a combination of the scaled columns is zero but for rounding.</summary>
    private const double MinEigenvalue = 1e-13;

    /// <summary>Moments that agree to this share of themselves are equal.</summary>
    private const double Rounding = 1e-12;

    /// <summary>So many rows are turned into columns at a time, which stay in the first cache.</summary>
    private const int RowsPerPass = 256;

    private readonly Process process;
    private readonly Vector<double> means;
    private readonly Matrix<double> moments;
    private readonly double meanOffset;

    public DesignScale(Process process)
    {
        this.process = process;
        (means, moments, meanOffset) = MomentsOf(process.Matrix);
        var scales = moments.Diagonal().Map(square => square > 0 ? 1 / Math.Sqrt(square) : 1, Zeros.Include);
        var spectrum = moments.MapIndexed((i, j, entry) => entry * scales[i] * scales[j]).Evd(Symmetricity.Symmetric);
        var lengths = spectrum
            .EigenValues.Real()
            .Map(value => value > MinEigenvalue ? 1 / Math.Sqrt(value) : 1, Zeros.Include);
        Basis = spectrum.EigenVectors.MapIndexed((i, k, entry) => entry * scales[i] * lengths[k], Zeros.Include);
        Constant = Basis * Basis.TransposeThisAndMultiply(means);
    }

    /// <summary>By columns, uncorrelated moves of the coefficients, each of which moves the predictor by one in root mean square.</summary>
    public Matrix<double> Basis { get; }

    /// <summary>The move that comes nearest to adding one to every predictor: that of the intercept, where there is one.</summary>
    public Vector<double> Constant { get; }

    public IEnumerable<Parameter> Parameters(double start)
    {
        var names = process.Matrix.Names;
        var starts = Constant * (start - meanOffset);
        double[] spreads = [.. names.Select((_, i) => PriorSpread / Unit(i))];

        // The intercept takes up whatever the slopes add at the covariates' means, and an abundance may be far from one.
        var level = process.Link == Link.Log ? 4 * PriorSpread : PriorSpread;
        var shifts = names.Select((_, i) => IsIndicator(i) ? 0 : spreads[i] * means[i]);
        var interceptSpread = Math.Sqrt((level * level) + shifts.Sum(shift => shift * shift));
        return names.Select(
            (name, i) =>
                new Parameter(process.Name, name, Support.Real, starts[i])
                {
                    Unit = Unit(i) > 0 ? 1 / Unit(i) : 1,
                    DefaultPrior =
                        name == Design.Intercept || (IsIndicator(i) && !process.Design.Formula.HasIntercept)
                            ? Normal(-meanOffset, interceptSpread)
                            : Normal(0, spreads[i]),
                }
        );

        static string Normal(double mean, double spread) =>
            FormattableString.Invariant($"normal({mean + 0.0:g3}, {spread:g3})");
    }

    /// <summary>The means over rows of the columns, of their products, and of the offset.</summary>
    private static (Vector<double>, Matrix<double>, double) MomentsOf(DesignMatrix matrix)
    {
        var size = matrix.ColumnCount;
        var sums = new double[size];
        var products = new double[size * size];
        var columns = new double[size * RowsPerPass];
        for (var first = 0; first < matrix.RowCount; first += RowsPerPass)
        {
            var count = Math.Min(RowsPerPass, matrix.RowCount - first);
            var cells = matrix.Cells.Slice(first * size, count * size);
            for (var i = 0; i < size; i++)
            {
                var column = columns.AsSpan(i * RowsPerPass, count);
                for (var row = 0; row < column.Length; row++)
                {
                    column[row] = cells[(row * size) + i];
                }

                sums[i] += TensorPrimitives.Sum(column);
                for (var j = 0; j <= i; j++)
                {
                    products[(j * size) + i] = products[(i * size) + j] += TensorPrimitives.Dot(
                        column,
                        columns.AsSpan(j * RowsPerPass, count)
                    );
                }
            }
        }

        var share = 1.0 / matrix.RowCount;
        return (
            Vector<double>.Build.Dense(sums) * share,
            Matrix<double>.Build.Dense(size, size, products) * share,
            TensorPrimitives.Sum(matrix.Offsets) * share
        );
    }

    private bool IsIndicator(int column) =>
        Math.Abs(moments[column, column] - means[column]) <= Rounding * means[column];

    private double Unit(int column)
    {
        var variance = moments[column, column] - (means[column] * means[column]);
        return IsIndicator(column)
            ? 1
            : Math.Sqrt(variance > Rounding * moments[column, column] ? variance : moments[column, column]);
    }
}
