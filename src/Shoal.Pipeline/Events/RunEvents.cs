using System.Text.Json;
using Azure.Messaging;
using Shoal.Pipeline.Runs;
using Shoal.Studies.Changes;
using Shoal.Studies.Input;
using Shoal.Studies.Results;

namespace Shoal.Pipeline.Events;

/// <summary>The CloudEvents that announce a run. They are built from its stored record alone, so a retry sends the same ones.</summary>
internal static class RunEvents
{
    private const int MaxLines = 15;
    private const int MaxLineLength = 400;

    /// <summary>A queue message holds 64 KB, and base64 takes four bytes for every three.</summary>
    private const int MaxEncodedBytes = 48 << 10;

    public static IEnumerable<CloudEvent> For(RunRequest request, RunOutcome outcome, StatusUpdate? update)
    {
        var study = request.Study;
        var run = request.Run;
        var results = outcome.HasResults ? ResultShelf.FolderOf(run) : null;
        yield return Fitted(
            outcome.Status == RunStatus.Succeeded ? "shoal.run.succeeded" : "shoal.run.failed",
            outcome.Errors,
            errors => new
            {
                study,
                run,
                request.Trigger,
                outcome.Status,
                results,
                errors,
            }
        );
        if (update is { StatusChanged: true })
        {
            yield return Fitted("shoal.status.changed", update.Sentences, changes => new
            {
                study,
                run,
                update.Previous,
                results,
                changes,
            });
        }

        // An escaped character takes up to twelve bytes, so only the encoded event shows whether it fits.
        CloudEvent Fitted(string type, IEnumerable<string> lines, Func<string[], object> data)
        {
            for (var length = MaxLineLength; ; length = length * 3 / 4)
            {
                var announcement = Event(type, data(Shorten(lines, length)));
                if (length == 0 || JsonSerializer.SerializeToUtf8Bytes(announcement).Length <= MaxEncodedBytes)
                {
                    return announcement;
                }
            }
        }

        CloudEvent Event(string type, object data) =>
            new(
                $"/shoal/studies/{study}",
                type,
                BinaryData.FromObjectAsJson(data, ResultJson.Options),
                "application/json",
                CloudEventDataFormat.Json
            )
            {
                Id = Digest.Of(run, $"{request.Started.UtcTicks}", type)[..32],
                Subject = run,
                Time = outcome.Finished,
            };
    }

    private static string[] Shorten(IEnumerable<string> lines, int length) =>
        [.. lines.Take(MaxLines).Select(line => string.Concat(line.EnumerateRunes().Take(length)))];
}
