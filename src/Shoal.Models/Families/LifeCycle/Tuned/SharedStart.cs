using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using Shoal.Numerics.Algebra;
using Shoal.Numerics.Simd;

namespace Shoal.Models.LifeCycle.Tuned;

/// <summary>
/// A start near any variant's optimum, from one fit of the model without effects or crowding. At that fit's variances the effects
/// are a generalised least-squares solve, whose normal equations are formed once for all the candidates.
/// </summary>
internal sealed class SharedStart
{
    /// <summary>A variance starts at no less than this share of the guess before it, since a search may stay at zero.</summary>
    private const double LeastShare = 0.25;

    /// <summary>An effect that keeps less than this share of its information, given the others, is confounded with them.</summary>
    private const double LeastPivot = 1e-6;

    /// <summary>The fit without effects, in the order of <see cref="ChainLayout.Common"/>.</summary>
    private readonly double[] common;

    /// <summary>By effect, what a unit of it does to the best <see cref="common"/>.</summary>
    private readonly double[][] shifts;

    // The normal equations of the effects, with the other means solved for.
    private readonly double[][] information;
    private readonly double[] scores;

    public SharedStart(ChainData data)
    {
        var full = LaneVariant.Whole(data, new DensityForm[data.Stages]);
        var layout = ChainLayout.Holding(data, [full]);
        var point = new double[layout.Size];
        common = FitWithoutEffects(data);
        layout.Place(common, point);

        var objective = new ChainObjective<Lanes1>(layout);
        var slopes = new Lanes1[layout.Size];
        objective.Load(0, full, start: []);
        objective.Evaluate(Array.ConvertAll(point, x => new Lanes1(x)), slopes);
        Mode = [.. objective.LastMode.ToArray().Select(x => x.Value)];

        // Fisher scoring's matrix parts the means from the variances, and the rest of the exact Hessian joins them.
        int[] others = layout.Common;
        int[] effects = [.. full.Effects.Select(effect => full.PositionOf(effect, layout))];
        int[] variances = [.. Enumerable.Range(0, data.Stages).Select(layout.Variance)];
        var expected = Hessian(scoring: ~default(Lanes1));
        var observed = Hessian(scoring: default);
        var inverse = Block(expected, others, others).Inverse();
        var cross = Block(expected, others, effects);
        var means = -(inverse * cross);
        information = Columns(Block(expected, effects, effects) + means.TransposeThisAndMultiply(cross));
        scores = [.. -(Gradient(effects) + means.TransposeThisAndMultiply(Gradient(others)))];

        // A variance's gradient is quadratic in the means, so on the way to their optimum it changes by half its first slope.
        double Joining(int i, int j) => variances.Contains(i) ? observed(i, j) : 0;
        var change = 0.5 * (Block(Joining, others, effects) + (Block(Joining, others, others) * means));
        shifts = Columns(means - (inverse * change));

        Func<int, int, double> Hessian(Lanes1 scoring)
        {
            var lower = new Lanes1[layout.Size * layout.Size];
            objective.Hessian.Approximate(scoring, gaussNewton: default, lower);
            ChainHessian<Lanes1>.AddRidge(lower, layout.Size);
            return (i, j) => lower[(Math.Max(i, j) * layout.Size) + Math.Min(i, j)].Value;
        }

        Vector<double> Gradient(int[] rows) => Vector<double>.Build.Dense(rows.Length, i => slopes[rows[i]].Value);

        static double[][] Columns(Matrix<double> matrix) =>
            [.. matrix.EnumerateColumns().Select(column => column.ToArray())];

        static Matrix<double> Block(Func<int, int, double> entry, int[] rows, int[] columns) =>
            Matrix<double>.Build.Dense(rows.Length, columns.Length, (i, j) => entry(rows[i], columns[j]));
    }

    /// <summary>The states and shocks of the model without effects.</summary>
    public double[] Mode { get; }

    /// <summary>Writes all but the crowding. Confounded effects start at zero.</summary>
    [MethodImpl(Compile.Kernel)]
    public void Write(LaneVariant variant, ChainLayout layout, Span<double> start, Span<Lanes1> scratch)
    {
        var effects = variant.Effects;
        var count = effects.Length;
        var coefficients = scratch[..count];
        var matrix = scratch.Slice(count, count * count);
        for (var i = 0; i < count; i++)
        {
            coefficients[i] = scores[effects[i]];
            for (var j = 0; j <= i; j++)
            {
                matrix[(i * count) + j] = information[effects[i]][effects[j]];
            }
        }

        layout.Place(common, start);
        if (!Lanes.Any(Cholesky.Factor(matrix, count, LeastPivot)))
        {
            return;
        }

        Cholesky.Solve<Lanes1>(matrix, coefficients);
        var positions = layout.Common;
        for (var i = 0; i < count; i++)
        {
            var coefficient = coefficients[i].Value;
            var shift = shifts[effects[i]];
            start[variant.PositionOf(i, layout)] = coefficient;
            for (var j = 0; j < positions.Length; j++)
            {
                start[positions[j]] += coefficient * shift[j];
            }
        }

        for (var stage = 0; stage < layout.Data.Stages; stage++)
        {
            var position = layout.Variance(stage);
            start[position] = Math.Max(start[position], LeastShare * common[positions.IndexOf(position)]);
        }
    }

    private static double[] FitWithoutEffects(ChainData data)
    {
        var bare = new LaneVariant(data, [], new DensityForm[data.Stages]);
        var layout = ChainLayout.Holding(data, [bare]);
        var point = new LaneFitter<Lanes1>(layout).Fit([bare], CancellationToken.None).Single().Point;
        for (var stage = 0; stage < data.Stages; stage++)
        {
            var rough = Math.Pow(data.Path.Summarise(stage, data.Path.LogRate).Deviation, 2);
            point[layout.Variance(stage)] = Math.Max(point[layout.Variance(stage)], LeastShare * rough);
        }

        return point;
    }
}
