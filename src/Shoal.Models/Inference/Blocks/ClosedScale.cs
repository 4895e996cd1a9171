namespace Shoal.Models.Inference;

/// <summary>
/// The scale on which a <see cref="BlockKernel"/> is searched. Such a kernel is exact at the ends of a parameter's
/// range, where a recorded statement is degenerate, so this reaches nearer to them than the <see cref="SearchScale"/>.
/// </summary>
internal readonly record struct ClosedScale(Support Support, double Unit, double Lower, double Upper)
{
    /// <summary>The share of its start below which a variance's scale turns from logarithmic to linear.</summary>
    private const double Knee = 3e-4;

    /// <summary>The least share of its start that a variance takes, short of zero itself.</summary>
    private const double Floor = 1e-10;

    /// <summary>A variance stays below its knee times e to this power.</summary>
    private const double MaxLogVariance = 50;

    /// <summary>An angle stops this far from a right angle, where its sine is within 1e-8 of one.</summary>
    private const double AngleMargin = 1e-4;

    /// <summary>What a bound may lose on the way to the natural scale and back.</summary>
    private const double Rounding = 1e-7;

    /// <summary>A correlation that may be any, by its angle.</summary>
    public static ClosedScale Angle { get; } =
        new(Support.Correlation, 1, AngleMargin - (Math.PI / 2), (Math.PI / 2) - AngleMargin);

    /// <summary>log(1 + v / knee), whose slope at zero still says whether zero is best.</summary>
    public static ClosedScale Variance(double start) =>
        new(Support.Variance, Knee * start, Floor / Knee, MaxLogVariance);

    public static ClosedScale Linear(
        double unit,
        double lower = double.NegativeInfinity,
        double upper = double.PositiveInfinity
    ) => new(Support.Real, unit, lower / unit, upper / unit);

    public double ToSearch(double value) =>
        Support switch
        {
            Support.Variance => Math.Log(1 + (value / Unit)),
            Support.Correlation => Math.Asin(value),
            _ => value / Unit,
        };

    public (double Value, double Slope) FromSearch(double x) =>
        Support switch
        {
            Support.Variance => (Unit * (Math.Exp(x) - 1), Unit * Math.Exp(x)),
            Support.Correlation => Math.SinCos(x),
            _ => (x * Unit, Unit),
        };

    public bool IsAtBound(double value) => ToSearch(value) is var x && (x <= Lower + Rounding || x >= Upper - Rounding);
}
