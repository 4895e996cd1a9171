using System.Diagnostics;
using Shoal.Pipeline.Storage;
using Shoal.Pipeline.Upkeep;
using Shoal.Studies;
using Shoal.Studies.Analyses;

namespace Shoal.Pipeline.Runs;

/// <summary>An analysis of a run or, with a step, one of its work items.</summary>
public sealed record WorkRef(string Run, string Analysis, string? Step = null, int Item = 0);

/// <summary>
/// The activities that compute. Each may run twice, even at once; bad input and a failed analysis are results, and only faults of storage
/// throw.
/// </summary>
public sealed class RunWorker
{
    private const int MaxFailureLength = 2_000;

    private static readonly TimeSpan CancellationPoll = TimeSpan.FromMilliseconds(500);

    private static readonly Progress Ended = new(Failure: "The run has ended.");

    private readonly Backend backend;
    private readonly ScenarioLane scenarios;

    internal RunWorker(Backend backend)
    {
        this.backend = backend;
        scenarios = new(backend);
    }

    /// <summary>The analyses left to run: none if the run has its outcome already.</summary>
    public async Task<IReadOnlyList<PlannedAnalysis>> PlanAsync(string run) =>
        await backend.Ledger.OutcomeAsync(run) is null ? (await backend.RequestAsync(run)).Plan : [];

    /// <summary>Takes an analysis to its next fan-out, or to its end.</summary>
    public Task<Progress> AdvanceAsync(WorkRef work) => TakeTurnAsync(work with { Step = null });

    /// <summary>Computes one work item, unless it is stored already.</summary>
    public Task<Progress> WorkAsync(WorkRef work) => TakeTurnAsync(work);

    /// <summary>Computes a work item or, without a step, advances the analysis. It waits for no processor.</summary>
    internal async Task<Progress> ComputeAsync(WorkRef work)
    {
        try
        {
            return await backend.Memory.RunAsync(() => ComputeOnceAsync(work));
        }
        catch (LimitException limit)
        {
            // The outcome stops the run's other items, each of which would take as long to meet the same limit.
            string[] errors = [$"{work.Analysis}: {limit.Message}"];
            await backend.Ledger.DecideAsync(work.Run, new(RunStatus.Failed, backend.Now, errors, HasResults: false));
            return Ended;
        }
    }

    private async Task<Progress> TakeTurnAsync(WorkRef work)
    {
        await backend.Processors.WaitAsync();
        try
        {
            if (RunId.NumberOf(work.Run) is not null)
            {
                await scenarios.ServeAsync();
            }

            return await ComputeAsync(work);
        }
        finally
        {
            backend.Processors.Release();
        }
    }

    private async Task<Progress> ComputeOnceAsync(WorkRef work)
    {
        if (await backend.Ledger.OutcomeAsync(work.Run) is not null)
        {
            return Ended;
        }

        using var span = Telemetry
            .Source.StartActivity(work.Step ?? "advance")
            ?.SetTag("shoal.run", work.Run)
            .SetTag("shoal.analysis", work.Analysis);
        var request = await backend.RequestAsync(work.Run);
        var started = Stopwatch.GetTimestamp();
        var study = await backend.Snapshots.OpenAsync(request);
        if (study.Faults is [var fault, ..])
        {
            return new(Failure: $"Shoal was upgraded during the run, and now finds a fault in the study: {fault}");
        }

        var progress = await ReplayAsync(work, request, study);
        if (work.Step is null && !ReferenceEquals(progress, Ended))
        {
            var pending = progress.Pending;
            await backend.Ledger.NoteAsync(
                request,
                new(work.Analysis, pending is null, pending?.Step, pending?.Items ?? 0)
            );
        }

        var seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
        backend.Log.Computed(work.Run, work.Analysis, work.Step, work.Item, seconds);
        return progress.Failure?.Length > MaxFailureLength
            ? progress with
            {
                Failure = progress.Failure[..MaxFailureLength],
            }
            : progress;
    }

    /// <summary>Runs the analysis until it gets there, the run has an outcome, or the time for one step is up.</summary>
    private async Task<Progress> ReplayAsync(WorkRef work, RunRequest request, Study study)
    {
        var steps = new StepStore(backend.Stores.Work, request.Study);
        var runner = new AnalysisRunner(study, steps, request.Keys);
        var limit = backend.Settings.LongestStep ?? Timeout.InfiniteTimeSpan;
        using var watch = new CancellationTokenSource();
        using var timer = new PeriodicTimer(CancellationPoll);
        var cancellation = watch.Token;
        try
        {
            _ = WatchAsync(work.Run, timer, watch);
            var replay = work.Step is null
                ? runner.AdvanceAsync(work.Analysis, cancellation)
                : runner.WorkAsync(work.Analysis, work.Step, work.Item, cancellation);
            return await replay.WaitAsync(limit, backend.Clock);
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            return Ended;
        }
        catch (TimeoutException) when (steps.HasWritten)
        {
            // Several steps shared the time. The retry starts after those that are stored.
            throw new IOException($"The steps of \"{work.Analysis}\" did not fit in one activity.");
        }
        catch (TimeoutException)
        {
            throw new LimitException(
                $"{(work.Step is null ? "A step" : $"An item of the step \"{work.Step}\"")} took longer than the "
                    + $"{limit.TotalMinutes:0.###} minutes that {ServiceSettings.StepName} allows. If it is a chain, "
                    + "use more chains with fewer draws in each. \"shoal run\" has no such limit."
            );
        }
        finally
        {
            await watch.CancelAsync();
        }
    }

    /// <summary>
    /// The engine cannot interrupt an activity, so a cancelled run's activities find out from the ledger. Meanwhile a
    /// long one shows that it is alive.
    /// </summary>
    /// <param name="timer">Disposing of it ends the watch.</param>
    private async Task WatchAsync(string run, PeriodicTimer timer, CancellationTokenSource watch)
    {
        var beat = new Heartbeat(backend.Now);
        while (await timer.WaitForNextTickAsync())
        {
            try
            {
                if (await backend.Ledger.OutcomeAsync(run) is not null && !watch.IsCancellationRequested)
                {
                    await watch.CancelAsync();
                }
                else if (backend.Now - beat.Time >= Heartbeat.Interval)
                {
                    beat = new(backend.Now);
                    await beat.WriteAsync(backend.Stores.Work);
                }
            }
            catch (IOException error)
            {
                backend.Log.StorageFault(run, error.Message);
            }
        }
    }
}
