using Shoal.Pipeline.Runs;
using Shoal.Reports;
using Shoal.Studies;
using Shoal.Studies.Changes;
using Shoal.Studies.Results;

namespace Shoal.Pipeline.Triggers;

/// <summary>The yearly digests: what each says of a run, and where they are kept.</summary>
internal sealed class Digests(Backend backend)
{
    public const string JsonName = "digest.json";
    public const string PageName = "digest.html";

    /// <summary>The folder of results that holds them. No study can have this name.</summary>
    private const string Folder = "_digests";

    private const int MaxNotes = 20;

    /// <summary>The firings that have a digest, from the newest back.</summary>
    public async Task<IReadOnlyList<string>> ListAsync() =>
        [
            .. (await backend.Stores.Results.ListAsync(Folder))
                .Select(file => file.Path.Split('/') is [var firing, JsonName] ? firing : null)
                .OfType<string>()
                .Reverse(),
        ];

    public Task<byte[]?> ReadAsync(string firing, string file) =>
        backend.Stores.Results.ReadAsync($"{Folder}/{firing}/{file}");

    public async Task<bool> IsWholeAsync(string firing) =>
        (await backend.Stores.Results.ListAsync($"{Folder}/{firing}")).Count(file => file.Path is JsonName or PageName)
        == 2;

    /// <summary>Writes those of its files that are not there.</summary>
    public async Task WriteAsync(YearEnd end)
    {
        // The tables are read here, since they would swell the orchestration's history.
        List<DigestEntry> entries = [];
        foreach (var entry in end.Entries)
        {
            var summary = entry is { Status: Status.Succeeded, Run: { } run }
                ? await backend.Stores.Results.ReadAsync(ResultShelf.PathOf(run, Summary.FileName))
                : null;
            entries.Add(
                summary is null ? entry : entry with { Tables = DigestTable.In(ResultJson.Read<Summary>(summary)) }
            );
        }

        foreach (var (path, content) in new YearlyDigest(Build.Format, end.Firing, entries).Render())
        {
            await backend.Stores.Results.CreateAsync($"{Folder}/{end.Firing}/{path}", content);
        }
    }

    /// <summary>The line of a run that has closed.</summary>
    public async Task<DigestEntry> DescribeAsync(string run)
    {
        var study = RunId.StudyOf(run);
        var outcome = (await backend.Ledger.OutcomeAsync(run))!;
        if (outcome.Status != RunStatus.Succeeded)
        {
            string[] errors = [.. outcome.Errors.Take(MaxNotes)];
            return new(study, outcome.HasResults ? run : null, Status.Failed, StatusChanged: false, errors);
        }

        try
        {
            // Uploads have runs of their own during the year, so this looks further back than the last run.
            var baseline = await BaselineAsync((await backend.RequestAsync(run)).Previous);
            var update = StatusUpdate.Between(
                baseline is null ? null : await backend.Shelf.OpenAsync(baseline),
                await backend.Shelf.OpenAsync(run)
            );
            string[] heading = update.Previous is null ? [] : [$"Compared with run {update.Previous}."];
            return new(
                study,
                run,
                Status.Succeeded,
                update.StatusChanged,
                [.. heading, .. update.Sentences.Take(MaxNotes)]
            );
        }
        catch (InvalidDataException error)
        {
            string[] notes = [$"Run {run} succeeded, but could not be compared with the year before: {error.Message}"];
            return new(study, run, Status.Failed, StatusChanged: false, notes);
        }
    }

    /// <summary>
    /// What a digest compares with: going back from a successful run, the first yearly one that has its results or,
    /// failing that, the oldest that has.
    /// </summary>
    public async Task<string?> BaselineAsync(string? run)
    {
        string? found = null;
        while (run is not null)
        {
            var request = await backend.Ledger.RequestAsync(run);
            if (await backend.Stores.Results.ReadAsync(ResultShelf.PathOf(run, Summary.FileName)) is not null)
            {
                found = run;
            }

            run = found is not null && request?.Trigger == Trigger.Annual ? null : request?.Previous;
        }

        return found;
    }
}
