using System.Text.Json.Nodes;
using Azure.Storage.Blobs;
using Azure.Storage.Queues;
using Shoal.Pipeline.Storage;

namespace Shoal.Cli.Tests.Service;

[RunsLong]
public class AzuriteTests
{
    [Fact]
    public async Task Each_trigger_runs_end_to_end_and_events_reach_the_queue_and_the_topic()
    {
        using var azurite = await Outside.AzuriteAsync();
        var stores = Stores.InAzure(new BlobServiceClient(azurite.Connection));
        await using var topic = await Receiver.StartAsync();
        string[] settings = [$"SHOAL_EVENT_GRID_TOPIC={topic.Address}/api/events", "SHOAL_EVENT_GRID_KEY=made-up"];
        using (var server = await Served.StartAsync(["--storage", azurite.Connection], settings))
        {
            await stores.Studies.WriteAsync("trout/study.json", BinaryData.FromString(Counts.Study).ToArray());
            await stores.Studies.WriteAsync("trout/counts.csv", BinaryData.FromString(Counts.Table).ToArray());
            await server.EndOfAsync("trout-0001");
            var announced = Assert.Single(await EventsAsync(azurite));
            Assert.Equal(
                ("shoal.run.succeeded", (string)announced["id"]),
                ((string)announced["type"], (string)JsonNode.Parse(Assert.Single(topic.Requests).Body)[0]["id"])
            );
            Assert.NotNull(await stores.Results.ReadAsync($"{announced["data"]["results"]}/summary.json"));

            var scenario = await server.EndOfAsync(
                $"{(await server.PostAsync("/api/studies/trout/scenarios", """{ "years": 3 }""")).Headers.Location}"
            );
            Assert.Equal(
                "succeeded",
                (string)(await server.GetAsync((string)scenario["files"]["summary.json"]))["status"]
            );
            Assert.DoesNotContain(azurite.Key, server.Process.Output + server.Process.Errors);
        }

        using var timed = await Served.StartAsync(
            ["--storage", azurite.Connection],
            $"SHOAL_ANNUAL_SCHEDULE=7 7 {(DateTime.UtcNow.Hour + 12) % 24} * * *"
        );
        Assert.Equal("annual", (string)(await timed.EndOfAsync("trout-0002"))["trigger"]);
        Assert.Equal(
            await stores.Results.ReadAsync("trout/trout-0001/summary.json"),
            await stores.Results.ReadAsync("trout/trout-0002/summary.json")
        );
        await Eventually.TrueAsync(async () => (await stores.Results.ListAsync("_digests")).Count == 2);
    }

    [Fact]
    public async Task A_worker_killed_in_mid_search_is_replaced_with_the_same_summary_and_one_event_id()
    {
        using var azurite = await Outside.AzuriteAsync();
        using var folder = new ScratchFolder();
        var stores = Stores.InAzure(new BlobServiceClient(azurite.Connection));
        var study = LongSearch.CopyTo(folder, "smelt");
        foreach (var file in Directory.GetFiles(study))
        {
            await stores.Studies.WriteAsync($"smelt/{Path.GetFileName(file)}", File.ReadAllBytes(file));
        }

        using (var first = await Served.StartAsync(["--storage", azurite.Connection, "--workers", "1"]))
        {
            await first.ItemsDoneAsync("smelt-0001", atLeast: 1);
        }

        Assert.Null(await stores.Results.ReadAsync("smelt/smelt-0001/summary.json"));
        using var second = await Served.StartAsync(["--storage", azurite.Connection]);
        await InProcess.ShoalAsync("run", study, "--out", folder["out"]);
        await second.EndOfAsync("smelt-0001");
        Assert.Equal(
            File.ReadAllBytes(folder["out/summary.json"]),
            await stores.Results.ReadAsync("smelt/smelt-0001/summary.json")
        );
        Assert.Single((await EventsAsync(azurite)).Select(each => (string)each["id"]).Distinct());
    }

    private static async Task<JsonNode[]> EventsAsync(Azurite azurite) =>
        [
            .. (await new QueueClient(azurite.Connection, "events").PeekMessagesAsync(32)).Value.Select(message =>
                JsonNode.Parse(Convert.FromBase64String(message.MessageText))
            ),
        ];
}
