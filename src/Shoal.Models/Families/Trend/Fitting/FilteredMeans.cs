using System.Runtime.CompilerServices;
using Shoal.Models.Inference;
using Shoal.Numerics.Algebra;
using Shoal.Numerics.Simd;

namespace Shoal.Models.Trend.Fitting;

/// <summary>Least squares on the design's columns after the filter has whitened them.</summary>
internal sealed class FilteredMeans(TrendBlock block, int[] solved) : MeanSolver
{
    private readonly double[][] design = Array.ConvertAll(solved, parameter =>
        Array.ConvertAll(block.Rows, row => row.Slope(parameter))
    );
    private readonly double[][] whitened = Array.ConvertAll(solved, _ => new double[block.Rows.Length]);
    private readonly double[] normal = new double[solved.Length * solved.Length];
    private readonly double[] move = new double[solved.Length];

    public override double LogDeterminant => LogDeterminantOf(normal, solved.Length) - (2 * block.Normaliser);

    [MethodImpl(Compile.Kernel)]
    public override bool Solve(double[] values)
    {
        FormNormal();
        var innovations = block.Innovations(values);
        for (var i = 0; i < solved.Length; i++)
        {
            move[i] = Vectors.Dot(whitened[i], innovations);
        }

        if (!SolveNormal(normal, move))
        {
            return false;
        }

        for (var i = 0; i < solved.Length; i++)
        {
            values[solved[i]] += move[i];
        }

        return true;
    }

    public override OutputSpread Uncertainty()
    {
        FormNormal();
        var outputs = block.OutputLayout;
        var spread = new OutputSpread(outputs.VariancesGivenParameters(), block.Parameters.Length);
        spread.Add([.. solved.Select(Slopes)], Invert(normal, solved.Length), hidesFlat: true);
        return spread;

        // Raising a parameter lowers the residuals by its column, and so the smoothed shocks too.
        double[] Slopes(int parameter, int column)
        {
            block.Filter.Smooth(whitened[column]);
            return outputs.From(each => each == parameter ? 1 : 0, (walk, time) => -block.Filter.Shock(walk, time));
        }
    }

    [MethodImpl(Compile.Kernel)]
    private void FormNormal()
    {
        for (var i = 0; i < solved.Length; i++)
        {
            design[i].AsSpan().CopyTo(whitened[i]);
            block.Filter.Whiten(whitened[i]);
            for (var j = 0; j <= i; j++)
            {
                normal[(i * solved.Length) + j] = normal[(j * solved.Length) + i] = Vectors.Dot(
                    whitened[i],
                    whitened[j]
                );
            }
        }
    }
}
