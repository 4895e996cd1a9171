using System.Net;
using System.Text.Json.Nodes;

namespace Shoal.Cli.Tests.Service;

[RunsLong]
public class UploadTests : FolderService
{
    [Fact]
    public async Task A_study_waits_for_its_files_runs_and_then_reports_what_new_years_change()
    {
        Upload("trout/study.json", Counts.Study);
        await ServeAsync();
        await Eventually.TrueAsync(async () =>
            $"{(await Server.GetAsync("/api/studies"))["items"][0]["waitingFor"]}".Contains("counts.csv")
        );
        Upload("trout/counts.csv", Counts.Table);
        await Server.EndOfAsync("trout-0001");

        // The same content again, and a file that the study does not name, start nothing; so the next run is the one with new years.
        Upload("trout/notes.txt", "hello");
        Upload("trout/counts.csv", Counts.Table);
        Assert.Equal("/api/runs/trout-0001", $"{(await Server.PostAsync("/api/studies/trout/runs")).Headers.Location}");
        Upload("trout/counts.csv", Counts.Table + Counts.LaterYears);
        var run = await Server.EndOfAsync("trout-0002");

        var changes = await Server.GetAsync((string)run["files"]["changes.json"]);
        Assert.Equal(
            (3, "trout-0001", "data"),
            ((int)changes["data"][0]["added"], (string)changes["previous"], (string)changes["analyses"][0]["causes"][0])
        );
        Assert.Contains(
            "was uncertain and is now declining",
            await Server.Client.GetStringAsync((string)run["files"]["report.html"])
        );
        Assert.Equal(
            ["shoal.run.succeeded", "shoal.run.succeeded", "shoal.status.changed"],
            Events().Select(each => (string)each["type"])
        );
        Assert.Equal(
            ("1.0", "trout-0002", "trout-0002"),
            ((string)Events()[2]["specversion"], (string)Events()[2]["data"]["run"], Latest())
        );
        Assert.Contains("\"Run\":\"trout-0002\"", Server.Process.Output);
    }

    [Fact]
    public async Task A_burst_of_uploads_settles_into_one_run_of_the_last_content()
    {
        await ServeAsync("SHOAL_QUIET_SECONDS=3");
        UploadCounts();
        for (var year = 2006; year < 2010; year++)
        {
            await Task.Delay(400);
            Upload(
                "trout/counts.csv",
                File.ReadAllText(Folder["studies/trout/counts.csv"]) + $"{year},{2300 - year}\n"
            );
        }

        await Server.EndOfAsync("trout-0001");
        Assert.Equal(
            9,
            (int)(await Server.GetAsync("/api/runs/trout-0001/files/summary.json"))["analyses"]["trend"]["observations"]
        );
    }

    [Fact]
    public async Task A_bad_study_is_one_failed_run_that_leaves_the_last_good_status()
    {
        UploadCounts();
        await ServeAsync();
        await Server.EndOfAsync("trout-0001");
        Upload("trout/counts.csv", Counts.Table + "2006,many\n");
        var run = await Server.EndOfAsync("trout-0002");
        Assert.Contains("counts.csv, row 7, column value", (string)run["errors"][0]);
        Assert.Equal(("shoal.run.failed", "trout-0001"), ((string)Events()[1]["type"], Latest()));

        Upload("trout/counts.csv", Counts.Table + Counts.LaterYears);
        Assert.Equal("trout-0001", (string)(await Server.EndOfAsync("trout-0003"))["previous"]);
    }

    [Fact]
    public async Task A_table_too_large_for_the_heap_is_one_failed_run_that_says_so()
    {
        const int Heap = 100 << 20;
        UploadCounts();
        using (var table = File.OpenWrite(Folder["studies/trout/counts.csv"]))
        {
            table.SetLength(Heap + 1);
        }

        await ServeAsync($"DOTNET_GCHeapHardLimit={Heap:X}");
        Assert.Contains("ran out of memory", (string)(await Server.EndOfAsync("trout-0001"))["errors"][0]);
        UploadCounts();
        await Server.EndOfAsync("trout-0002");
        Assert.Equal(["shoal.run.failed", "shoal.run.succeeded"], Events().Select(each => (string)each["type"]));
    }

    [Fact]
    public async Task The_servers_own_sweep_replaces_lost_results()
    {
        UploadCounts();
        await ServeAsync("SHOAL_SWEEP_SECONDS=1");
        await Server.EndOfAsync("trout-0001");
        Directory.Delete(Folder["results/trout/trout-0001"], recursive: true);
        Assert.Equal("succeeded", (string)(await Server.EndOfAsync("trout-0002"))["status"]);
        Assert.Equal("trout-0002", Latest());
    }

