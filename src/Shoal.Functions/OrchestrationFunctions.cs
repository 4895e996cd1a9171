using Microsoft.Azure.Functions.Worker;
using Microsoft.DurableTask;
using Shoal.Pipeline.Orchestration;
using Shoal.Pipeline.Triggers;

namespace Shoal.Functions;

public static class OrchestrationFunctions
{
    [Function(Names.RunStudy)]
    public static Task RunStudyAsync([OrchestrationTrigger] TaskOrchestrationContext context) =>
        Orchestrations.RunStudyAsync(context, context.GetInput<string>()!);

    [Function(Names.WorkPage)]
    public static Task<string?> WorkPageAsync([OrchestrationTrigger] TaskOrchestrationContext context) =>
        Orchestrations.WorkPageAsync(context, context.GetInput<ItemPage>()!);

    [Function(Names.SettleUploads)]
    public static Task SettleUploadsAsync([OrchestrationTrigger] TaskOrchestrationContext context) =>
        Orchestrations.SettleUploadsAsync(context, context.GetInput<Sighting>()!);

    [Function(Names.RunYear)]
    public static Task RunYearAsync([OrchestrationTrigger] TaskOrchestrationContext context) =>
        Orchestrations.RunYearAsync(context, context.GetInput<string>()!);
}
