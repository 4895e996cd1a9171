using System.Net;
using System.Text.Json.Nodes;

namespace Shoal.Cli.Tests.Windows;

/// <summary>What differs on Windows. SHOAL_TRIALS=100 runs every sample there, in place of one.</summary>
[RunsLong]
public sealed class WindowsTests(WindowsBuild windows) : IClassFixture<WindowsBuild>, IDisposable
{
    private readonly ScratchFolder folder = new();

    public static TheoryData<string> Samples =>
        [
            .. Directory
                .GetDirectories(Workspace.Sample(""))
                .Select(Path.GetFileName)
                .OrderBy(sample => sample != "simulated-trout")
                .Take(Trials.Count(usually: 1)),
        ];

    public void Dispose() => folder.Dispose();

    /// <summary>The systems' own exp and log differ in the last bit, which a sampler turns into other draws.</summary>
    [Theory]
    [MemberData(nameof(Samples))]
    public async Task A_sample_gives_the_same_files_and_moves_no_estimate(string sample)
    {
        var study = folder.CopyIn(Workspace.Sample(sample), sample);
        using var there = await windows.RunAsync(folder, "run", sample, "--out", "there");
        Assert.True(there.ExitCode == 0, there.Errors);
        await InProcess.ShoalAsync("run", study, "--out", folder["here"]);
        Assert.Equal($"{Read("here/manifest.json")["files"]}", $"{Read("there/manifest.json")["files"]}");

        var diff = await InProcess.ShoalAsync("diff", folder["here"], folder["there"], "--json");
        Assert.True(diff.ExitCode == 0, diff.Errors);
        Assert.All(JsonNode.Parse(diff.Output)["analyses"].AsArray(), analysis =>
            Assert.Empty(analysis["moved"].AsArray())
        );
    }

    [Fact]
    public async Task Paths_may_be_long_and_names_are_printed_in_any_script()
    {
        const string Name = "Łosoś 鮭";
        var deep = string.Join('/', Enumerable.Repeat("Données de la rivière à saumons", 10));
        WriteCounts($"{deep}/trout", Counts.Study.Replace("outlook", Name, StringComparison.Ordinal));
        using var run = await windows.RunAsync(folder, "run", $"{deep}/trout", "--out", $"{deep}/out");
        Assert.True(run.ExitCode == 0, run.Errors);
        Assert.Contains(Name, run.Output);
        Assert.NotEmpty(Directory.GetFiles(folder[$"{deep}/out/{Name}"]));
        AssertTrend($"{deep}/out", last: 400);
    }

    [Fact]
    public async Task An_open_workbook_is_read_and_an_open_result_leaves_the_old_set_whole()
    {
        WriteWorkbook("trout", last: 400);
        await using (await windows.HoldAsync(folder["trout/counts.xlsx"]))
        {
            using var first = await windows.RunAsync(folder, "run", "trout", "--out", "out");
            Assert.True(first.ExitCode == 0, first.Errors);
        }

        WriteWorkbook("trout", last: 300);
        await using (await windows.HoldAsync(folder["out/trend/estimates.csv"]))
        {
            using var refused = await windows.RunAsync(folder, "run", "trout", "--out", "out");
            Assert.Equal(1, refused.ExitCode);
            Assert.Contains("estimates.csv\" is open in another program", refused.Errors);
            AssertTrend("out", last: 400);
        }

        using var again = await windows.RunAsync(folder, "run", "trout", "--out", "out");
        Assert.True(again.ExitCode == 0, again.Errors);
        AssertTrend("out", last: 300);
    }

    /// <summary>Every version of Windows keeps <c>nul</c>. Those before 11 keep <c>con</c> and others as well.</summary>
    [Theory]
    [InlineData("\"outlook\"", "\"nul\"", "out", "\"nul\" cannot name a folder of results")]
    [InlineData("counts.csv", "NUL", "out", "Windows keeps the name \"NUL\"")]
    [InlineData("outlook", "outlook", "nul", "Windows keeps the name \"nul\"")]
    public async Task The_name_of_a_device_is_refused(string text, string replacement, string output, string message)
    {
        WriteCounts("trout", Counts.Study.Replace(text, replacement, StringComparison.Ordinal));
        using var run = await windows.RunAsync(folder, "run", "trout", "--out", output);
        Assert.Equal(2, run.ExitCode);
        Assert.Contains(message, run.Errors);
    }

