using System.Globalization;
using System.Text;
using OxyPlot;
using static Shoal.Reports.Markup;

namespace Shoal.Reports.Figures;

/// <summary>Writes scenes as SVG. It uses no styles, clip paths or baseline rules, which Word does not all honour.</summary>
internal static class Svg
{
    /// <summary>For a web page, where it scales with its box.</summary>
    /// <param name="description">Null for a mere ornament.</param>
    public static Markup Inline(Scene scene, string? description)
    {
        var role = description is null ? Of($"aria-hidden=\"true\"") : Of($"role=\"img\" aria-label=\"{description}\"");
        return Of($"<svg {role} {Frame(scene.Width, scene.Height)}>{Shapes(scene)}</svg>");
    }

    public static byte[] File(Picture picture, string title) =>
        Of(
                $"""
                <svg xmlns="http://www.w3.org/2000/svg" {Frame(picture.Width, picture.Height)}>
                <title>{title}</title>
                <rect width="{picture.Width}" height="{picture.Height}" fill="#fff"/>
                {picture.Parts.Select(part =>
                    Of($"<g transform=\"translate({part.X} {part.Y})\">{Shapes(part.Scene)}</g>\n")
                )}</svg>

                """
            )
            .ToBytes();

    private static Markup Frame(int width, int height) =>
        Of(
            $"width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" font-family=\"Arial, Helvetica, sans-serif\""
        );

    /// <summary>Neighbours that look alike share one group, which holds their attributes.</summary>
    private static Markup Shapes(Scene scene)
    {
        var svg = Of($"");
        string? open = null;
        foreach (var shape in scene.Shapes)
        {
            var look = Look(shape);
            if (look != open)
            {
                svg.AppendLiteral(open is null ? $"<g {look}>" : $"</g><g {look}>");
                open = look;
            }

            svg.AppendFormatted(
                shape switch
                {
                    Stroke line => Of($"<polyline points=\"{Points(line.Points)}\"/>"),
                    Area area => Of($"<polygon points=\"{Points(area.Points)}\"/>"),
                    Dot dot => Of(
                        $"<circle cx=\"{Number(dot.Centre.X)}\" cy=\"{Number(dot.Centre.Y)}\" r=\"{Number(dot.Radius)}\"/>"
                    ),
                    _ => Text((Lettering)shape),
                }
            );
        }

        svg.AppendLiteral(open is null ? "" : "</g>");
        return svg;
    }

    private static string Look(Shape shape)
    {
        var colour = $"#{shape.Colour.R:x2}{shape.Colour.G:x2}{shape.Colour.B:x2}";
        return shape switch
        {
            Stroke line =>
                $"fill=\"none\" stroke=\"{colour}\" stroke-width=\"{Number(line.Width)}\" stroke-linejoin=\"round\""
                    + (
                        line.Dashes is null
                            ? ""
                            : $" stroke-dasharray=\"{string.Join(' ', line.Dashes.Select(Number))}\""
                    ),
            Lettering text =>
                $"fill=\"{colour}\" font-size=\"{Number(text.Size)}\"{(text.IsBold ? " font-weight=\"bold\"" : "")}"
                    + text.Alignment switch
                    {
                        HorizontalAlignment.Center => " text-anchor=\"middle\"",
                        HorizontalAlignment.Right => " text-anchor=\"end\"",
                        _ => "",
                    },
            { Colour.A: < byte.MaxValue } => string.Create(
                CultureInfo.InvariantCulture,
                $"fill=\"{colour}\" fill-opacity=\"{shape.Colour.A / 255.0:0.00}\""
            ),
            _ => $"fill=\"{colour}\"",
        };
    }

    private static Markup Text(Lettering text)
    {
        var x = Number(text.Anchor.X);
        var y = Number(text.Anchor.Y);
        return text.Angle == 0
            ? Of($"<text x=\"{x}\" y=\"{y}\">{text.Text}</text>")
            : Of($"<text transform=\"translate({x} {y}) rotate({Number(text.Angle)})\">{text.Text}</text>");
    }

    private static string Points(ScreenPoint[] points)
    {
        var text = new StringBuilder(12 * points.Length);
        foreach (var point in points)
        {
            text.Append(text.Length == 0 ? "" : " ").Append(Number(point.X)).Append(',').Append(Number(point.Y));
        }

        return text.ToString();
    }

    /// <summary>To a tenth of a pixel.</summary>
    private static string Number(double value)
    {
        var tenths = (long)Math.Round(Math.Abs(value) * 10);
        return $"{(value < 0 && tenths > 0 ? "-" : "")}{tenths / 10}{(tenths % 10 == 0 ? "" : $".{tenths % 10}")}";
    }
}
