using MathNet.Numerics.LinearAlgebra;
using Shoal.Models.Inference;
using Shoal.Numerics.Algebra;

namespace Shoal.Models.Trend.Fitting;

/// <summary>
/// Least squares for one group with more offsets than years. Given the states, each offset is its series' weighted mean residual, so
/// the offsets drop out. That leaves the years' standardised shocks, the trends and the initial state, at a cost linear in the series.
/// </summary>
internal sealed class YearwiseMeans : MeanSolver
{
    /// <summary>An error variance counts as this share of the process variance's start at least, so that its weight is finite.</summary>
    private const double MinNoise = 1e-11;

    private readonly TrendBlock block;
    private readonly int years;
    private readonly int[] others;
    private readonly (int Offset, int[] Rows)[] series;
    private readonly double[] weights;
    private double[] factor = [];

    public YearwiseMeans(TrendBlock block, int[] solved)
    {
        this.block = block;
        years = block.YearCount;
        weights = new double[block.Rows.Length];
        var rowsByOffset = Enumerable.Range(0, block.Rows.Length).ToLookup(row => block.Rows[row].Offset);
        series = [.. solved.Where(rowsByOffset.Contains).Select(offset => (offset, rowsByOffset[offset].ToArray()))];
        others = [.. solved.Where(parameter => !rowsByOffset.Contains(parameter))];
    }

    /// <summary>The determinant of the joint precision of the offsets, shocks and other means, times that of R.</summary>
    public override double LogDeterminant =>
        weights.Sum(weight => Math.Log(2 * Math.PI / weight))
        + series.Sum(each => Math.Log(each.Rows.Sum(row => weights[row])))
        + LogDeterminantOf(factor, years + others.Length);

    public override bool Solve(double[] values)
    {
        var (loadings, normal) = FormNormal();
        factor = normal;
        var weightedResiduals = new double[years];
        for (var row = 0; row < weights.Length; row++)
        {
            weightedResiduals[block.Rows[row].Time] += weights[row] * block.Rows[row].Residual(values);
        }

        foreach (var (offset, rows) in series)
        {
            var mean = WeightedMean(rows, row => block.Rows[row].Residual(values));
            values[offset] += mean;
            foreach (var row in rows)
            {
                weightedResiduals[block.Rows[row].Time] -= weights[row] * mean;
            }
        }

        var move = loadings.TransposeThisAndMultiply(Vector<double>.Build.Dense(weightedResiduals)).ToArray();
        if (!SolveNormal(normal, move))
        {
            return false;
        }

        foreach (var (parameter, change) in Changes(i => move[i], loadings * Vector<double>.Build.Dense(move)))
        {
            values[parameter] += change;
        }

        return true;
    }

    public override OutputSpread Uncertainty()
    {
        var outputs = block.OutputLayout;
        var (loadings, normal) = FormNormal();
        var variances = new double[outputs.Count];
        foreach (var (offset, rows) in series)
        {
            variances[Array.BinarySearch(block.Parameters, offset)] = 1 / rows.Sum(row => weights[row]);
        }

        var spread = new OutputSpread(variances, block.Parameters.Length);
        spread.Add(
            [.. Enumerable.Range(0, loadings.ColumnCount).Select(Slopes)],
            Invert(normal, loadings.ColumnCount),
            hidesFlat: true
        );
        return spread;

        double[] Slopes(int unknown)
        {
            var changes = Changes(i => i == unknown ? 1 : 0, loadings.Column(unknown)).ToDictionary();
            return outputs.From(changes.GetValueOrDefault, (_, time) => time == unknown ? loadings[time, time] : 0);
        }
    }

    /// <summary>What a move of the unknowns adds to the parameters, with the offsets' answer to the states that it moves.</summary>
    private IEnumerable<(int Parameter, double Change)> Changes(Func<int, double> move, Vector<double> states) =>
        others
            .Select((parameter, i) => (parameter, move(years + i)))
            .Concat(
                series.Select(each => (each.Offset, -WeightedMean(each.Rows, row => states[block.Rows[row].Time])))
            );

    /// <summary>J, the derivatives of the states by the unknowns, and J' H J plus the shocks' unit precision.</summary>
    private (Matrix<double> Loadings, double[] Normal) FormNormal()
    {
        var layout = block.Layout;
        var group = block.Groups[0];
        var least = MinNoise * layout.Parameters[layout.ProcessVarianceOf(group, 0)].Start;
        var precision = new double[years * years];
        for (var row = 0; row < weights.Length; row++)
        {
            precision[block.Rows[row].Time * (years + 1)] += weights[row] =
                1 / Math.Max(block.Filter.Noise[row], least);
        }

        var line = new double[years];
        foreach (var (_, rows) in series)
        {
            Array.Clear(line);
            var total = 0.0;
            foreach (var row in rows)
            {
                total += line[block.Rows[row].Time] = weights[row];
            }

            foreach (var row in rows)
            {
                Vectors.AddMultiple(precision.AsSpan(block.Rows[row].Time * years, years), -weights[row] / total, line);
            }
        }

        var loadings = Matrix<double>.Build.Dense(years, years + others.Length, (time, unknown) => unknown < years
                ? (unknown <= time ? Math.Sqrt(block.Filter.Process[layout.PeriodAt(unknown)][0]) : 0)
            : others[unknown - years] == layout.InitialOf(group) ? 1
            : layout.Steps(others[unknown - years] == layout.TrendOf(group, 0) ? 0 : 1, time));
        var normal = loadings.TransposeThisAndMultiply(Matrix<double>.Build.Dense(years, years, precision) * loadings);
        for (var time = 0; time < years; time++)
        {
            normal[time, time] += 1;
        }

        return (loadings, normal.ToRowMajorArray());
    }

    private double WeightedMean(int[] rows, Func<int, double> value)
    {
        var sum = 0.0;
        var total = 0.0;
        foreach (var row in rows)
        {
            sum += weights[row] * value(row);
            total += weights[row];
        }

        return sum / total;
    }
}
