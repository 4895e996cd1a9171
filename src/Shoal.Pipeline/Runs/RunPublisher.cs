using Shoal.Pipeline.Events;
using Shoal.Pipeline.Storage;
using Shoal.Reports;
using Shoal.Studies.Analyses;
using Shoal.Studies.Changes;
using Shoal.Studies.Results;

namespace Shoal.Pipeline.Runs;

/// <summary>What an orchestration reports at its end.</summary>
/// <param name="Failures">By analysis, why it has no result.</param>
/// <param name="Abandoned">Why no results can be written at all, if they cannot.</param>
public sealed record RunEnd(string Run, IReadOnlyDictionary<string, string> Failures, string? Abandoned = null);

/// <summary>
/// Ends a run: results first, then the outcome, <c>latest.json</c> and the events. Repeating it after a crash completes what is left.
/// A file of results is created once, and never replaced.
/// </summary>
public sealed class RunPublisher
{
    private readonly Backend backend;

    internal RunPublisher(Backend backend) => this.backend = backend;

    /// <returns>Whether the run is one of its study's own, after which uploads made meanwhile are due a run of their own.</returns>
    public async Task<bool> FinishAsync(RunEnd end)
    {
        var request = await backend.RequestAsync(end.Run);
        if (!await backend.Ledger.IsClosedAsync(end.Run))
        {
            var outcome = await backend.Ledger.OutcomeAsync(end.Run);
            if (outcome is null && request.Trigger != Trigger.Command && await backend.Ledger.ShouldRetryAsync(end))
            {
                backend.Log.Interrupted($"Run {end.Run}", end.Abandoned ?? string.Join(' ', end.Failures.Values));
                return false;
            }

            outcome ??= await backend.Ledger.DecideAsync(end.Run, await ConcludeAsync(request, end));
            await AnnounceAsync(request, outcome);
            backend.Log.Finished(end.Run, outcome.Status);
        }

        await backend.Ledger.CloseAsync(end.Run);
        return request.IsInSeries;
    }

    private async Task<RunOutcome> ConcludeAsync(RunRequest request, RunEnd end)
    {
        if (end.Abandoned is { } reason)
        {
            return Abandon(reason);
        }

        try
        {
            var ending = await backend.Ledger.FixEndingAsync(end.Run, new(backend.Now, end.Failures));
            return await backend.Memory.RunAsync(() => WriteResultsAsync(request, ending));
        }
        catch (LimitException limit)
        {
            return Abandon(limit.Message);
        }

        RunOutcome Abandon(string why) => new(RunStatus.Failed, backend.Now, [why], HasResults: false);
    }

    private async Task<RunOutcome> WriteResultsAsync(RunRequest request, RunEnding ending)
    {
        var study = await backend.Snapshots.OpenAsync(request);
        var runner = new AnalysisRunner(study, new StepStore(backend.Stores.Work, request.Study), request.Keys);
        OrderedDictionary<string, AnalysisResult> results = [];
        foreach (var name in request.Plan.Select(planned => planned.Name))
        {
            results[name] = ending.Failures.TryGetValue(name, out var failure)
                ? new()
                {
                    Kind = study.Analyses.FirstOrDefault(node => node.Name == name)?.Kind ?? "",
                    Failure = failure,
                }
                : await runner.ResultAsync(name, default);
        }

        var summary =
            request.Faults.Count > 0
                ? Summary.Refusing(request.Title, request.Faults)
                : Summary.Of(request.Title, study, results);
        var record = new RunRecord(
            summary,
            Manifest.Of(study, request.Run, request.Started, ending.Finished),
            RunRecord.DigestRows(study)
        );
        var update =
            request.IsInSeries && summary.Status == Status.Succeeded
                ? StatusUpdate.Between(await PreviousAsync(request), record)
                : null;
        foreach (var (path, content) in ResultFiles.Render(record, results, update))
        {
            await backend.Stores.Results.CreateAsync(ResultShelf.PathOf(request.Run, path), content);
        }

        return new(
            summary.Status == Status.Succeeded ? RunStatus.Succeeded : RunStatus.Failed,
            record.Manifest.Finished,
            [
                .. request.Faults.Select(fault => $"{fault}"),
                .. results
                    .Where(each => each.Value.Failure is not null)
                    .Select(each => $"{each.Key}: {each.Value.Failure}"),
            ],
            HasResults: true
        );
    }

    /// <summary>Results that someone has since removed or damaged leave nothing to compare with, which must not stop new ones.</summary>
    private async Task<RunRecord?> PreviousAsync(RunRequest request)
    {
        try
        {
            return request.Previous is null ? null : await backend.Shelf.OpenAsync(request.Previous);
        }
        catch (InvalidDataException error)
        {
            backend.Log.StorageFault(request.Run, error.Message);
            return null;
        }
    }

    private async Task AnnounceAsync(RunRequest request, RunOutcome outcome)
    {
        StatusUpdate? update = null;
        if (request.IsInSeries && outcome.Status == RunStatus.Succeeded)
        {
            await backend.Shelf.PromoteAsync(request.Run, outcome);
            update = await backend.Shelf.ChangesAsync(request.Run);
        }

        foreach (var (index, sink) in request.Trigger == Trigger.Command ? [] : backend.Sinks.Index())
        {
            // While a later sink is down this is tried again and again, which must not flood the earlier ones.
            var mark = index < backend.Sinks.Count - 1 ? $"sent-{index}" : null;
            if (mark is not null && await backend.Ledger.HasMarkAsync(request.Run, mark))
            {
                continue;
            }

            foreach (var announcement in RunEvents.For(request, outcome, update))
            {
                await sink.SendAsync(announcement);
            }

            await (mark is null ? Task.CompletedTask : backend.Ledger.TryMarkAsync(request.Run, mark));
        }
    }
}
