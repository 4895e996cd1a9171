using System.Collections.Concurrent;
using Microsoft.AspNetCore.Http;
using Shoal.Pipeline.Runs;
using Shoal.Pipeline.Storage;
using Shoal.Studies;
using Shoal.Studies.Changes;
using Shoal.Studies.Results;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace Shoal.Pipeline.Http;

/// <summary>The routes that say what results mean: how every study stands, how one does, and what scenarios show.</summary>
internal sealed class Overviews(Backend backend, Queries queries)
{
    /// <summary>The time goes to round trips, but a summary can take megabytes.</summary>
    private const int Parallelism = 8;

    /// <summary>By study, that of its latest run. A run's results never change, so each is read once.</summary>
    private readonly ConcurrentDictionary<string, Briefing> briefs = [];

    public async Task<Reply> AllAsync()
    {
        var folders = (await backend.Stores.Studies.ListFoldersAsync()).ToLookup(RunId.IsStudyName);
        ConcurrentBag<Entry> entries = [];
        await Parallel.ForEachAsync(
            folders[true],
            new ParallelOptions { MaxDegreeOfParallelism = Parallelism },
            async (name, _) => entries.Add(new(await queries.DescribeStudyAsync(name), await BriefAsync(name)))
        );
        return Reply.Json(
            new
            {
                studies = entries
                    .OrderBy(entry => entry.State.Retired)
                    .ThenBy(entry => entry.Results?.Standing ?? Standing.Failed)
                    .ThenBy(entry =>
                        entry.Results?.Assessments.SelectMany(each => each.Groups).Min(group => group.Yearly) ?? 0
                    )
                    .ThenBy(entry => entry.State.Name, StringComparer.Ordinal),
                ignored = Queries.Ignored(folders[false]),
                digest = await backend.Digests.ListAsync() is [var newest, ..] ? newest : null,
                uploads = UploadLimits,
            }
        );
    }

    public async Task<Reply> StudyAsync(string name)
    {
        if (!await queries.ExistsAsync(name))
        {
            return Queries.NoSuchStudy(name);
        }

        var results = await backend.Shelf.LatestAsync(name) is { } latest ? await ReadAsync(latest) : null;
        var update = results is null ? null : await backend.Shelf.ChangesAsync(results.Run);
        return Reply.Json(
            new
            {
                state = await queries.DescribeStudyAsync(name),
                results,
                changes = update?.Previous is null ? null : Changes(update),
                uploads = UploadLimits,
            }
        );
    }

    public async Task<Reply> ScenarioFormAsync(string name)
    {
        if (!await queries.ExistsAsync(name))
        {
            return Queries.NoSuchStudy(name);
        }

        IReadOnlyList<ScenarioForm> forms = [];
        if (
            await backend.Shelf.LatestAsync(name) is { } latest
            && await SummaryAsync(latest.Run) is { } summary
            && summary.Analyses.Values.Any(ScenarioForm.IsProjectable)
            && await backend.Ledger.RequestAsync(latest.Run) is { } request
        )
        {
            forms = ScenarioForm.AllOf(
                await backend.Memory.RunAsync(() => backend.Snapshots.OpenAsync(request)),
                summary
            );
        }

        return Reply.Json(new { forms });
    }

    public async Task<Reply> ComparisonAsync(string run, IQueryCollection query) =>
        await backend.Ledger.OutcomeAsync(run) is { Status: RunStatus.Succeeded }
        && await SummaryAsync(run) is { } summary
        && Comparison.Of(summary, $"{query["analysis"]}", $"{query["scenario"]}", query["narrow"] == "true")
            is { } comparison
            ? Reply.Json(comparison)
            : Reply.Problem(Status404NotFound, $"Run {run} has no such scenarios to compare.");

    /// <summary>The sentences on thresholds, statuses and data come first, one for each. The rest are about single estimates.</summary>
    private static object Changes(StatusUpdate update)
    {
        var leading = update.Thresholds.Count + update.Analyses.Sum(each => each.Statuses.Count) + update.Data.Count;
        return new
        {
            update.Previous,
            update.StatusChanged,
            sentences = update.Sentences.Take(leading),
            details = update.Sentences.Skip(leading),
        };
    }

    /// <summary>Null where uploads are off.</summary>
    private object? UploadLimits =>
        backend.Settings.WriteKey is null ? null : new { UploadBody.MaxBytes, UploadBody.MaxFiles };

    private async Task<Briefing?> BriefAsync(string name) =>
        await backend.Shelf.LatestAsync(name) is not { } latest ? null
        : briefs.TryGetValue(name, out var known) && known.Run == latest.Run && known.Finished == latest.Finished
            ? known
        : await ReadAsync(latest) is { } whole ? briefs[name] = whole.InBrief()
        : null;

    private async Task<Briefing?> ReadAsync(LatestRun latest) =>
        await SummaryAsync(latest.Run) is { } summary ? Briefing.Of(latest.Run, latest.Finished, summary) : null;

    /// <summary>Null if it is missing, damaged or of a later format.</summary>
    private async Task<Summary?> SummaryAsync(string run) =>
        await backend.Stores.Results.ReadIntactAsync<Summary>(ResultShelf.PathOf(run, Summary.FileName))
            is { Analyses: not null, Study: not null } summary
        && summary.Format <= Build.Format
            ? summary
            : null;

    /// <param name="Results">Null if it has none that can be read.</param>
    private sealed record Entry(StudyState State, Briefing? Results);
}
