using Azure.Messaging;
using Shoal.Pipeline.Runs;
using Shoal.Studies.Changes;
using Shoal.Studies.Input;
using Shoal.Studies.Results;

namespace Shoal.Pipeline.Events;

/// <summary>The CloudEvents that announce a run. They are built from its stored record alone, so a retry sends the same ones.</summary>
internal static class RunEvents
{
    // With these, an event stays within a queue message's 64 KB even once escaped and encoded.
    private const int MostLines = 15;
    private const int LongestLine = 400;

    public static IEnumerable<CloudEvent> For(RunRequest request, RunOutcome outcome, StatusUpdate? update)
    {
        var (study, run) = (request.Study, request.Run);
        var results = outcome.HasResults ? $"{study}/{run}" : null;
        yield return Event(
            outcome.Status == RunStatus.Succeeded ? "shoal.run.succeeded" : "shoal.run.failed",
            new { study, run, request.Trigger, outcome.Status, results, errors = Shorten(outcome.Errors) });
        if (update is { StatusChanged: true })
        {
            yield return Event("shoal.status.changed", new { study, run, update.Previous, results, changes = Shorten(update.Sentences) });
        }

        CloudEvent Event(string type, object data) =>
            new($"/shoal/studies/{study}", type, BinaryData.FromObjectAsJson(data, ResultJson.Options), "application/json",
                CloudEventDataFormat.Json)
            {
                Id = Digest.Of(run, $"{request.Started.UtcTicks}", type)[..32],
                Subject = run,
                Time = outcome.Finished,
            };
    }

    private static string[] Shorten(IEnumerable<string> lines) =>
        [.. lines.Take(MostLines).Select(line => string.Concat(line.EnumerateRunes().Take(LongestLine)))];
}
