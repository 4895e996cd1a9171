using System.Globalization;
using Shoal.Models.Inference;
using Shoal.Studies.Results;

namespace Shoal.Studies.StatusReview;

/// <summary>Numbers as a status review prints them.</summary>
internal static class ReviewText
{
    public const string Absent = "–";

    /// <summary>A chance nearer than this to none or to certainty is not rounded to either.</summary>
    private const double Slight = 0.005;

    public static string Abundance(double value) => double.IsFinite(value) ? Prose.Number(value, digits: 2) : Absent;

    public static string Change(double percent) => Signed(percent, "+#,0'%';−#,0'%';0'%'");

    /// <summary>Without a plus sign, which a spreadsheet would take for the start of a formula.</summary>
    public static string TabledChange(double percent) => Change(percent).TrimStart('+');

    public static string Slope(double slope) => Signed(slope, "0.000;−0.000;0.000");

    public static string Chance(double chance) =>
        chance switch
        {
            < Slight => "<1%",
            > 1 - Slight => ">99%",
            _ => Signed(chance, "0%"),
        };

    public static string Range(Estimate estimate, Func<double, string> format) =>
        double.IsNaN(estimate.Lower) ? Absent : $"{format(estimate.Lower)} to {format(estimate.Upper)}";

    /// <summary>For example: 794 (451 to 1,398).</summary>
    public static string WithRange(Estimate estimate, Func<double, string> format) =>
        double.IsNaN(estimate.Value) ? Absent : $"{format(estimate.Value)} ({Range(estimate, format)})";

    /// <summary>A reduction as the change that it is, which is negative for a decline.</summary>
    public static Estimate AsChange(Estimate reduction) =>
        new(-reduction.Value, reduction.StandardError, -reduction.Upper, -reduction.Lower);

    public static string Category(string code) =>
        code switch
        {
            "CR" => "Critically Endangered",
            "EN" => "Endangered",
            "VU" => "Vulnerable",
            _ => "Least Concern",
        };

    private static string Signed(double value, string format) =>
        double.IsFinite(value) ? value.ToString(format, CultureInfo.InvariantCulture) : Absent;
}
