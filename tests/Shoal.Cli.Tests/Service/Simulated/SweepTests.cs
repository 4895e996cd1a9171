using DurableTask.Core;

namespace Shoal.Cli.Tests.Service.Simulated;

/// <summary>Each trigger's one chance is spoilt, and the sweep alone puts that right.</summary>
public class SweepTests : SimulatedService
{
    [Fact]
    public async Task An_upload_just_before_an_outage_is_run_after_it()
    {
        Refuse(_ => Storage.Operations > 1);
        await RunAsync();
        Assert.Equal(OrchestrationStatus.Failed, Assert.Single(await Host.OrchestrationsAsync()).OrchestrationStatus);

        Restore();
        await SweepAsync();
        Assert.Equal(["trout-0001 succeeded"], Announced);
        AssertLatestIsOf();
    }

    [Fact]
    public async Task An_upload_whose_trigger_failed_every_try_is_run_once()
    {
        await RunAsync();
        await SweepAsync();
        Upload(last: 300);
        Refuse(_ => true);
        await Assert.ThrowsAsync<IOException>(() => Host.OnUploadAsync("trout"));

        Restore();
        await Task.WhenAll(Task.Run(Host.OnSweepAsync), Task.Run(Host.OnSweepAsync));
        await IdleAsync();
        await SweepAsync();
        Assert.Equal(["trout-0001 succeeded", "trout-0002 succeeded"], Announced);
        AssertLatestIsOf(last: 300);
    }

    [Fact]
    public async Task A_run_during_which_all_storage_is_refused_succeeds_afterwards()
    {
        Refuse(_ => Storage.Paths("work/steps/").Length > 0);
        await RunAsync();
        Restore();
        Assert.Equal("running", await StatusAsync("trout-0001"));

        await SweepAsync();
        Assert.Equal(["trout-0001 succeeded"], Announced);
        AssertLatestIsOf();
    }

    [Fact]
    public async Task An_outage_that_outlasts_one_steps_retries_does_not_fail_the_run()
    {
        Refuse(operation => operation.Writes("work/steps/"));
        await RunAsync();
        Restore();
        await SweepAsync();
        Assert.Equal(["trout-0001 succeeded"], Announced);
    }

    [Fact]
    public async Task A_fault_that_never_passes_ends_in_a_failed_run_with_its_event()
    {
        Refuse(operation => operation.Writes("results/"));
        await RunAsync();
        for (var sweep = 0; sweep < 5; sweep++)
        {
            Assert.Empty(Announced);
            await SweepAsync();
        }

        Assert.Equal(["trout-0001 failed"], Announced);
        Assert.Contains("Storage answered 403.", (string)Events[0]["data"]["errors"][0]);
    }

    [Fact]
    public async Task A_yearly_run_whose_finish_failed_is_closed_and_reaches_the_digest()
    {
        await RunAsync();
        await SweepAsync();
        PassNextFiring();
        Refuse(operation => operation.Verb == "send");
        await Host.OnScheduleAsync();
        await Eventually.TrueAsync(async () =>
            (await Host.OrchestrationsAsync()).Any(each => each.OrchestrationStatus == OrchestrationStatus.Failed)
        );

        Restore();
        await SweepAsync();
        Assert.Equal(["trout-0001 succeeded", "trout-0002 succeeded"], Announced);
        Assert.Equal(["trout-0002 succeeded"], await DigestAsync());
    }

    [Fact]
    public async Task A_new_deployment_fires_nothing_and_a_firing_whose_timer_failed_is_made_up_once()
    {
        await RunAsync();
        await SweepAsync();
        Assert.Equal(["trout-0001 succeeded"], Announced);
        Assert.Empty((await GetAsync("/api/digests"))["items"].AsArray());

        PassNextFiring();
        Refuse(_ => true);
        await Assert.ThrowsAsync<IOException>(Host.OnScheduleAsync);
        Restore();
        await SweepAsync();
        await SweepAsync();
        Assert.Equal(["trout-0001 succeeded", "trout-0002 succeeded"], Announced);
        Assert.Equal(["trout-0002 succeeded"], await DigestAsync());
    }

    [Fact]
    public async Task An_outage_during_a_firing_costs_no_study_its_turn()
    {
        await RunAsync();
        await SweepAsync();
        PassNextFiring();
        Refuse(operation => operation is { Verb: "read", Path: "studies/trout/study.json" });
        await Host.OnScheduleAsync();
        await IdleAsync();

        Restore();
        await SweepAsync();
        Assert.Equal(["trout-0002 succeeded"], await DigestAsync());
    }

    [Fact]
    public async Task A_lost_digest_is_written_again_without_a_run()
    {
        await RunAsync();
        await SweepAsync();
        PassNextFiring();
        await Host.OnScheduleAsync();
        await IdleAsync();
        var page = Storage.Read($"results/_digests/{Firing}/digest.html");

        Storage.RemoveAll("results/_digests/");
        await SweepAsync();
        Assert.Equal(page, Storage.Read($"results/_digests/{Firing}/digest.html"));
        Assert.Equal(["trout-0002 succeeded"], await DigestAsync());
        Assert.Equal(2, Announced.Length);
    }

    [Theory]
    [InlineData("results/trout/trout-0001/report.html", "trout-0002")]
    [InlineData("results/trout/trout-0001/", "trout-0002")]
    [InlineData("results/trout/latest.json", "trout-0001")]
    public async Task Lost_results_come_back_each_time(string lost, string latest)
    {
        await RunAsync();
        await SweepAsync();
        for (var time = 0; time < 2; time++)
        {
            Storage.RemoveAll(lost);
            await SweepAsync();
            Assert.Equal(latest, AssertLatestIsOf());
        }
    }

