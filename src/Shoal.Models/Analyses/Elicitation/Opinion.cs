using MathNet.Numerics;
using MathNet.Numerics.RootFinding;

namespace Shoal.Models.Elicitation;

/// <summary>One expert's four-point answer, in which low ≤ mode ≤ high.</summary>
/// <param name="Confidence">The expert's probability, above 0 and at most 1, that the truth lies from low to high.</param>
public sealed record Answer(double Low, double Mode, double High, double Confidence);

/// <summary>
/// An answer as a PERT distribution: a beta from <see cref="Least"/> to <see cref="Most"/> with the expert's mode. At full confidence its
/// ends are the low and the high. Otherwise both move out from the mode by one factor, until that range holds just the confidence.
/// </summary>
public sealed record Opinion(double Least, double Mode, double Most)
{
    private const double MaxLogStretch = 20;

    /// <summary>Of the log of the stretch: far finer than any answer is given.</summary>
    private const double StretchTolerance = 1e-10;

    private const int MaxIterations = 300;

    public double Mean => Mode + ((Least - Mode + (Most - Mode)) / 6);

    public double Variance => (Mean - Least) * (Most - Mean) / 7;

    private double Range => Most - Least;

    private double Alpha => 1 + (4 * (Mode - Least) / Range);

    private double Beta => 1 + (4 * (Most - Mode) / Range);

    /// <summary>An end stops at its bound. Where that leaves too little room, the opinion is the widest that the bounds allow.</summary>
    public static Opinion From(
        Answer answer,
        double floor = double.NegativeInfinity,
        double ceiling = double.PositiveInfinity
    )
    {
        var (low, mode, high, confidence) = answer;
        return confidence >= 1 || Excess(0) <= 0 ? new(low, mode, high)
            : Excess(MaxLogStretch) >= 0 ? Stretched(MaxLogStretch)
            : Stretched(Brent.FindRoot(Excess, 0, MaxLogStretch, StretchTolerance, MaxIterations));

        Opinion Stretched(double log) =>
            new(
                Math.Max(floor, mode - (Math.Exp(log) * (mode - low))),
                mode,
                Math.Min(ceiling, mode + (Math.Exp(log) * (high - mode)))
            );

        double Excess(double log) => Stretched(log).Within(low, high) - confidence;
    }

    /// <summary>The probability of a value from low to high, both included.</summary>
    public double Within(double low, double high) => Cumulative(high) - (low <= Least ? 0 : Cumulative(low));

    public double Cumulative(double value) =>
        value >= Most ? 1
        : value <= Least ? 0
        : SpecialFunctions.BetaRegularized(Alpha, Beta, (value - Least) / Range);

    public double Quantile(double probability) =>
        Range == 0 ? Mode : Least + (Range * MathNet.Numerics.Distributions.Beta.InvCDF(Alpha, Beta, probability));
}
