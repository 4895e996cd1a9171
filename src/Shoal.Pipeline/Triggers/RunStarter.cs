using Shoal.Pipeline.Orchestration;
using Shoal.Pipeline.Runs;
using Shoal.Pipeline.Storage;
using Shoal.Studies;
using Shoal.Studies.Input;
using Shoal.Studies.Results;

namespace Shoal.Pipeline.Triggers;

/// <summary>What came of asking for a run.</summary>
internal abstract record Start
{
    /// <summary>This run, new or not, is the one asked for.</summary>
    public sealed record Accepted(string Run) : Start;

    /// <summary>The study has an earlier run to finish first.</summary>
    public sealed record Busy(string Run) : Start;

    /// <summary>The study names files that have not arrived.</summary>
    public sealed record Waiting(IReadOnlyList<string> Files) : Start;

    /// <summary>The scenario has faults.</summary>
    public sealed record Refused(IReadOnlyList<Fault> Faults) : Start;

    /// <summary>There is no successful run for a scenario to build on.</summary>
    public sealed record NoFit : Start;

    /// <summary>Too many runs are under way.</summary>
    public sealed record Full : Start;
}

/// <summary>Decides whether a run is due, records it and schedules it. A study runs one at a time; scenarios run beside that.</summary>
public sealed class RunStarter
{
    private readonly Backend backend;

    internal RunStarter(Backend backend) => this.backend = backend;

    private RunLedger Ledger => backend.Ledger;

    /// <summary>Runs a study that the command has read, or takes up the unfinished run of the same content.</summary>
    /// <param name="name">What its work is stored under.</param>
    /// <param name="title">Its name in the results, unless it names itself.</param>
    public async Task<string> StartCommandAsync(Study study, string name, string title, IScheduler scheduler)
    {
        var digest = Digest.Of(Snapshots.Fingerprint(study), Build.Identity, title);
        var run = await FirstAttemptAsync(
            attempt => RunId.Tagged(name, 'c', digest, attempt), async each => !await Ledger.IsClosedAsync(each));
        await LaunchAsync(
            await backend.Snapshots.TakeAsync(study, run, Trigger.Command, backend.Now) with { Title = study.Name ?? title }, scheduler);
        return run;
    }

    /// <summary>Schedules again every run that has not closed, which an engine that has lost them needs.</summary>
    internal async Task ResumeAsync(IScheduler scheduler)
    {
        foreach (var run in await Ledger.ActiveAsync())
        {
            await scheduler.EnsureRunningAsync(Names.RunStudy, run, run);
        }
    }

    internal static string WaitingPath(string study) => $"{study}/waiting.json";

    /// <summary>The study as it now stands in its container.</summary>
    internal Task<Study> ReadAsync(string name) => Task.Run(() => Study.Read(new LiveSource(backend.Stores.Studies, name)));

    /// <param name="firing">For the yearly run, which firing this is; each gets one run even of unchanged content.</param>
    internal async Task<Start> StartAsync(string name, Study study, Trigger trigger, IScheduler scheduler, string? firing = null)
    {
        if (study.Faults.Select(fault => fault.MissingFile).OfType<string>().Distinct().ToList() is [_, ..] missing)
        {
            await backend.Stores.Results.WriteAsync(WaitingPath(name), ResultJson.Write(new Start.Waiting(missing)));
            backend.Log.Waiting(name, missing);
            return new Start.Waiting(missing);
        }

        await backend.Stores.Results.DeleteAsync(WaitingPath(name));
        while (true)
        {
            var newest = await Ledger.NewestAsync(name);
            var isSame = newest?.Fingerprint == Snapshots.Fingerprint(study) && (firing is null || newest.Firing == firing);
            if (newest is not null && !await Ledger.IsClosedAsync(newest.Run))
            {
                await ScheduleAsync(newest.Run, scheduler);
                return isSame && (await Ledger.OutcomeAsync(newest.Run))?.Status != RunStatus.Cancelled
                    ? new Start.Accepted(newest.Run)
                    : new Start.Busy(newest.Run);
            }

            if (isSame && (trigger != Trigger.Request
                || (newest!.Build == Build.Identity && (await Ledger.OutcomeAsync(newest.Run))?.Status == RunStatus.Succeeded)))
            {
                return new Start.Accepted(newest!.Run);
            }

            if (trigger == Trigger.Request && await IsFullAsync())
            {
                return new Start.Full();
            }

            // Racing starts pick the same number, and the loser goes round again to find the winner's run.
            var run = RunId.Numbered(name, (newest is null ? 0 : RunId.NumberOf(newest.Run) ?? 0) + 1);
            var request = await backend.Snapshots.TakeAsync(study, run, trigger, backend.Now) with
            {
                Firing = firing,
                Previous = (await backend.Stores.Results.ReadJsonAsync<LatestRun>(LatestRun.PathOf(name)))?.Run,
                AnnualUpdate = study.AnnualUpdate ?? newest?.AnnualUpdate ?? false,
            };
            if (await LaunchAsync(request, scheduler))
            {
                return new Start.Accepted(run);
            }
        }
    }

