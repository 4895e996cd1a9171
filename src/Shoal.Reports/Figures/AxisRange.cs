using System.Globalization;
using OxyPlot;
using OxyPlot.Axes;
using Axis = Shoal.Studies.Results.Axis;

namespace Shoal.Reports.Figures;

/// <summary>The span that an axis shows. It holds every value, and as much of the intervals as leaves the values readable.</summary>
internal sealed class AxisRange
{
    private const double Largest = 1e100;
    private const int LongestLabel = 52;

    private readonly Axis axis;
    private readonly double least, most;
    private readonly bool isWhole;

    public AxisRange(Axis axis, IEnumerable<double> values, IEnumerable<double> bounds)
    {
        this.axis = axis;
        double[] shown = axis.IsProbability ? [0, 1] : [.. values.Where(CanShow).DefaultIfEmpty(1)];
        isWhole = !axis.IsProbability && shown.All(double.IsInteger) && shown.Max() - shown.Min() >= 1;
        double[] scaled = [.. shown.Select(Scale)];
        double[] reaches = [.. bounds.Where(CanShow).Select(Scale).Order().DefaultIfEmpty(scaled[0])];
        var typical = Math.Max(scaled.Max() - scaled.Min(), reaches[reaches.Length * 3 / 4] - reaches[reaches.Length / 4]);
        var room = typical > 0 ? 3 * typical : Largest;
        (least, most) =
            (Math.Clamp(reaches[0], scaled.Min() - room, scaled.Min()), Math.Clamp(reaches[^1], scaled.Max(), scaled.Max() + room));
        var margin = most - least > 1e-9 * Math.Abs(most) ? 0.04 * (most - least) : Math.Max(0.5, 0.1 * Math.Abs(most));
        (least, most) = axis.Categories is { } names
            ? (-0.5, Math.Max(1, names.Count) - 0.5)
            : (Unscale(least - margin), Unscale(most + margin));
    }

    public static string Plain(string? text, int longest = 200) => text is null ? ""
        : string.Concat(text.EnumerateRunes()
        .Select(letter => System.Text.Rune.IsControl(letter) || letter.Value is 0xFFFE or 0xFFFF ? " " : $"{letter}")
            .Take(longest)) + (text.Length > longest ? "…" : "");

    public bool CanShow(double value) => Math.Abs(value) < Largest && (!axis.IsLog || value > 1 / Largest);

    /// <summary>Brings the end of an interval to the edge of the panel.</summary>
    public double Clip(double value) => Math.Clamp(value, least, most);

    public OxyPlot.Axes.Axis Draw(AxisPosition position)
    {
        OxyPlot.Axes.Axis drawn = axis.IsLog && most / least > 30 ? new LogarithmicAxis { MinorTickSize = 0 }
            : axis.IsLog ? new ShortLogAxis() : new LinearAxis();
        (drawn.Position, drawn.Minimum, drawn.Maximum, drawn.Title) = (position, least, most, Plain(axis.Title));
        (drawn.MinorTickSize, drawn.AxislineStyle, drawn.AxislineColor, drawn.TicklineColor) =
            (0, LineStyle.Solid, OxyColors.Gray, OxyColors.Gray);
        (drawn.MajorGridlineStyle, drawn.MajorGridlineColor) = (LineStyle.Solid, OxyColor.Parse("#e9ecef"));
        (drawn.IntervalLength, drawn.AxisTitleDistance) = (position == AxisPosition.Left ? 40 : 70, 8);
        (drawn.MinimumMajorStep, drawn.LabelFormatter) = (isWhole && !axis.IsLog ? 1 : 0, Label);
        if (axis.Categories is { } names)
        {
            drawn.MajorStep = drawn.MinorStep = 1;
            drawn.LabelFormatter = place => Plain(names.ElementAtOrDefault((int)Math.Round(place)), LongestLabel);
            (drawn.StartPosition, drawn.EndPosition) = position == AxisPosition.Left ? (1, 0) : (0, 1);
            drawn.Angle = position == AxisPosition.Bottom && names.Sum(name => name.Length + 2) > 50 ? -40 : 0;
        }

        return drawn;
    }

    private static string Label(double value) => Math.Abs(value) switch
    {
        0 => "0",
        < 1e-4 or >= 1e7 => value.ToString("0.###e0", CultureInfo.InvariantCulture),
        >= 1e4 => value.ToString("#,0.##", CultureInfo.InvariantCulture),
        _ => value.ToString("0.######", CultureInfo.InvariantCulture),
    };

    private double Scale(double value) => axis.IsLog ? Math.Log(value) : value;

    private double Unscale(double value) => axis.IsLog ? Math.Exp(value) : value;

    /// <summary>A log axis over less than two decades, where powers of ten alone would leave it almost bare.</summary>
    private sealed class ShortLogAxis : LogarithmicAxis
    {
        public override void GetTickValues(
            out IList<double> majorLabelValues, out IList<double> majorTickValues, out IList<double> minorTickValues)
        {
            double[] multiples = Maximum / Minimum > 6 ? [1, 2, 5]
                : Maximum / Minimum > 2 ? [1, 1.5, 2, 3, 5, 7] : [.. Enumerable.Range(5, 45).Select(i => i / 5.0)];
            var decade = Math.Floor(Math.Log10(Minimum));
            var ticks = Enumerable.Range(0, 3).SelectMany(i => multiples.Select(multiple => multiple * Math.Pow(10, decade + i)))
                .Where(tick => tick >= Minimum && tick <= Maximum).ToList();
            majorLabelValues = majorTickValues = ticks.Count < 2
                ? [Minimum, Maximum]
                : [.. ticks.Where((_, i) => i % ((ticks.Count / 7) + 1) == 0)];
            minorTickValues = [];
        }
    }
}
