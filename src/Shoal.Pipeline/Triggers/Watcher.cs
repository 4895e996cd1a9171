using Shoal.Pipeline.Orchestration;

namespace Shoal.Pipeline.Triggers;

/// <summary>Stands in for the Functions host's blob and timer triggers, by looking at the store and the clock.</summary>
public sealed class Watcher(Backend backend, IScheduler scheduler)
{
    private readonly Dictionary<string, string> listings = [];
    private bool hasBegun;

    /// <summary>
    /// Looks again and again until stopped. A fault is logged and the look repeated, so one bad moment or study stops nothing.
    /// </summary>
    public async Task WatchAsync(TimeSpan interval, CancellationToken stop)
    {
        while (!stop.IsCancellationRequested)
        {
            await AttemptAsync("Looking for new data", LookAsync);
            await Task.Delay(interval, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task LookAsync()
    {
        if (!hasBegun)
        {
            await backend.Annual.BeginAsync();
            await backend.Starter.ResumeAsync(scheduler);
            hasBegun = true;
        }

        await backend.Annual.FireAsync(scheduler);
        foreach (var study in await backend.Stores.Studies.ListFoldersAsync())
        {
            await AttemptAsync($"Looking at study {study}", async () =>
            {
                var listing = Runs.RunId.IsStudyName(study) ? (await backend.Uploads.SeeAsync(study)).Listing : "ignored";
                if (listings.GetValueOrDefault(study) != listing)
                {
                    await backend.Uploads.OnUploadAsync($"{study}/", scheduler);
                    listings[study] = listing;
                }
            });
        }
    }

    private async Task AttemptAsync(string task, Func<Task> work)
    {
        try
        {
            await work();
        }
        catch (IOException error)
        {
            backend.Log.Interrupted(task, error.Message);
        }
    }
}
