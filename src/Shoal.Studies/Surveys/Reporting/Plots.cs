using Shoal.Models.Inference;
using Shoal.Studies.Results;
using Shoal.Studies.Surveys.Reading;

namespace Shoal.Studies.Surveys.Reporting;

/// <summary>What the figures of surveys have in common.</summary>
internal static class Plots
{
    public const int MostPanels = 24;

    /// <summary>A name such as <c>detection_low</c> as it begins a title.</summary>
    public static string Title(string name) => char.ToUpperInvariant(name[0]) + Words(name)[1..];

    public static string Words(string name) => name.Replace('_', ' ').Replace("colonization", "colonisation", StringComparison.Ordinal);

    /// <summary>Series along some keys: on a numeric axis where each key is one number, and otherwise as categories.</summary>
    /// <param name="keys">In order, with no repeats.</param>
    public static Panel Along(string? title, string across, string up, IReadOnlyList<Key> keys, params IEnumerable<Series> series)
    {
        var isNumeric = keys.All(key => key.Numbers is [var number] && double.IsFinite(number));
        double[] positions = [.. keys.Select((key, i) => isNumeric ? key.Numbers[0] : i)];
        Layer[] layers = [.. series.Select(each => each.Values.All(value => double.IsNaN(value.Lower))
            ? Layer.Of(isNumeric ? each.Mark : Mark.Points, each.Label, positions.Zip(each.Values.Select(value => value.Value)))
            : Layer.Of(isNumeric ? each.Mark : Mark.Points, each.Label, positions.Zip(each.Values)))];
        return isNumeric ? new(title, new(across), new(up), layers)
            : new(title, new(up), new(across) { Categories = [.. keys.Select(key => $"{key}")] }, layers);
    }

    /// <summary>An estimate in other units.</summary>
    public static Estimate Times(this Estimate estimate, double factor) =>
        new(estimate.Value * factor, estimate.StandardError * factor, estimate.Lower * factor, estimate.Upper * factor);
}

internal sealed record Series(Mark Mark, string? Label, IReadOnlyList<Estimate> Values);
