using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Shoal.Numerics.Algebra;
using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Simd;

namespace Shoal.Numerics.Optimisation;

/// <summary>Runs the <see cref="Optimiser{T}"/> on a single function.</summary>
public static class Maximiser
{
    /// <summary>The Newton decrement at which a log-likelihood's peak is 1e-5 standard errors away.</summary>
    private const double Tolerance = 1e-10;

    /// <summary>
    /// Finds a local maximum within bounds. Where the Hessian is dear, secant (BFGS) updates stand in for it on the way,
    /// and a second search with the true one confirms the result.
    /// </summary>
    public static Optimum Maximise(SmoothFunction function, double[] start, double[] lower, double[] upper) =>
        Maximise(function, start, lower, upper, known: null);

    /// <param name="known">Where the Hessian is cheap, the search adds its peak to these, or stops on nearing one of them.</param>
    internal static Optimum Maximise(
        SmoothFunction function,
        double[] start,
        double[] lower,
        double[] upper,
        KnownPeaks? known
    )
    {
        if (function.HasCheapHessian)
        {
            return Search(new(function, secant: false), start, lower, upper, stepLimit: 500, known: known);
        }

        var rough = Approach(function, start, lower, upper);
        var exact = Search(new(function, secant: false), rough.Point, lower, upper, stepLimit: 40);
        return exact with { Steps = rough.Steps + exact.Steps };
    }

    /// <summary>The search by secant updates alone, which nothing confirms.</summary>
    /// <param name="tolerance">The Newton decrement at which it stops.</param>
    internal static Optimum Approach(
        SmoothFunction function,
        double[] start,
        double[] lower,
        double[] upper,
        double tolerance = Tolerance
    ) =>
        Search(new(function, secant: true), start, lower, upper, stepLimit: 300 + (20 * function.Dimension), tolerance);

    private static Optimum Search(
        Negated objective,
        double[] start,
        double[] lower,
        double[] upper,
        int stepLimit,
        double tolerance = Tolerance,
        KnownPeaks? known = null
    )
    {
        var optimiser = new Optimiser<Lanes1>(objective, tolerance, stepLimit);
        optimiser.Start(0, start, lower, upper);
        while (optimiser.Step() == 0)
        {
            if (known?.Reached(Plain(optimiser.Point), -optimiser.Outcome(0).Value, Plain(optimiser.Trial)) is { } peak)
            {
                return peak;
            }
        }

        var (value, reason, steps) = optimiser.Outcome(0);
        Optimum end = new(Plain(optimiser.Point).ToArray(), -value, reason, steps);
        if (
            known is not null
            && end.Point.Index().All(each => each.Item > lower[each.Index] && each.Item < upper[each.Index])
        )
        {
            known.Add(end, Plain(optimiser.Curvature));
        }

        return end;
    }

    private static Span<double> Plain(Span<Lanes1> values) => MemoryMarshal.Cast<Lanes1, double>(values);

    private sealed class Negated(SmoothFunction function, bool secant) : IObjective<Lanes1>
    {
        private readonly double[] trial = new double[function.Dimension];
        private readonly double[] trialGradient = new double[function.Dimension];
        private (double[] Point, double[] Gradient)? previous;
        private double[]? measuredAt;

        public int Dimension => function.Dimension;

        public Lanes1 Evaluate(ReadOnlySpan<Lanes1> point, Span<Lanes1> gradient)
        {
            point.CopyTo(trial.AsSpan());
            var value = function.Evaluate(trial, trialGradient);
            for (var i = 0; i < Dimension; i++)
            {
                gradient[i] = trialGradient[i] = -trialGradient[i];
            }

            return -value;
        }

        public void Accept(Lanes1 lanes, Span<Lanes1> curvature)
        {
            var matrix = Plain(curvature);
            if (!secant)
            {
                Measure(matrix);
                return;
            }

            if (previous is var (point, gradient))
            {
                UpdateSecant(
                    matrix,
                    [.. trial.Zip(point, (a, b) => a - b)],
                    [.. trialGradient.Zip(gradient, (a, b) => a - b)]
                );
            }
            else
            {
                Seed(matrix);
            }

            previous = ([.. trial], [.. trialGradient]);
        }

        /// <summary>A dear Hessian is kept while the point has hardly moved, as when a search creeps up to an edge.</summary>
        private void Measure(Span<double> matrix)
        {
            var hasMoved = function.HasCheapHessian || measuredAt is null;
            for (var i = 0; i < Dimension && !hasMoved; i++)
            {
                hasMoved = !(
                    Math.Abs(trial[i] - measuredAt![i]) * Math.Sqrt(1 + Math.Abs(matrix[(i * Dimension) + i])) < 0.05
                );
            }

            if (hasMoved)
            {
                measuredAt = function.HasCheapHessian ? null : [.. trial];
                function.Hessian(trial, matrix);
                TensorPrimitives.Negate(matrix, matrix);
            }
        }

        /// <summary>
        /// Starts from the size of the true diagonal, enlarged so that no variable's first step exceeds one. For a costly function it
        /// keeps as much of the rest as leaves the matrix safely positive definite, which saves about one step for each variable.
        /// </summary>
        private void Seed(Span<double> matrix)
        {
            const double Shrinkage = 0.7,
                MinShare = 0.01;

            // A smaller pivot sends the first step so far that finding the latents' mode there takes dozens of Newton steps.
            const double MinPivot = 0.05;
            function.Hessian(trial, matrix);
            var hessian = matrix.ToArray();
            var share = function.IsCostly && hessian.All(double.IsFinite) ? 1.0 : 0;
            for (; ; share = share < MinShare ? 0 : share * Shrinkage)
            {
                for (var i = 0; i < Dimension; i++)
                {
                    var row = matrix.Slice(i * Dimension, Dimension);
                    var diagonal = double.IsFinite(hessian[i * (Dimension + 1)])
                        ? Math.Abs(hessian[i * (Dimension + 1)])
                        : 1;
                    row.Clear();
                    if (share > 0)
                    {
                        TensorPrimitives.Multiply(hessian.AsSpan(i * Dimension, Dimension), -share, row);
                    }

                    row[i] = Math.Max(Math.Max(diagonal, Math.Abs(trialGradient[i])), 1e-8);
                }

                if (share == 0 || Cholesky.IsPositiveDefinite(matrix, Dimension, MinPivot))
                {
                    return;
                }
            }
        }

        /// <summary>The BFGS update, with Powell's damping to keep the matrix positive definite.</summary>
        private void UpdateSecant(Span<double> matrix, double[] move, double[] change)
        {
            var n = Dimension;
            var expected = new double[n];
            double expectedRise = 0,
                rise = 0;
            for (var i = 0; i < n; i++)
            {
                for (var j = 0; j < n; j++)
                {
                    expected[i] += matrix[(i * n) + j] * move[j];
                }

                expectedRise += expected[i] * move[i];
                rise += change[i] * move[i];
            }

            var trust = rise >= 0.2 * expectedRise ? 1 : 0.8 * expectedRise / (expectedRise - rise);
            change = [.. change.Zip(expected, (seen, foreseen) => (trust * seen) + ((1 - trust) * foreseen))];
            rise = (trust * rise) + ((1 - trust) * expectedRise);
            for (var i = 0; i < n && expectedRise > 0; i++)
            {
                for (var j = 0; j < n; j++)
                {
                    matrix[(i * n) + j] += (change[i] * change[j] / rise) - (expected[i] * expected[j] / expectedRise);
                }
            }
        }
    }
}
