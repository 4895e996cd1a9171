using Shoal.Reports.Outline;
using Shoal.Studies.Results;
using static Shoal.Reports.Markup;

namespace Shoal.Reports.Web;

/// <summary>The tables of <c>report.html</c>.</summary>
internal static class HtmlTables
{
    private const int LineWidth = 96;
    private const int LineHeight = 22;

    /// <summary>A table with more columns than this is printed smaller.</summary>
    private const int MaxColumnsAtFullSize = 9;

    public static Markup Sign(StatusSign sign) => Of($"<span aria-hidden=\"true\">{sign.Shape}</span> {sign.Word}");

    public static Markup Plain(TableBlock table) => Plain(table, Caption(table));

    /// <summary>A table outside the report, under a heading of its own.</summary>
    public static Markup Unnumbered(string title, IReadOnlyList<string> columns, IReadOnlyList<string[]> rows) =>
        Plain(new(title, "", columns, rows), Of($"<h3>{title}</h3>\n"));

    private static Markup Plain(TableBlock table, Markup caption)
    {
        Markup[] classes = [.. table.Columns.Select((_, i) => If(table.IsNumeric(i), $" class=\"number\""))];
        return Frame(
            table,
            caption,
            table.Columns.Count > MaxColumnsAtFullSize ? "wide" : "plain",
            table.Columns.Select((column, i) => Of($"<th scope=\"col\"{classes[i]}>{column}</th>")),
            table.Rows.Select(row => Of($"{row.Select((cell, i) => Of($"<td{classes[i]}>{cell}</td>"))}"))
        );
    }

    /// <summary>A cell's <c>data-order</c> is the number by which the script sorts it.</summary>
    public static Markup Groups(GroupTable table)
    {
        var hasLines = table.Groups.Any(group => group.Line is not null);
        var tiles = table.Figure?.Drawing.Tiles.Select(tile => tile.Panel.Title).ToList() ?? [];
        var headers = table.Columns.Select(
            (column, i) =>
                Of($"<th scope=\"col\"{If(i < 3, $" data-sort")}{If(i >= 2, $" class=\"number\"")}>{column}</th>")
        );
        return Frame(
            table,
            Caption(table),
            "groups",
            headers.Append(If(hasLines, $"<th scope=\"col\">Over time</th>")),
            table.Groups.Select(
                (group, rank) =>
                {
                    var name = tiles.IndexOf(group.Name) is >= 0 and var tile
                        ? Of($"<a href=\"#{HtmlReport.Anchor(table.Figure!, tile)}\">{group.Name}</a>")
                        : Of($"{group.Name}");
                    var sign = group.Status is null ? null : StatusSign.Of(group.Status);
                    var status = Of(
                        $"<td class=\"status {sign?.Tone}\" data-order=\"{rank}\">{(sign is null ? Empty : Sign(sign))}</td>"
                    );
                    var order =
                        group.Trend is { } trend && double.IsFinite(trend.Value) ? trend.Value : double.MaxValue;
                    var numbers = table
                        .Rows[rank]
                        .Skip(2)
                        .Select(cell => Of($"<td class=\"number\" data-order=\"{order:G6}\">{cell}</td>"));
                    return Of(
                        $"<th scope=\"row\">{name}</th>{status}{numbers}{If(hasLines, $"<td class=\"{sign?.Tone}\">{Line(group.Line)}</td>")}"
                    );
                }
            )
        );
    }

    private static Markup Caption(TableBlock table) =>
        Of(
            $"<p class=\"caption\" id=\"table-{table.Number}\"><b>Table {table.Number}. {table.Title}.</b> {table.Remark}</p>\n"
        );

    private static Markup Frame(
        TableBlock table,
        Markup caption,
        string style,
        IEnumerable<Markup> headers,
        IEnumerable<Markup> rows
    ) =>
        Of(
            $"""
            {caption}<div class="scroll {style}" tabindex="0" role="group" aria-label="{table.Title}"><table aria-label="{table.Title}">
            <thead><tr>{headers}</tr></thead>
            <tbody>
            {rows.Select(row => Of($"<tr>{row}</tr>\n"))}</tbody>
            </table></div>

            """
        );

    private static Markup Line(Sparkline? line)
    {
        if (line?.Values.Where(double.IsFinite).ToList() is not { Count: > 1 } known)
        {
            return Empty;
        }

        var middle = (known.Min() / 2) + (known.Max() / 2);
        var span = known.Max() - known.Min();
        var steps = line
            .Values.Index()
            .Where(point => double.IsFinite(point.Item))
            .Select(
                (point, i) =>
                {
                    var x = 1 + ((LineWidth - 2.0) * point.Index / (line.Values.Count - 1));
                    var y =
                        (LineHeight / 2.0)
                        - (double.IsNormal(span) ? (LineHeight - 4) * (point.Item - middle) / span : 0);
                    return Of($"{(i > 0 && double.IsFinite(line.Values[point.Index - 1]) ? "L" : "M")}{x:0.#} {y:0.#}");
                }
            );
        return Of(
            $"<svg role=\"img\" aria-label=\"{line.From} to {line.To}\" width=\"{LineWidth}\" height=\"{LineHeight}\"><path d=\"{steps}\"/></svg>"
        );
    }
}
