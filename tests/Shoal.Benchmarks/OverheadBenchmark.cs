using System.Collections.Concurrent;
using System.Diagnostics;
using Microsoft.Extensions.Logging.Abstractions;
using Shoal.Cli.Hosting;
using Shoal.Pipeline;
using Shoal.Pipeline.Storage;
using Shoal.Studies;
using Shoal.Studies.Input;

namespace Shoal.Benchmarks;

/// <summary>What the command, the engine, storage and the report cost apart from the numerics.</summary>
internal sealed class OverheadBenchmark : Benchmark
{
    public override string Name => "overhead";

    public override async Task RunAsync()
    {
        using var folder = new ScratchFolder();
        Directory.CreateDirectory(folder["five-counts"]);
        File.WriteAllText(folder["five-counts/study.json"], Counts.Study);
        File.WriteAllText(folder["five-counts/counts.csv"], Counts.Table);
        var plain = Path.Combine(folder.CopyIn(Workspace.Sample("stock-recruit"), "no-documents"), Study.FileName);
        File.WriteAllText(
            plain,
            File.ReadAllText(plain).Replace("\n{", "\n{ \"documents\": false,", StringComparison.Ordinal)
        );
        string[] samples = ["stock-recruit", "simulated-occupancy", "simulated-trout"];
        string[] studies = [folder["no-documents"], folder["five-counts"], .. samples.Select(Workspace.Sample)];
        foreach (var study in studies)
        {
            // The first run finds no start-up profile, as the first after installing does.
            var name = Path.GetFileName(study);
            Environment.SetEnvironmentVariable("SHOAL_CACHE", folder[$"{name}-cache"]);
            List<double> seconds = [];
            for (var i = 0; i < 8; i++)
            {
                seconds.Add((await MeasureAsync("run", study, "--out", folder[$"{name}-{i}"])).Wall);
            }

            Report(
                $"{name}, to its report: the first run; the median of seven more",
                $"{seconds[0]:F2} s; {seconds.Skip(1).Order().ElementAt(3):F2} s"
            );
        }

        Environment.SetEnvironmentVariable("SHOAL_CACHE", null);
        await LongRunAsync(Stores.InFolder(folder["long"]));
    }

    /// <summary>With one worker, all the time that is not spent within a step is overhead.</summary>
    private static async Task LongRunAsync(Stores stores)
    {
        var clock = Stopwatch.StartNew();
        var work = new TimedStore(stores.Work);
        using var backend = new Backend(
            stores with
            {
                Work = work,
            },
            [],
            new() { Workers = 1 },
            NullLoggerFactory.Instance,
            TimeProvider.System
        );
        using var engine = await Engine.StartAsync(backend, null, "hub");
        var study = Study.Read(new FolderSource(Case("life-cycle-search")));
        await engine.WaitAsync(await backend.Starter.StartCommandAsync(study, "search", "search", engine));
        Report(
            "life-cycle-search: reading, engine, storage, merging and report",
            $"{1 - (work.Computing / clock.Elapsed):P1} of {clock.Elapsed.TotalSeconds:F1} s"
        );
        await engine.LeaveAsync();
    }

    /// <summary>A step is computed between the read that does not find it and its write.</summary>
    private sealed class TimedStore(IStore inner) : IStore
    {
        private readonly ConcurrentDictionary<string, long> missed = [];

        public TimeSpan Computing { get; private set; }

        public async Task<byte[]> ReadAsync(
            string path,
            int limit = int.MaxValue,
            CancellationToken cancellation = default
        )
        {
            var content = await inner.ReadAsync(path, limit, cancellation);
            missed[path] = Stopwatch.GetTimestamp();
            return content;
        }

        public Task WriteAsync(string path, byte[] content, CancellationToken cancellation = default)
        {
            var isStep =
                path.Contains(".items/", StringComparison.Ordinal) || path.EndsWith(".step", StringComparison.Ordinal);
            Computing += isStep ? Stopwatch.GetElapsedTime(missed[path]) : TimeSpan.Zero;
            return inner.WriteAsync(path, content, cancellation);
        }

        public Task<bool> CreateAsync(string path, byte[] content, CancellationToken cancellation = default) =>
            inner.CreateAsync(path, content, cancellation);

        public Task DeleteAsync(string path, CancellationToken cancellation = default) =>
            inner.DeleteAsync(path, cancellation);

        public Task<IReadOnlyList<StoredFile>> ListAsync(string folder, CancellationToken cancellation = default) =>
            inner.ListAsync(folder, cancellation);

        public Task<IReadOnlyList<string>> ListFoldersAsync(CancellationToken cancellation = default) =>
            inner.ListFoldersAsync(cancellation);
    }
}
