using System.Globalization;
using OxyPlot;
using OxyPlot.Axes;
using Axis = Shoal.Studies.Results.Axis;

namespace Shoal.Reports.Figures;

/// <summary>The span that an axis shows. It holds every value, and as much of the intervals as leaves the values readable.</summary>
internal sealed class AxisRange
{
    private const double MaxMagnitude = 1e100;

    /// <summary>How far an interval may stretch an axis beyond the values, in their own typical spans.</summary>
    private const double MaxSpans = 3;

    /// <summary>The same for a log axis, as a factor. It stops a band from flattening the values that it surrounds.</summary>
    private const double MaxFactor = 20;

    private const double MarginShare = 0.04;

    /// <summary>A span below this share of its ends is rounding error.</summary>
    private const double MinSpan = 1e-9;

    private readonly Axis axis;
    private readonly double least;
    private readonly double most;
    private readonly bool isWhole;

    public AxisRange(Axis axis, IEnumerable<double> values, IEnumerable<double> bounds)
    {
        this.axis = axis;
        double[] shown = axis.IsProbability ? [0, 1] : [.. values.Where(CanShow).DefaultIfEmpty(1)];
        isWhole = !axis.IsProbability && shown.All(double.IsInteger) && shown.Max() - shown.Min() >= 1;
        var lowest = Scale(shown.Min());
        var highest = Scale(shown.Max());
        double[] reaches = [.. bounds.Where(CanShow).Select(Scale).Order().DefaultIfEmpty(lowest)];
        var typical = Math.Max(highest - lowest, reaches[reaches.Length * 3 / 4] - reaches[reaches.Length / 4]);
        var room = Math.Min(
            typical > 0 ? MaxSpans * typical : MaxMagnitude,
            axis.IsLog ? Math.Log(MaxFactor) : MaxMagnitude
        );
        var from = Math.Clamp(reaches[0], lowest - room, lowest);
        var to = Math.Clamp(reaches[^1], highest, highest + room);
        var margin = to - from > MinSpan * Math.Abs(to) ? MarginShare * (to - from) : Math.Max(0.5, 0.1 * Math.Abs(to));
        least = axis.Categories is null ? Unscale(from - margin) : -0.5;
        most = axis.Categories is null ? Unscale(to + margin) : Math.Max(1, axis.Categories.Count) - 0.5;
    }

    public bool CanShow(double value) => Math.Abs(value) < MaxMagnitude && (!axis.IsLog || value > 1 / MaxMagnitude);

    /// <summary>Brings the end of an interval to the edge of the panel.</summary>
    public double Clip(double value) => Math.Clamp(value, least, most);

    public OxyPlot.Axes.Axis Draw(AxisPosition position)
    {
        OxyPlot.Axes.Axis drawn =
            axis.IsLog && most / least > 30 ? new LogarithmicAxis()
            : axis.IsLog ? new ShortLogAxis()
            : new LinearAxis();
        drawn.Position = position;
        drawn.Minimum = least;
        drawn.Maximum = most;
        drawn.MinorTickSize = 0;
        drawn.MajorTickSize = 4;
        drawn.AxislineStyle = LineStyle.Solid;
        drawn.AxislineColor = OxyColors.Gray;
        drawn.TicklineColor = OxyColors.Gray;
        drawn.MajorGridlineStyle = LineStyle.Solid;
        drawn.MajorGridlineColor = OxyColor.Parse("#e9ecef");
        drawn.IntervalLength =
            position == AxisPosition.Left
                ? 32
                : Math.Max(50, 20 + Typeface.Width(Label(Math.Round(Math.Max(-least, most)))));
        drawn.AxisTitleDistance = 6;
        drawn.TitleFontSize = Typeface.Size;
        drawn.MinimumMajorStep = isWhole && !axis.IsLog ? 1 : 0;
        drawn.LabelFormatter = Label;
        return drawn;
    }

    private static string Label(double value) =>
        Math.Abs(value) switch
        {
            0 => "0",
            < 1e-4 or >= 1e15 => value.ToString("0.###e0", CultureInfo.InvariantCulture),
            >= 1e12 => value.ToString("0,,,,.### trillion", CultureInfo.InvariantCulture),
            >= 1e9 => value.ToString("0,,,.### billion", CultureInfo.InvariantCulture),
            >= 1e6 => value.ToString("0,,.### million", CultureInfo.InvariantCulture),
            >= 1e4 => value.ToString("#,0.##", CultureInfo.InvariantCulture),
            _ => value.ToString("0.######", CultureInfo.InvariantCulture),
        };

    private double Scale(double value) => axis.IsLog ? Math.Log(value) : value;

    private double Unscale(double value) => axis.IsLog ? Math.Exp(value) : value;

    /// <summary>A log axis over less than two decades, where powers of ten alone would leave it almost bare.</summary>
    private sealed class ShortLogAxis : LogarithmicAxis
    {
        public override void GetTickValues(
            out IList<double> majorLabelValues,
            out IList<double> majorTickValues,
            out IList<double> minorTickValues
        )
        {
            double[] multiples =
                Maximum / Minimum > 6 ? [1, 2, 5]
                : Maximum / Minimum > 2 ? [1, 1.5, 2, 3, 5, 7]
                : [.. Enumerable.Range(5, 45).Select(i => i / 5.0)];
            var decade = Math.Floor(Math.Log10(Minimum));
            var ticks = Enumerable
                .Range(0, 3)
                .SelectMany(i => multiples.Select(multiple => multiple * Math.Pow(10, decade + i)))
                .Where(tick => tick >= Minimum && tick <= Maximum)
                .ToList();
            majorLabelValues = majorTickValues =
                ticks.Count < 2 ? [Minimum, Maximum] : [.. ticks.Where((_, i) => i % ((ticks.Count / 7) + 1) == 0)];
            minorTickValues = [];
        }
    }
}
