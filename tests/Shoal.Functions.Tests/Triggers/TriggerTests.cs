using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Azure.Storage.Blobs;
using Shoal.Functions.Tests.Deployment;

namespace Shoal.Functions.Tests.Triggers;

[RunsLong]
public class TriggerTests(PublishedApp published)
{
    [Fact]
    public async Task An_upload_a_scenario_and_a_yearly_firing_each_reach_their_results()
    {
        using var app = await HostedApp.CreateAsync(published);
        await app.StartAsync(HostedApp.NoSweep);

        // One more work item than an orchestration takes.
        await app.UploadAsync("trout", Counts.StudyOf(items: 101), Counts.Table);
        await AssertTrendAsync(app, "trout-0001");

        // The same scenario, posted several times at once, is one run.
        var posts = await Task.WhenAll(
            Enumerable.Range(0, 4).Select(_ => app.Host.PostAsync("/api/studies/trout/scenarios", """{ "years": 3 }"""))
        );
        Assert.All(posts, post => Assert.Equal(HttpStatusCode.Accepted, post.StatusCode));
        var link = Assert.Single(posts.Select(post => post.Headers.Location.OriginalString).Distinct());
        var scenario = await app.Host.EndOfAsync(link);
        var projected = await app.Host.GetAsync((string)scenario["files"]["summary.json"]);
        Assert.Equal("projection", (string)projected["analyses"]["scenario"]["kind"]);

        // The yearly firing falls due while the app is down, and the timer's listener makes it up.
        app.Kill();
        var due = DateTime.UnixEpoch.AddSeconds(DateTimeOffset.UtcNow.ToUnixTimeSeconds() + 1);
        var record = new
        {
            Last = due.AddYears(-1),
            Next = due,
            LastUpdated = due.AddYears(-1),
        };
        File.WriteAllText(app.Folder["timers/OnSchedule.json"], JsonSerializer.Serialize(record));
        await Eventually.TrueAsync(() => DateTime.UtcNow > due);
        await app.StartAsync(HostedApp.NoSweep, $"SHOAL_ANNUAL_SCHEDULE={due:s m H d M} *");
        await AssertTrendAsync(app, "trout-0002");

        var digest = new BlobClient(
            app.Storage.Connection,
            "results",
            $"_digests/{due:yyyy-MM-dd'T'HHmmss}Z/digest.json"
        );
        await Eventually.TrueAsync(async () => (await digest.ExistsAsync()).Value);
        Assert.Contains("trout-0002", $"{(await digest.DownloadContentAsync()).Value.Content}");

        var runs = (await app.Host.GetAsync("/api/studies/trout/runs"))["items"].AsArray();
        Assert.Equal(
            ["annual succeeded", "upload succeeded", "scenario succeeded"],
            runs.Select(run => $"{run["trigger"]} {run["status"]}")
        );
        Assert.Equal(
            runs.Select(run => $"shoal.run.succeeded {run["run"]}").Order(),
            (await app.EventsAsync()).Order()
        );
        Assert.Contains("<title>Shoal", await app.Host.Client.GetStringAsync("/app"));

        var functions = (await app.Host.Process.LineAsync("Functions: ")).Split(' ')[1..];
        foreach (var line in functions.Except(["OnSweep"]).Select(function => $"Invoking {function}\n"))
        {
            await Eventually.TrueAsync(() => app.Log.Contains(line, StringComparison.Ordinal), line);
        }

        Assert.DoesNotContain("Invoking OnSweep", app.Log);
    }

    [Fact]
    public async Task A_failed_run_has_its_event_and_the_line_that_its_alert_looks_for()
    {
        var alarm = await Template.LogPatternAsync("failed-runs");
        using var app = await HostedApp.CreateAsync(published);
        await app.StartAsync(HostedApp.NoSweep);

        // Names that differ only in case are two studies, and a fault of one is not the other's.
        await app.UploadAsync("trout", Counts.Study, Counts.Table);
        await app.UploadAsync("Trout", Counts.Study, Counts.Table);
        await AssertTrendAsync(app, "trout-0001");
        await AssertTrendAsync(app, "Trout-0001");
        Assert.DoesNotMatch(alarm, app.Log);

        await app.UploadAsync("trout", Counts.Study, $"{Counts.Table}2006,many\n");
        Assert.Equal("failed", (string)(await app.Host.EndOfAsync("trout-0002"))["status"]);
        Assert.Contains("shoal.run.failed trout-0002", await app.EventsAsync());
        await Eventually.TrueAsync(() => Regex.IsMatch(app.Log, $"worker Information: .*{alarm}"));
    }

    [Fact]
    public async Task The_routes_need_a_key_and_uploads_come_by_Event_Grid()
    {
        var metadata = JsonNode.Parse(
            File.ReadAllText(Path.Combine(await published.FolderAsync(), "functions.metadata"))
        );
        var triggers = metadata.AsArray().ToDictionary(each => (string)each["name"], each => each["bindings"][0]);
        Assert.Equal("Function", (string)triggers["Api"]["authLevel"]);
        Assert.Equal("EventGrid", (string)triggers["OnUpload"]["source"]);
    }

    /// <summary>Without observation error, the trend is the mean log growth: from 1,000 to 400 in four years.</summary>
    internal static async Task AssertTrendAsync(HostedApp app, string run)
    {
        Assert.Equal("succeeded", (string)(await app.Host.EndOfAsync(run))["status"]);
        var summary = await app.Host.GetAsync($"/api/runs/{run}/files/summary.json");
        Assert.Equal(Math.Log(0.4) / 4, (double)summary["analyses"]["trend"]["estimates"]["trend"]["estimate"], 1e-6);
    }
}
