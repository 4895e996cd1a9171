using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;
using Shoal.Studies.Results;

namespace Shoal.Reports.Figures;

/// <summary>Draws one panel with OxyPlot.</summary>
internal sealed class PanelPlot
{
    private readonly Panel panel;
    private readonly Palette palette;
    private readonly bool isSideways;
    private readonly AxisRange positions, values;

    public PanelPlot(Panel panel, Palette palette)
    {
        (this.panel, this.palette, isSideways) = (panel, palette, panel.Y.Categories is not null);
        var bars = panel.Layers.Where(layer => layer.Mark == Mark.Bars).ToList();
        positions = new(
            isSideways ? panel.Y : panel.X,
            panel.Layers.SelectMany(layer => layer.Positions),
            bars.SelectMany(layer =>
                layer.Positions.SelectMany(position => new[] { position - (Spacing(layer) / 2), position + (Spacing(layer) / 2) })));
        values = new(
            isSideways ? panel.X : panel.Y,
            panel.Layers.SelectMany(layer => layer.Values).Append(panel.Reference ?? double.NaN).Append(bars.Count > 0 ? 0 : double.NaN),
            panel.Layers.SelectMany(layer => (layer.Lower ?? []).Concat(layer.Upper ?? [])));
    }

    /// <param name="isAlone">Whether it has the figure's whole width.</param>
    public string Draw(int width, int height, bool isAlone)
    {
        var plot = new PlotModel
        {
            Title = panel.Title is null ? null : AxisRange.Plain(panel.Title, width / 7),
            TitleFontSize = 12,
            DefaultFont = "Helvetica, Arial, sans-serif",
            DefaultFontSize = 11,
            Background = OxyColors.White,
            PlotAreaBorderThickness = new(0),
            Padding = new(10, 8, 14, 8),
            ClipTitle = false,
        };
        plot.Axes.Add((isSideways ? values : positions).Draw(AxisPosition.Bottom));
        plot.Axes.Add((isSideways ? positions : values).Draw(AxisPosition.Left));
        if (panel.Reference is { } reference && values.CanShow(reference))
        {
            var type = isSideways ? LineAnnotationType.Vertical : LineAnnotationType.Horizontal;
            plot.Annotations.Add(new LineAnnotation
            {
                Type = type,
                X = reference,
                Y = reference,
                Color = OxyColors.Gray,
                StrokeThickness = 1.5,
                LineStyle = LineStyle.Dash,
            });
        }

        foreach (var series in panel.Layers.Where(layer => layer.Mark == Mark.Line).SelectMany(Band).Concat(panel.Layers.SelectMany(Marks)))
        {
            series.RenderInLegend = series.Title is not null && plot.Series.All(earlier => earlier.Title != series.Title);
            plot.Series.Add(series);
        }

        var entries = plot.Series.Count(series => series.RenderInLegend);
        var isBeside = isAlone && entries > 4;
        plot.Legends.Add(new Legend
        {
            IsLegendVisible = entries > 0 && entries <= (isAlone ? 24 : width > 400 ? 8 : 4),
            LegendPlacement = LegendPlacement.Outside,
            LegendPosition = isBeside ? LegendPosition.RightTop : LegendPosition.BottomCenter,
            LegendOrientation = isBeside ? LegendOrientation.Vertical : LegendOrientation.Horizontal,
            LegendSymbolLength = 22,
            LegendItemSpacing = 14,
            LegendFontSize = 11,
            LegendMargin = 2,
            LegendPadding = 4,
        });
        return SvgExporter.ExportToString(plot, width, height, isDocument: false, new RoomyText());
    }

    private static double Spacing(Layer layer)
    {
        double[] sorted = [.. layer.Positions.Where(double.IsFinite).Distinct().Order()];
        return sorted.Zip(sorted.Skip(1), (first, next) => next - first).DefaultIfEmpty(1).Min();
    }

    private DataPoint At(double position, double value) => !positions.CanShow(position) || !values.CanShow(value) ? DataPoint.Undefined
        : isSideways ? new(value, position) : new(position, value);

    private bool HasInterval(Layer layer, int i) =>
        layer is { Lower: { } lower, Upper: { } upper } && !double.IsNaN(lower[i] + upper[i]) && positions.CanShow(layer.Positions[i]);

    private IEnumerable<Series> Band(Layer layer)
    {
        AreaSeries? band = null;
        for (var i = 0; i < layer.Positions.Length; i++)
        {
            if (!HasInterval(layer, i))
            {
                band = null;
                continue;
            }

            if (band is null)
            {
                yield return band = new()
                {
                    Fill = OxyColor.FromAColor(45, palette.Of(layer.Label).Colour),
                    StrokeThickness = 0,
                    Color = OxyColors.Transparent,
                };
            }

            band.Points.Add(At(layer.Positions[i], values.Clip(layer.Upper![i])));
            band.Points2.Add(At(layer.Positions[i], values.Clip(layer.Lower![i])));
        }
    }

    private IEnumerable<Series> Marks(Layer layer, int place)
    {
        var (colour, marker, dash) = palette.Of(layer.Label);
        var title = layer.Label is null ? null : AxisRange.Plain(layer.Label, 40);

        // Layers that share categories or bars stand side by side.
        var shares = layer.Mark == Mark.Bars || (layer.Mark == Mark.Points && (isSideways || panel.X.Categories is not null));
        var (rank, peers) = shares ? (panel.Layers.Take(place).Count(other => other.Mark == layer.Mark),
            panel.Layers.Count(other => other.Mark == layer.Mark)) : (0, 1);
        var slot = (layer.Mark == Mark.Bars ? 0.85 * Spacing(layer) : 0.6) / peers;
        double[] placed = [.. layer.Positions.Select(position => position + (slot * (rank - ((peers - 1) / 2.0))))];
        if (layer.Mark == Mark.Bars)
        {
            var bars = new RectangleBarSeries { Title = title, FillColor = OxyColor.FromAColor(190, colour), StrokeThickness = 0 };
            var corners = placed.Zip(
                layer.Values, (position, value) => (From: At(position - (slot / 2), values.Clip(0)), To: At(position + (slot / 2), value)));
            foreach (var (from, to) in corners.Where(corner => corner.To.IsDefined()))
            {
                bars.Items.Add(new(from.X, from.Y, to.X, to.Y));
            }

            yield return bars;
        }
        else
        {
            var isLine = layer.Mark == Mark.Line && placed.Length > 1;
            var line = new LineSeries
            {
                Title = title,
                Color = colour,
                StrokeThickness = placed.Length > 200 ? 0.7
                : 1.8,
                LineStyle = isLine ? dash : LineStyle.None
            };
            (line.MarkerType, line.MarkerFill, line.MarkerSize) = (isLine ? MarkerType.None : marker, colour, isSideways ? 3.5 : 2.6);
            line.Points.AddRange(placed.Zip(layer.Values, At));
            yield return line;
        }

        if (layer.Mark != Mark.Line && layer.Lower is not null)
        {
            var whiskers = new LineSeries { Color = colour, StrokeThickness = 1.2 };
            whiskers.Points.AddRange(Enumerable.Range(0, placed.Length).Where(i => HasInterval(layer, i))
                .SelectMany(
                    i => new[] { At(placed[i], values.Clip(layer.Lower[i])), At(
                        placed[i], values.Clip(layer.Upper![i])), DataPoint.Undefined }));
            yield return whiskers;
        }
    }
}
