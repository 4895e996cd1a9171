using System.Globalization;
using System.Net;
using System.Runtime.CompilerServices;
using System.Text;

namespace Shoal.Reports;

/// <summary>
/// Markup. It can be made only from an interpolated string, whose literal parts are trusted and whose values are escaped unless they
/// are markup themselves, so that a user's text always stays text.
/// </summary>
[InterpolatedStringHandler]
internal readonly struct Html(int literalLength, int formattedCount)
{
    private readonly StringBuilder? markup = new(literalLength + (16 * formattedCount));

    public static Html Empty => default;

    public static Html Of(Html markup) => markup;

    /// <summary>A whole page that needs nothing from outside itself.</summary>
    public static byte[] Page(string title, Html body)
    {
        using var style = new StreamReader(typeof(Html).Assembly.GetManifestResourceStream("report.css")!);
        var page = Of($"""
            <!doctype html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <title>{title}</title>
            <style>
            """);
        page.AppendLiteral(style.ReadToEnd());
        return Encoding.UTF8.GetBytes(Of($"{page}</style>\n</head>\n<body>\n<main>\n{body}</main>\n</body>\n</html>\n").ToString());
    }

    /// <summary>A bulleted list, or nothing if it would be empty.</summary>
    public static Html List(IEnumerable<string> items) =>
        items.ToList() is [_, ..] all ? Of($"<ul>\n{all.Select(item => Of($"<li>{item}</li>\n"))}</ul>\n") : Empty;

    public void AppendLiteral(string literal) => markup!.Append(literal);

    public void AppendFormatted(string? text) => markup!.Append(WebUtility.HtmlEncode(text));

    public void AppendFormatted(IFormattable value, string? format = null) =>
        AppendFormatted(value.ToString(format, CultureInfo.InvariantCulture));

    public void AppendFormatted(Html inner) => markup!.Append(inner.markup);

    public void AppendFormatted(IEnumerable<Html> parts)
    {
        foreach (var part in parts)
        {
            AppendFormatted(part);
        }
    }

    public override string ToString() => markup?.ToString() ?? "";
}
