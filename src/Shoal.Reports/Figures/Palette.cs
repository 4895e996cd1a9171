using OxyPlot;
using Shoal.Studies.Results;

namespace Shoal.Reports.Figures;

/// <summary>
/// The look of each label within a figure. The colours are Okabe and Ito's, which colour-blind readers can tell apart; markers differ
/// too, and so do dashes once the colours run out.
/// </summary>
internal sealed class Palette(Figure figure)
{
    private static readonly OxyColor Unlabelled = OxyColor.Parse("#33404f");
    private static readonly OxyColor[] Colours =
        [.. "#0072b2 #d55e00 #009e73 #cc79a7 #e69f00 #56b4e9 #000000".Split(' ').Select(OxyColor.Parse)];
    private static readonly MarkerType[] Markers = [MarkerType.Circle, MarkerType.Triangle, MarkerType.Square, MarkerType.Diamond];
    private static readonly LineStyle[] Dashes = [LineStyle.Solid, LineStyle.Dash, LineStyle.Dot, LineStyle.DashDot];

    private readonly List<string> labels =
        [.. figure.Panels.SelectMany(panel => panel.Layers).Select(layer => layer.Label).OfType<string>().Distinct()];

    public (OxyColor Colour, MarkerType Marker, LineStyle Dash) Of(string? label) => label is not null && labels.IndexOf(label) is var i
        ? (Colours[i % Colours.Length], Markers[i % Markers.Length], Dashes[i / Colours.Length % Dashes.Length])
        : (Unlabelled, MarkerType.Circle, LineStyle.Solid);
}
