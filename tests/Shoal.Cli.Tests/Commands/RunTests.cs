using System.Text.Json.Nodes;

namespace Shoal.Cli.Tests.Commands;

public sealed class RunTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    [Fact]
    public async Task The_summary_has_the_same_bytes_with_one_worker_with_two_and_after_a_kill()
    {
        var study = LongSearch.CopyTo(folder, "study");
        var one = await InProcess.ShoalAsync("run", study, "--out", folder["one"], "--workers", "1");
        var two = await InProcess.ShoalAsync("run", study, "--out", folder["two"], "--workers", "2");
        using var killed = Child.Shoal("run", study, "--out", folder["resumed"], "--workers", "1");
        await Eventually.TrueAsync(() => Items("resumed").Count >= 2);
        killed.Kill();
        var stored = Items("resumed");
        Assert.False(File.Exists(folder["resumed/summary.json"]));
        using var resumed = await Child.Shoal("run", study, "--out", folder["resumed"]).EndAsync();

        Assert.Equal([0, 0, 0], [one.ExitCode, two.ExitCode, resumed.ExitCode]);
        Assert.Equal(File.ReadAllBytes(folder["one/summary.json"]), File.ReadAllBytes(folder["two/summary.json"]));
        Assert.Equal(File.ReadAllBytes(folder["one/summary.json"]), File.ReadAllBytes(folder["resumed/summary.json"]));
        Assert.Subset(Items("resumed"), stored);
    }

    [Fact]
    public async Task Ctrl_C_again_and_again_ends_the_run_as_one_does()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "This needs GNU env, to undo a shell's ignoring of the signal.");
        var study = LongSearch.CopyTo(folder, "study", draws: 2_000_000);
        using var run = new Child(
            "env",
            ["--default-signal=INT", Child.ShoalPath, "run", study, "--out", folder["out"]]
        );
        await Eventually.TrueAsync(() => Items("out").Count > 0);

        // Signals follow each other until the process has gone, so that some arrive at every stage of its winding down.
        using var keys = new Child("sh", ["-c", $"while kill -INT {run.Process.Id}; do sleep 0.002; done"]);
        await run.EndAsync();
        Assert.Equal(130, run.ExitCode);
        Assert.Contains("Interrupted. The same command carries on from here.", run.Errors);
        Assert.DoesNotContain("Exception", run.Errors);
    }

    [Fact]
    public async Task Draws_do_not_depend_on_the_workers_the_locale_or_the_time_zone()
    {
        var study = WriteCounts(
            Counts.Study.Replace(
                "\"observationVariance\": \"none\"",
                "\"inference\": \"bayes\"",
                StringComparison.Ordinal
            )
        );
        await InProcess.ShoalAsync("run", study, "--out", folder["one"], "--workers", "1");
        using var abroad = await new Child(
            Child.ShoalPath,
            ["run", study, "--out", folder["two"], "--workers", "2"],
            null,
            "LC_ALL=de_DE.UTF-8",
            "TZ=Asia/Kathmandu"
        ).EndAsync();
        Assert.All(new[] { "summary.json", "trend/draws.csv" }, file =>
            Assert.Equal(File.ReadAllBytes(folder[$"one/{file}"]), File.ReadAllBytes(folder[$"two/{file}"]))
        );
    }

    [Fact]
    public async Task A_run_leaves_one_startup_profile_and_needs_neither_a_sound_one_nor_a_place_for_it()
    {
        Assert.SkipWhen(Environment.ProcessorCount == 1, "The runtime keeps a profile only where it has a spare core.");
        var study = WriteCounts(Counts.Study);
        var profile = folder["cache/startup.profile"];
        await RunAsync("cache");
        File.WriteAllBytes(profile, File.ReadAllBytes(profile)[..1000]);
        await RunAsync("cache");
        Assert.Equal([new FileInfo(profile).FullName], Directory.GetFiles(folder["cache"]));
        Assert.True(new FileInfo(profile).Length > 1000);
        await RunAsync("study/counts.csv");

        async Task RunAsync(string cache)
        {
            string[] arguments = ["run", study, "--out", folder["out"]];
            using var run = await new Child(
                Child.ShoalPath,
                arguments,
                null,
                $"SHOAL_CACHE={folder[cache]}"
            ).EndAsync();
            Assert.True(run.ExitCode == 0, run.Errors);
        }
    }

    [Fact]
    public async Task Changed_inputs_reuse_nothing_stale_and_only_Shoals_own_files_are_replaced()
    {
        await InProcess.ShoalAsync("run", WriteCounts(Counts.Study), "--out", folder["out"]);
        var earlier = folder.CopyIn(folder["out"], "earlier");
        File.WriteAllText(folder["out/notes.txt"], "mine");
        var study = WriteCounts(Counts.Study.Replace("outlook", "future", StringComparison.Ordinal), Counts.LaterYears);
        var second = await InProcess.ShoalAsync("run", study, "--out", folder["out"]);
        var diff = await InProcess.ShoalAsync("diff", earlier, folder["out"]);

        Assert.Equal(
            Math.Log(0.112) / 7,
            (double)Summary()["analyses"]["trend"]["estimates"]["trend"]["estimate"],
            1e-6
        );
        Assert.Equal((true, false), (File.Exists(folder["out/notes.txt"]), Directory.Exists(folder["out/outlook"])));
        Assert.Contains($"Report: {folder["out/report.html"]}", second.Output);
        Assert.Contains("was uncertain and is now declining", diff.Output);
        Assert.Contains("3 rows added", diff.Output);
    }

    [Fact]
    public async Task One_failed_analysis_loses_none_of_the_others()
    {
        // Only the search can show that its best model lacks the covariate that this scenario edits.
        var study = folder.CopyIn(Workspace.Sample("simulated-smelt"), "study");
        File.WriteAllText(folder["study/models.csv"], "model,candidates\nonly,1\n");
        File.WriteAllText(
            folder["study/study.json"],
            """
            { "tables": { "i": { "file": "indices.csv" }, "c": { "file": "covariates.csv" }, "m": { "file": "models.csv" } }, "analyses": {
              "base": { "kind": "life-cycle", "data": "i", "covariates": "c",
                "stages": ["post-larvae", "juveniles", "sub-adults", "adults"] },
              "pick": { "kind": "selection", "model": "base", "method": "listed", "models": "m",
                "candidates": [{ "stage": "adults", "covariate": "winter_flow" }, { "stage": "adults", "covariate": "winter_food" }] },
              "bad": { "kind": "projection", "model": "pick", "scenarios": { "x": [{ "covariate": "winter_food", "add": 1 }] } },
              "good": { "kind": "projection", "model": "pick" } } }
            """
        );
        var run = await InProcess.ShoalAsync("run", study, "--out", folder["out"]);
        Assert.Equal(1, run.ExitCode);
        Assert.Contains("error in bad", run.Errors);
        Assert.Equal(
            ["succeeded", "succeeded", "failed", "succeeded"],
            Summary()["analyses"].AsObject().Select(each => (string)each.Value["status"])
        );
        Assert.True(File.Exists(folder["out/good/paths.csv"]));
    }

    [Theory]
    [InlineData("check")]
    [InlineData("run")]
    public async Task A_study_with_faults_lists_them_all_and_exits_2(string command)
    {
        var study = WriteCounts(
            Counts.Study.Replace("annualUpdate", "anualUpdate", StringComparison.Ordinal),
            "2006,many\n"
        );
        using var refused = await new Child(Child.ShoalPath, [command, study], folder.Root).EndAsync();
        Assert.Equal(2, refused.ExitCode);
        Assert.Contains("Did you mean \"annualUpdate\"?", refused.Errors);
        Assert.Contains("counts.csv, row 7, column value", refused.Errors);
        Assert.False(Directory.Exists(folder["results"]));
    }

    [Theory]
    [InlineData("")]
    [InlineData("fly")]
    [InlineData("run nowhere")]
    [InlineData("run study --workers 0")]
    [InlineData("run study --storage AccountKey=hunter2")]
    [InlineData("init nothing new")]
    [InlineData("init trend study")]
    [InlineData("diff study study")]
    [InlineData("serve")]
    [InlineData("serve --root root --urls http://0.0.0.0:0")]
    public async Task Bad_usage_exits_2_with_a_plain_message(string line)
    {
        WriteCounts(Counts.Study);
        using var refused = await new Child(
            Child.ShoalPath,
            line.Split(' ', StringSplitOptions.RemoveEmptyEntries),
            folder.Root,
            "SHOAL_KEY="
        ).EndAsync();
        Assert.Equal(2, refused.ExitCode);
        Assert.NotEmpty(refused.Errors.Trim());
        Assert.DoesNotMatch("Exception|hunter2", refused.Errors);
    }

    [Fact]
    public async Task A_run_on_Azure_Storage_gives_the_same_summary_and_keeps_its_key_to_itself()
    {
        using var azurite = await Outside.AzuriteAsync();
        var study = WriteCounts(Counts.Study);
        await InProcess.ShoalAsync("run", study, "--out", folder["local"]);
        using var remote = await Child
            .Shoal("run", study, "--out", folder["out"], "--storage", azurite.Connection)
            .EndAsync();
        Assert.Equal(File.ReadAllBytes(folder["local/summary.json"]), File.ReadAllBytes(folder["out/summary.json"]));
        Assert.DoesNotContain(
            azurite.Key,
            remote.Output + remote.Errors + File.ReadAllText(folder["out/manifest.json"])
        );
    }

    public void Dispose() => folder.Dispose();

    private JsonNode Summary() => JsonNode.Parse(File.ReadAllText(folder["out/summary.json"]));

    private string WriteCounts(string json, string moreRows = "")
    {
        Directory.CreateDirectory(folder["study"]);
        File.WriteAllText(folder["study/study.json"], json);
        File.WriteAllText(folder["study/counts.csv"], Counts.Table + moreRows);
        return folder["study"];
    }

    /// <summary>The stored work items, each with the time at which it was written.</summary>
    private HashSet<(string, DateTime)> Items(string results) =>
        !Directory.Exists(folder[results])
            ? []
            :
            [
                .. Directory
                    .GetFiles(folder[results], "*", SearchOption.AllDirectories)
                    .Where(path =>
                        path.Contains(".items", StringComparison.Ordinal)
                        && !path.EndsWith("-tmp", StringComparison.Ordinal)
                    )
                    .Select(path => (path, File.GetLastWriteTimeUtc(path))),
            ];
}
