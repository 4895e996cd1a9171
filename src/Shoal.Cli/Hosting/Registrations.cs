using DurableTask.Core;
using Microsoft.DurableTask;
using Microsoft.DurableTask.Worker.Shims;
using Shoal.Pipeline;
using Shoal.Pipeline.Orchestration;
using Shoal.Pipeline.Runs;
using Shoal.Pipeline.Triggers;
using TaskActivity = DurableTask.Core.TaskActivity;

namespace Shoal.Cli.Hosting;

/// <summary>The same bindings that the Functions app declares, for a bare <see cref="TaskHubWorker"/>.</summary>
internal static class Registrations
{
    private static readonly DurableTaskShimFactory Shims = DurableTaskShimFactory.Default;

    public static void AddTo(TaskHubWorker worker, Backend backend, IScheduler scheduler)
    {
        worker.AddTaskOrchestrations(
            Orchestration<string>(Names.RunStudy, Orchestrations.RunStudyAsync),
            Orchestration<Sighting>(Names.SettleUploads, Orchestrations.SettleUploadsAsync),
            Orchestration<string>(Names.RunYear, Orchestrations.RunYearAsync),
            Orchestration<ItemPage, string?>(Names.WorkPage, Orchestrations.WorkPageAsync)
        );
        worker.AddTaskActivities(
            Activity(Names.Plan, (string run) => backend.Worker.PlanAsync(run)),
            Activity(Names.Advance, (WorkRef work) => backend.Worker.AdvanceAsync(work)),
            Activity(Names.Work, (WorkRef work) => backend.Worker.WorkAsync(work)),
            Activity(Names.Finish, (RunEnd end) => backend.Publisher.FinishAsync(end)),
            Activity(Names.FollowUp, (string run) => backend.Uploads.FollowUpAsync(run, scheduler)),
            Activity(Names.Settle, (Sighting sighting) => backend.Uploads.SettleAsync(sighting, scheduler)),
            Activity(Names.ListStudies, (string _) => backend.Annual.ListStudiesAsync()),
            Activity(Names.RunAnnually, (AnnualTurn turn) => backend.Annual.RunAsync(turn, scheduler)),
            Activity(Names.WriteDigest, (YearEnd end) => backend.Annual.WriteDigestAsync(end))
        );
    }

    private static Creator<TaskOrchestration> Orchestration<TInput>(
        string name,
        Func<TaskOrchestrationContext, TInput, Task> run
    ) => Orchestration<TInput, bool>(name, async (context, input) =>
        {
            await run(context, input);
            return true;
        });

    private static Creator<TaskOrchestration> Orchestration<TInput, TOutput>(
        string name,
        Func<TaskOrchestrationContext, TInput, Task<TOutput>> run
    ) => new(name, () => Shims.CreateOrchestration<TInput, TOutput>(name, run!));

    private static Creator<TaskActivity> Activity<TInput, TOutput>(string name, Func<TInput, Task<TOutput>> run) =>
        new(name, () => Shims.CreateActivity<TInput, TOutput>(name, async (_, input) =>
            {
                try
                {
                    return await run(input!);
                }
                catch (OutOfMemoryException)
                {
                    // The engine takes this for fatal, and would never answer the orchestration.
                    throw new IOException("Shoal ran out of memory.");
                }
            }));

    private sealed class Creator<T> : ObjectCreator<T>
    {
        private readonly Func<T> create;

        public Creator(string name, Func<T> create)
        {
            Name = name;
            Version = "";
            this.create = create;
        }

        public override T Create() => create();
    }
}