    /// <summary>The activity that is never answered is the upload's, and then the run's.</summary>
    [Theory]
    [InlineData("read", "studies/trout/study.json")]
    [InlineData("write", "work/runs/trout/trout-0001/progress/")]
    public async Task A_message_that_the_engine_has_mislaid_is_made_good_in_five_minutes(string verb, string path)
    {
        var mislaid = MislayFirst(operation =>
            operation.Verb == verb && operation.Path.StartsWith(path, StringComparison.Ordinal)
        );
        Upload();
        await Host.OnUploadAsync("trout");
        await mislaid;

        await Host.OnSweepAsync();
        Clock.Advance(TimeSpan.FromMinutes(5));
        await Host.OnSweepAsync();
        await Eventually.TrueAsync(() => Announced.Length > 0);
        Assert.Equal(["trout-0001 succeeded"], Announced);
    }

    [Fact]
    public async Task A_firing_that_the_engine_has_mislaid_is_made_good_in_five_minutes()
    {
        await RunAsync();
        await SweepAsync();
        PassNextFiring();
        var mislaid = MislayFirst(operation => operation is { Verb: "read", Path: $"work/annual/{Firing}/trout.json" });
        await Host.OnScheduleAsync();
        await mislaid;

        await Host.OnSweepAsync();
        Clock.Advance(TimeSpan.FromMinutes(5));
        await Host.OnSweepAsync();
        await Eventually.TrueAsync(() => Storage.Read($"work/annual/{Firing}.done") is not null);
        Assert.Equal(["trout-0002 succeeded"], await DigestAsync());
    }

    [Fact]
    public async Task A_long_step_is_left_alone_and_one_that_hangs_is_repeated_after_an_hour()
    {
        var hung = MislayFirst(operation => operation.Writes("work/steps/"));
        Upload();
        await Host.AskAsync("POST /api/studies/trout/runs");
        await hung;

        await Host.OnSweepAsync();
        Clock.Advance(TimeSpan.FromMinutes(30));
        await Eventually.TrueAsync(() => Storage.Read("work/heartbeat.json") is not null);
        await Host.OnSweepAsync();
        Assert.Single(await Host.OrchestrationsAsync());

        await SweepForAsync(hours: 1);
        await Eventually.TrueAsync(() => Announced.Length > 0);
        Assert.Equal(["trout-0001 succeeded"], Announced);
    }

    [Fact]
    public async Task A_run_that_stores_nothing_shows_as_stuck_after_an_hour_and_fails_after_a_day()
    {
        Storage.Intercept = operation => operation.Writes("work/steps/") ? Never : Task.CompletedTask;
        Upload();
        await Host.AskAsync("POST /api/studies/trout/runs");
        await Host.OnSweepAsync();
        Assert.Equal("healthy", (string)(await GetAsync("/api/health"))["status"]);

        // Time in which nothing swept is the service's, and not the run's.
        Clock.Advance(TimeSpan.FromDays(7));
        await SweepForAsync(hours: 1);
        var health = await GetAsync("/api/health");
        Assert.Equal(("degraded", "trout-0001"), ((string)health["status"], (string)health["stuckRuns"][0]["run"]));
        Assert.Empty(Announced);

        await SweepForAsync(hours: 23);
        Assert.Equal(["trout-0001 failed"], Announced);
        Assert.Contains("stored no work for a day", (string)Events[0]["data"]["errors"][0]);
        Assert.Empty((await GetAsync("/api/health"))["stuckRuns"].AsArray());
    }

    [Fact]
    public async Task A_sweeps_cost_grows_with_the_studies_and_not_with_their_history()
    {
        await RunAsync();
        var first = await CostAsync();
        for (var last = 401; last <= 404; last++)
        {
            await RunAsync(last: last);
        }

        var second = await CostAsync();
        await RunAsync(last: 405);
        await PostScenarioAsync();
        Assert.Equal(second, await CostAsync());
        Assert.Equal(first.Operations, second.Operations);

        await RunAsync("char");
        Assert.Equal(6, (await CostAsync()).Operations - first.Operations);

        async Task<(int Operations, int Listed)> CostAsync()
        {
            await IdleAsync();
            await SweepAsync();
            var operations = Storage.Operations;
            var listed = Storage.Listed;
            await SweepAsync();
            return (Storage.Operations - operations, Storage.Listed - listed);
        }
    }

    /// <summary>Leaves the first such operation without an answer. The task ends when that has come.</summary>
    private Task MislayFirst(Func<Operation, bool> matches)
    {
        var came = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Storage.Intercept = operation => matches(operation) && came.TrySetResult() ? Never : Task.CompletedTask;
        return Eventually.TrueAsync(() => came.Task.IsCompleted);
    }

    /// <summary>Sweeps now and every half hour, without waiting for what that starts.</summary>
    private async Task SweepForAsync(int hours)
    {
        await Host.OnSweepAsync();
        for (var half = 0; half < 2 * hours; half++)
        {
            Clock.Advance(TimeSpan.FromMinutes(30));
            await Host.OnSweepAsync();
        }
    }

    private async Task<IEnumerable<string>> DigestAsync() =>
        (await GetAsync($"/api/digests/{Firing}"))["studies"]
            .AsArray()
            .Select(entry => $"{entry["run"]} {entry["status"]}");
}
