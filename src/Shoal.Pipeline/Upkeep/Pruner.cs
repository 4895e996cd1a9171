using Shoal.Pipeline.Runs;
using Shoal.Pipeline.Storage;
using Shoal.Studies.Results;

namespace Shoal.Pipeline.Upkeep;

/// <summary>
/// Removes what is both old and unused. In use are a study's latest successful run, on which scenarios build, its
/// newest run, which a request may take up again, and every run under way.
/// </summary>
internal sealed class Pruner(Backend backend)
{
    /// <summary>The Durable history of an orchestration that has ended serves only to look into a fault.</summary>
    public static readonly TimeSpan KeepHistory = TimeSpan.FromDays(1);

    private IStore Work => backend.Stores.Work;

    public async Task PruneAsync(string study, CancellationToken cancellation)
    {
        // Listing comes first, so that a run which starts meanwhile is among those in use.
        var steps = await OldAsync(StepStore.FolderOf(study));
        var snapshots = await OldAsync(Snapshots.FolderOf(study));
        var notes = await OldAsync(RunLedger.NotesOf(study));
        if (steps.Count + snapshots.Count + notes.Count == 0 && backend.Settings.KeepResults is null)
        {
            return;
        }

        var latest = (await backend.Shelf.MendLatestAsync(study))?.Run;
        var open = await RequestsAsync((await backend.Ledger.ActiveAsync()).Where(run => RunId.StudyOf(run) == study));
        List<RunRequest> used =
        [
            .. open,
            .. await RequestsAsync([latest, (await backend.Ledger.NewestAsync(study))?.Run]),
        ];
        foreach (var key in steps.Except(used.SelectMany(request => request.Keys.Values)))
        {
            // An analysis that has a result counts as whole, so those go first. It has one for each set of labels.
            var folder = $"{StepStore.FolderOf(study)}/{key}";
            var files = await Work.ListAsync(folder, cancellation);
            foreach (var result in files.Where(file => file.Path.Split('-')[0] == "result"))
            {
                await Work.DeleteAsync($"{folder}/{result.Path}", cancellation);
            }

            await Work.DeleteFolderAsync(folder, cancellation);
        }

        foreach (var digest in snapshots.Except(used.SelectMany(request => request.Files.Values)))
        {
            await Work.DeleteAsync($"{Snapshots.FolderOf(study)}/{digest}", cancellation);
        }

        foreach (var run in notes.Except(open.Select(request => request.Run)))
        {
            await Work.DeleteFolderAsync($"{RunLedger.NotesOf(study)}/{run}", cancellation);
        }

        // Without a latest run, nothing says which results matter.
        if (backend.Settings.KeepResults is { } period && latest is not null)
        {
            string?[] compared =
            [
                latest,
                await backend.Digests.BaselineAsync(latest),
                .. open.Select(each => each.Previous),
            ];
            foreach (var run in open.Where(request => request.Trigger == Trigger.Annual))
            {
                compared = [.. compared, await backend.Digests.BaselineAsync(run.Previous)];
            }

            await PruneResultsAsync(study, period, [.. compared, .. used.Select(request => request.Run)], cancellation);
        }
    }

    private async Task PruneResultsAsync(string study, TimeSpan period, string?[] kept, CancellationToken cancellation)
    {
        var old = (await backend.Shelf.FilesByRunAsync(study)).Where(files => IsOld(files, period));
        foreach (
            var folder in old.Where(files => !kept.Contains(files.Key)).Select(files => ResultShelf.FolderOf(files.Key))
        )
        {
            // Whoever finds the summary finds all the other files, so that goes first.
            await backend.Stores.Results.DeleteAsync($"{folder}/{Summary.FileName}", cancellation);
            await backend.Stores.Results.DeleteFolderAsync(folder, cancellation);
        }
    }

    /// <summary>The files and folders at the top of this one in which nothing has been written lately.</summary>
    private async Task<List<string>> OldAsync(string folder) =>
        [
            .. (await Work.ListAsync(folder))
                .GroupBy(file => file.Path.Split('/')[0])
                .Where(files => IsOld(files, backend.Settings.KeepWork))
                .Select(files => files.Key),
        ];

    private bool IsOld(IEnumerable<StoredFile> files, TimeSpan period) =>
        files.All(file => file.Written < backend.Now - period);

    private async Task<List<RunRequest>> RequestsAsync(IEnumerable<string?> runs) =>
        [.. (await Task.WhenAll(runs.OfType<string>().Select(backend.Ledger.RequestAsync))).OfType<RunRequest>()];
}
