namespace Shoal.Cli.Tests.Service.Simulated;

/// <summary>The service can be left running.</summary>
public class UpkeepTests : SimulatedService
{
    [Fact]
    public async Task Old_work_and_history_are_pruned_and_scenarios_and_status_updates_lose_nothing()
    {
        await RunAsync(last: 500);
        var superseded = Work().Where(path => !IsSnapshotOf(path, "study.json")).ToList();
        await RunAsync();
        var used = Work().Except(superseded).ToList();
        var results = Storage.Paths("results/");

        // The latest successful run is kept as well as the newest.
        await RunAsync(json: Counts.Study.Replace("none", "nonsense", StringComparison.Ordinal));
        Clock.Advance(TimeSpan.FromDays(29));
        await SweepAsync();
        Assert.Subset(Work().ToHashSet(), superseded.ToHashSet());

        var history = (await Host.OrchestrationsAsync()).Select(each => each.OrchestrationInstance.InstanceId).ToList();
        Clock.Advance(TimeSpan.FromDays(2));
        await SweepAsync();
        Assert.Empty(Work().Intersect(superseded));
        Assert.Empty(used.Except(Work()));
        Assert.Empty(results.Except(Storage.Paths("results/")));
        Assert.DoesNotContain(await Host.OrchestrationsAsync(), each =>
            history.Contains(each.OrchestrationInstance.InstanceId)
        );

        await RestartAsync();
        Refuse(operation => operation.Writes("fit.step"));
        var scenario = await PostScenarioAsync();
        await IdleAsync();
        Assert.Equal("succeeded", await StatusAsync(scenario));

        Restore();
        await RunAsync(last: 300);
        Assert.Equal("trout-0002", (string)Storage.ReadJson("results/trout/trout-0004/changes.json")["previous"]);

        IEnumerable<string> Work() => Storage.Paths("work/steps/").Concat(Storage.Paths("work/snapshots/"));

        bool IsSnapshotOf(string path, string file) =>
            Storage.Read(path).SequenceEqual(Storage.Read($"studies/trout/{file}"));
    }

    [Fact]
    public async Task Pruning_that_is_cut_short_leaves_no_result_without_its_steps()
    {
        var titled = Counts.Study.Replace("\"data\"", "\"title\": \"Trout\", \"data\"", StringComparison.Ordinal);
        await RunAsync(last: 500, json: titled);
        var results = Storage.Paths("work/steps/").Where(IsResult).ToList();
        var steps = Storage.Paths("work/steps/").Where(path => !IsResult(path)).ToList();
        await RunAsync();

        Refuse(operation => operation.Verb == "delete" && results.Contains(operation.Path));
        Clock.Advance(TimeSpan.FromDays(31));
        await SweepAsync();
        Assert.Contains("Pruning study trout failed", $"{(await GetAsync("/api/health"))["sweepFaults"]}");
        Assert.Empty(steps.Except(Storage.Paths("work/steps/")));

        static bool IsResult(string path) => path.Contains("/result-", StringComparison.Ordinal);
    }

    [Fact]
    public async Task Results_go_only_when_a_setting_asks_and_those_that_are_compared_with_stay()
    {
        await RunAsync();
        await SweepAsync();
        PassNextFiring();
        await SweepAsync();
        await RunAsync(last: 300);
        await RunAsync(last: 200);
        Clock.Advance(TimeSpan.FromDays(100));
        await SweepAsync();
        Assert.Equal(["trout-0001", "trout-0002", "trout-0003", "trout-0004"], Folders());

        Settings = Settings with { KeepResults = TimeSpan.FromDays(90) };
        await RestartAsync();
        Clock.Advance(TimeSpan.FromDays(1));
        await SweepAsync();
        Assert.Equal(["trout-0002", "trout-0004"], Folders());
        Assert.Equal("succeeded", await StatusAsync("trout-0001"));

        PassNextFiring();
        await SweepAsync();
        Assert.Equal(
            "Compared with run trout-0002.",
            (string)(await GetAsync("/api/digests/latest"))["studies"][0]["notes"][0]
        );
        Assert.Equal(
            ["2132-02-01T060000Z", Firing],
            (await GetAsync("/api/digests"))["items"].AsArray().Select(each => (string)each["firing"])
        );

        IEnumerable<string> Folders() =>
            Storage.Paths("results/trout/trout-").Select(path => path.Split('/')[2]).Distinct();
    }

    [Fact]
    public async Task A_retired_study_starts_nothing_and_catches_up_when_it_is_brought_back()
    {
        await RunAsync();
        await SweepAsync();
        Assert.Equal(200, (await Host.AskAsync("POST /api/studies/trout/retirement")).Status);
        Assert.Equal(404, (await Host.AskAsync("POST /api/studies/absent/retirement")).Status);
        await RunAsync(last: 300);
        PassNextFiring();
        await SweepAsync();
        Assert.Equal(409, (await Host.AskAsync("POST /api/studies/trout/runs")).Status);
        Assert.Equal(409, (await Host.AskAsync("POST /api/studies/trout/scenarios", "{}")).Status);
        Assert.True((bool)(await GetAsync("/api/studies"))["items"][0]["retired"]);
        Assert.Empty((await GetAsync("/api/digests/latest"))["studies"].AsArray());
        Assert.Equal("trout-0001", AssertLatestIsOf());

        Assert.Equal(200, (await Host.AskAsync("DELETE /api/studies/trout/retirement")).Status);
        await SweepAsync();
        Assert.Equal("trout-0002", AssertLatestIsOf(last: 300));
    }

    [Fact]
    public async Task Health_reports_the_last_sweep_and_what_it_could_not_do()
    {
        Upload("char");
        Upload("trout");
        Refuse(operation => operation.Path == "studies/char/");
        await SweepAsync();
        var health = await GetAsync("/api/health");
        Assert.Equal(("degraded", Clock.GetUtcNow()), ((string)health["status"], (DateTimeOffset)health["lastSweep"]));
        Assert.Contains("study char", (string)health["sweepFaults"][0]);
        Assert.Equal(["trout-0001 succeeded"], Announced);

        Restore();
        await SweepAsync();
        Assert.Equal("healthy", (string)(await GetAsync("/api/health"))["status"]);
        Clock.Advance(TimeSpan.FromMinutes(12));
        Assert.Equal("degraded", (string)(await GetAsync("/api/health"))["status"]);
    }
}
