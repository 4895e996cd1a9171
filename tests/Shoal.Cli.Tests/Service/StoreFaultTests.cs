using System.Collections.Concurrent;
using Azure.Messaging;
using Microsoft.Extensions.Logging.Abstractions;
using Shoal.Cli.Hosting;
using Shoal.Pipeline;
using Shoal.Pipeline.Events;
using Shoal.Pipeline.Runs;
using Shoal.Pipeline.Storage;
using Shoal.Pipeline.Triggers;
using Shoal.Studies.Results;

namespace Shoal.Cli.Tests.Service;

/// <summary>Breaks a whole service at each store operation of a run in turn.</summary>
public class StoreFaultTests
{
    private static readonly byte[] Study = """
        { "tables": { "counts": { "file": "counts.csv" } }, "analyses": {
          "trend": { "kind": "trend", "data": "counts", "observationVariance": "none", "intervals": "bootstrap", "bootstraps": 40 } } }
        """u8.ToArray();

    public enum Mishap
    {
        /// <summary>One operation fails and does nothing, as on a full disk.</summary>
        Refused,

        /// <summary>One operation is carried out, and its answer is lost.</summary>
        Unanswered,

        /// <summary>The process dies at an operation, and another starts on what it left.</summary>
        Killed,
    }

    [Theory]
    [InlineData(Mishap.Refused)]
    [InlineData(Mishap.Unanswered)]
    [InlineData(Mishap.Killed)]
    public async Task A_mishap_at_any_operation_still_ends_in_the_same_bytes_and_one_event_id(Mishap mishap)
    {
        var (expected, operations) = await RunAsync(mishap, failing: -1);
        await Parallel.ForAsync(0, operations, new ParallelOptions { MaxDegreeOfParallelism = 8 },
            async (failing, _) => Assert.Equal(expected, (await RunAsync(mishap, failing)).Summary));
        TestContext.Current.SendDiagnosticMessage($"{mishap}: {operations} operations");
    }

    [Fact]
    public async Task A_write_torn_by_a_crash_is_invisible()
    {
        using var folder = new ScratchFolder();
        Directory.CreateDirectory(folder["items"]);
        File.WriteAllText(folder["items/0123.shoal-tmp"], "{\"half");
        File.WriteAllText(folder["events.jsonl"], "{\"half");
        await new FileSink(folder["events.jsonl"]).SendAsync(new("/source", "type", "data"));
        Assert.Empty(await new FolderStore(folder.Root).ListAsync("items"));
        Assert.Equal("type", CloudEvent.Parse(BinaryData.FromString(File.ReadAllLines(folder["events.jsonl"])[1])).Type);
    }

    private static async Task<(byte[] Summary, int Operations)> RunAsync(Mishap mishap, int failing)
    {
        var world = new World();
        await world.Open(0, "studies").WriteAsync("trout/study.json", Study);
        await world.Open(0, "studies").WriteAsync("trout/counts.csv", BinaryData.FromString(Counts.Table).ToArray());
        var ledger = new RunLedger(world.Open(0, "work"));
        (world.Mishap, world.Failing) = (mishap, failing);
        using var stop = new CancellationTokenSource();
        List<Engine> engines = [];
        await Eventually.TrueAsync(async () =>
        {
            if (engines.Count < world.Life)
            {
                var stores =
                    new Stores(world.Open(world.Life, "studies"), world.Open(world.Life, "results"), world.Open(world.Life, "work"));
                var backend =
                    new Backend(stores, [world], new() { QuietPeriod = TimeSpan.Zero }, NullLoggerFactory.Instance, TimeProvider.System);
                engines.Add(await Engine.StartAsync(backend, null, "hub"));
                _ = new Watcher(backend, engines[^1]).WatchAsync(TimeSpan.FromSeconds(0.5), stop.Token);
            }

            return await ledger.IsClosedAsync("trout-0001");
        });
        await stop.CancelAsync();
        await Task.WhenAll(engines.Select(engine => engine.LeaveAsync()));

        Assert.Equal("trout-0001.json", Assert.Single(await world.Open(0, "work").ListAsync("requests/trout")).Path);
        Assert.Single(world.EventIds.Distinct());
        Assert.Empty(world.Breaches);
        return (world.Files["results/trout/trout-0001/summary.json"], world.Operations);
    }

