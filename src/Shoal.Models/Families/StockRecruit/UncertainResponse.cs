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

    /// <summary>The parts cover this many deviations to each side.</summary>
    private const double Span = 5.5;

    /// <summary>How many times narrower a part must be at the corner of a hockey stick.</summary>
    private const double CornerFineness = 4;

    private readonly LogStock stock;

    public UncertainResponse(LogStock stock, double samplingError, RecruitmentForm form)
    {
        this.stock = stock;
        SamplingVariance = samplingError * samplingError;
        IsLog = form != RecruitmentForm.Linear;
        var (mean, deviation) = stock;
        var fineness = form == RecruitmentForm.HockeyStick ? CornerFineness : 1;
        if (deviation <= Narrow / (4 * fineness) || form == RecruitmentForm.Proportional)
        {
            Width = deviation;
            Parts = [(mean, 0)];
            return;
        }

        Width = Math.Clamp(Narrow / fineness, deviation / (8 * fineness), deviation / 2);
        var between = Math.Sqrt((deviation * deviation) - (Width * Width));
        var step = Spacing * Width / between;
        var side = (int)Math.Ceiling(Span / step);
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

    /// <summary>The density, given what is known of the year's process error.</summary>
    public Term LogDensity(double response, RecruitmentCurve<Term> curve, NormalBelief error) =>
        Surprises(response, curve, error)
            .Aggregate((Term)double.NegativeInfinity, (total, part) => Term.LogSumExp(total, part.LogDensity));

    /// <summary>The density, and the mean and variance of the process error given the response too: a Kalman update in each part.</summary>
    public (Term LogDensity, NormalBelief Error) Update(
        double response,
        RecruitmentCurve<Term> curve,
        NormalBelief error
    )
    {
        var parts = Surprises(response, curve, error).ToList();
        var total = parts.Aggregate((Term)double.NegativeInfinity, (sum, part) => Term.LogSumExp(sum, part.LogDensity));
        Term shift = 0;
        Term square = 0;
        foreach (var (logDensity, residual, variance) in parts)
        {
            var share = parts.Count == 1 ? 1 : Term.Exp(logDensity - total);
            var gain = error.Variance / variance;
            shift += share * gain * residual;
            square += share * (Term.Square(gain * residual) + (error.Variance * (1 - gain)));
        }

        return (total, new(error.Mean + shift, square - Term.Square(shift)));
    }

    /// <param name="error">The year's process error, as far as it is known.</param>
    public double Draw(RecruitmentCurve<Term> curve, NormalBelief error, RandomStream random)
    {
        var mean = curve.At(stock.Mean + (stock.Deviation * random.NextNormal())).Value.Value + error.Mean.Value;
        var linked = mean + (Math.Sqrt(error.Variance.Value + SamplingVariance) * random.NextNormal());
        return IsLog ? Math.Exp(linked) : linked;
    }

    /// <summary>By part, its weighted log density, and the response's residual with its variance.</summary>
    private IEnumerable<(Term LogDensity, Term Residual, Term Variance)> Surprises(
        double response,
        RecruitmentCurve<Term> curve,
        NormalBelief error
    )
    {
        var (linked, constant) = Link(response);
        foreach (var (centre, logWeight) in Parts)
        {
            var (mean, spread) = curve.Around(centre, Math.Exp(centre), Width);
            var residual = linked - mean - error.Mean;
            var variance = spread + error.Variance + SamplingVariance;
            yield return (
                logWeight + constant - (0.5 * ((Term.Square(residual) / variance) + Term.Log(variance))),
                residual,
                variance
            );
        }
    }
}

/// <summary>What is known of a process error.</summary>
internal readonly record struct NormalBelief(Term Mean, Term Variance);
