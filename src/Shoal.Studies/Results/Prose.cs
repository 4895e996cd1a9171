using System.Globalization;
using Shoal.Models.Inference;

namespace Shoal.Studies.Results;

/// <summary>Numbers as they are written in a sentence.</summary>
public static class Prose
{
    /// <summary>A number beyond these is written with an exponent.</summary>
    private const double MinPlain = 1e-4;
    private const double MaxPlain = 1e12;

    /// <summary>A smaller share is rounding error.</summary>
    private const double NoShare = 1e-9;

    /// <summary>Rounds to significant digits, but never within the whole part of an ordinary number.</summary>
    public static string Number(double value, int digits = 3)
    {
        var size = Math.Abs(value);
        var format =
            size is 0 ? "0"
            : size is < MinPlain or >= MaxPlain ? $"0.{new string('#', Math.Max(1, digits - 1))}e0"
            : $"N{Math.Max(0, digits - 1 - (int)Math.Floor(Math.Log10(double.IsFinite(size) ? size : 1)))}";
        return double.IsFinite(value) ? (value + 0.0).ToString(format, CultureInfo.InvariantCulture) : "n/a";
    }

    /// <summary>A share as a percentage: 0.125 is 12.5%. One that is not zero never reads as 0%, since its sign may matter.</summary>
    public static string Percent(double share) =>
        !double.IsFinite(share) ? "n/a"
        : Math.Abs(share) is > NoShare and < 0.001 ? $"{Number(100 * share, digits: 1)}%"
        : string.Create(CultureInfo.InvariantCulture, $"{Math.Round(100 * share, 1) + 0.0:#,0.#}%");

    /// <summary>For example: 0.45 (95% interval 0.12 to 0.79), with no more digits than the interval supports.</summary>
    public static string Interval(Estimate estimate, double level) => Quantity.Of(estimate, "").Describe(level);

    /// <summary>The bracket that follows an estimate, given the ends of its interval as numbers and as written.</summary>
    internal static string Bounds(double first, double last, string from, string to, double level) =>
        (double.IsFinite(first), double.IsFinite(last)) switch
        {
            (true, true) => $"({Percent(level)} interval {from} to {to})",
            (true, false) => $"({Percent(level)} interval from {from}, with no other end)",
            (false, true) => $"({Percent(level)} interval up to {to}, with no other end)",
            _ => "(no interval)",
        };

    /// <summary>As the start of a sentence or a title. A word such as pH keeps its case.</summary>
    internal static string Capital(string text) =>
        text is [var first, .. var rest] && !(rest is [var second, ..] && char.IsUpper(second))
            ? char.ToUpperInvariant(first) + rest
            : text;

    /// <summary>For example: 1 model, or 1,200 models.</summary>
    public static string Count(long count, string noun, string? plural = null) =>
        string.Create(CultureInfo.InvariantCulture, $"{count:N0} {(count == 1 ? noun : plural ?? noun + "s")}");
}