    /// <summary>Storage in memory, as one process after another sees it. Life zero is the test's own view, which never fails.</summary>
    private sealed class World : IEventSink
    {
        private int operations;

        public ConcurrentDictionary<string, byte[]> Files { get; } = [];

        public ConcurrentQueue<string> EventIds { get; } = [];

        /// <summary>The moments at which a reader was sent to results that were not all there.</summary>
        public ConcurrentQueue<string> Breaches { get; } = [];

        public Mishap Mishap { get; set; }

        public int Failing { get; set; } = -1;

        public int Life { get; private set; } = 1;

        public int Operations => operations;

        public View Open(int life, string container) => new(this, life, container);

        public Task SendAsync(CloudEvent announcement) => DoAsync(Life, () =>
        {
            Inspect("an event");
            EventIds.Enqueue(announcement.Id);
            return true;
        });

        public void Inspect(string moment)
        {
            const string Run = "results/trout/trout-0001/";
            if (!Files.TryGetValue($"{Run}manifest.json", out var manifest)
                || !ResultJson.Read<Manifest>(manifest).Files.All(file => Files.ContainsKey(Run + file)))
            {
                Breaches.Enqueue(moment);
            }
        }

        public Task<T> DoAsync<T>(int life, Func<T> operation)
        {
            var fails = life == Life && Interlocked.Increment(ref operations) - 1 == Failing;
            Life += fails && Mishap == Mishap.Killed ? 1 : 0;
            if (life != 0 && life != Life)
            {
                return new TaskCompletionSource<T>().Task;
            }

            var result = fails && Mishap == Mishap.Refused ? default : operation();
            return fails ? Task.FromException<T>(new IOException("Injected.")) : Task.FromResult(result);
        }
    }

    private sealed class View(World world, int life, string container) : IStore
    {
        public Task<byte[]> ReadAsync(string path, int limit = int.MaxValue, CancellationToken cancellation = default) =>
            world.DoAsync(life, () => world.Files.GetValueOrDefault($"{container}/{path}"));

        public Task WriteAsync(string path, byte[] content, CancellationToken cancellation = default) => world.DoAsync(life, () =>
        {
            world.Files[$"{container}/{path}"] = content;
            if (Path.GetFileName(path) is "summary.json" or "latest.json")
            {
                world.Inspect(path);
            }

            return true;
        });

        public Task<bool> CreateAsync(string path, byte[] content, CancellationToken cancellation = default) =>
            world.DoAsync(life, () => world.Files.TryAdd($"{container}/{path}", content));

        public Task DeleteAsync(string path, CancellationToken cancellation = default) =>
            world.DoAsync(life, () => world.Files.TryRemove($"{container}/{path}", out _));

        public Task<IReadOnlyList<StoredFile>> ListAsync(string folder, CancellationToken cancellation = default) =>
            world.DoAsync<IReadOnlyList<StoredFile>>(
                life, () => [.. Below($"{container}/{folder}/").Select(path => new StoredFile(path, 0, ""))]);

        public Task<IReadOnlyList<string>> ListFoldersAsync(CancellationToken cancellation = default) =>
            world.DoAsync<IReadOnlyList<string>>(life, () => [.. Below($"{container}/").Select(path => path.Split('/')[0]).Distinct()]);

        private IEnumerable<string> Below(string prefix) =>
            world.Files.Keys.Where(path => path.StartsWith(prefix, StringComparison.Ordinal)).Select(path => path[prefix.Length..])
                .Order(StringComparer.Ordinal);
    }
}
