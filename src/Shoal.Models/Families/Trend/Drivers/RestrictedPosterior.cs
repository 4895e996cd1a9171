using Shoal.Models.Inference;
using Shoal.Numerics;
using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Optimisation;
using Shoal.Numerics.Sampling;

namespace Shoal.Models.Trend.Drivers;

/// <summary>
/// Laplace's approximation to the restricted likelihood, times a prior, as a density of all but the mean parameters.
/// A standard deviation goes by its log, as does the negative binomial's 1 / sqrt(size), and a correlation by its
/// inverse tanh. The prior is flat on each of those themselves and on density dependence. Where the model is linear and
/// normal and no error is known, each independent part's k standard deviations have (sum of sd^2)^(-k/2) instead.
/// </summary>
internal sealed class RestrictedPosterior : SmoothFunction
{
    /// <summary>A log standard deviation stays this near its unit; the prior gives what is below under 1e-3.</summary>
    private const double Range = 7;

    /// <summary>The points of the mixture take about this much arithmetic in all, in factors, within limits.</summary>
    private const double Budget = 4e5;

    private const int MinPoints = 64;
    private const int MaxPoints = 512;

    private readonly TrendModel model;
    private readonly IReadOnlyList<Parameter> parameters;
    private readonly double[] naturalGradient;
    private readonly int logSize;

    /// <summary>The sets of standard deviations that have a free size of their own.</summary>
    private readonly int[][] parts;

    public RestrictedPosterior(TrendModel model)
    {
        this.model = model;
        Integrated = new(model);
        parameters = Integrated.Parameters;
        Laplace = (Laplace)new Recording(Integrated).Likelihood();
        naturalGradient = new double[parameters.Count];
        logSize = model.Layout.LogSize - model.Layout.MeanCount;
        var hasFreeSize =
            model.Form is { Family: TrendFamily.Normal, Density: DensityDependence.None }
            && model.Data.Observations.All(each => each.KnownVariance == 0);
        parts = hasFreeSize ? FindParts() : [];
    }

    public DiffuseMeans Integrated { get; }

    /// <summary>The integral over the means, the random effects and the states.</summary>
    public Laplace Laplace { get; }

    public override int Dimension => parameters.Count;

    internal override bool IsCostly => true;

    public override double Evaluate(ReadOnlySpan<double> point, Span<double> gradient)
    {
        var value = Laplace.Evaluate(ToNatural(point), naturalGradient);
        for (var i = 0; i < Dimension; i++)
        {
            gradient[i] = naturalGradient[i] * FromCoordinate(i, point[i]).Slope;
        }

        return value + AddLogPrior(point, gradient);
    }

    /// <summary>All the trend model's parameters at the peak. This search of a few variances comes near the likelihood's maximum.</summary>
    public double[] PeakWithMeans()
    {
        var variances = ToNatural(FindPeak().Point);
        return double.IsFinite(Laplace.FindMode(variances))
            ? [.. Laplace.Mode[..model.Layout.MeanCount], .. variances]
            : [.. model.Parameters.Select(parameter => parameter.Start)];
    }

    /// <summary>Weighted values of <see cref="Integrated"/>'s parameters: the same on every run, and none on failure.</summary>
    public WeightedPoint[] Sample()
    {
        var peak = FindPeak();
        var count = (int)Math.Clamp(Budget / (model.Observed.Count + Laplace.Mode.Length), MinPoints, MaxPoints);
        return double.IsFinite(peak.Value)
            ? Array.ConvertAll(new ImportanceSampler(this, LogDensity).Sample(peak.Point, count), each =>
                each with
                {
                    Point = ToNatural(each.Point),
                }
            )
            : [];
    }

    /// <summary>The values of <see cref="Integrated"/>'s parameters.</summary>
    private double[] ToNatural(ReadOnlySpan<double> point) =>
        [.. point.ToArray().Select((x, i) => FromCoordinate(i, x).Value)];

    /// <summary>The peak, which the change of scale keeps away from a variance of zero.</summary>
    private Optimum FindPeak()
    {
        double[] limits = [.. parameters.Select((_, i) => IsDeviation(i) ? Range - 1 : double.PositiveInfinity)];
        return Maximiser.Maximise(this, [.. parameters.Select(StartOf)], [.. limits.Select(limit => -limit)], limits);
    }

    private double LogDensity(double[] point) =>
        AddLogPrior(point, new double[Dimension]) is var prior && double.IsFinite(prior)
            ? prior + Laplace.FindMode(ToNatural(point))
            : double.NaN;

    private bool IsDeviation(int i) =>
        i == logSize || parameters[i].Support is Support.Variance or Support.StandardDeviation;

    private double StartOf(Parameter parameter, int i) =>
        i == logSize ? -parameter.Start / 2
        : IsDeviation(i) ? Math.Log(parameter.ToSearch(parameter.Start))
        : parameter.ToSearch(parameter.Start);

    private (double Value, double Slope) FromCoordinate(int i, double x)
    {
        if (i == logSize)
        {
            return (-2 * x, -2);
        }

        var (value, slope, _) = parameters[i].FromSearch(IsDeviation(i) ? Math.Exp(x) : x);
        return (value, IsDeviation(i) ? slope * Math.Exp(x) : slope);
    }

    /// <summary>The log prior of the coordinates, Jacobian included. Its slopes are added to the gradient.</summary>
    private double AddLogPrior(ReadOnlySpan<double> point, Span<double> gradient)
    {
        var value = 0.0;
        for (var i = 0; i < Dimension; i++)
        {
            if (IsDeviation(i))
            {
                value += Math.Abs(point[i]) <= Range ? point[i] : double.NaN;
                gradient[i] += 1;
            }
            else if (parameters[i].Support == Support.Correlation)
            {
                value -= 2 * Math.Log(Math.Cosh(point[i]));
                gradient[i] -= 2 * Math.Tanh(point[i]);
            }
        }

        foreach (var part in parts)
        {
            var sum = 0.0;
            foreach (var i in part)
            {
                sum += Variance(i, point[i]);
            }

            value -= 0.5 * part.Length * Math.Log(sum);
            foreach (var i in part)
            {
                gradient[i] -= part.Length * Variance(i, point[i]) / sum;
            }
        }

        return value;

        // A random slope's deviation is per unit of its covariate, so it counts by how far it moves the predictor.
        double Variance(int i, double x) =>
            Math.Pow(
                Math.Exp(x) * (parameters[i].Support == Support.Variance ? parameters[i].Unit : model.Layout.Scale),
                2
            );
    }

    private int[][] FindParts()
    {
        var sets = new DisjointSets(Dimension);
        foreach (var clique in Laplace.ParameterCliques())
        {
            Array.ForEach(clique, member => sets.Union(member, clique[0]));
        }

        return [.. Enumerable.Range(0, Dimension).Where(IsDeviation).GroupBy(sets.Find).Select(part => part.ToArray())];
    }
}
