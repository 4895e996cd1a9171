using System.Runtime.CompilerServices;
using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Simd;
using Jet = Shoal.Numerics.Derivatives.Dual<Shoal.Numerics.Derivatives.Dual<Shoal.Numerics.Simd.Lanes4>>;

namespace Shoal.Models.StockRecruit;

/// <summary>
/// The log-likelihood without a tape, with one part of a year's <see cref="UncertainResponse"/> in each lane. A year's density depends
/// on three numbers, the level, the shape and the process error. Where q is a part's log density and E averages over the parts by
/// their shares of the density, the year's gradient is E[q'] and its Hessian E[q'' + q' q'] - E[q'] E[q'].
/// </summary>
internal sealed class StockRecruitKernel(StockRecruitModel model, UncertainResponse[] responses) : SmoothFunction
{
    private const int Level = 0;
    private const int Shape = 1;
    private const int Error = 2;
    private const int Numbers = 3;

    private readonly (Lanes4 LogStock, Lanes4 Stock, Lanes4 LogWeight)[][] parts = [.. responses.Select(Pack)];
    private readonly int[] groupOf = [.. model.Groups.SelectMany((group, g) => Enumerable.Repeat(g, group.Count))];
    private readonly int firstShape = model.Layout.FirstShape;
    private readonly int firstEffect = model.Layout.FirstEffect;

    /// <summary>By parameter, the derivative of the number that it moves, in the year at hand.</summary>
    private readonly double[] chain = new double[model.Parameters.Count];

    public override int Dimension => chain.Length;

    public override bool HasExactHessian => true;

    public override double Evaluate(ReadOnlySpan<double> point, Span<double> gradient) => Sum(point, gradient, []);

    public override void Hessian(ReadOnlySpan<double> point, Span<double> hessian) => Sum(point, [], hessian);

    /// <summary>Spare lanes repeat the first part, with no weight.</summary>
    private static (Lanes4, Lanes4, Lanes4)[] Pack(UncertainResponse response) =>
        [
            .. response
                .Parts.Chunk(Lanes4.Count)
                .Select(chunk =>
                {
                    Lanes4 centres = chunk[0].Centre,
                        logWeights = -1e300;
                    for (var lane = 0; lane < chunk.Length; lane++)
                    {
                        (centres.Lane(lane), logWeights.Lane(lane)) = chunk[lane];
                    }

                    return (centres, Lanes4.Exp(centres), logWeights);
                }),
        ];

    private static Jet Constant(Lanes4 value) => new(new(value, default), default);

    private int Moved(int parameter) =>
        parameter == Dimension - 1 ? Error
        : parameter >= firstShape && parameter < firstEffect ? Shape
        : Level;

    [MethodImpl(Compile.Kernel)]
    private double Sum(ReadOnlySpan<double> point, Span<double> gradient, Span<double> hessian)
    {
        Span<double> slopes = stackalloc double[Numbers];
        Span<double> curvatures = stackalloc double[Numbers * Numbers];
        var curve = default(RecruitmentCurve<Jet>);
        var total = 0.0;
        gradient.Clear();
        hessian.Clear();
        chain.AsSpan().Fill(1);
        for (var t = 0; t < responses.Length; t++)
        {
            var group = groupOf[t];
            if (t == 0 || group != groupOf[t - 1])
            {
                curve = new(model.Form, 0, new(new(point[model.ShapeOf(group)], 1), new(1, 0)));
                for (var i = 0; i < firstEffect; i++)
                {
                    chain[i] = i == group || i == firstShape + group ? 1 : 0;
                }
            }

            model.Data.Covariates.Row(t)[1..].CopyTo(chain.AsSpan(firstEffect));
            var level = point[group] + model.Data.Covariates.Offset(t);
            for (var i = firstEffect; i < Dimension - 1; i++)
            {
                level += chain[i] * point[i];
            }

            var (linked, constant) = responses[t].Link(model.Observed[t]);
            total += constant + Year(t, linked - level, curve, point[^1], slopes, curvatures);
            for (var i = 0; i < gradient.Length; i++)
            {
                gradient[i] += slopes[Moved(i)] * chain[i];
            }

            for (var i = 0; i < Dimension && !hessian.IsEmpty; i++)
            {
                for (var j = 0; j < Dimension && chain[i] != 0; j++)
                {
                    hessian[(i * Dimension) + j] +=
                        curvatures[(Numbers * Math.Max(Moved(i), Moved(j))) + Math.Min(Moved(i), Moved(j))]
                        * chain[i]
                        * chain[j];
                }
            }
        }

        return total;
    }

