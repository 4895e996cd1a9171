using System.Globalization;

namespace Shoal.Studies.Results;

/// <summary>How one population, or group of them, is doing: a row in the report's table of groups.</summary>
/// <param name="Name">Its own figure is the first panel that has this title.</param>
/// <param name="Status">A word such as <c>declining</c>, <c>uncertain</c> or <c>increasing</c>.</param>
public sealed record GroupResult(string Name, string? Status, Quantity? Trend = null, Sparkline? Line = null)
{
    public const string Declining = "declining";
    public const string Uncertain = "uncertain";
    public const string Increasing = "increasing";

    /// <summary>Whether it is a sum of other groups, and so is not to be counted among them.</summary>
    public bool IsTotal { get; init; }

    /// <summary>A group whose status is that of the interval of its trend, where zero is no change.</summary>
    internal static GroupResult Of(string name, Quantity trend, Sparkline? line) =>
        new(
            name,
            trend.Upper < 0 ? Declining
                : trend.Lower > 0 ? Increasing
                : Uncertain,
            trend,
            line
        );

    internal static IEnumerable<GroupResult> WorstFirst(IEnumerable<GroupResult> groups) =>
        groups
            .OrderBy(group =>
                group.Status switch
                {
                    Declining => 0,
                    Increasing => 2,
                    _ => 1,
                }
            )
            .ThenBy(group => group.Trend is { Value: not double.NaN } trend ? trend.Value : double.PositiveInfinity);
}

/// <summary>The shape of a group's course, for a line the size of a word.</summary>
/// <param name="Values">Evenly spaced from the first year to the last, on the scale that suits a drawing.</param>
public sealed record Sparkline(int From, int To, IReadOnlyList<double> Values)
{
    private const int MaxPoints = 60;

    /// <param name="yearly">One value a year. NaN leaves a gap.</param>
    internal static Sparkline Of(int firstYear, IEnumerable<double> yearly)
    {
        double[] all = [.. yearly];
        var points = Math.Min(all.Length, MaxPoints);
        var kept = Enumerable
            .Range(0, points)
            .Select(i => all[(int)Math.Round(i * (all.Length - 1.0) / Math.Max(1, points - 1))]);
        return new(firstYear, firstYear + all.Length - 1, [.. kept.Select(Brief)]);

        static double Brief(double value) =>
            double.Parse(value.ToString("G4", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
    }
}