    /// <summary>Projects from the latest successful run's snapshot and stored fit, whatever has been uploaded or deployed since.</summary>
    internal async Task<Start> StartScenarioAsync(string name, string settings, IScheduler scheduler)
    {
        if (await backend.Stores.Results.ReadJsonAsync<LatestRun>(LatestRun.PathOf(name)) is not { } latest
            || await Ledger.RequestAsync(latest.Run) is not { } basis)
        {
            return new Start.NoFit();
        }

        if (Build.Refusal($"Run {latest.Run}", latest.Format) is { } refusal)
        {
            return new Start.Refused([new(new(LatestRun.PathOf(name)), refusal)]);
        }

        var digest = Digest.Of(basis.Run, settings, Build.Identity);
        var run = await FirstAttemptAsync(
            attempt => RunId.Tagged(name, 's', digest, attempt), async each =>
                await Ledger.OutcomeAsync(each) is null or { Status: RunStatus.Succeeded });
        if (await Ledger.IsClosedAsync(run))
        {
            return new Start.Accepted(run);
        }

        if (await IsFullAsync())
        {
            return new Start.Full();
        }

        var request = basis with
        {
            Run = run,
            Trigger = Trigger.Scenario,
            Started = backend.Now,
            Previous = basis.Run,
            Scenario = settings,
            Firing = null,
        };
        var study = await backend.Snapshots.OpenAsync(request);
        if (study.Faults.Count > 0 || study.ScenarioName is not { } scenario)
        {
            return new Start.Refused(study.Faults);
        }

        var keys = new Dictionary<string, string>(basis.Keys) { [scenario] = digest[..32] };
        await LaunchAsync(request with { Build = Build.Identity, Plan = [new(scenario, [])], Keys = keys }, scheduler);
        return new Start.Accepted(run);
    }

    private static async Task<string> FirstAttemptAsync(Func<int, string> idOf, Func<string, Task<bool>> isUsable)
    {
        var attempt = 0;
        while (!await isUsable(idOf(attempt)))
        {
            attempt++;
        }

        return idOf(attempt);
    }

    private async Task<bool> IsFullAsync() => (await Ledger.ActiveAsync()).Count >= backend.Settings.MostRuns;

    /// <returns>
    /// Whether the request is new. The run is scheduled either way, in case whoever requested it crashed before doing so.
    /// </returns>
    private async Task<bool> LaunchAsync(RunRequest request, IScheduler scheduler)
    {
        var isNew = await Ledger.TryRequestAsync(request);
        if (isNew)
        {
            backend.Log.Started(request.Run, request.Trigger);
        }

        await ScheduleAsync(request.Run, scheduler);
        return isNew;
    }

    private async Task ScheduleAsync(string run, IScheduler scheduler)
    {
        await Ledger.MarkActiveAsync(run);
        await scheduler.EnsureRunningAsync(Names.RunStudy, run, run);
        if (await Ledger.IsClosedAsync(run))
        {
            await Ledger.CloseAsync(run);
        }
    }

    /// <summary>Reading a study is synchronous, so this blocks; <see cref="ReadAsync"/> gives it a thread to block.</summary>
    private sealed class LiveSource(IStore studies, string name) : IStudySource
    {
        public byte[]? Read(string path, int limit) => StorePaths.IsSafe($"{name}/{path}")
            ? studies.ReadAsync($"{name}/{path}", limit).GetAwaiter().GetResult()
            : throw new InvalidDataException("This path is too long.");
    }
}
