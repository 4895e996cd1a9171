using Shoal.Models.Inference;
using Shoal.Models.Surveys;
using Shoal.Studies.Results;
using Shoal.Studies.Surveys.Reading;

namespace Shoal.Studies.Surveys.Reporting;

/// <summary>What the figures of surveys have in common.</summary>
internal static class Plots
{
    public const int MaxPanels = 24;

    /// <summary>The name of a formula or a measure as it begins a title or a sentence.</summary>
    public static string Title(string name) =>
        name switch
        {
            ProcessNames.Initial => "Initial occupancy",
            ProcessNames.Colonization => "Colonisation",
            ProcessNames.High => "The chance that an occupied site is high",
            ProcessNames.State => "The class",
            ProcessNames.DetectionFirst => "Detection in the first period",
            ProcessNames.DetectionLow => "Detection at a low site",
            ProcessNames.DetectionHigh => "Detection at a high site",
            _ => char.ToUpperInvariant(name[0]) + name[1..].Replace('_', ' '),
        };

    /// <summary>
    /// Series along some keys: on a numeric axis where they are rising numbers, and otherwise as categories.
    /// </summary>
    /// <param name="keys">In order, with no repeats.</param>
    public static Panel Along(
        string? title,
        string across,
        string up,
        IReadOnlyList<Key> keys,
        params IEnumerable<Series> series
    )
    {
        var isNumeric =
            keys.All(key => key.Numbers is [var number] && double.IsFinite(number))
            && keys.Zip(keys.Skip(1)).All(pair => pair.First.Numbers[0] < pair.Second.Numbers[0]);
        double[] positions = [.. keys.Select((key, i) => isNumeric ? key.Numbers[0] : i)];
        Layer[] layers =
        [
            .. series.Select(each =>
                each.Values.All(value => double.IsNaN(value.Lower))
                    ? Layer.Of(
                        isNumeric ? each.Mark : Mark.Points,
                        each.Label,
                        positions.Zip(each.Values.Select(value => value.Value))
                    )
                    : Layer.Of(isNumeric ? each.Mark : Mark.Points, each.Label, positions.Zip(each.Values))
            ),
        ];
        return isNumeric
            ? new(title, new(across), new(up), layers)
            : new(title, new(up), new(across) { Categories = [.. keys.Select(key => $"{key}")] }, layers);
    }

    /// <summary>An estimate in other units.</summary>
    public static Estimate Times(this Estimate estimate, double factor) =>
        new(estimate.Value * factor, estimate.StandardError * factor, estimate.Lower * factor, estimate.Upper * factor);
}

internal sealed record Series(Mark Mark, string? Label, IReadOnlyList<Estimate> Values);
