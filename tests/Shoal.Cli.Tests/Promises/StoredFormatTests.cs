using System.IO.Compression;
using System.Net;
using System.Text.Json.Nodes;
using Shoal.Cli.Tests.Service;

namespace Shoal.Cli.Tests.Promises;

/// <summary>Opens what a release stored: the folder of a service that had run a study of each of its kinds, on simulated data.</summary>
public abstract class StoredFormatTests : FolderService
{
    protected StoredFormatTests(string archive)
    {
        ZipFile.ExtractToDirectory(
            Path.Combine(Workspace.Root, "tests", "Shoal.Cli.Tests", "Promises", archive),
            Folder.Root
        );
        Results = Directory
            .GetDirectories(Folder["studies"])
            .Select(Path.GetFileName)
            .ToDictionary(study => study, study => Folder[$"results/{study}/{Latest(study)}"]);
    }

    /// <summary>By study, the folder of its stored run.</summary>
    protected Dictionary<string, string> Results { get; }

    /// <summary>How many kinds of analysis the folder holds.</summary>
    protected abstract int Kinds { get; }

    /// <summary>The fits to which a scenario is posted.</summary>
    protected abstract (string Study, string Model)[] Projectable { get; }

    [Fact]
    public async Task Each_study_still_runs_and_gives_every_field_and_column_that_it_gave()
    {
        Assert.Equal(
            Kinds,
            Results
                .Values.SelectMany(stored => Summary(stored)["analyses"].AsObject())
                .DistinctBy(analysis => $"{analysis.Value["kind"]}")
                .Count()
        );
        foreach (var study in Results.Keys)
        {
            var stored = Results[study];
            var fresh = Folder[$"fresh/{study}"];
            var run = await InProcess.ShoalAsync("run", Folder[$"studies/{study}"], "--out", fresh);
            Assert.True(run.ExitCode == 0, run.Errors);
            Assert.Equal(Corrected(study), Contents(stored).Except(Contents(fresh)));

            // The comparison reads both whole: it finds the same rows, and the same estimates within a quarter of their errors.
            var diff = await InProcess.ShoalAsync("diff", stored, fresh, "--json");
            Assert.True(diff.ExitCode == 0, diff.Errors);
            var changes = JsonNode.Parse(diff.Output);
            Assert.Equal(
                Moved(study),
                changes["analyses"]
                    .AsArray()
                    .SelectMany(
                        analysis =>
                            analysis["moved"].AsArray().Where(move => !IsMonteCarloError(stored, analysis, move)),
                        (analysis, move) => $"{analysis["analysis"]}: {move["name"]}"
                    )
            );
            Assert.DoesNotContain("\"data\"", changes["analyses"].ToJsonString());
        }
    }

    [Fact]
    public async Task The_service_lists_and_serves_its_stored_runs()
    {
        await ServeAsync();
        foreach (var study in Results.Keys)
        {
            var run = Path.GetFileName(Results[study]);
            Assert.Contains(run, await RunsAsync(study));
            Assert.Equal("succeeded", (string)(await Server.GetAsync($"/api/runs/{run}"))["status"]);
            Assert.Equal(
                File.ReadAllText(Path.Combine(Results[study], "report.html")),
                await Server.Client.GetStringAsync($"/api/runs/{run}/files/report.html")
            );
        }
    }

    [Fact]
    public async Task A_scenario_runs_on_a_stored_run_and_its_event_has_every_field()
    {
        var stored = Events().Where(Succeeded).SelectMany(each => Fields(each, "")).ToList();
        File.Delete(Folder["events.jsonl"]);
        await ServeAsync("SHOAL_QUIET_SECONDS=3600");
        foreach (var (study, model) in Projectable)
        {
            var scenario =
                $$"""{ "model": "{{model}}", "scenarios": { "less": { "covariate": "x", "percentile": 10 } } }""";
            using var posted = await Server.PostAsync($"/api/studies/{study}/scenarios", scenario);
            Assert.True(posted.StatusCode == HttpStatusCode.Accepted, await posted.Content.ReadAsStringAsync());
            Assert.Equal(
                "succeeded",
                (string)(await Server.EndOfAsync(posted.Headers.Location.OriginalString))["status"]
            );
        }

        Assert.NotEmpty(stored);
        Assert.Empty(stored.Except(Fields(Events().First(Succeeded), "")));

        static bool Succeeded(JsonNode each) => (string)each["type"] == "shoal.run.succeeded";
    }

    /// <summary>What a stored run has that a fresh one rightly lacks, because a result has since been corrected.</summary>
    protected virtual string[] Corrected(string study) => [];

    /// <summary>The estimates that such a correction moves.</summary>
    protected virtual string[] Moved(string study) => [];

    /// <summary>
    /// A processor without fused multiplication rounds otherwise, and a chain then takes another path. Five Monte Carlo errors
    /// of one run are 3.5 of the difference between two.
    /// </summary>
    private static bool IsMonteCarloError(string stored, JsonNode analysis, JsonNode move) =>
        (double?)Summary(stored)["analyses"][$"{analysis["analysis"]}"]["estimates"]?[$"{move["name"]}"]?["mcse"]
            is { } error
        && Math.Abs((double)move["after"] - (double)move["before"]) <= 5 * error;

    protected static JsonNode Summary(string run) =>
        JsonNode.Parse(File.ReadAllText(Path.Combine(run, "summary.json")));

    /// <summary>
    /// The files of a run, with the fields of each document and the columns of each table. Only the service writes changes.
    /// </summary>
    private static IEnumerable<string> Contents(string run) =>
        from file in Directory.EnumerateFiles(run, "*", SearchOption.AllDirectories)
        let name = Path.GetRelativePath(run, file)
        where name != "changes.json" && !name.StartsWith('.')
        from part in Path.GetExtension(file) switch
        {
            ".json" => Fields(JsonNode.Parse(File.ReadAllText(file)), ""),
            ".csv" => File.ReadLines(file).First().Split(','),
            _ => [""],
        }
        select $"{name} {part}";

    private static IEnumerable<string> Fields(JsonNode node, string path) =>
        node switch
        {
            JsonObject fields => fields.SelectMany(field => Fields(field.Value, $"{path}.{field.Key}")),
            JsonArray items => items.SelectMany(item => Fields(item, $"{path}[]")),
            _ => [$"{path}: {node?.GetValueKind()}"],
        };
}
