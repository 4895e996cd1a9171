using System.Globalization;
using Microsoft.AspNetCore.Http;
using Shoal.Pipeline.Runs;
using Shoal.Pipeline.Storage;
using Shoal.Pipeline.Triggers;
using Shoal.Studies.Results;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace Shoal.Pipeline.Http;

/// <param name="Latest">Its last successful run.</param>
/// <param name="Newest">Its last run, whatever came of it.</param>
internal sealed record StudyState(
    string Name,
    string? Latest,
    RunState? Newest,
    IReadOnlyList<string> WaitingFor,
    bool Retired
);

internal sealed record RunState(string Run, RunStatus Status);

/// <summary>The routes that change nothing.</summary>
internal sealed class Queries(Backend backend)
{
    private const int DefaultPageSize = 50;
    private const int MaxPageSize = 200;

    public static Reply NoSuchRun(string run) => Reply.Problem(Status404NotFound, $"There is no run {run}.");

    public static Reply NoSuchStudy(string study) =>
        Reply.Problem(Status404NotFound, $"There is no study {study}. Upload it under studies/{study}/.");

    public static string LinkTo(string run) => $"/api/runs/{run}";

    /// <summary>Folders that cannot be studies, each with the reason.</summary>
    public static IEnumerable<object> Ignored(IEnumerable<string> folders) =>
        folders.Select(folder => new { folder, reason = RunId.NameRule });

    public async Task<bool> ExistsAsync(string study) =>
        (await backend.Stores.Studies.ListAsync(study)).Count > 0
        || await backend.Ledger.NewestAsync(study) is not null;

    public async Task<Reply> StudiesAsync(HttpRequest request)
    {
        var folders = (await backend.Stores.Studies.ListFoldersAsync()).ToLookup(RunId.IsStudyName);
        var ignored = Ignored(folders[false]);
        return await PageAsync(
            request,
            [.. folders[true]],
            async name => await DescribeStudyAsync(name),
            (items, next) =>
                new
                {
                    items,
                    next,
                    ignored,
                }
        );
    }

    public async Task<StudyState> DescribeStudyAsync(string name) =>
        new(
            name,
            (await backend.Shelf.LatestAsync(name))?.Run,
            await backend.Ledger.NewestAsync(name) is { } newest
                ? new(newest.Run, (await StateAsync(newest.Run)).Status)
                : null,
            (await backend.Stores.Results.ReadIntactAsync<Start.Waiting>(RunStarter.WaitingPath(name)))?.Files ?? [],
            await backend.Shelf.IsRetiredAsync(name)
        );

    public async Task<Reply> RunsAsync(string study, HttpRequest request) =>
        await ExistsAsync(study)
            ? await PageAsync(request, await backend.Ledger.RunsAsync(study), async run =>
                await backend.Ledger.RequestAsync(run) is { } found
                    ? await DescribeAsync(found, withFiles: false)
                    : null
            )
            : NoSuchStudy(study);

    public async Task<Reply> DigestsAsync(HttpRequest request) =>
        await PageAsync(request, await backend.Digests.ListAsync(), firing =>
            Task.FromResult<object?>(new { firing, self = $"/api/digests/{firing}" })
        );

    /// <param name="firing">As listed, or "latest".</param>
    /// <param name="file">Which of its files.</param>
    public async Task<Reply> DigestAsync(string firing, string file)
    {
        var found = (await backend.Digests.ListAsync()).FirstOrDefault(each => firing == each || firing == "latest");
        return found is not null && await backend.Digests.ReadAsync(found, file) is { } content
            ? new(Status200OK, MediaTypes.Of(file), content)
            : Reply.Problem(Status404NotFound, "There is no such digest. They are listed in /api/digests.");
    }

    public async Task<Reply> RunAsync(string run, int status = Status200OK) =>
        await backend.Ledger.RequestAsync(run) is { } request
            ? Reply.Json(await DescribeAsync(request, withFiles: true), status)
            : NoSuchRun(run);

    public async Task<Reply> FileAsync(string run, string path)
    {
        var full = ResultShelf.PathOf(run, path);
        if (!StorePaths.IsSafe(full))
        {
            return Reply.Problem(Status400BadRequest, "That is not the path of a result.");
        }

        return
            await backend.Ledger.OutcomeAsync(run) is { HasResults: true }
            && await backend.Stores.Results.ReadAsync(full) is { } content
            ? new(Status200OK, MediaTypes.Of(path), content)
            : Reply.Problem(
                Status404NotFound,
                $"Run {run} has no such file. Its files are listed in {LinkTo(run)} once it has finished."
            );
    }

    /// <summary>The page that follows the name in <c>after</c>, which stays the same page when names are added before it.</summary>
    /// <param name="describe">An item, or null to leave it out.</param>
    /// <param name="frame">The body, from the items and the next page's link, where it holds more than those.</param>
    private static async Task<Reply> PageAsync(
        HttpRequest request,
        IReadOnlyList<string> names,
        Func<string, Task<object?>> describe,
        Func<object[], string?, object>? frame = null
    )
    {
        var limit = DefaultPageSize;
        var after = request.Query["after"].ToString();
        if (
            (
                request.Query.TryGetValue("limit", out var given)
                && !int.TryParse(given, CultureInfo.InvariantCulture, out limit)
            )
            || limit is < 1 or > MaxPageSize
            || (after.Length > 0 && !names.Contains(after))
        )
        {
            return Reply.Problem(
                Status400BadRequest,
                $"\"limit\" is a number from 1 to {MaxPageSize}, and \"after\" the last name of the page before."
            );
        }

        var rest = (after.Length > 0 ? names.SkipWhile(name => name != after).Skip(1) : names).ToList();
        object[] items = [.. (await Task.WhenAll(rest.Take(limit).Select(describe))).OfType<object>()];
        var next = rest.Count > limit ? $"{request.Path}?limit={limit}&after={rest[limit - 1]}" : null;
        return Reply.Json(frame?.Invoke(items, next) ?? new { items, next });
    }

    /// <summary>A run counts as running until all that follows from its outcome has been done, unless it was cancelled.</summary>
    private async Task<(RunStatus Status, RunOutcome? Outcome)> StateAsync(string run)
    {
        var isClosed = await backend.Ledger.IsClosedAsync(run);
        return
            await backend.Ledger.OutcomeAsync(run) is { } outcome && (isClosed || outcome.Status == RunStatus.Cancelled)
            ? (outcome.Status, outcome)
            : (RunStatus.Running, null);
    }

    private async Task<object> DescribeAsync(RunRequest request, bool withFiles)
    {
        var (status, outcome) = await StateAsync(request.Run);
        var manifest =
            withFiles && outcome is { HasResults: true } ? await backend.Shelf.ManifestAsync(request.Run) : null;
        return new
        {
            request.Run,
            request.Study,
            request.Trigger,
            status,
            request.Started,
            outcome?.Finished,
            request.Previous,
            request.Scenario,
            progress = status == RunStatus.Running ? await backend.Ledger.ProgressAsync(request) : null,
            errors = outcome?.Errors ?? [],
            self = LinkTo(request.Run),
            files = manifest
                ?.Files.Append(Manifest.FileName)
                .ToDictionary(
                    path => path,
                    path =>
                        $"{LinkTo(request.Run)}/files/{string.Join('/', path.Split('/').Select(Uri.EscapeDataString))}"
                ),
        };
    }
}