    [Fact]
    public async Task An_upload_during_a_run_changes_nothing_in_it_and_causes_one_more_even_across_a_crash()
    {
        LongSearch.CopyTo(Folder, "studies/smelt");
        await ServeAsync();
        await Server.ItemsDoneAsync("smelt-0001", atLeast: 1);
        Server.Process.Kill();
        UploadCounts("smelt");
        await ServeAsync();
        await Server.EndOfAsync("smelt-0002");
        Assert.Equal(
            40_000,
            (int)(await Server.GetAsync("/api/runs/smelt-0001/files/summary.json"))["analyses"]["search"]["draws"]
        );
        Assert.Equal(
            ["smelt-0001", "smelt-0002"],
            Events()
                .Where(each => (string)each["type"] == "shoal.run.succeeded")
                .Select(each => (string)each["subject"])
        );
    }

    [Fact]
    public async Task A_cancelled_run_stops_storing_work_and_is_announced()
    {
        LongSearch.CopyTo(Folder, "studies/smelt", draws: 2_000_000);
        UploadCounts();
        await ServeAsync("SHOAL_QUIET_SECONDS=3600", "SHOAL_MOST_RUNS=1");
        await Server.PostAsync("/api/studies/smelt/runs");
        await Server.ItemsDoneAsync("smelt-0001", atLeast: 1);
        var refused = await Server.PostAsync("/api/studies/trout/runs");
        Assert.Equal(
            (HttpStatusCode.TooManyRequests, true),
            (refused.StatusCode, refused.Headers.RetryAfter is not null)
        );
        Assert.Equal(HttpStatusCode.Accepted, (await Server.Client.DeleteAsync("/api/runs/smelt-0001")).StatusCode);

        // The event follows the end of every activity of the run.
        await Eventually.TrueAsync(() => Events().Length > 0);
        Assert.Equal("cancelled", (string)Events()[0]["data"]["status"]);
        Assert.Empty(Directory.GetDirectories(Folder["work/steps/smelt"], "refine*", SearchOption.AllDirectories));
        Assert.False(Directory.Exists(Folder["results/smelt"]));
    }

    [Fact]
    public async Task Missed_firings_are_made_up_once_and_a_broken_study_stops_no_other()
    {
        UploadCounts(
            "good",
            Counts.Study.Replace(
                "\"outlook\":",
                "\"review\": { \"kind\": \"status\", \"model\": \"trend\" }, \"outlook\":",
                StringComparison.Ordinal
            )
        );
        UploadCounts("broken", Counts.Study.Replace("\"none\"", "\"nonsense\"", StringComparison.Ordinal));
        UploadCounts("quiet", Counts.Study.Replace("true", "false", StringComparison.Ordinal));
        await ServeAsync("SHOAL_QUIET_SECONDS=3600");
        await Eventually.TrueAsync(() => File.Exists(Folder["work/annual/begun"]));

        // To a server that has run here before, this schedule has many firings in the past that it has missed.
        var schedule = $"SHOAL_ANNUAL_SCHEDULE=7 7 {(DateTime.UtcNow.Hour + 12) % 24} * * *";
        await ServeAsync("SHOAL_QUIET_SECONDS=3600", schedule);
        await Eventually.TrueAsync(() => Directory.GetFiles(Folder["work/annual"], "*.done").Length == 2);
        await ServeAsync("SHOAL_QUIET_SECONDS=3600", schedule);

        var digest = JsonNode.Parse(
            File.ReadAllText(
                Assert.Single(
                    Directory.GetFiles(Folder["results/_digests"], "digest.json", SearchOption.AllDirectories)
                )
            )
        );
        Assert.Equal(
            ["broken failed", "good succeeded"],
            digest["studies"].AsArray().Select(entry => $"{entry["study"]} {entry["status"]}")
        );

        // The five counts have a geometric mean of 703.
        Assert.Equal("703 (703)", (string)digest["studies"][1]["tables"][1]["rows"][0][1]);
        Assert.Contains(
            "703 (703)",
            File.ReadAllText(
                Directory.GetFiles(Folder["results/_digests"], "digest.html", SearchOption.AllDirectories)[0]
            )
        );
        Assert.Equal(["good-0001"], await RunsAsync("good"));
        Assert.Empty(await RunsAsync("quiet"));
    }
}
