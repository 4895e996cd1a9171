using System.Text.Json.Nodes;

namespace Shoal.Cli.Tests.Promises;

/// <summary>What Shoal 1.0.0 stored.</summary>
public class FirstStoredFormatTests() : StoredFormatTests("format-1.zip")
{
    protected override int Kinds => 17;

    protected override (string Study, string Model)[] Projectable =>
        [("life-cycle", "fit"), ("occupancy", "fit"), ("regional-abundance", "fit")];

    [Fact]
    public async Task A_newer_format_is_refused_by_name()
    {
        string[] files =
        [
            Folder["studies/trend/study.json"],
            $"{Results["trend"]}/summary.json",
            Folder["results/trend/latest.json"],
        ];
        foreach (var file in files)
        {
            var content = JsonNode.Parse(File.ReadAllText(file));
            content["format"] = 99;
            content["analyses"] = "in a shape of the future";
            File.WriteAllText(file, content.ToJsonString());
        }

        var run = await InProcess.ShoalAsync("run", Folder["studies/trend"], "--out", Folder["out"]);
        var diff = await InProcess.ShoalAsync("diff", Results["trend"], Results["occupancy"]);
        await ServeAsync("SHOAL_QUIET_SECONDS=3600");
        using var posted = await Server.PostAsync("/api/studies/trend/scenarios", "{}");
        Assert.Equal((2, 2, false), (run.ExitCode, diff.ExitCode, posted.IsSuccessStatusCode));
        Assert.All([run.Errors, diff.Errors, await posted.Content.ReadAsStringAsync()], text =>
            Assert.Contains("is in format 99", text)
        );
    }

    /// <summary>The trend's projected futures had no process error, and now draw its variance.</summary>
    protected override string[] Moved(string study) =>
        study == "trend" ? ["projection: scenarios > baseline > groups > area0 > finalMedian"] : [];

    /// <summary>A calibrated trend's projection allows for a variance at zero, so it no longer repeats that warning, its only one.</summary>
    protected override string[] Corrected(string study)
    {
        if (study != "trend")
        {
            return [];
        }

        var warning = Assert.Single(Summary(Results[study])["analyses"]["projection"]["warnings"].AsArray());
        Assert.Equal("variance-at-zero", (string)warning["code"]);
        return
        [
            "summary.json .analyses.projection.warnings[].code: String",
            "summary.json .analyses.projection.warnings[].message: String",
        ];
    }
}
