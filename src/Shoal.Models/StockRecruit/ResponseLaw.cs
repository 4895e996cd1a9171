using Shoal.Models.Inference;
using Shoal.Numerics;
using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.StockRecruit;

/// <summary>
/// One year's response, with the true stock integrated out. The density is that of the response itself in every form, so that their
/// likelihoods can be compared.
/// </summary>
/// <remarks>
/// The integrand has two modes where a response lies under the dome of a Ricker curve, which defeats Laplace's approximation, and is
/// a spike when process error is small, which defeats a fixed quadrature. So log stock is split into a sum of narrow normals, within
/// each of which the curve is nearly straight and the integral is closed (Alspach and Sorenson 1972).
/// </remarks>
/// <param name="variance">That of process and sampling error together, on the scale of the curve.</param>
internal sealed class ResponseLaw(RecruitmentCurve curve, LogStock stock, Term variance) : Law
{
    /// <summary>In log stock, the deviation of a part over which every form is nearly straight.</summary>
    private const double Narrow = 0.08;

    /// <summary>Parts this many of their deviations apart add up with a ripple of 2 exp(-2 pi^2 / 1.3^2), or 2e-5.</summary>
    private const double Spacing = 1.3;

    private const double Reach = 5.5;

    private bool IsLog => curve.Form != RecruitmentForm.Linear;

    public override Term LogDensity(ReadOnlySpan<double> values)
    {
        var response = IsLog ? Math.Log(values[0]) : values[0];
        var (width, parts) = Split();
        Term total = double.NegativeInfinity;
        foreach (var (centre, logWeight) in parts)
        {
            // The mean and variance of the curve over a part, to second order in its width.
            var (value, slope, bend) = curve.At(centre);
            var lift = bend * (0.5 * width * width);
            var spread = variance + Term.Square(slope * width) + (2 * Term.Square(lift));
            total = Term.LogSumExp(total, logWeight - (0.5 * ((Term.Square(response - value - lift) / spread) + Term.Log(spread))));
        }

        return total - (Special.HalfLogTwoPi + (IsLog ? response : 0));
    }

    public override void Draw(RandomStream random, Span<double> values)
    {
        var mean = curve.At(stock.Mean + (stock.Deviation * random.NextNormal())).Value.Value;
        var response = mean + (Math.Sqrt(variance.Value) * random.NextNormal());
        values[0] = IsLog ? Math.Exp(response) : response;
    }

    /// <summary>The parts' common deviation, and their centres and weights from the middle outwards.</summary>
    private (double Width, IEnumerable<(double Centre, double LogWeight)> Parts) Split()
    {
        var (mean, deviation) = stock;
        if (deviation <= Narrow / 4 || curve.Form == RecruitmentForm.Proportional)
        {
            return (deviation, [(mean, 0)]);
        }

        var width = Math.Clamp(Narrow, deviation / 8, deviation / 2);
        var between = Math.Sqrt((deviation * deviation) - (width * width));
        var step = Spacing * width / between;
        var side = (int)Math.Ceiling(Reach / step);
        double[] scores = [.. Enumerable.Range(-side, (2 * side) + 1).OrderBy(Math.Abs).Select(k => k * step)];
        var logTotal = Math.Log(scores.Sum(z => Math.Exp(-0.5 * z * z)));
        return (width, scores.Select(z => (mean + (between * z), (-0.5 * z * z) - logTotal)));
    }
}
