using System.Diagnostics;
using Azure.Storage.Blobs;
using Shoal.Pipeline.Storage;

namespace Shoal.Benchmarks;

/// <summary>How fast the service answers, how work is shared among processes, and how soon a killed worker's run carries on.</summary>
internal sealed class ServiceBenchmark : Benchmark
{
    private const string NoUploads = "SHOAL_QUIET_SECONDS=3600";
    private const string Run = "smelt-0001";

    public override string Name => "service";

    public override async Task RunAsync()
    {
        using var folder = new ScratchFolder();
        await ScenarioAsync(folder);
        var one = await SearchAsync(processes: 1);
        var two = await SearchAsync(processes: 2);
        Report(
            "1,600,000 draws on Azurite, one worker in each process",
            $"one {one:F1} s, two {two:F1} s, ratio {one / two:F2}"
        );
        await RecoveryAsync();
    }

    /// <summary>An emulator holding one study, whose run is <c>smelt-0001</c>.</summary>
    public static async Task<Azurite> UploadAsync(string study)
    {
        var azurite = await Azurite.StartAsync();
        foreach (var file in Directory.GetFiles(study))
        {
            await Stores
                .InAzure(new BlobServiceClient(azurite.Connection))
                .Studies.WriteAsync($"smelt/{Path.GetFileName(file)}", File.ReadAllBytes(file));
        }

        return azurite;
    }

    /// <summary>Starts the study's run and waits for it, asking too seldom to slow it.</summary>
    public static async Task<double> TimeRunAsync(Served server)
    {
        await server.PostAsync("/api/studies/smelt/runs");
        while ((int)(await server.GetAsync("/api/health"))["activeRuns"] > 0)
        {
            await Task.Delay(3000);
        }

        var run = await server.EndOfAsync(Run);
        return (string)run["status"] == "succeeded"
            ? ((DateTimeOffset)run["finished"] - (DateTimeOffset)run["started"]).TotalSeconds
            : throw new InvalidOperationException($"{run}");
    }

    public static Task<Served> WorkerAsync(Azurite azurite, int workers = 1) =>
        Served.StartAsync(["--storage", azurite.Connection, "--workers", $"{workers}"], NoUploads);

    private static async Task ScenarioAsync(ScratchFolder folder)
    {
        folder.CopyIn(Case("life-cycle"), "studies/smelt");
        using var server = await Served.StartAsync(["--root", folder.Root], NoUploads);
        await TimeRunAsync(server);
        List<double> seconds = [];
        for (var percentile = 50; percentile < 61; percentile++)
        {
            var clock = Stopwatch.StartNew();
            var body =
                $$"""{ "simulations": 1000, "scenarios": { "flow": [{ "covariate": "OMR_Dec0Feb1", "percentile": {{percentile}} }] } }""";
            await server.EndOfAsync(
                $"{(await server.PostAsync("/api/studies/smelt/scenarios", body)).EnsureSuccessStatusCode().Headers.Location}"
            );
            seconds.Add(clock.Elapsed.TotalSeconds);
        }

        Report(
            "a scenario of 1,000 simulations, from POST to result",
            $"first {seconds[0]:F2} s, median {seconds.Order().ElementAt(5):F2} s"
        );
    }

    private static async Task<double> SearchAsync(int processes)
    {
        using var folder = new ScratchFolder();
        var file = Path.Combine(folder.CopyIn(Case("life-cycle-search"), "smelt"), "study.json");
        File.WriteAllText(file, File.ReadAllText(file).Replace("400000", "1600000", StringComparison.Ordinal));
        using var azurite = await UploadAsync(folder["smelt"]);
        using var first = await WorkerAsync(azurite);
        using var second = processes > 1 ? await WorkerAsync(azurite) : null;
        await Task.Delay(5000);
        return await TimeRunAsync(first);
    }

    /// <summary>
    /// Queued items carry on at once, so this times the whole rest of a short search: the lost item, the lost leases and the report.
    /// </summary>
    private static async Task RecoveryAsync()
    {
        using var folder = new ScratchFolder();
        using var azurite = await UploadAsync(LongSearch.CopyTo(folder, "smelt"));
        using (var killed = await WorkerAsync(azurite))
        {
            await killed.PostAsync("/api/studies/smelt/runs");
            await killed.ItemsDoneAsync(Run, atLeast: 2);
        }

        var clock = Stopwatch.StartNew();
        using var replacement = await WorkerAsync(azurite);
        await replacement.EndOfAsync(Run);
        Report("from kill -9 in mid-search to the end of the run", $"{clock.Elapsed.TotalSeconds:F1} s");
    }
}