    [Fact]
    public async Task Results_do_not_overwrite_data_whose_folder_differs_only_in_case()
    {
        WriteCounts("trout", Counts.Study.Replace("counts.csv", "Trend/estimates.csv", StringComparison.Ordinal));
        Directory.CreateDirectory(folder["trout/Trend"]);
        File.Move(folder["trout/counts.csv"], folder["trout/Trend/estimates.csv"]);
        using var run = await windows.RunAsync(folder, "run", "trout", "--out", "trout");
        Assert.Equal(2, run.ExitCode);
        Assert.Equal(Counts.Table, File.ReadAllText(folder["trout/Trend/estimates.csv"]));
    }

    [Fact]
    public async Task The_service_takes_uploads_and_a_scenario_through_open_files_and_a_change_of_case()
    {
        WriteWorkbook("studies/trout", last: 400);
        using var server = await ServeAsync();
        Assert.Equal("succeeded", (string)(await server.EndOfAsync("trout-0001"))["status"]);
        var posted = await server.PostAsync("/api/studies/trout/scenarios", """{ "years": 3 }""");
        Assert.Equal("succeeded", (string)(await server.EndOfAsync($"{posted.Headers.Location}"))["status"]);
        Assert.Equal(HttpStatusCode.BadRequest, (await server.PostAsync("/api/studies/nul/runs")).StatusCode);

        // Opening the workbook starts no run.
        await using (await windows.HoldAsync(folder["studies/trout/counts.xlsx"]))
        {
            File.WriteAllBytes(folder["studies/trout/~$counts.xlsx"], new byte[165]);
            Assert.Equal(
                "/api/runs/trout-0001",
                $"{(await server.PostAsync("/api/studies/trout/runs")).Headers.Location}"
            );
        }

        // Saving it does, and that run closes once the pointer can be replaced.
        await using (await windows.HoldAsync(folder["results/trout/latest.json"]))
        {
            WriteWorkbook("studies/trout", last: 300);
            await Eventually.TrueAsync(() => File.Exists(folder["work/runs/trout/trout-0002/outcome.json"]));
            Assert.Equal("running", (string)(await server.GetAsync("/api/runs/trout-0002"))["status"]);
        }

        await server.EndOfAsync("trout-0002");
        Assert.Equal("trout-0002", (string)Read("results/trout/latest.json")["run"]);
        AssertTrend("results/trout/trout-0002", last: 300);

        // The renamed study is still compared with its own past.
        server.Process.Kill();
        Directory.Move(folder["studies/trout"], folder["renamed"]);
        WriteWorkbook("renamed", last: 200);
        Directory.Move(folder["renamed"], folder["studies/Trout"]);
        using var restarted = await ServeAsync();
        var third = await restarted.EndOfAsync("Trout-0003");
        Assert.Equal(("Trout-0003", "trout-0002"), ((string)third["run"], (string)third["previous"]));
        AssertTrend("results/trout/Trout-0003", last: 200);
    }

    private async Task<Served> ServeAsync() =>
        await Served.ConnectAsync(
            await windows.StartAsync(folder, "serve", "--root", ".", "--urls", "http://127.0.0.1:0")
        );

    private JsonNode Read(string path) => JsonNode.Parse(File.ReadAllText(folder[path]));

    private void WriteCounts(string study, string json)
    {
        Directory.CreateDirectory(folder[study]);
        File.WriteAllText(folder[$"{study}/counts.csv"], Counts.Table);
        File.WriteAllText(folder[$"{study}/study.json"], json);
    }

    /// <summary>The study names its workbook in another case, which Windows allows.</summary>
    private void WriteWorkbook(string study, int last)
    {
        var sheet = TestWorkbook.Sheet(
            ["year", "value"],
            [2001, 1000],
            [2002, 1050],
            [2003, 620],
            [2004, 660],
            [2005, last]
        );
        File.WriteAllBytes(folder["draft"], TestWorkbook.Of(("counts", sheet)));
        if (!Directory.Exists(folder[study]))
        {
            Directory.CreateDirectory(folder[study]);
            File.WriteAllText(
                folder[$"{study}/study.json"],
                Counts.Study.Replace("counts.csv", "Counts.XLSX", StringComparison.Ordinal)
            );
        }

        File.Move(folder["draft"], folder[$"{study}/counts.xlsx"], overwrite: true);
    }

    /// <summary>Without observation error, the trend is the mean log growth over the four years.</summary>
    private void AssertTrend(string results, int last) =>
        Assert.Equal(
            Math.Log(last / 1000.0) / 4,
            (double)Read($"{results}/summary.json")["analyses"]["trend"]["estimates"]["trend"]["estimate"],
            1e-6
        );
}
