namespace Shoal.Reports.Figures;

/// <summary>Measures and wraps the text of figures, with room to spare for a reader whose font is wider than Arial.</summary>
internal static class Typeface
{
    public const double Size = 12;

    /// <summary>The height of a line, in sizes.</summary>
    public const double Leading = 1.2;

    public static readonly OxyPlot.OxyColor Ink = OxyPlot.OxyColor.FromRgb(0x1c, 0x24, 0x30);

    /// <summary>The factor by which a measured width exceeds Arial's.</summary>
    public const double Spare = 1.08;

    /// <summary>Arial's widths from the space to the tilde, in thousandths of the size.</summary>
    private static ReadOnlySpan<short> Widths =>
        [
            278,
            278,
            355,
            556,
            556,
            889,
            667,
            191,
            333,
            333,
            389,
            584,
            278,
            333,
            278,
            278,
            556,
            556,
            556,
            556,
            556,
            556,
            556,
            556,
            556,
            556,
            278,
            278,
            584,
            584,
            584,
            556,
            1015,
            667,
            667,
            722,
            722,
            667,
            611,
            778,
            722,
            278,
            500,
            667,
            556,
            833,
            722,
            778,
            667,
            778,
            722,
            667,
            611,
            722,
            667,
            944,
            667,
            667,
            611,
            278,
            278,
            278,
            469,
            556,
            333,
            556,
            556,
            500,
            556,
            556,
            278,
            556,
            556,
            222,
            222,
            500,
            222,
            833,
            556,
            556,
            556,
            556,
            333,
            500,
            278,
            556,
            500,
            722,
            500,
            500,
            500,
            334,
            260,
            334,
            584,
        ];

    public static double Width(ReadOnlySpan<char> text, double size = Size, bool isBold = false)
    {
        var thousandths = 0;
        foreach (var letter in text)
        {
            thousandths += letter switch
            {
                >= ' ' and <= '~' => Widths[letter - ' '],
                '…' or >= '\u2e80' => 1000,
                _ => 620,
            };
        }

        return thousandths / 1000.0 * size * Spare * (isBold ? 1.08 : 1);
    }

    /// <summary>
    /// The text on at most so many lines of a width. If it is too long, its middle gives way, since names that
    /// begin alike are told apart by their ends.
    /// </summary>
    public static string Wrap(string? text, double width, int maxLines, bool isBold = false)
    {
        var whole = string.Concat((text ?? "").Select(letter => char.IsControl(letter) ? ' ' : letter)).Trim();
        var lines = Break(whole, width, isBold);
        for (
            var kept = Math.Min(whole.Length - 2, lines.Take(maxLines + 1).Sum(line => line.Length));
            lines.Count > maxLines && kept > 1;
            kept -= 2
        )
        {
            lines = Break($"{whole[..(kept / 2)]}…{whole[^(kept / 2)..]}", width, isBold);
        }

        return string.Join('\n', lines);
    }

    private static List<string> Break(ReadOnlySpan<char> text, double width, bool isBold)
    {
        List<string> lines = [];
        while (!text.IsEmpty)
        {
            var length = 1;
            for (
                var used = Width(text[..1], Size, isBold);
                length < text.Length && (used += Width(text.Slice(length, 1), Size, isBold)) <= width;

            )
            {
                length++;
            }

            if (
                length < text.Length
                && text[length] != ' '
                && text[..length].LastIndexOfAny(" :_-/") is > 0 and var gap
            )
            {
                length = gap + 1;
            }

            lines.Add(text[..length].TrimEnd().ToString());
            text = text[length..].TrimStart();
        }

        return lines;
    }
}
