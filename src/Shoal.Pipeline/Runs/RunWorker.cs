using System.Diagnostics;
using Shoal.Pipeline.Storage;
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
    private const int LongestFailure = 2_000;

    private static readonly TimeSpan CancellationPoll = TimeSpan.FromMilliseconds(500);

    private readonly Backend backend;

    internal RunWorker(Backend backend) => this.backend = backend;

    /// <summary>The analyses left to run: none if the run has its outcome already.</summary>
    public async Task<IReadOnlyList<PlannedAnalysis>> PlanAsync(string run) =>
        await backend.Ledger.OutcomeAsync(run) is null ? (await backend.RequestAsync(run)).Plan : [];

    /// <summary>Takes an analysis to its next fan-out, or to its end.</summary>
    public Task<Progress> AdvanceAsync(WorkRef work) => ComputeAsync(work, async (request, runner, cancellation) =>
    {
        var progress = await runner.AdvanceAsync(work.Analysis, cancellation);
        await backend.Ledger.NoteAsync(
            request, new(work.Analysis, progress.Pending is null, progress.Pending?.Step, progress.Pending?.Items ?? 0));
        return progress;
    });

    /// <summary>Computes one work item, unless it is stored already.</summary>
    public Task<Progress> WorkAsync(WorkRef work) =>
        ComputeAsync(work, (_, runner, cancellation) => runner.WorkAsync(work.Analysis, work.Step!, work.Item, cancellation));

    private async Task<Progress> ComputeAsync(WorkRef work, Func<RunRequest, AnalysisRunner, CancellationToken, Task<Progress>> compute)
    {
        var ended = new Progress(Failure: "The run was cancelled.");
        await backend.Processors.WaitAsync();
        using var watch = new CancellationTokenSource();
        try
        {
            if (await backend.Ledger.OutcomeAsync(work.Run) is not null)
            {
                return ended;
            }

            using var span = Telemetry.Source.StartActivity(work.Step ?? "advance")?.SetTag("shoal.run", work.Run)
                .SetTag("shoal.analysis", work.Analysis);
            var (request, started) = (await backend.RequestAsync(work.Run), Stopwatch.GetTimestamp());
            var study = await backend.Snapshots.OpenAsync(request);
            if (study.Faults is [var fault, ..])
            {
                return new(Failure: $"Shoal was upgraded during the run, and now finds a fault in the study: {fault}");
            }

            _ = CancelOnOutcomeAsync(work.Run, watch, watch.Token);
            var progress = await compute(request, new(study, new StepStore(backend.Stores.Work, request.Study), request.Keys), watch.Token);
            var seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
            backend.Log.Computed(work.Run, work.Analysis, work.Step, work.Item, seconds);
            return progress.Failure?.Length > LongestFailure ? progress with { Failure = progress.Failure[..LongestFailure] } : progress;
        }
        catch (OperationCanceledException) when (watch.IsCancellationRequested)
        {
            return ended;
        }
        finally
        {
            await watch.CancelAsync();
            backend.Processors.Release();
        }
    }

    /// <summary>The engine cannot interrupt an activity, so a cancelled run's activities find out from the ledger.</summary>
    private async Task CancelOnOutcomeAsync(string run, CancellationTokenSource watch, CancellationToken finished)
    {
        using var timer = new PeriodicTimer(CancellationPoll);
        while (await timer.WaitForNextTickAsync(finished))
        {
            try
            {
                if (await backend.Ledger.OutcomeAsync(run) is not null && !finished.IsCancellationRequested)
                {
                    await watch.CancelAsync();
                }
            }
            catch (IOException error)
            {
                backend.Log.StorageFault(run, error.Message);
            }
        }
    }
}
