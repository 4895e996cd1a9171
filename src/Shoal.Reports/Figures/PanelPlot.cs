using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Series;
using Shoal.Studies.Results;

namespace Shoal.Reports.Figures;

/// <summary>Draws one panel with OxyPlot.</summary>
internal sealed class PanelPlot
{
    public const double LineWidth = 1.8;
    public const byte BarOpacity = 190;

    private const int MaxBands = 4;

    /// <summary>Points that have fewer pixels of a panel's width each are drawn small.</summary>
    private const int CrowdedSpacing = 2;

    /// <summary>The share of a panel's width that the names of its rows may take.</summary>
    private const double LabelShare = 0.46;

    private const int MaxSlantedNameLength = 120;
    private const int SlantDegrees = 40;

    /// <summary>About what the ticks and the title of the upright axis take of a panel's width.</summary>
    private const int AxisWidth = 90;

    private readonly Palette palette;
    private readonly int width;
    private readonly int titleLines;
    private readonly bool isSideways;
    private readonly bool isSlanted;
    private readonly string[] names;
    private readonly IReadOnlyList<Layer> layers;
    private readonly AxisRange positions;
    private readonly AxisRange values;

    /// <param name="sameScale">The panels, this one among them, whose values are on one scale.</param>
    /// <param name="titleLines">The room to leave for a title, so that neighbouring panels line up.</param>
    public PanelPlot(Panel panel, IEnumerable<Panel> sameScale, Palette palette, int width, int titleLines)
    {
        Panel = panel;
        this.palette = palette;
        this.width = width;
        this.titleLines = titleLines;
        isSideways = panel.Y.Categories is not null;
        var categories = panel.Y.Categories ?? panel.X.Categories ?? [];
        isSlanted =
            !isSideways
            && categories.Any(name => Typeface.Width(name) + 6 > (width - AxisWidth) / (double)categories.Count);
        names =
        [
            .. categories.Select(name =>
                isSideways
                    ? Typeface.Wrap(name, LabelShare * width, 2)
                    : Typeface.Wrap(name, isSlanted ? MaxSlantedNameLength : width, 1)
            ),
        ];
        OmitsBands = panel.Layers.Count(IsBanded) > MaxBands;
        layers =
        [
            .. panel.Layers.Select(layer =>
                OmitsBands && IsBanded(layer) ? layer with { Lower = null, Upper = null } : layer
            ),
        ];
        var bars = layers.Where(layer => layer.Mark == Mark.Bars).ToList();
        var scaled = sameScale.SelectMany(each => ReferenceEquals(each, panel) ? layers : each.Layers).ToList();
        double[] bounds = [.. scaled.SelectMany(layer => (layer.Lower ?? []).Concat(layer.Upper ?? []))];
        positions = new(
            isSideways ? panel.Y : panel.X,
            layers.SelectMany(layer => layer.Positions),
            bars.SelectMany(layer =>
                layer.Positions.SelectMany(position =>
                    new[] { position - (Spacing(layer) / 2), position + (Spacing(layer) / 2) }
                )
            )
        );
        values = new(
            isSideways ? panel.X : panel.Y,
            scaled
                .SelectMany(layer => layer.Values)
                .Append(panel.Reference ?? double.NaN)
                .Append(bars.Count > 0 ? 0 : double.NaN),
            bounds
        );
        CutsIntervals = bounds.Any(bound => !double.IsNaN(bound) && values.Clip(bound) != bound);

        static bool IsBanded(Layer layer) => layer is { Mark: Mark.Line, Lower: not null };
    }

    public Panel Panel { get; }

    public bool CutsIntervals { get; }

    public bool OmitsBands { get; }

    /// <summary>Of a panel with categories down its side; otherwise zero.</summary>
    public int Rows => isSideways ? Math.Max(1, names.Length) : 0;

    public int RowHeight =>
        Math.Clamp(
            10 + (7 * MaxInOnePlace),
            names.Any(name => name.Contains('\n')) ? 32
                : Rows > 12 ? 18
                : 24,
            64
        );

