namespace Shoal.Benchmarks;

/// <summary>What the command and the engine cost apart from the numerics.</summary>
internal sealed class OverheadBenchmark : Benchmark
{
    private const int Items = 5000;

    public override string Name => "overhead";

    public override async Task RunAsync()
    {
        using var folder = new ScratchFolder();
        Directory.CreateDirectory(folder["small"]);
        File.WriteAllText(folder["small/study.json"], Counts.Study);
        File.WriteAllText(folder["small/counts.csv"], Counts.Table);
        List<double> seconds = [];
        for (var i = 0; i < 5; i++)
        {
            seconds.Add((await MeasureAsync("run", folder["small"], "--out", folder[$"out{i}"])).Wall);
        }

        Report("a small study, from start to report (median)", $"{seconds.Order().ElementAt(2):F2} s");

        // Twenty refits of five counts are a work item that takes next to no time.
        File.WriteAllText(folder["small/study.json"],
            Counts.Study.Replace("\"none\"", $"\"none\", \"intervals\": \"bootstrap\", \"bootstraps\": {20 * Items}"));
        Report($"{Items:N0} tiny work items, embedded engine",
            $"{(await MeasureAsync("run", folder["small"], "--out", folder["wide"])).Wall:F1} s");
        using var azurite = await ServiceBenchmark.UploadAsync(folder["small"]);
        using var server = await ServiceBenchmark.WorkerAsync(azurite, workers: 8);
        Report($"{Items:N0} tiny work items, Azurite", $"{await ServiceBenchmark.TimeRunAsync(server):F0} s");
    }
}
