using System.Text;
using Microsoft.AspNetCore.Http;
using Shoal.Pipeline.Orchestration;
using Shoal.Pipeline.Runs;
using Shoal.Pipeline.Triggers;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace Shoal.Pipeline.Http;

/// <summary>The routes that start and cancel runs.</summary>
internal sealed class Commands(Backend backend, Queries queries)
{
    private const int MaxBodyBytes = 256 << 10;

    public static Reply Retired =>
        Reply.Problem(Status409Conflict, "The study is retired. DELETE its retirement to bring it back.");

    public async Task<Reply> StartAsync(string study, IScheduler scheduler) =>
        await queries.ExistsAsync(study)
            ? await AnswerAsync(
                await backend.Starter.StartAsync(study, await backend.Live.ReadAsync(study), Trigger.Request, scheduler)
            )
            : Queries.NoSuchStudy(study);

    public async Task<Reply> StartScenarioAsync(string study, HttpRequest request, IScheduler scheduler)
    {
        if (await ReadBodyAsync(request) is not { } body)
        {
            return Reply.Problem(
                Status413PayloadTooLarge,
                $"A scenario may take {MaxBodyBytes >> 10} KB at most. Put a larger one in a table of the study."
            );
        }

        var start = await backend.Starter.StartScenarioAsync(study, body, scheduler);
        return start is Start.NoFit && !await queries.ExistsAsync(study)
            ? Queries.NoSuchStudy(study)
            : await AnswerAsync(start);
    }

    /// <summary>Retires a study, or brings it back. A run under way finishes, and all results stay.</summary>
    public async Task<Reply> SetRetiredAsync(string study, bool isRetired)
    {
        if (!await queries.ExistsAsync(study))
        {
            return Queries.NoSuchStudy(study);
        }

        await (isRetired ? backend.Shelf.RetireAsync(study, backend.Now) : backend.Shelf.ReinstateAsync(study));
        return Reply.Json(await queries.DescribeStudyAsync(study));
    }

    public async Task<Reply> CancelAsync(string run, IScheduler scheduler)
    {
        if (await backend.Ledger.RequestAsync(run) is null)
        {
            return Queries.NoSuchRun(run);
        }

        var outcome = await backend.Ledger.DecideAsync(
            run,
            new(RunStatus.Cancelled, backend.Now, ["The run was cancelled."], HasResults: false)
        );
        if (outcome.Status != RunStatus.Cancelled)
        {
            return Reply.Problem(Status409Conflict, $"Run {run} has already finished.");
        }

        // The orchestration winds down and closes the run, so one that the engine has lost is brought back to do that.
        await scheduler.EnsureRunningAsync(Names.RunStudy, run, run);
        return await AnswerAsync(new Start.Accepted(run));
    }

    /// <summary>The body as text, or null as soon as it proves too long.</summary>
    private static async Task<string?> ReadBodyAsync(HttpRequest request)
    {
        if (request.ContentLength > MaxBodyBytes)
        {
            return null;
        }

        var buffer = new byte[(request.ContentLength ?? MaxBodyBytes) + 1];
        var length = await request.Body.ReadAtLeastAsync(buffer, buffer.Length, throwOnEndOfStream: false);
        return length > MaxBodyBytes ? null : Encoding.UTF8.GetString(buffer, 0, length).TrimStart('\uFEFF');
    }

    private async Task<Reply> AnswerAsync(Start start) =>
        start switch
        {
            Start.Accepted(var run) => await queries.RunAsync(run, Status202Accepted) with
            {
                Location = Queries.LinkTo(run),
            },
            Start.Busy(var run) => Reply.Problem(
                Status409Conflict,
                $"Run {run} must finish first. Files uploaded meanwhile get a run of their own after it."
            ),
            Start.Waiting(var files) => Reply.Problem(
                Status409Conflict,
                $"The study waits for {string.Join(", ", files)}."
            ),
            Start.Retired => Retired,
            Start.NoFit => Reply.Problem(
                Status409Conflict,
                "The study has no successful run yet, so there is no fit to project from."
            ),
            Start.Refused(var faults) => Reply.Faulty(
                Status400BadRequest,
                $"The scenario cannot run: {faults[0]}",
                faults
            ),
            _ => Reply.Problem(
                Status429TooManyRequests,
                $"{backend.Settings.MostRuns} runs are under way. Try again shortly."
            ),
        };
}