    /// <summary>The further height that slanted names along the bottom need.</summary>
    public int SlantHeight =>
        isSlanted ? (int)(names.Max(name => Typeface.Width(name)) * double.SinPi(SlantDegrees / 180.0)) : 0;

    /// <summary>How many layers have a mark at the position that has the most.</summary>
    private int MaxInOnePlace =>
        Panel
            .Layers.SelectMany(layer => layer.Positions.Distinct())
            .CountBy(position => position)
            .Select(place => place.Value)
            .DefaultIfEmpty()
            .Max();

    public static string Title(Panel panel, int width) => Typeface.Wrap(panel.Title, width - 16, 2, isBold: true);

    /// <summary>Draws the panel or, if it has rows, those from the first given.</summary>
    public Scene Draw(int height, int firstRow, int rows)
    {
        var scene = new Scene(width, height);
        var titleHeight = titleLines * Typeface.Leading * Typeface.Size;
        var plot = new PlotModel
        {
            DefaultFontSize = Typeface.Size - 1,
            TextColor = Typeface.Ink,
            PlotAreaBorderThickness = new(0),
            Padding = new(4, 10 + titleHeight, 14, 4),
        };
        var bottom = (isSideways ? values : positions).Draw(AxisPosition.Bottom);
        var left = (isSideways ? positions : values).Draw(AxisPosition.Left);
        var labelWidth = isSideways
            ? names
                .SelectMany(name => name.Split('\n'))
                .Select(line => Typeface.Width(line, plot.DefaultFontSize))
                .DefaultIfEmpty()
                .Max()
            : 0;
        bottom.Title = Typeface.Wrap(Panel.X.Title, width - Math.Max(AxisWidth, labelWidth + 30), 2);
        left.Title = Typeface.Wrap(Panel.Y.Title, height - titleHeight - SlantHeight - 30, 2);
        if (isSideways)
        {
            Name(left, 1);
            left.Minimum = firstRow - 0.5;
            left.Maximum = firstRow + rows - 0.5;
            left.StartPosition = 1;
            left.EndPosition = 0;

            // The parts of a long panel line up, whatever the names in each.
            plot.PlotMargins = new(
                left.Title.Length == 0 ? labelWidth + 14 : double.NaN,
                double.NaN,
                double.NaN,
                double.NaN
            );
        }
        else if (names.Length > 0)
        {
            const int SlantedSpacing = 22;
            Name(bottom, isSlanted ? 1 + (names.Length * SlantedSpacing / (width - AxisWidth)) : 1);
            bottom.Angle = isSlanted ? -SlantDegrees : 0;
        }

        plot.Axes.Add(bottom);
        plot.Axes.Add(left);
        if (Panel.Reference is { } reference && values.CanShow(reference))
        {
            plot.Annotations.Add(
                new LineAnnotation
                {
                    Type = isSideways ? LineAnnotationType.Vertical : LineAnnotationType.Horizontal,
                    X = reference,
                    Y = reference,
                    Color = OxyColors.Gray,
                    StrokeThickness = 1.5,
                    LineStyle = LineStyle.Dash,
                    MinimumSegmentLength = width,
                }
            );
        }

        var shown = isSideways ? layers.Select(layer => Within(layer, left.Minimum, left.Maximum)).ToList() : layers;

        // Lines go over points, which in a crowd would hide them.
        var marks = shown
            .Index()
            .OrderBy(each => each.Item.Mark == Mark.Line)
            .SelectMany(each => Marks(each.Item, each.Index));
        foreach (var series in shown.Where(layer => layer.Mark == Mark.Line).SelectMany(Band).Concat(marks))
        {
            plot.Series.Add(series);
        }

        ((IPlotModel)plot).Update(updateData: true);
        ((IPlotModel)plot).Render(scene, new(0, 0, width, height));
        var title = Title(Panel, width);
        var half = scene.MeasureText(title, null, Typeface.Size, FontWeights.Bold).Width / 2;
        scene.DrawText(
            new(Math.Min(plot.PlotArea.Center.X, width - half - 8), 6 + titleHeight),
            title,
            Typeface.Ink,
            null,
            Typeface.Size,
            FontWeights.Bold,
            0,
            HorizontalAlignment.Center,
            VerticalAlignment.Bottom,
            null
        );
        return scene;
    }

