using Shoal.Pipeline.Storage;
using Shoal.Studies;
using Shoal.Studies.Changes;
using Shoal.Studies.Results;

namespace Shoal.Pipeline.Runs;

/// <summary><c>retired.json</c>: its study starts no more runs.</summary>
internal sealed record Retirement(DateTimeOffset Retired);

/// <summary>
/// What the results container holds for each study. People can write there, so nothing in it is taken to be whole.
/// </summary>
internal sealed class ResultShelf(IStore results, RunLedger ledger)
{
    public static string FolderOf(string run) => $"{RunId.StudyOf(run)}/{run}";

    public static string PathOf(string run, string file) => $"{FolderOf(run)}/{file}";

    /// <summary>Null if <c>latest.json</c> is missing or damaged.</summary>
    public async Task<LatestRun?> LatestAsync(string study) =>
        await results.ReadIntactAsync<LatestRun>(LatestRun.PathOf(study)) is { Run: { } run } latest
        && RunId.IsValid(run)
        && await IsInSeriesAsync(study, run)
            ? latest
            : null;

    /// <summary>Points <c>latest.json</c> at a run that has succeeded, unless it names a later one.</summary>
    public async Task<LatestRun> PromoteAsync(string run, RunOutcome outcome)
    {
        var study = RunId.StudyOf(run);
        if (await LatestAsync(study) is { } latest && RunId.NumberOf(latest.Run) >= RunId.NumberOf(run))
        {
            return latest;
        }

        var promoted = new LatestRun(Build.Format, run, outcome.Finished);
        await results.WriteAsync(LatestRun.PathOf(study), ResultJson.Write(promoted));
        return promoted;
    }

    /// <summary>The latest run, after rewriting from the ledger a pointer that is missing, damaged or behind.</summary>
    public async Task<LatestRun?> MendLatestAsync(string study)
    {
        var latest = await LatestAsync(study);
        var known = latest is null ? 0 : RunId.NumberOf(latest.Run);
        foreach (var run in (await ledger.RunsAsync(study)).TakeWhile(run => RunId.NumberOf(run) > known))
        {
            if (await ledger.OutcomeAsync(run) is { Status: RunStatus.Succeeded } outcome)
            {
                return await PromoteAsync(run, outcome);
            }
        }

        return latest;
    }

    /// <summary>Null if it is missing or damaged.</summary>
    public Task<Manifest?> ManifestAsync(string run) =>
        results.ReadIntactAsync<Manifest>(PathOf(run, Manifest.FileName));

    /// <summary>Null if it is missing or damaged.</summary>
    public Task<StatusUpdate?> ChangesAsync(string run) =>
        results.ReadIntactAsync<StatusUpdate>(PathOf(run, StatusUpdate.FileName));

    /// <exception cref="InvalidDataException">Its results are missing or damaged.</exception>
    public Task<RunRecord> OpenAsync(string run) => RunRecord.OpenAsync(file => results.ReadAsync(PathOf(run, file)));

    /// <summary>Whether every file that the run's manifest lists is there.</summary>
    public async Task<bool> IsWholeAsync(string run) =>
        await ManifestAsync(run) is { Files: { } files }
        && !files.Except((await results.ListAsync(FolderOf(run))).Select(file => file.Path)).Any();

    /// <summary>Whether the folder of this id holds the results of a run that the ledger has forgotten.</summary>
    public async Task<bool> IsOrphanAsync(string run) =>
        (await results.ListAsync(FolderOf(run))).Count > 0 && await ledger.RequestAsync(run) is null;

    /// <summary>The files of each run that has any. This lists all of a study's history.</summary>
    public async Task<ILookup<string, StoredFile>> FilesByRunAsync(string study) =>
        (await results.ListAsync(study))
            .Where(file =>
                file.Path.Split('/') is [var run, _, ..] && RunId.IsValid(run) && RunId.StudyOf(run) == study
            )
            .ToLookup(file => file.Path.Split('/')[0]);

    public async Task<bool> IsRetiredAsync(string study) => await results.ReadAsync(RetirementPath(study)) is not null;

    public Task RetireAsync(string study, DateTimeOffset now) =>
        results.CreateAsync(RetirementPath(study), ResultJson.Write(new Retirement(now)));

    public Task ReinstateAsync(string study) => results.DeleteAsync(RetirementPath(study));

    /// <summary>
    /// On a file system that ignores letter case, a study renamed from <c>trout</c> to <c>Trout</c> keeps its runs.
    /// The ledger then finds the old run under the new name, which it does not where those are two studies.
    /// </summary>
    private async Task<bool> IsInSeriesAsync(string study, string run) =>
        RunId.NumberOf(run) is { } number
        && (RunId.StudyOf(run) == study || (await ledger.RequestAsync(RunId.Numbered(study, number)))?.Run == run);

    private static string RetirementPath(string study) => $"{study}/retired.json";
}
