using OxyPlot;

namespace Shoal.Reports.Figures;

/// <summary>
/// Measures text with room to spare, since the reader's browser may draw it in a font much wider than Helvetica. It draws nothing.
/// </summary>
internal sealed class RoomyText : RenderContextBase
{
    public override int ClipCount => 0;

    public override OxySize MeasureText(string text, string? fontFamily, double fontSize, double fontWeight)
    {
        var ems = (text ?? "").Sum(
            letter => "iljt.,:;' -()/".Contains(letter) ? 0.37 : char.IsUpper(letter) || letter is 'm' or 'w' or > '\u024f' ? 0.8 : 0.63);
        return new(ems * fontSize * (fontWeight > FontWeights.Normal ? 1.12 : 1), 1.2 * fontSize);
    }

    public override void DrawLine(IList<ScreenPoint> points, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode,
        double[]? dashArray, LineJoin lineJoin)
    {
    }

    public override void DrawPolygon(
        IList<ScreenPoint> points, OxyColor fill, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode,
        double[]? dashArray, LineJoin lineJoin)
    {
    }

    public override void DrawText(
        ScreenPoint p, string text, OxyColor fill, string? fontFamily, double fontSize, double fontWeight, double rotate,
        HorizontalAlignment halign, VerticalAlignment valign, OxySize? maxSize)
    {
    }

    public override void PushClip(OxyRect clippingRectangle)
    {
    }

    public override void PopClip()
    {
    }
}
