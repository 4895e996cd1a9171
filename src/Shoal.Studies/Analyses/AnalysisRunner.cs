using Shoal.Numerics.Randomness;
using Shoal.Studies.Results;

namespace Shoal.Studies.Analyses;

/// <summary>Keeps the results of steps. A path's content never changes, so writing it twice is harmless.</summary>
public interface IWorkStore
{
    Task<byte[]?> ReadAsync(string path, CancellationToken cancellation);

    /// <summary>Writes all of the content or none of it.</summary>
    Task WriteAsync(string path, byte[] content, CancellationToken cancellation);

    /// <summary>The names within a folder.</summary>
    Task<IReadOnlySet<string>> ListAsync(string folder, CancellationToken cancellation);
}

/// <summary>A step whose work items are not all stored yet.</summary>
public sealed record FanOut(string Step, int Items, int Stored);

/// <summary>Where a replay of an analysis ended: at a fan-out to work on, in a failure, or, with neither, at its goal.</summary>
public sealed record Progress(FanOut? Pending = null, string? Failure = null);

/// <summary>
/// Drives any analysis as plan, work and merge, by replaying it over the store. It keeps no state, so any process can take any call,
/// and a repeated call does no harm. A fault of the store is thrown, to be retried; a failure of the analysis is returned.
/// </summary>
/// <param name="keys">By analysis, the key under which its work is stored.</param>
public sealed class AnalysisRunner(Study study, IWorkStore store, IReadOnlyDictionary<string, string> keys)
{
    private const string ResultStep = "result";

    private long Seed => study.Seed;

    private IWorkStore Store => store;

    /// <summary>Plans the next fan-out; when none is left, merges and stores the result.</summary>
    public async Task<Progress> AdvanceAsync(string analysis, CancellationToken cancellation) =>
        await store.ReadAsync($"{keys[analysis]}/{ResultStep}", cancellation) is not null
            ? new()
            : await ReplayAsync(analysis, null, cancellation);

    /// <summary>Computes and stores one work item, unless it is stored already.</summary>
    public async Task<Progress> WorkAsync(string analysis, string step, int item, CancellationToken cancellation) =>
        await store.ReadAsync(ItemPath(analysis, step, item), cancellation) is not null
            ? new()
            : await ReplayAsync(analysis, (step, item), cancellation);

    /// <summary>The result of an analysis that has advanced to its end.</summary>
    public Task<AnalysisResult> ResultAsync(string analysis, CancellationToken cancellation) =>
        LoadAsync<AnalysisResult>($"{keys[analysis]}/{ResultStep}", cancellation);

    /// <summary>How many work items of a step are stored, under an analysis's key.</summary>
    public static async Task<int> CountStoredAsync(IWorkStore store, string key, string step, CancellationToken cancellation) =>
        (await store.ListAsync($"{key}/{step}.items", cancellation)).Count;

    private string StepPath(string analysis, string step) => $"{keys[analysis]}/{step}.step";

    private Task<int> CountStoredAsync(string analysis, string step, CancellationToken cancellation) =>
        CountStoredAsync(store, keys[analysis], step, cancellation);

    private string ItemPath(string analysis, string step, int item) => $"{keys[analysis]}/{step}.items/{item}";

    private async Task<T> LoadAsync<T>(string path, CancellationToken cancellation) =>
        WorkJson.Read<T>(await store.ReadAsync(path, cancellation) ?? throw new IOException($"The stored work {path} has gone."));

    private async Task<Progress> ReplayAsync(string analysis, (string Step, int Item)? goal, CancellationToken cancellation)
    {
        var node = study.Analyses.First(each => each.Name == analysis);
        var replay = new Replay(this, analysis, goal, cancellation);
        var result = new AnalysisResult { Kind = node.Kind, Warnings = [.. node.Warnings] };
        try
        {
            var run = node.Analysis.RunAsync(replay, result);
            if (await Task.WhenAny(run, replay.Suspended) != run)
            {
                return await replay.Suspended;
            }

            await run;
            await store.WriteAsync($"{keys[analysis]}/{ResultStep}", WorkJson.Write(result), cancellation);
            return new();
        }
        catch (Exception error) when (error is not (IOException or OperationCanceledException or OutOfMemoryException))
        {
            return new(Failure: error is AnalysisException ? error.Message
                : $"Shoal met a fault of its own; please report it with this study. {error.GetType().Name} in "
                + $"{error.TargetSite?.DeclaringType?.Name}.{error.TargetSite?.Name}: {error.Message}");
        }
    }

    /// <summary>One pass through an analysis, which it abandons at the first fan-out that still needs work.</summary>
    private sealed class Replay(
        AnalysisRunner runner, string analysis, (string Step, int Item)? goal, CancellationToken cancellation) : IWork
    {
        private readonly TaskCompletionSource<Progress> suspension = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public Task<Progress> Suspended => suspension.Task;

        public RandomKey Random => RandomKey.FromSeed(runner.Seed).For(analysis);

        public Task<T> OnceAsync<T>(string step, Func<CancellationToken, T> compute) =>
            EnsureAsync(runner.StepPath(analysis, step), compute);

        public async IAsyncEnumerable<T> FanOut<T>(string step, int items, Func<int, CancellationToken, T> compute)
        {
            if (goal is var (goalStep, goalItem) && goalStep == step)
            {
                await EnsureAsync(runner.ItemPath(analysis, step, goalItem), token => compute(goalItem, token));
                await Suspend(new());
            }

            if (goal is null && items > 1 && await runner.CountStoredAsync(analysis, step, cancellation) is var stored && stored < items)
            {
                await Suspend(new(new FanOut(step, items, stored)));
            }

            for (var item = 0; item < items; item++)
            {
                yield return await EnsureAsync(runner.ItemPath(analysis, step, item), token => compute(item, token));
            }
        }

        public Task<T> LoadAsync<T>(Analysis upstream, string step) =>
            runner.LoadAsync<T>(runner.StepPath(upstream.Name, step), cancellation);

        public Task<AnalysisResult> ResultOfAsync(Analysis upstream) => runner.ResultAsync(upstream.Name, cancellation);

        /// <summary>
        /// Hands back what was stored even the first time, so that a resumed run sees exactly what an undisturbed one does.
        /// </summary>
        private async Task<T> EnsureAsync<T>(string path, Func<CancellationToken, T> compute)
        {
            if (await runner.Store.ReadAsync(path, cancellation) is not { } content)
            {
                // Its own thread keeps a long computation from starving the pool that renews leases and answers requests.
                content = await Task.Factory.StartNew(
                    () => WorkJson.Write(compute(cancellation)), cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default);
                await runner.Store.WriteAsync(path, content, cancellation);
            }

            return WorkJson.Read<T>(content);
        }

        /// <summary>Returns a task that never completes.</summary>
        private Task Suspend(Progress progress)
        {
            suspension.SetResult(progress);
            return new TaskCompletionSource().Task;
        }
    }
}
