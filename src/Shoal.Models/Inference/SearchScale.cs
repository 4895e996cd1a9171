using MathNet.Numerics;

namespace Shoal.Models.Inference;

/// <summary>The scale on which a parameter is searched for: unbounded, or linear down to a floor where zero is a valid optimum.</summary>
internal static class SearchScale
{
    /// <summary>A standard deviation this small beside its <see cref="Parameter.Unit"/> counts as zero.</summary>
    private const double SmallestDeviation = 1e-3;

    /// <summary>What a bound may lose, relatively, on the way to the search's scale and back.</summary>
    private const double Rounding = 1e-9;

    /// <summary>Where a likelihood rises as -log(v) / 2, its slope by log(v) is far beyond this.</summary>
    private const double SpikeSlope = -0.05;

    /// <summary>The search stops here, short of zero itself, where the density of a latent variable is degenerate.</summary>
    public static double Floor(this Parameter parameter) =>
        parameter.Support switch
        {
            Support.StandardDeviation or Support.Variance => SmallestDeviation,
            Support.LogOfNonNegative => 1e-7,
            _ => double.NegativeInfinity,
        };

    public static bool IsAtZero(this Parameter parameter, double value) =>
        double.IsFinite(parameter.Floor()) && parameter.ToSearch(value) <= parameter.Floor() * (1 + Rounding);

    /// <summary>Whether a variance is at its floor because the likelihood grows without limit as it falls.</summary>
    public static bool IsSpike(this Parameter parameter, double value, double slope) =>
        value * slope < SpikeSlope && parameter.IsAtZero(value);

    public static double SearchCeiling(this Parameter parameter) =>
        double.IsFinite(parameter.Ceiling) ? parameter.ToSearch(parameter.Ceiling) : double.PositiveInfinity;

    public static bool IsAtCeiling(this Parameter parameter, double value) =>
        value >= parameter.Ceiling * (1 - Rounding);

    /// <summary>The value, or zero itself where a search has run down to the floor.</summary>
    public static double ZeroAtFloor(this Parameter parameter, double value) =>
        parameter.IsAtZero(value) ? parameter.FromSearch(0).Value : value;

    /// <summary>The start, moved so many units; or so many powers of e, for a parameter that cannot be negative.</summary>
    public static double Scatter(this Parameter parameter, double distance) =>
        Math.Min(
            parameter.Ceiling,
            parameter.Support switch
            {
                Support.Positive or Support.StandardDeviation or Support.Variance => parameter.Start
                    * Math.Exp(distance),
                Support.LogOfNonNegative => parameter.Start + distance,
                _ => parameter.FromSearch(parameter.ToSearch(parameter.Start) + distance).Value,
            }
        );

    public static double ToSearch(this Parameter parameter, double value) =>
        parameter.Support switch
        {
            Support.Positive => parameter.IsReciprocal ? -parameter.Start / value : Math.Log(value),
            Support.Probability => SpecialFunctions.Logit(value),
            Support.OneToTwo => SpecialFunctions.Logit(value - 1),
            Support.Correlation => Math.Atanh(value),
            Support.Variance => Math.Sqrt(value) / parameter.Unit,
            Support.LogOfNonNegative => Math.Exp(value - parameter.Start),
            _ => value / parameter.Unit,
        };

    /// <summary>The natural value, with its first two derivatives.</summary>
    public static (double Value, double Slope, double Second) FromSearch(this Parameter parameter, double x)
    {
        switch (parameter.Support)
        {
            case Support.Positive when parameter.IsReciprocal:
                return (-parameter.Start / x, parameter.Start / (x * x), -2 * parameter.Start / (x * x * x));
            case Support.Positive:
                return (Math.Exp(x), Math.Exp(x), Math.Exp(x));
            case Support.Probability or Support.OneToTwo:
                var p = SpecialFunctions.Logistic(x);
                return (parameter.Support == Support.OneToTwo ? 1 + p : p, p * (1 - p), p * (1 - p) * (1 - (2 * p)));
            case Support.Correlation:
                var r = Math.Tanh(x);
                return (r, 1 - (r * r), -2 * r * (1 - (r * r)));
            case Support.Variance:
                var square = parameter.Unit * parameter.Unit;
                return (x * x * square, 2 * x * square, 2 * square);
            case Support.LogOfNonNegative:
                return (parameter.Start + Math.Log(x), 1 / x, -1 / (x * x));
            default:
                return (x * parameter.Unit, parameter.Unit, 0);
        }
    }

    /// <summary>The Wald interval, formed on a scale that keeps it within the support.</summary>
    public static Estimate Interval(this Parameter parameter, double value, double standardError, double level)
    {
        switch (parameter.Support)
        {
            case Support.Positive or Support.StandardDeviation or Support.Variance:
                return Estimate.Wald(Math.Log(value), standardError / value, level, Link.Log) with { Value = value };
            case Support.Probability or Support.OneToTwo or Support.Correlation:
                var x = parameter.ToSearch(value);
                var reach = Estimate.Reach(level) * standardError / parameter.FromSearch(x).Slope;
                return new(
                    value,
                    standardError,
                    parameter.FromSearch(x - reach).Value,
                    parameter.FromSearch(x + reach).Value
                );
            default:
                return Estimate.Wald(value, standardError, level);
        }
    }
}
