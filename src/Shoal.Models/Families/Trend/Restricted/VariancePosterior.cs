using MathNet.Numerics.Distributions;
using Shoal.Models.Inference;
using Shoal.Models.Trend.Fitting;
using Shoal.Numerics.Randomness;
using Shoal.Numerics.Sampling;

namespace Shoal.Models.Trend.Restricted;

/// <summary>One set of a part's variances and correlations.</summary>
/// <param name="Point">By <see cref="RestrictedLikelihood.Variables"/>.</param>
/// <param name="Size">The estimated factor on every variance of the point.</param>
internal sealed record VarianceDraw(
    double Weight,
    double[] Point,
    double Size,
    double[] SharedTrends,
    double[] TrendCovariance
);

/// <summary>Weighted variances. Given each, the trends, offsets and states have a joint t distribution.</summary>
/// <param name="Draws">Empty where the data say nothing of the variances.</param>
/// <param name="DegreesOfFreedom">Infinite where the variances have no free size, and the distribution is normal.</param>
internal sealed record VarianceMixture(VarianceDraw[] Draws, double DegreesOfFreedom)
{
    public double[] Weights() => Array.ConvertAll(Draws, draw => draw.Weight);

    /// <summary>A draw of the true size of the variances, over the estimated one: n over a chi-squared on n degrees of freedom.</summary>
    public double DrawSize(RandomStream random) =>
        double.IsFinite(DegreesOfFreedom) ? 1 / Gamma.Sample(random, DegreesOfFreedom / 2, DegreesOfFreedom / 2) : 1;
}

/// <summary>
/// Weighs a part's variances by their restricted likelihood times a prior. The k standard deviations are a size times a
/// direction. The prior is uniform over directions and 1 / s on the size, which integrates out exactly; together that
/// is (sum of sd^2)^(-k/2). Beside known errors there is no free size, and it is flat. Correlations are uniform.
/// </summary>
internal sealed class VariancePosterior
{
    /// <summary>A log standard deviation stays this near the data's own; the prior gives the rest under 1e-5.</summary>
    private const double Range = 12;

    private const int GridPoints = 60;

    /// <summary>The grid closes in on the points whose log weight is within this of the greatest.</summary>
    private const double NegligibleLogWeight = 11;

    /// <summary>
    /// The sampler takes as many sweeps as this much arithmetic allows, within limits. Dear sweeps mean many data, and so
    /// variances that differ little from draw to draw.
    /// </summary>
    private const double SamplerBudget = 2e7;

    private const int MinSweeps = 64;
    private const int MaxSweeps = 2048;

    /// <summary>Each draw that is kept costs a smoothing of every state.</summary>
    private const int MaxDraws = 256;

    /// <summary>Residuals this small beside the data's yearly jumps are rounding: the data lie on the model's lines.</summary>
    private const double ExactFit = 1e-18;

    private readonly TrendModel model;
    private readonly RestrictedLikelihood part;
    private readonly bool[] isVariance;
    private readonly int varianceCount;
    private readonly double typicalVariance;

    /// <summary>By variable: a log standard deviation less the typical one, or a correlation.</summary>
    private readonly double[] coordinates;

    private readonly double[] correlationExponents;
    private double varianceSum;

    private VariancePosterior(TrendModel model, RestrictedLikelihood part)
    {
        this.model = model;
        this.part = part;
        isVariance = Array.ConvertAll(part.Variables, variable =>
            model.Parameters[variable].Support == Support.Variance
        );
        varianceCount = isVariance.Count(variance => variance);
        typicalVariance = part.Point.Where((_, i) => isVariance[i]).Average();
        coordinates =
        [
            .. part.Point.Select((value, i) => isVariance[i] ? 0.5 * Math.Log(value / typicalVariance) : value),
        ];

        // A uniform correlation matrix has independent beta partial correlations (Lewandowski, Kurowicka and Joe 2009).
        correlationExponents = new double[coordinates.Length];
        foreach (
            var (period, later, earlier, _) in model.Layout.ProcessForm == ProcessVariance.Unconstrained
                ? model.Layout.Pairs()
                : []
        )
        {
            var variable = Array.BinarySearch(part.Variables, model.Layout.CorrelationOf(period, later, earlier));
            correlationExponents[variable] = (model.Data.Groups.Count - 2 - earlier) / 2.0;
        }
    }

    private bool HasFreeSize => !part.HasKnownErrors;

    /// <summary>The same on every run: a rule where one coordinate is free, and otherwise a sampler with a fixed seed.</summary>
    public static VarianceMixture Of(TrendModel model, RestrictedLikelihood part)
    {
        var posterior = new VariancePosterior(model, part);
        var isInformed = posterior.HasFreeSize
            ? part.DegreesOfFreedom >= 1 && part.SumOfSquares > ExactFit * part.ObservationCount
            : part.DegreesOfFreedom >= 2;
        var freeCoordinates = part.Variables.Length - (posterior.HasFreeSize ? 1 : 0);
        var draws =
            !isInformed ? []
            : freeCoordinates == 0 ? [part.Draw(1, sized: true)]
            : freeCoordinates == 1 && posterior.varianceCount == part.Variables.Length ? posterior.Integrate()
            : posterior.Sample();
        draws = Array.FindAll(draws, draw => draw.Weight > 0 && double.IsFinite(draw.Size) && draw.Size > 0);
        var total = draws.Sum(draw => draw.Weight);
        return new(
            Array.ConvertAll(draws, draw => draw with { Weight = draw.Weight / total }),
            posterior.HasFreeSize ? part.DegreesOfFreedom : double.PositiveInfinity
        );
    }

