using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Randomness;

namespace Shoal.Numerics.Sampling;

/// <summary>One point of a weighted sample, whose weights sum to one.</summary>
internal sealed record WeightedPoint(double Weight, double[] Point);

/// <summary>
/// A weighted sample of a costly density of a few variables, the same on every run. Halton's points are spread as
/// independent t variables along the axes of the peak, and then along those of the sample itself until the weights are
/// even. Where they stay uneven, as they do with many variables, a short No-U-Turn chain takes over.
/// </summary>
/// <param name="logDensity">The density's value alone, which may be cheaper than with its gradient.</param>
internal sealed class ImportanceSampler(SmoothFunction density, Func<double[], double> logDensity) : IDensity
{
    /// <summary>Tails this heavy cover a log standard deviation's, which is exponential.</summary>
    private const double DegreesOfFreedom = 5;

    private const int MaxRounds = 4;

    /// <summary>Effective sizes, as shares of the sample: one that ends the rounds, and the least that will do.</summary>
    private const double GoodShare = 0.6,
        MinShare = 0.15;

    /// <summary>A direction in which the peak is flatter than this is taken to be so, for the first round.</summary>
    private const double MinCurvature = 0.1;

    /// <summary>A point with less than this share of the mean weight is not worth keeping.</summary>
    private const double NegligibleWeight = 1e-3;

    /// <summary>A sound chain takes about ten gradients a draw. One that needs more than this in all is caught on a ridge.</summary>
    private const int MaxGradients = 10_000;

    /// <summary>The bases of Halton's sequence, one for each variable that it serves.</summary>
    private static readonly int[] Primes = [2, 3, 5, 7, 11, 13, 17, 19];

    private Vector<double> centre = Vector<double>.Build.Dense(density.Dimension);
    private Matrix<double> axes = Matrix<double>.Build.DenseIdentity(density.Dimension);

    /// <summary>Called for each gradient that the chain takes.</summary>
    private Action? countGradient;

    public int Dimension => density.Dimension;

    /// <summary>The sample; empty where neither way gives a sound one.</summary>
    /// <param name="peak">The density's mode.</param>
    public WeightedPoint[] Sample(double[] peak, int count)
    {
        var hessian = new double[Dimension * Dimension];
        density.Hessian(peak, hessian);
        var curvature = Matrix<double>.Build.Dense(Dimension, Dimension, hessian).Map(h => double.IsFinite(h) ? -h : 0);
        centre = Vector<double>.Build.DenseOfArray(peak);
        axes = Root(curvature, eigenvalue => 1 / Math.Max(eigenvalue, MinCurvature));

        var peakCentre = centre;
        var peakAxes = axes;
        WeightedPoint[] best = [];
        for (var round = 0; round < MaxRounds && Dimension <= Primes.Length && Size(best) < GoodShare * count; round++)
        {
            var sample = Weigh(count);
            best = Size(sample) > Size(best) ? sample : best;
            if (Size(sample) <= 2 * Dimension)
            {
                break;
            }

            Follow(sample);
        }

        centre = peakCentre;
        axes = peakAxes;
        return Size(best) >= MinShare * count ? best : RunChain(count);
    }

    /// <summary>The density along the axes.</summary>
    public void Evaluate(ReadOnlySpan<DensityPoint> points)
    {
        foreach (var point in points)
        {
            countGradient?.Invoke();
            var gradient = new double[Dimension];
            point.LogDensity = density.Evaluate(Place(point.Position), gradient);
            axes.TransposeThisAndMultiply(Vector<double>.Build.Dense(gradient)).ToArray().CopyTo(point.Gradient, 0);
        }
    }

    /// <summary>Kish's effective sample size.</summary>
    private static double Size(WeightedPoint[] sample) =>
        sample.Length == 0 ? 0 : 1 / sample.Sum(each => each.Weight * each.Weight);

    /// <summary>The symmetric root of the matrix with these eigenvectors, and a function of these eigenvalues.</summary>
    private static Matrix<double> Root(Matrix<double> matrix, Func<double, double> variance)
    {
        var decomposition = matrix.Evd(Symmetricity.Symmetric);
        return decomposition
            .EigenVectors.MapIndexed((_, k, entry) => entry * Math.Sqrt(variance(decomposition.EigenValues[k].Real)))
            .TransposeAndMultiply(decomposition.EigenVectors);
    }

    /// <summary>The digits of a number, reflected about the point.</summary>
    private static double RadicalInverse(int number, int radix) =>
        number == 0 ? 0 : ((number % radix) + RadicalInverse(number / radix, radix)) / radix;

    private double[] Place(double[] along) => [.. centre + (axes * Vector<double>.Build.Dense(along))];

    private WeightedPoint[] Weigh(int count)
    {
        List<(double LogWeight, double[] Point)> points = [];
        for (var i = 0; i < count; i++)
        {
            // As in Hammersley's set, the first variable is evenly spaced.
            var shares = Primes
                .Take(Dimension - 1)
                .Select(prime => RadicalInverse(i + 1, prime))
                .Prepend((i + 0.5) / count);
            double[] along = [.. shares.Select(share => StudentT.InvCDF(0, 1, DegreesOfFreedom, share))];
            var point = Place(along);
            points.Add((logDensity(point) - along.Sum(t => StudentT.PDFLn(0, 1, DegreesOfFreedom, t)), point));
        }

        points.RemoveAll(each => !double.IsFinite(each.LogWeight));
        var greatest = points.Select(each => each.LogWeight).DefaultIfEmpty().Max();
        var least = NegligibleWeight * points.Sum(Weight) / count;
        points.RemoveAll(each => Weight(each) < least);
        var total = points.Sum(Weight);
        return [.. points.Select(each => new WeightedPoint(Weight(each) / total, each.Point))];

        double Weight((double LogWeight, double[] Point) each) => Math.Exp(each.LogWeight - greatest);
    }

    /// <summary>Moves to the sample's mean and covariance.</summary>
    private void Follow(WeightedPoint[] sample)
    {
        var points = Matrix<double>.Build.DenseOfRowArrays(sample.Select(each => each.Point));
        centre = Vector<double>.Build.DenseOfEnumerable(sample.Select(each => each.Weight)) * points;
        var deviations = points.MapIndexed((i, j, x) => Math.Sqrt(sample[i].Weight) * (x - centre[j]));
        axes = Root(deviations.TransposeThisAndMultiply(deviations), eigenvalue => Math.Max(eigenvalue, 0));
    }

    private WeightedPoint[] RunChain(int count)
    {
        var options = new SamplerOptions(WarmUp: Math.Max(40, count / 3), Draws: count, Acceptance: 0.7, MostDepth: 5);
        using var budget = new CancellationTokenSource();
        var gradients = 0;
        countGradient = () =>
        {
            if (++gradients == MaxGradients)
            {
                budget.Cancel();
            }
        };

        List<double[]> draws = [];
        try
        {
            new Sampler(this, options, [(new double[Dimension], RandomKey.FromSeed(0).For("variances").Open())]).Run(
                (_, _, position, _) => draws.Add(Place(position)),
                budget.Token
            );
        }
        catch (OperationCanceledException) when (budget.IsCancellationRequested)
        {
            // The draws so far stand, if there are enough of them.
        }

        return draws.Count < MinShare * count
            ? []
            : [.. draws.Select(draw => new WeightedPoint(1.0 / draws.Count, draw))];
    }
}
