using System.Globalization;
using Shoal.Pipeline.Orchestration;
using Shoal.Pipeline.Runs;
using Shoal.Pipeline.Storage;
using Shoal.Reports;
using Shoal.Studies;
using Shoal.Studies.Changes;
using Shoal.Studies.Results;

namespace Shoal.Pipeline.Triggers;

/// <summary>One study's part in one firing of the timer.</summary>
public sealed record AnnualTurn(string Firing, string Study);

/// <param name="Entry">Once it is over, the study's line in the digest; null for a study that takes no part.</param>
public sealed record AnnualState(bool IsOver, DigestEntry? Entry = null);

public sealed record YearEnd(string Firing, IReadOnlyList<DigestEntry> Entries);

/// <summary>
/// The yearly run. A firing is named for the time at which it was due, so however late or often it is noticed, it happens once.
/// </summary>
public sealed class AnnualTrigger
{
    /// <summary>The folder of results that holds the digests. No study can have this name.</summary>
    internal const string DigestFolder = "_digests";

    private const int MostNotes = 20;

    private readonly Backend backend;

    internal AnnualTrigger(Backend backend) => this.backend = backend;

    /// <summary>
    /// Runs the latest firing that has fallen due, unless it has been run. Any that were missed before it are not made up.
    /// </summary>
    public async Task FireAsync(IScheduler scheduler)
    {
        // A host's timer can fire a moment early.
        if (LatestFiring(backend.Now.UtcDateTime.AddSeconds(1)) is { } firing
            && await backend.Stores.Work.ReadAsync(DonePath(firing)) is null)
        {
            await scheduler.EnsureRunningAsync(Names.RunYear, $"year-{firing}", firing);
        }
    }

    public async Task<string[]> ListStudiesAsync() => [.. (await backend.Stores.Studies.ListFoldersAsync()).Where(RunId.IsStudyName)];

    /// <summary>
    /// Starts the study's run for this firing if it has none yet, and says whether that is over. It is called until it is.
    /// </summary>
    public async Task<AnnualState> RunAsync(AnnualTurn turn, IScheduler scheduler)
    {
        var notePath = $"annual/{turn.Firing}/{turn.Study}.json";
        if (await backend.Stores.Work.ReadJsonAsync<Start.Accepted>(notePath) is { Run: var run })
        {
            return await backend.Ledger.IsClosedAsync(run) ? new(IsOver: true, await DescribeAsync(run)) : new(IsOver: false);
        }

        // A study too broken to say whether it takes part does so if it used to, and is then reported as failed.
        var study = await backend.Starter.ReadAsync(turn.Study);
        if (!(study.AnnualUpdate ?? (await backend.Ledger.NewestAsync(turn.Study))?.AnnualUpdate ?? false))
        {
            return new(IsOver: true);
        }

        switch (await backend.Starter.StartAsync(turn.Study, study, Trigger.Annual, scheduler, turn.Firing))
        {
            case Start.Waiting waiting:
                return new(IsOver: true,
                    new(turn.Study, null, Status.Failed, StatusChanged: false, [$"It waits for {string.Join(", ", waiting.Files)}."]));
            case Start.Accepted accepted:
                await backend.Stores.Work.WriteAsync(notePath, ResultJson.Write(accepted));
                break;
        }

        return new(IsOver: false);
    }

    public async Task<bool> WriteDigestAsync(YearEnd end)
    {
        foreach (var (path, content) in new YearlyDigest(Build.Format, end.Firing, end.Entries).Render())
        {
            await backend.Stores.Results.WriteAsync($"{DigestFolder}/{end.Firing}/{path}", content);
        }

        await backend.Stores.Work.WriteAsync(DonePath(end.Firing), []);
        return true;
    }

    /// <summary>
    /// The first time that a host without a timer of its own starts on these stores, what fell due before then was not missed.
    /// </summary>
    internal async Task BeginAsync()
    {
        const string Begun = "annual/begun";
        if (await backend.Stores.Work.ReadAsync(Begun) is null)
        {
            await backend.Stores.Work.WriteAsync(DonePath(LatestFiring(backend.Now.UtcDateTime.AddSeconds(1)) ?? "none"), []);
            await backend.Stores.Work.WriteAsync(Begun, []);
        }
    }

    private static string DonePath(string firing) => $"annual/{firing}.done";

    /// <summary>A schedule can only be followed forwards, so this looks back over ever longer spans.</summary>
    private string? LatestFiring(DateTime now) => Enumerable.Range(0, 15)
        .Select(power => backend.Settings.AnnualSchedule.GetNextOccurrences(now.AddSeconds(-Math.Pow(4, power)), now).LastOrDefault())
        .Where(time => time != default)
        .Select(time => time.ToString("yyyy-MM-dd'T'HHmmss'Z'", CultureInfo.InvariantCulture))
        .FirstOrDefault();

    private async Task<DigestEntry> DescribeAsync(string run)
    {
        var (study, outcome) = (RunId.StudyOf(run), (await backend.Ledger.OutcomeAsync(run))!);
        if (outcome.Status != RunStatus.Succeeded)
        {
            return new(study, outcome.HasResults ? run : null, Status.Failed, StatusChanged: false, [.. outcome.Errors.Take(MostNotes)]);
        }

        // Uploads have runs of their own during the year, so the digest looks back to the last yearly run, and not just to the last run.
        var update = StatusUpdate.Between(await YearAgoAsync(run), await OpenAsync(run));
        return new(study, run, Status.Succeeded, update.StatusChanged,
            [.. update.Previous is null ? [] : new[] { $"Compared with run {update.Previous}." }, .. update.Sentences.Take(MostNotes)]);
    }

    /// <summary>The last successful yearly run before this one or, failing that, the study's first successful run.</summary>
    private async Task<RunRecord?> YearAgoAsync(string run)
    {
        string? found = null;
        for (var request = await backend.RequestAsync(run); request is { Previous: { } previous }
            && (found is null || request.Trigger != Trigger.Annual);)
        {
            request = await backend.Ledger.RequestAsync(previous);
            found = await backend.Stores.Results.ReadAsync($"{RunId.StudyOf(run)}/{previous}/{Summary.FileName}") is null
                ? found
                : previous;
        }

        return found is null ? null : await OpenAsync(found);
    }

    private Task<RunRecord> OpenAsync(string run) =>
        RunRecord.OpenAsync(file => backend.Stores.Results.ReadAsync($"{RunId.StudyOf(run)}/{run}/{file}"));
}
