using System.Security;
using System.Text;
using System.Text.RegularExpressions;
using Shoal.Studies.Results;

namespace Shoal.Reports.Figures;

/// <summary>A figure as SVG: panel by panel for the report, where they reflow, and as one file.</summary>
internal sealed partial class Drawing
{
    private const int FullWidth = 900;

    private readonly int columns;

    public Drawing(Figure figure)
    {
        var (panels, palette) = (figure.Panels, new Palette(figure));
        var rows = panels.Select(panel => panel.Y.Categories?.Count * Math.Clamp(8 + (6 * panel.Layers.Count), 20, 44)).Max();
        columns = panels.Count <= 1 ? 1 : panels.Count is 2 or 4 || rows is not null ? 2 : 3;
        var hasLegend = panels.Any(panel => panel.Layers.Any(layer => layer.Label is not null));
        (Figure, Width) = (figure, FullWidth / columns);
        Height = (rows + 80 ?? columns switch { 1 => 360, 2 => 260, _ => 200 }) + (hasLegend ? 28 : 0);
        Panels = [.. panels.Select(panel => Compact(new PanelPlot(panel, palette).Draw(Width, Height, columns == 1)))];
    }

    public Figure Figure { get; }

    /// <summary>Of each panel, in pixels.</summary>
    public int Width { get; }

    /// <summary>Of each panel, in pixels.</summary>
    public int Height { get; }

    public IReadOnlyList<string> Panels { get; }

    public byte[] ToFile()
    {
        var height = Height * ((Panels.Count + columns - 1) / columns);
        var svg = new StringBuilder(
            $"<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{FullWidth}\" height=\"{height}\" viewBox=\"0 0 {FullWidth} {height}\">\n");
        svg.Append("<title>").Append(SecurityElement.Escape(AxisRange.Plain(Figure.Title))).Append("</title>\n");
        foreach (var (i, panel) in Panels.Index())
        {
            // Each panel numbers its clip paths from one.
            var own = panel.Replace("id=\"clipPath", $"id=\"clip{i}-", StringComparison.Ordinal)
                .Replace("url(#clipPath", $"url(#clip{i}-", StringComparison.Ordinal);
            svg.Append(System.Globalization.CultureInfo.InvariantCulture,
                $"<g transform=\"translate({i % columns * Width} {i / columns * Height})\">{own}</g>\n");
        }

        return Encoding.UTF8.GetBytes(svg.Append("</svg>\n").ToString());
    }

    /// <summary>Drops the XML declaration and the layout between elements.</summary>
    private static string Compact(string svg) => Layout().Replace(svg[svg.IndexOf("<svg", StringComparison.Ordinal)..], "><");

    [GeneratedRegex(@">\s*\n\s*<")]
    private static partial Regex Layout();
}
