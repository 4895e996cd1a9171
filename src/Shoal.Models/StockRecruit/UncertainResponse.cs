using Shoal.Models.Inference;
using Shoal.Numerics;
using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.StockRecruit;

/// <summary>
/// The distribution of one year's response, with the true stock integrated out. The density is that of the response itself in every
/// form, so that their likelihoods can be compared.
/// </summary>
/// <remarks>
/// The integrand has two modes where a response lies under the dome of a Ricker curve, which defeats Laplace's approximation, and is
/// a spike when process error is small, which defeats a fixed quadrature. So log stock is split into a sum of narrow normals, within
/// each of which the curve is nearly straight and the integral is closed (Alspach and Sorenson 1972).
/// </remarks>
internal sealed class UncertainResponse
{
    /// <summary>In log stock, the deviation of a part over which every form is nearly straight.</summary>
    private const double Narrow = 0.08;

    /// <summary>Parts this many of their deviations apart add up with a ripple of 2 exp(-2 pi^2 / 1.3^2), or 2e-5.</summary>
    private const double Spacing = 1.3;

    private const double Reach = 5.5;

    private readonly LogStock stock;

    public UncertainResponse(LogStock stock, double samplingError, RecruitmentForm form)
    {
        (this.stock, SamplingVariance, IsLog) = (stock, samplingError * samplingError, form != RecruitmentForm.Linear);
        var (mean, deviation) = stock;
        if (deviation <= Narrow / 4 || form == RecruitmentForm.Proportional)
        {
            (Width, Parts) = (deviation, [(mean, 0)]);
            return;
        }

        Width = Math.Clamp(Narrow, deviation / 8, deviation / 2);
        var between = Math.Sqrt((deviation * deviation) - (Width * Width));
        var step = Spacing * Width / between;
        var side = (int)Math.Ceiling(Reach / step);
        double[] scores = [.. Enumerable.Range(-side, (2 * side) + 1).OrderBy(Math.Abs).Select(k => k * step)];
        var logTotal = Math.Log(scores.Sum(z => Math.Exp(-0.5 * z * z)));
        Parts = [.. scores.Select(z => (mean + (between * z), (-0.5 * z * z) - logTotal))];
    }

    public double SamplingVariance { get; }

    /// <summary>The standard deviation of every part.</summary>
    public double Width { get; }

    /// <summary>From the middle outwards, so that a running sum over them is never tiny.</summary>
    public (double Centre, double LogWeight)[] Parts { get; }

    private bool IsLog { get; }

    /// <summary>The response on the scale of the curve, and the constant of its log density, Jacobian included.</summary>
    public (double Linked, double Constant) Link(double response) =>
        IsLog ? (Math.Log(response), -Special.HalfLogTwoPi - Math.Log(response)) : (response, -Special.HalfLogTwoPi);

    public Term LogDensity(double response, RecruitmentCurve<Term> curve, Term processError)
    {
        var (linked, constant) = Link(response);
        Term total = double.NegativeInfinity;
        foreach (var (centre, logWeight) in Parts)
        {
            var (mean, variance) = curve.Around(centre, Math.Exp(centre), Width);
            variance += Term.Square(processError) + SamplingVariance;
            total = Term.LogSumExp(total, logWeight - (0.5 * ((Term.Square(linked - mean) / variance) + Term.Log(variance))));
        }

        return total + constant;
    }

    public double Draw(RecruitmentCurve<Term> curve, double processError, RandomStream random)
    {
        var mean = curve.At(stock.Mean + (stock.Deviation * random.NextNormal())).Value.Value;
        var linked = mean + (Math.Sqrt((processError * processError) + SamplingVariance) * random.NextNormal());
        return IsLog ? Math.Exp(linked) : linked;
    }
}

/// <summary>An <see cref="UncertainResponse"/> at given parameters.</summary>
internal sealed class ResponseLaw(UncertainResponse response, RecruitmentCurve<Term> curve, Term processError) : Law
{
    public override Term LogDensity(ReadOnlySpan<double> values) => response.LogDensity(values[0], curve, processError);

    public override void Draw(RandomStream random, Span<double> values) => values[0] = response.Draw(curve, processError.Value, random);
}
