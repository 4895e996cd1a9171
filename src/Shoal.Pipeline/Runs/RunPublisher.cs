using Shoal.Pipeline.Events;
using Shoal.Pipeline.Storage;
using Shoal.Reports;
using Shoal.Studies;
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
/// </summary>
public sealed class RunPublisher
{
    private readonly Backend backend;

    internal RunPublisher(Backend backend) => this.backend = backend;

    private IStore Results => backend.Stores.Results;

    /// <returns>Whether the run is one of its study's own, after which uploads made meanwhile are due a run of their own.</returns>
    public async Task<bool> FinishAsync(RunEnd end)
    {
        var request = await backend.RequestAsync(end.Run);
        if (!await backend.Ledger.IsClosedAsync(end.Run))
        {
            var outcome = await backend.Ledger.OutcomeAsync(end.Run)
                ?? await backend.Ledger.DecideAsync(end.Run, end.Abandoned is { } reason
                ? new(RunStatus.Failed, backend.Now, [reason], HasResults: false)
                : await WriteResultsAsync(request, end.Failures));
            await AnnounceAsync(request, outcome);
            backend.Log.Finished(end.Run, outcome.Status);
        }

        await backend.Ledger.CloseAsync(end.Run);
        return request.IsInSeries;
    }

    private async Task<RunOutcome> WriteResultsAsync(RunRequest request, IReadOnlyDictionary<string, string> failures)
    {
        var study = await backend.Snapshots.OpenAsync(request);
        var runner = new AnalysisRunner(study, new StepStore(backend.Stores.Work, request.Study), request.Keys);
        OrderedDictionary<string, AnalysisResult> results = [];
        foreach (var name in request.Plan.Select(planned => planned.Name))
        {
            results[name] = failures.TryGetValue(name, out var failure)
                ? new() { Kind = study.Analyses.FirstOrDefault(node => node.Name == name)?.Kind ?? "", Failure = failure }
                : await runner.ResultAsync(name, default);
        }

        var summary = request.Faults.Count > 0
            ? Summary.Refusing(request.Title, request.Faults)
            : Summary.Of(request.Title, study, results);
        var record = new RunRecord(summary, Manifest.Of(study, request.Run, request.Started, backend.Now), RunRecord.DigestRows(study));
        var update = request.IsInSeries && summary.Status == Status.Succeeded
            ? StatusUpdate.Between(await PreviousAsync(request), record)
            : null;
        foreach (var (path, content) in ResultFiles.Render(record, results, update))
        {
            await Results.WriteAsync($"{request.Study}/{request.Run}/{path}", content);
        }

        return new(
            summary.Status == Status.Succeeded ? RunStatus.Succeeded : RunStatus.Failed,
            record.Manifest.Finished,
            [.. request.Faults.Select(fault => $"{fault}"),
                .. results.Where(each => each.Value.Failure is not null).Select(each => $"{each.Key}: {each.Value.Failure}")],
            HasResults: true);
    }

    /// <summary>Results that someone has since removed or damaged leave nothing to compare with, which must not stop new ones.</summary>
    private async Task<RunRecord?> PreviousAsync(RunRequest request)
    {
        try
        {
            return request.Previous is null
                ? null
                : await RunRecord.OpenAsync(file => Results.ReadAsync($"{request.Study}/{request.Previous}/{file}"));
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
            // A second copy of this activity can outlive the run, and must not take the pointer back from a later one.
            var latest = await Results.ReadJsonAsync<LatestRun>(LatestRun.PathOf(request.Study));
            if (latest is null || RunId.NumberOf(latest.Run) < RunId.NumberOf(request.Run))
            {
                await Results.WriteAsync(
                    LatestRun.PathOf(request.Study), ResultJson.Write(new LatestRun(Build.Format, request.Run, outcome.Finished)));
            }

            update = await Results.ReadJsonAsync<StatusUpdate>($"{request.Study}/{request.Run}/{StatusUpdate.FileName}");
        }

        foreach (var announcement in request.Trigger == Trigger.Command ? [] : RunEvents.For(request, outcome, update))
        {
            foreach (var sink in backend.Sinks)
            {
                await sink.SendAsync(announcement);
            }
        }
    }
}
