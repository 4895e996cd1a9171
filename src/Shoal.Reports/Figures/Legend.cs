using OxyPlot;
using Shoal.Studies.Results;

namespace Shoal.Reports.Figures;

/// <summary>The one legend of a figure, whatever its number of panels.</summary>
internal sealed class Legend
{
    private const int SwatchWidth = 28;
    private const int RowHeight = 18;
    private const int Gap = 14;

    public Legend(Figure figure, Palette palette)
    {
        var marks = figure.Panels.SelectMany(panel => panel.Layers).ToLookup(layer => layer.Label, layer => layer.Mark);
        Entries =
            palette.Labels.Count > Palette.Capacity
                ? []
                : [.. palette.Labels.Select(label => (label, Swatch(palette.Of(label), marks[label])))];
    }

    public IReadOnlyList<(string Label, Scene Swatch)> Entries { get; }

    /// <summary>The entries, flowing from left to right.</summary>
    public Picture Lay(int width)
    {
        List<Placed> parts = [];
        var x = Gap;
        var y = Gap / 2;
        foreach (var (label, swatch) in Entries)
        {
            var text = Typeface.Wrap(label, width - SwatchWidth - (3 * Gap), 1);
            var lettering = new Scene((int)Typeface.Width(text) + Gap, RowHeight);
            lettering.DrawText(
                new(3, RowHeight / 2.0),
                text,
                Typeface.Ink,
                null,
                Typeface.Size,
                FontWeights.Normal,
                0,
                HorizontalAlignment.Left,
                VerticalAlignment.Middle,
                null
            );
            if (x > Gap && x + SwatchWidth + lettering.Width > width)
            {
                x = Gap;
                y += RowHeight;
            }

            parts.AddRange([new(swatch, x, y), new(lettering, x + SwatchWidth, y)]);
            x += SwatchWidth + lettering.Width;
        }

        return new(width, parts.Count == 0 ? 0 : y + RowHeight, parts);
    }

    private static Scene Swatch(Look look, IEnumerable<Mark> marks)
    {
        const double Radius = 3.5;
        var scene = new Scene(SwatchWidth, RowHeight);
        var x = SwatchWidth / 2.0;
        var y = RowHeight / 2.0;
        scene.Shapes.AddRange(
            marks
                .Distinct()
                .Select(
                    Shape (mark) =>
                        mark switch
                        {
                            Mark.Line => new Stroke(
                                look.Colour,
                                [new(1, y), new(SwatchWidth - 1, y)],
                                PanelPlot.LineWidth,
                                look.Dash.GetDashArray()?.Select(length => length * PanelPlot.LineWidth).ToArray()
                            ),
                            Mark.Bars => new Area(
                                OxyColor.FromAColor(PanelPlot.BarOpacity, look.Colour),
                                [new(x - 8, y - 5), new(x + 8, y - 5), new(x + 8, y + 5), new(x - 8, y + 5)]
                            ),
                            _ when look.Outline is { } corners => new Area(
                                look.Colour,
                                [
                                    .. corners.Select(corner => new ScreenPoint(
                                        x + (Radius * corner.X),
                                        y + (Radius * corner.Y)
                                    )),
                                ]
                            ),
                            _ => new Dot(look.Colour, new(x, y), Radius),
                        }
                )
        );
        return scene;
    }
}
