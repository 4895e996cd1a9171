using System.Collections.Concurrent;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Microsoft.DurableTask.Protobuf;

namespace Shoal.Functions.Tests.StandIn;

/// <summary>
/// The Durable extension's part: it keeps each history, replays the orchestrator function over it, and carries out its actions.
/// </summary>
/// <param name="invoke">Calls a function by name with its trigger's text and instance id, and returns what the function returned.</param>
internal sealed class DurableHub(Func<string, string, string, Task<string>> invoke)
{
    public ConcurrentDictionary<string, Task<string>> Instances { get; } = [];

    /// <summary>Hides an instance that is under way, as if another caller had started it just after the look, so that starts race.</summary>
    public GetInstanceResponse Get(GetInstanceRequest request) => Instances.GetValueOrDefault(request.InstanceId) is { IsCompleted: true }
        ? new()
        {
            Exists = true,
            OrchestrationState = new()
            {
                InstanceId = request.InstanceId,
                OrchestrationStatus = OrchestrationStatus.Completed,
                CreatedTimestamp = new(),
                LastUpdatedTimestamp = new(),
            },
        }
        : new();

    public CreateInstanceResponse Start(CreateInstanceRequest request)
    {
        lock (Instances)
        {
            Instances[request.InstanceId] = Instances.GetValueOrDefault(request.InstanceId) is { IsCompleted: false }
                ? throw new RpcException(new(StatusCode.AlreadyExists, request.InstanceId))
                : Task.Run(() => RunAsync(request.Name, request.InstanceId, request.Input));
            return new() { InstanceId = request.InstanceId };
        }
    }

    private static HistoryEvent Event(Action<HistoryEvent> fill, int id = -1)
    {
        var made = new HistoryEvent { EventId = id, Timestamp = Timestamp.FromDateTime(DateTime.UtcNow) };
        fill(made);
        return made;
    }

    private async Task<string> RunAsync(string name, string instance, string input)
    {
        List<HistoryEvent> past = [];
        List<Task<HistoryEvent>> pending = [];
        var news =
            Event(e => e.ExecutionStarted = new() { Name = name, Input = input, OrchestrationInstance = new() { InstanceId = instance } });
        while (true)
        {
            HistoryEvent[] episode = [Event(e => e.OrchestratorStarted = new()), news];
            var request = new OrchestratorRequest { InstanceId = instance, PastEvents = { past }, NewEvents = { episode } };
            var response = OrchestratorResponse.Parser.ParseFrom(
                Convert.FromBase64String(await invoke(name, request.ToByteString().ToBase64(), instance)));
            past.AddRange(episode);
            foreach (var action in response.Actions)
            {
                if (action.CompleteOrchestration is { } end)
                {
                    return end.OrchestrationStatus == OrchestrationStatus.ContinuedAsNew ? await RunAsync(name, instance, end.Result)
                        : end.OrchestrationStatus == OrchestrationStatus.Completed ? end.Result
                        : throw new InvalidOperationException($"{name} failed: {end.FailureDetails}");
                }

                past.Add(Event(e => Note(e, action), action.Id));
                pending.Add(PerformAsync(action, instance));
            }

            var done = await Task.WhenAny(pending);
            pending.Remove(done);
            news = await done;
        }

        static void Note(HistoryEvent e, OrchestratorAction action) => _ = action switch
        {
            { ScheduleTask: { } task } => (object)(e.TaskScheduled = new() { Name = task.Name, Version = task.Version }),
            { CreateSubOrchestration: { } child } => e.SubOrchestrationInstanceCreated = new()
            {
                Name = child.Name,
                Version = child.Version,
                InstanceId = child.InstanceId,
            },
            _ => e.TimerCreated = new() { FireAt = action.CreateTimer.FireAt },
        };
    }

    private async Task<HistoryEvent> PerformAsync(OrchestratorAction action, string instance)
    {
        if (action.ScheduleTask is { } task)
        {
            // The engine wraps an activity's input in a list, and the extension takes it out again.
            var result = await invoke(task.Name, task.Input[1..^1], instance);
            return Event(e => e.TaskCompleted = new() { TaskScheduledId = action.Id, Result = result });
        }

        if (action.CreateSubOrchestration is { } child)
        {
            var result = await RunAsync(child.Name, child.InstanceId, child.Input);
            return Event(e => e.SubOrchestrationInstanceCompleted = new() { TaskScheduledId = action.Id, Result = result });
        }

        await Task.Delay(TimeSpan.FromTicks(Math.Max(0, (action.CreateTimer.FireAt.ToDateTime() - DateTime.UtcNow).Ticks)));
        return Event(e => e.TimerFired = new() { TimerId = action.Id, FireAt = action.CreateTimer.FireAt });
    }
}
