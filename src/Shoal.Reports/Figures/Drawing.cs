using Shoal.Studies.Results;

namespace Shoal.Reports.Figures;

/// <summary>One drawn panel, or one part of a panel whose rows would not fit on a page.</summary>
internal sealed record Tile(Panel Panel, Scene Scene);

/// <summary>A figure, drawn: its legend, and tiles that reflow on a screen and break between pages.</summary>
internal sealed class Drawing
{
    /// <summary>Printed across a page, this makes the text about 8 points.</summary>
    public const int FullWidth = 780;

    /// <summary>What fits on a page at that scale, with a caption.</summary>
    public const int PageHeight = 860;

    /// <summary>What the title, the ticks and the axis title take of a panel's height.</summary>
    private const int FrameHeight = 70;

    private const int WidestLabelsSideBySide = 150;

    private readonly int width;

    /// <param name="columnWidth">If given, the panels stand in one column of this width.</param>
    /// <param name="fullWidth">Otherwise, that of all the columns together.</param>
    public Drawing(Figure figure, int? columnWidth = null, int fullWidth = FullWidth)
    {
        width = columnWidth ?? fullWidth;
        var panels = figure.Panels;
        var palette = new Palette(figure);
        var labels = panels.SelectMany(panel => panel.Y.Categories ?? []).ToList();
        Figure = figure;
        Legend = new(figure, palette);
        Columns =
            columnWidth is not null
            || panels.Count <= 1
            || labels.Exists(label => Typeface.Width(label) > WidestLabelsSideBySide)
                ? 1
            : panels.Count is 2 or 4 || labels.Count > 0 || panels.Any(panel => panel.X.Categories is not null) ? 2
            : 3;

        var tileWidth = width / Columns;
        var titleLines = panels.Max(panel =>
            panel.Title is null ? 0 : PanelPlot.Title(panel, tileWidth).Count('\n') + 1
        );
        var titleHeight = (int)(titleLines * Typeface.Leading * Typeface.Size);
        PanelPlot[] plots =
        [
            .. panels.Select(panel => new PanelPlot(
                panel,
                figure.SharesScale ? panels : [panel],
                palette,
                tileWidth,
                titleLines
            )),
        ];
        var plainHeight = Columns switch
        {
            1 when panels.Count == 1 || columnWidth is not null => 340,
            3 => 185,
            _ => 215,
        };
        var tallest = plots.Max(plot => Math.Min(plot.Rows, RowsOnPage(plot)) * plot.RowHeight);
        Tiles =
        [
            .. from plot in plots
            from rows in Split(plot)
            let rowsHeight = Columns > 1 ? tallest : rows.Count * plot.RowHeight
            let height = titleHeight + (plot.Rows > 0 ? rowsHeight + FrameHeight : plainHeight + plot.SlantHeight)
            select new Tile(plot.Panel, plot.Draw(height, rows.First, rows.Count)),
        ];
        (bool Applies, string Text)[] remarks =
        [
            (true, figure.Caption),
            (
                plots.Any(plot => plot.CutsIntervals),
                "An interval that reaches the edge of its panel goes on beyond it."
            ),
            (
                plots.Any(plot => plot.OmitsBands),
                "With so many lines the bands would hide one another, so they are left to the tables."
            ),
            (palette.Labels.Count > Palette.Capacity, "There are too many series to name; the tables name each."),
        ];
        Caption = string.Join(' ', remarks.Where(remark => remark.Applies).Select(remark => remark.Text));
    }

    public Figure Figure { get; }

    /// <summary>The figure's caption, and whatever the drawing had to leave out.</summary>
    public string Caption { get; }

    public int Columns { get; }

    public Legend Legend { get; }

    public IReadOnlyList<Tile> Tiles { get; }

    public int Height => Tiles.Chunk(Columns).Sum(row => row.Max(tile => tile.Scene.Height));

    public byte[] ToFile() => Svg.File(Pages(int.MaxValue).Single(), Figure.Title);

    /// <summary>The figure as pictures no higher than this, with the legend above the first.</summary>
    public IEnumerable<Picture> Pages(int maxHeight)
    {
        var legend = Legend.Lay(width);
        List<Placed> parts = [.. legend.Parts];
        var top = legend.Height;
        foreach (var (i, row) in Tiles.Chunk(Columns).Index())
        {
            var height = row.Max(tile => tile.Scene.Height);
            if (i > 0 && height > maxHeight - top)
            {
                yield return new(width, top, parts);
                parts = [];
                top = 0;
            }

            parts.AddRange(row.Select((tile, column) => new Placed(tile.Scene, column * tile.Scene.Width, top)));
            top += height;
        }

        yield return new(width, top, parts);
    }

    private static int RowsOnPage(PanelPlot plot) => (PageHeight - (2 * FrameHeight)) / plot.RowHeight;

    /// <summary>A panel's rows in parts of about equal size that each fit on a page.</summary>
    private static IEnumerable<(int First, int Count)> Split(PanelPlot plot)
    {
        var parts = Math.Max(1, (plot.Rows + RowsOnPage(plot) - 1) / RowsOnPage(plot));
        var size = (plot.Rows + parts - 1) / parts;
        return Enumerable.Range(0, parts).Select(part => (part * size, Math.Min(size, plot.Rows - (part * size))));
    }
}
