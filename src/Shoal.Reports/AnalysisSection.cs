using System.Text;
using Shoal.Reports.Figures;
using Shoal.Studies.Results;
using static Shoal.Reports.Html;

namespace Shoal.Reports;

/// <summary>One analysis's part of the report: its figures, tables, method and rows.</summary>
internal sealed class AnalysisSection(string name, AnalysisResult result)
{
    public string Name => name;

    public AnalysisResult Result => result;

    public IReadOnlyList<Drawing> Drawings { get; } =
        [.. result.Figures.Where(figure => figure.Panels.Count > 0).Select(figure => new Drawing(figure))];

    public string Anchor => $"analysis-{name.Replace(' ', '+')}";

    public static Html Table(IReadOnlyList<string> columns, IReadOnlyList<string[]> rows)
    {
        string[] classes =
            [.. columns.Select((_, i) => rows.All(row => row[i] is "" or "n/a" || double.TryParse(row[i], out var _)) ? "number" : "text")];
        return Of($"""
            <div class="scroll"><table>
            <thead><tr>{columns.Select((column, i) => Of($"<th scope=\"col\" class=\"{classes[i]}\">{column.Replace('_', ' ')}</th>"))}</tr></thead>
            <tbody>
            {rows.Select(row => Of($"<tr>{row.Select((cell, i) => Of($"<td class=\"{classes[i]}\">{cell}</td>"))}</tr>\n"))}</tbody>
            </table></div>

            """);
    }

    public Html Render() => result.Failure is not null ? Empty : Of($"""
        <section id="{Anchor}">
        <h2>{name} <small>{result.Kind}</small></h2>
        {Drawings.Select(Figure)}{result.Tables.Where(table => table.Shown.Count > 0).Select(Shown)}{Method()}{Rows()}{Files()}</section>

        """);

    private static Html Figure(Drawing drawing)
    {
        var images = drawing.Panels.Zip(drawing.Figure.Panels, (svg, panel) =>
        {
            var description = $"{panel.Title ?? drawing.Figure.Title}: {panel.Y.Title} against {panel.X.Title}";
            var source = $"data:image/svg+xml;base64,{Convert.ToBase64String(Encoding.UTF8.GetBytes(svg))}";
            return Of($"<img width=\"{drawing.Width}\" height=\"{drawing.Height}\" alt=\"{description}\" src=\"{source}\">\n");
        });
        return Of($"<figure>\n<h3>{drawing.Figure.Title}</h3>\n<div class=\"panels\">\n{images}</div>\n<figcaption>{drawing.Figure.Caption}</figcaption>\n</figure>\n");
    }

    private Html Shown(ResultTable table) =>
        Of($"<h3>{table.Title}</h3>\n{Table(table.Columns, table.Shown)}{(table.RowCount > table.Shown.Count
        ? Of($"<p class=\"quiet\">The first {table.Shown.Count} of {Prose.Count(table.RowCount, "row")}; all are in {Link($"{table.Name}.csv")}.</p>\n")
        : Empty)}");

    private Html Method() => result.Method.Count == 0 ? Empty : Of($"<h3>Method</h3>\n{result.Method.Select(note => Of(
        $"<p>{note.Text}{(note.Citation is null ? Empty : Of($" <span class=\"quiet\">[{note.Citation}]</span>"))}</p>\n{(note.Equations ?? [])
            .Select(equation => Of($"<p class=\"equation\">{equation}</p>\n"))}"))}");

    private Html Rows() => result.Rows.Count == 0 ? Empty : Of($"<h3>Rows used and left out</h3>\n{List(result.Rows.Select(account =>
        $"Table \"{account.Table}\": {account.Used:N0} of {Prose.Count(account.Read, "row")} used"
        + string.Concat(account.LeftOut.Select(left => $"; {left.Rows:N0} {left.Reason}")) + "."))}");

    private Html Files() => Of($"<p class=\"quiet\">Files: {result.Tables.Select(table => $"{table.Name}.csv")
        .Concat(Drawings.Select(drawing => $"{drawing.Figure.Name}.svg")).Select(file => Of($"{Link(file)} "))}</p>\n");

    private Html Link(string file) => Of($"<a href=\"{Uri.EscapeDataString(name)}/{Uri.EscapeDataString(file)}\">{file}</a>");
}
