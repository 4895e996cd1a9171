using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using Azure.Storage.Blobs;
using Azure.Storage.Queues;
using Shoal.Functions.Tests.StandIn;
using Shoal.Pipeline.Storage;

namespace Shoal.Functions.Tests;

public class WorkerTests
{
    [Fact]
    public async Task The_published_worker_runs_every_one_of_its_functions()
    {
        using var azurite = await Outside.AzuriteAsync();
        using var folder = new ScratchFolder();
        string[] arguments = ["publish", "src/Shoal.Functions", "--no-build", "-c", Built.Setting("Configuration"), "-o", folder.Root];
        using var publish = await new Child("dotnet", arguments, Workspace.Root).EndAsync();
        Assert.True(
            publish.ExitCode == 0 && File.Exists(folder["host.json"]) && Directory.Exists(folder[".azurefunctions"]), publish.Output);
        await using var host =
            await StandInHost.StartAsync(folder.Root, $"AzureWebJobsStorage={azurite.Connection}", "SHOAL_QUIET_SECONDS=0.2");
        Assert.Equal(("Function", "EventGrid"), ((string)host.TriggerOf("Api")["authLevel"], (string)host.TriggerOf("OnUpload")["source"]));

        // This bootstrap has more work items than one orchestration takes.
        var stores = Stores.InAzure(new BlobServiceClient(azurite.Connection));
        var study =
            Counts.Study.Replace("\"none\"", "\"none\", \"intervals\": \"bootstrap\", \"bootstraps\": 2020", StringComparison.Ordinal);
        foreach (var (path, text) in new[] { ("trout/study.json", study), ("trout/counts.csv", Counts.Table) })
        {
            await stores.Studies.WriteAsync(path, BinaryData.FromString(text).ToArray());
            var content =
                JsonSerializer.SerializeToUtf8Bytes(new { Connection = "AzureWebJobsStorage", ContainerName = "studies", BlobName = path });
            await host.InvokeAsync(
                "OnUpload",
                new
                {
                    modelBindingData = new
                    {
                        version = "1.0",
                        source = "AzureStorageBlobs",
                        contentType = "application/json",
                        content
                    }
                });
        }

        await IdleAsync();
        var summary = await GetAsync("/api/runs/trout-0001/files/summary.json");
        Assert.Equal(Math.Log(0.4) / 4, (double)summary["analyses"]["trend"]["estimates"]["trend"]["estimate"], 1e-6);

        var posted = await host.SendAsync(HttpMethod.Post, "/api/studies/trout/scenarios", """{ "years": 3 }""");
        Assert.Equal(HttpStatusCode.Accepted, posted.StatusCode);
        await host.InvokeAsync("OnSchedule", new { json = """{ "IsPastDue": true }""" });
        await IdleAsync();
        await host.InvokeAsync("OnSchedule", new { json = """{ "IsPastDue": false }""" });
        await IdleAsync();

        var runs = (await GetAsync("/api/studies/trout/runs"))["items"].AsArray();
        Assert.Equal(
            ["annual succeeded", "upload succeeded", "scenario succeeded"], runs.Select(run => $"{run["trigger"]} {run["status"]}"));
        Assert.Equal(3, (await new QueueClient(azurite.Connection, "events").PeekMessagesAsync(32)).Value.Length);
        Assert.Contains("<title>Shoal", await (await host.SendAsync(HttpMethod.Get, "/app")).Content.ReadAsStringAsync());
        Assert.Equal(host.Functions.Keys.Order(), host.Invoked.Order());

        async Task<JsonNode> GetAsync(string path) =>
            JsonNode.Parse(await (await host.SendAsync(HttpMethod.Get, path)).Content.ReadAsStringAsync());

        async Task IdleAsync()
        {
            while (host.Hub.Instances.Values.Any(run => !run.IsCompletedSuccessfully))
            {
                await Task.WhenAll(host.Hub.Instances.Values).WaitAsync(TimeSpan.FromMinutes(5));
            }
        }
    }
}
