namespace Shoal.Pipeline.Orchestration;

/// <summary>The Durable client of whichever host is running.</summary>
public interface IScheduler
{
    /// <summary>Starts an orchestration, unless one with this id is already pending or running.</summary>
    Task EnsureRunningAsync<TInput>(string orchestration, string instanceId, TInput input);
}
