using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using Shoal.Numerics.Algebra;
using Shoal.Numerics.Simd;

namespace Shoal.Models.LifeCycle.Tuned;

/// <summary>
/// A start near any variant's optimum, from one fit of the model without effects or crowding. At that fit's variances the effects
/// are a generalised least-squares solve, whose normal equations are formed once for all the candidates. At its states, each stage's
/// crowding is nearly one more effect.
/// </summary>
internal sealed class SharedStart
{
    /// <summary>A variance starts at no less than this share of the guess before it, since a search may stay at zero.</summary>
    private const double MinShare = 0.25;

    /// <summary>An effect that keeps less than this share of its information, given the others, is confounded with them.</summary>
    private const double MinPivot = 1e-6;

    /// <summary>Crowding is taken to be proportional to its loss at this strength, which is far from true above the next.</summary>
    private const double TypicalStrength = 0.15;
    private const double MaxStrength = 0.6;

    /// <summary>The fit without effects, in the order of <see cref="ChainLayout.Common"/>.</summary>
    private readonly double[] common;

    /// <summary>By effect, and then by crowded stage, what a unit of it does to the best <see cref="common"/>.</summary>
    private readonly double[][] shifts;

    // The normal equations of the effects, with the other means solved for.
    private readonly double[][] information;
    private readonly double[] scores;

    public SharedStart(ChainData data)
    {
        common = FitWithoutEffects(data);
        Mode = [.. Expand(data).Objective.LastMode.ToArray().Select(x => x.Value)];
        var crowding = Enumerable
            .Range(0, data.Stages)
            .Select(stage => (stage, Unit: 1.0, LossPerStrength(data, stage)));
        var (objective, full, layout, slopes) = Expand(data.WithEffects(crowding));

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

    /// <summary>Crowding that would be negative is left out of the solve, and confounded effects start at zero.</summary>
    [MethodImpl(Compile.Kernel)]
    public void Write(LaneVariant variant, ChainLayout layout, Span<double> start, Span<Lanes1> scratch)
    {
        var firstCrowding = layout.Data.Effects.Length;
        var count = variant.Effects.Length;
        Span<int> terms = stackalloc int[count + layout.Data.Stages];
        variant.Effects.CopyTo(terms);
        layout.Place(common, start);
        foreach (var stage in layout.CrowdedStages)
        {
            if (variant.Density[stage] != DensityForm.None)
            {
                terms[count++] = firstCrowding + stage;
            }
        }

        count = Solve(terms[..count], variant.Effects.Length, scratch);
        var positions = layout.Common;
        for (var i = 0; i < count; i++)
        {
            var coefficient = scratch[i].Value;
            if (terms[i] < firstCrowding)
            {
                start[variant.PositionOf(i, layout)] = coefficient;
            }
            else
            {
                start[layout.Crowding(terms[i] - firstCrowding)] = Math.Min(coefficient, MaxStrength);
            }

            var shift = shifts[terms[i]];
            for (var j = 0; j < positions.Length; j++)
            {
                start[positions[j]] += coefficient * shift[j];
            }
        }

        for (var stage = 0; stage < layout.Data.Stages; stage++)
        {
            var position = layout.Variance(stage);
            start[position] = Math.Max(start[position], MinShare * common[positions.IndexOf(position)]);
        }
    }

    /// <summary>Returns how many terms are left, whose coefficients come first in <paramref name="scratch"/>.</summary>
    /// <param name="effects">How many of the terms, which come first, may be negative.</param>
    [MethodImpl(Compile.Kernel)]
    private int Solve(Span<int> terms, int effects, Span<Lanes1> scratch)
    {
        var count = terms.Length;
        var coefficients = scratch[..count];
        var matrix = scratch.Slice(count, count * count);
        for (var i = 0; i < count; i++)
        {
            coefficients[i] = scores[terms[i]];
            for (var j = 0; j <= i; j++)
            {
                matrix[(i * count) + j] = information[terms[i]][terms[j]];
            }
        }

        if (!Lanes.Any(Cholesky.Factor(matrix, count, MinPivot)))
        {
            return 0;
        }

        Cholesky.Solve<Lanes1>(matrix, coefficients);
        var kept = effects;
        for (var i = effects; i < count; i++)
        {
            if (coefficients[i].Value > 0)
            {
                terms[kept++] = terms[i];
            }
        }

        return kept == count ? count : Solve(terms[..kept], effects, scratch);
    }

    /// <summary>The linear model with all of some data's effects, evaluated where they are zero.</summary>
    private (ChainObjective<Lanes1> Objective, LaneVariant Full, ChainLayout Layout, Lanes1[] Gradient) Expand(
        ChainData data
    )
    {
        var full = LaneVariant.Whole(data, new DensityForm[data.Stages]);
        var layout = ChainLayout.Holding(data, [full]);
        var objective = new ChainObjective<Lanes1>(layout);
        var point = new double[layout.Size];
        var gradient = new Lanes1[layout.Size];
        layout.Place(common, point);
        objective.Load(0, full, start: []);
        objective.Evaluate(Array.ConvertAll(point, x => new Lanes1(x)), gradient);
        return (objective, full, layout, gradient);
    }

    /// <summary>The covariate that stands for a stage's crowding: minus its loss at the <see cref="Mode"/>, for each unit of strength.</summary>
    private double[] LossPerStrength(ChainData data, int stage) =>
        [
            .. from t in Enumerable.Range(0, data.States)
            where data.StageOfLink[t] == stage
            let relative = Lanes1.Exp(Mode[t - 1] - data.Path.StageMeans[stage])
            select -Lanes1.Log1P((relative - 1) * TypicalStrength).Value / TypicalStrength,
        ];

    private static double[] FitWithoutEffects(ChainData data)
    {
        var bare = new LaneVariant(data, [], new DensityForm[data.Stages]);
        var layout = ChainLayout.Holding(data, [bare]);
        var point = new LaneFitter<Lanes1>(layout).Fit([bare], CancellationToken.None).Single().Point;
        for (var stage = 0; stage < data.Stages; stage++)
        {
            var rough = data.Path.Summarise(stage, data.Path.LogRate).Deviation;
            point[layout.Variance(stage)] = Math.Max(point[layout.Variance(stage)], MinShare * rough * rough);
        }

        return point;
    }
}