    /// <summary>The trapezoid rule on the first log standard deviation, which converges geometrically.</summary>
    private VarianceDraw[] Integrate()
    {
        Restart();
        var from = -Range;
        var to = Range;
        while (true)
        {
            var spacing = (to - from) / (GridPoints - 1);
            var grid = new (double LogWeight, VarianceDraw Draw)[GridPoints];
            for (var i = 0; i < GridPoints; i++)
            {
                var logWeight = LogDensityAt(0, from + (i * spacing));
                grid[i] = (double.IsFinite(logWeight) ? logWeight : double.NegativeInfinity, part.Draw(1, HasFreeSize));
            }

            var peak = grid.Max(point => point.LogWeight);
            var first = Array.FindIndex(grid, point => point.LogWeight > peak - NegligibleLogWeight);
            var last = Array.FindLastIndex(grid, point => point.LogWeight > peak - NegligibleLogWeight);
            if (first < 0)
            {
                return [];
            }

            // A peak that covers few points is resolved by a finer grid over those points.
            const double FinestSpacing = 1e-4;
            if (last - first >= GridPoints / 2 || spacing < FinestSpacing)
            {
                return Array.ConvertAll(grid[first..(last + 1)], point =>
                    point.Draw with
                    {
                        Weight = Math.Exp(point.LogWeight - peak),
                    }
                );
            }

            to = from + (Math.Min(last + 1, GridPoints - 1) * spacing);
            from += Math.Max(first - 1, 0) * spacing;
        }
    }

    /// <summary>Slice sampling of each coordinate in turn.</summary>
    private VarianceDraw[] Sample()
    {
        const double WidestWindow = 6;
        const int MinWarmUp = 24;

        var samplers = part
            .Variables.Select(
                (parameter, i) =>
                    TrendKernel.ScaleOf(model, parameter) is var scale && !isVariance[i]
                        ? new SliceSampler(
                            scale.FromSearch(scale.Lower).Value,
                            scale.FromSearch(scale.Upper).Value,
                            maxWidth: 2
                        )
                        : new SliceSampler(-Range, Range, WidestWindow)
            )
            .ToArray();
        var draws = new VarianceDraw[(int)Math.Clamp(SamplerBudget / part.SweepCost, MinSweeps, MaxSweeps)];
        var random = RandomKey.FromSeed(0).For("variances").Open();
        for (var sweep = -Math.Max(MinWarmUp, draws.Length / 8); sweep < draws.Length; sweep++)
        {
            Restart();
            for (var variable = 0; variable < samplers.Length; variable++)
            {
                var own = variable;
                samplers[own]
                    .Next(coordinates[own], LogDensity(own), x => LogDensityAt(own, x), random, adapt: sweep < 0);
            }

            if (sweep >= 0)
            {
                draws[sweep] = part.Draw(1, HasFreeSize);
            }
        }

        // Thinning in order of the first process variance, which matters most, keeps nearly all that the sweeps learnt of it.
        VarianceDraw[] sorted = [.. draws.OrderBy(draw => draw.Point[0] * draw.Size)];
        var kept = Math.Min(sorted.Length, MaxDraws);
        return [.. Enumerable.Range(0, kept).Select(i => sorted[((2 * i) + 1) * sorted.Length / (2 * kept)])];
    }

    /// <summary>Brings a free size, on which the density does not depend, back to the typical one, and evaluates afresh.</summary>
    private void Restart()
    {
        var shift = HasFreeSize ? 0.5 * Math.Log(SumOfVariances() / (varianceCount * typicalVariance)) : 0;
        for (var i = 0; i < coordinates.Length; i++)
        {
            coordinates[i] = isVariance[i] ? Math.Clamp(coordinates[i] - shift, -Range, Range) : coordinates[i];
        }

        varianceSum = SumOfVariances();
        part.SetAll([.. coordinates.Select((_, i) => Value(i))]);

        double SumOfVariances() => Enumerable.Range(0, coordinates.Length).Where(i => isVariance[i]).Sum(Value);
    }

    private double Value(int variable) =>
        isVariance[variable] ? typicalVariance * Math.Exp(2 * coordinates[variable]) : coordinates[variable];

    private double LogDensityAt(int variable, double coordinate)
    {
        var before = Value(variable);
        coordinates[variable] = coordinate;
        varianceSum += isVariance[variable] ? Value(variable) - before : 0;
        part.Set(variable, Value(variable));
        return LogDensity(variable);
    }

    /// <summary>The log density of the coordinates, but for terms without this variable.</summary>
    private double LogDensity(int variable)
    {
        var x = coordinates[variable];
        var own = isVariance[variable] ? x : correlationExponents[variable] * Math.Log(1 - (x * x));
        return own
            + (
                HasFreeSize
                    ? part.SizeFreeLogLikelihood - (0.5 * varianceCount * Math.Log(varianceSum))
                    : part.LogLikelihood
            );
    }
}