    private static Layer Within(Layer layer, double first, double last) =>
        layer with
        {
            Positions =
            [
                .. layer.Positions.Select(position => position > first && position < last ? position : double.NaN),
            ],
        };

    private void Name(OxyPlot.Axes.Axis axis, int every)
    {
        axis.MajorStep = every;
        axis.MinorStep = every;
        axis.LabelFormatter = place => names.ElementAtOrDefault((int)Math.Round(place)) ?? "";
    }

    private static double Spacing(Layer layer)
    {
        double[] sorted = [.. layer.Positions.Where(double.IsFinite).Distinct().Order()];
        return sorted.Zip(sorted.Skip(1), (first, next) => next - first).DefaultIfEmpty(1).Min();
    }

    private DataPoint At(double position, double value) =>
        !positions.CanShow(position) || !values.CanShow(value) ? DataPoint.Undefined
        : isSideways ? new(value, position)
        : new(position, value);

    private bool HasInterval(Layer layer, int i) =>
        layer is { Lower: { } lower, Upper: { } upper }
        && !double.IsNaN(lower[i] + upper[i])
        && positions.CanShow(layer.Positions[i]);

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
        var (colour, outline, dash) = palette.Of(layer.Label);

        // Layers that share categories or bars stand side by side.
        var shares = layer.Mark == Mark.Bars || (layer.Mark == Mark.Points && names.Length > 0 && MaxInOnePlace > 1);
        var (rank, peers) = shares
            ? (
                layers.Take(place).Count(other => other.Mark == layer.Mark),
                layers.Count(other => other.Mark == layer.Mark)
            )
            : (0, 1);
        var slot = (layer.Mark == Mark.Bars ? 0.85 * Spacing(layer) : 0.6) / peers;
        double[] placed = [.. layer.Positions.Select(position => position + (slot * (rank - ((peers - 1) / 2.0))))];
        if (layer.Mark == Mark.Bars)
        {
            var bars = new RectangleBarSeries
            {
                FillColor = OxyColor.FromAColor(BarOpacity, colour),
                StrokeThickness = 0,
            };
            var corners = placed.Zip(layer.Values, (position, value) =>
                (From: At(position - (slot / 2), values.Clip(0)), To: At(position + (slot / 2), value))
            );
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
                Color = colour,
                StrokeThickness = placed.Length > 200 ? 0.7 : LineWidth,
                LineStyle = isLine ? dash : LineStyle.None,
                MarkerType =
                    isLine ? MarkerType.None
                    : outline is null ? MarkerType.Circle
                    : MarkerType.Custom,
                MarkerOutline = outline,
                MarkerFill = colour,
                MarkerSize =
                    isSideways ? 3.5
                    : placed.Length > width / CrowdedSpacing ? 1.5
                    : 2.6,
            };
            line.Points.AddRange(placed.Zip(layer.Values, At));
            yield return line;
        }

        if (layer.Mark != Mark.Line && layer.Lower is not null)
        {
            var whiskers = new LineSeries { Color = colour, StrokeThickness = 1.2 };
            whiskers.Points.AddRange(
                Enumerable
                    .Range(0, placed.Length)
                    .Where(i => HasInterval(layer, i))
                    .SelectMany(i =>
                        new[]
                        {
                            At(placed[i], values.Clip(layer.Lower[i])),
                            At(placed[i], values.Clip(layer.Upper![i])),
                            DataPoint.Undefined,
                        }
                    )
            );
            yield return whiskers;
        }
    }
}