    /// <summary>One year's log density but for its constant, with its gradient and the lower triangle of its Hessian.</summary>
    [MethodImpl(Compile.Kernel)]
    private double Year(
        int t,
        double excess,
        in RecruitmentCurve<Jet> curve,
        double error,
        Span<double> slopes,
        Span<double> curvatures
    )
    {
        // The weight, then the gradient, then the lower triangle by rows; all are relative to the greatest part so far.
        Span<Lanes4> sums = stackalloc Lanes4[10];
        Span<Lanes4> terms = stackalloc Lanes4[10];
        var greatest = double.NegativeInfinity;
        foreach (var (logStock, stock, logWeight) in parts[t])
        {
            var (mean, variance) = curve.Around(Constant(logStock), Constant(stock), responses[t].Width);
            var density = logWeight + Part(excess, mean, variance, error, responses[t].SamplingVariance, terms);
            var top = Math.Max(
                greatest,
                Math.Max(Math.Max(density.Lane(0), density.Lane(1)), Math.Max(density.Lane(2), density.Lane(3)))
            );
            var kept = top == greatest ? 1 : Math.Exp(greatest - top);
            var weight = Lanes4.Exp(Lanes.Max(density - top, -200));
            greatest = top;
            for (var k = 0; k < sums.Length; k++)
            {
                sums[k] = (sums[k] * kept) + (weight * terms[k]);
            }
        }

        var whole = Lanes.Sum(sums[0]);
        for (int i = 0, next = 1 + Numbers; i < Numbers; i++)
        {
            slopes[i] = Lanes.Sum(sums[1 + i]) / whole;
            for (var j = 0; j <= i; j++)
            {
                curvatures[(Numbers * i) + j] = (Lanes.Sum(sums[next++]) / whole) - (slopes[i] * slopes[j]);
            }
        }

        return greatest + Math.Log(whole);
    }

    /// <summary>q = -(r^2 / v + log v) / 2 for a residual r and a variance v. Writes 1, q' and the lower triangle of q'' + q' q'.</summary>
    /// <param name="mean">The curve's, with its two derivatives along the shape; and likewise <paramref name="variance"/>.</param>
    [MethodImpl(Compile.Kernel)]
    private static Lanes4 Part(
        double excess,
        in Jet mean,
        in Jet variance,
        double error,
        double samplingVariance,
        Span<Lanes4> terms
    )
    {
        var residual = excess - mean.Value.Value;
        var spread = variance.Value.Value + ((error * error) + samplingVariance);
        var meanSlope = mean.Value.Slope;
        var varianceSlope = variance.Value.Slope;
        var precision = 1 / spread;

        // The derivatives of q along its mean and its variance.
        var byMean = residual * precision;
        var byVariance = 0.5 * ((byMean * byMean) - precision);
        var byBoth = -byMean * precision;
        var byVarianceTwice = ((0.5 * precision) - (byMean * byMean)) * precision;
        var byMeanAndShape = (byBoth * varianceSlope) - (precision * meanSlope);
        var byVarianceAndShape = (byBoth * meanSlope) + (byVarianceTwice * varianceSlope);
        var byShapeTwice =
            (meanSlope * byMeanAndShape)
            + (varianceSlope * byVarianceAndShape)
            + (byMean * mean.Slope.Slope)
            + (byVariance * variance.Slope.Slope);
        var byShape = (byMean * meanSlope) + (byVariance * varianceSlope);
        var byError = byVariance * (2 * error);

        terms[0] = 1;
        terms[1] = byMean;
        terms[2] = byShape;
        terms[3] = byError;
        terms[4] = (byMean * byMean) - precision;
        terms[5] = (byShape * byMean) + byMeanAndShape;
        terms[6] = (byShape * byShape) + byShapeTwice;
        terms[7] = (byError * byMean) + (byBoth * (2 * error));
        terms[8] = (byError * byShape) + (byVarianceAndShape * (2 * error));
        terms[9] = (byError * byError) + (byVarianceTwice * (4 * error * error)) + (2 * byVariance);
        return -0.5 * ((residual * byMean) + Lanes4.Log(spread));
    }
}
