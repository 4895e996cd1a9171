using System.Text;
using System.Xml.Linq;
using Shoal.Models.Inference;
using Shoal.Studies.Changes;
using Shoal.Studies.Results;

namespace Shoal.Reports.Tests;

public class ReportTests
{
    private const string Markup = "<script>alert(\"x\")</script> & \u0007";

    public static TheoryData<double[]> HostileValues =>
        new([], [1], [2, 2, 2], [double.NaN, double.NaN], [0, -1, 1], [1e-300, 1e300],
            [double.PositiveInfinity, 1, double.NegativeInfinity], [1, 1 + 1e-15]);

    [Fact]
    public void A_users_text_stays_text_in_the_page_and_in_the_figures()
    {
        var files = Render(new()
        {
            Kind = Markup,
            Findings = [Markup],
            Warnings = [new(Markup, Markup)],
            Method = [new(Markup, [Markup], Markup)],
            Rows = [new(Markup, 2, 1, [new(Markup, 1)])],
            Tables = [new("table", Markup, [Markup], 1, "", [[Markup]])],
            Figures = [new("figure", Markup, Markup,
                [new(Markup, new(Markup), new(Markup) { Categories = [Markup] }, [new(Mark.Points, Markup, [0], [1])])])],
        });
        Assert.DoesNotContain("<script", files["report.html"]);
        Assert.Contains("&lt;script&gt;", files["report.html"]);
        var svg = XDocument.Parse(files["analysis/figure.svg"]);
        Assert.DoesNotContain(svg.Descendants(), element => element.Name.LocalName == "script");
        Assert.Contains(svg.Descendants(),
            element => element.Name.LocalName == "text" && element.Value.StartsWith("<script>", StringComparison.Ordinal));
    }

    [Fact]
    public void Doubts_come_before_the_findings_and_other_warnings_after()
    {
        var page =
            Render(new()
            {
                Kind = "kind",
                Findings = ["FOUND"],
                Warnings = [new(Warning.RowsDropped, "MILD"),
                new(Warning.Divergences, "GRAVE")]
            })["report.html"];
        var places = "GRAVE FOUND MILD Provenance".Split(' ').Select(word => page.IndexOf(word, StringComparison.Ordinal)).ToList();
        Assert.Equal(places.Where(place => place > 0).Order(), places);
        Assert.DoesNotContain("http", page);
    }

    [Theory]
    [MemberData(nameof(HostileValues))]
    public void Any_numbers_can_be_drawn_with_any_mark(double[] values)
    {
        Panel[] panels =
        [
            .. from mark in Enum.GetValues<Mark>()
               from isLog in new[] { false, true }
               select new Panel(
                   null, new("across"), new("up") { IsLog = isLog }, [new(mark, "series", values, values, values, [.. values.Reverse()])]),
        ];
        var svg = Render(new() { Kind = "kind", Figures = [new("figure", "", "", panels)] })["analysis/figure.svg"];
        Assert.Equal(
            panels.Length, XDocument.Parse(svg).Descendants().Count(element => element is { Name.LocalName: "text", Value: "across" }));
        Assert.DoesNotMatch("NaN|Infinity|Exception", svg);
    }

    [Fact]
    public void The_summary_is_written_last_and_the_manifest_lists_every_other_file()
    {
        var files = Render(new() { Kind = "kind", Tables = [new("table", "", ["é"], 0, "é\n", [])] });
        Assert.Equal("summary.json", files.Keys.Last());
        Assert.Equal(files.Keys.Except(["manifest.json"]), ResultJson.Read<Manifest>(Encoding.UTF8.GetBytes(files["manifest.json"])).Files);
        Assert.Equal("\uFEFFé\n", files["analysis/table.csv"]);
    }

    private static OrderedDictionary<string, string> Render(AnalysisResult result)
    {
        var manifest = new Manifest(1, "1.0.0", "build", "run", 1, default, default, 512)
        {
            Inputs = [new(Markup, 1, "00")],
            Tables = new Dictionary<string, string>(),
            Analyses = new Dictionary<string, AnalysisRecord>(),
        };
        var run = new RunRecord(new(1, Markup, Status.Succeeded, []), manifest, new Dictionary<string, byte[]>());
        return new(ResultFiles.Render(run, new() { ["analysis"] = result }, null)
            .Select(file => KeyValuePair.Create(file.Path, Encoding.UTF8.GetString(file.Content))));
    }
}
