using System.Text;
using System.Text.Json.Nodes;
using NJsonSchema;
using Shoal.Studies;
using Shoal.Studies.Binding;

namespace Shoal.Cli.Tests.Commands;

public class InitTests
{
    private static readonly Task<JsonSchema> Schema = JsonSchema.FromJsonAsync(
        Encoding.UTF8.GetString(StudySchema.Write())
    );

    public static TheoryData<string> Kinds => [.. Study.Kinds];

    public static TheoryData<string> Samples =>
        [.. Directory.GetDirectories(Workspace.Sample("")).Select(Path.GetFileName)];

    [Theory]
    [MemberData(nameof(Kinds))]
    public async Task Every_kind_has_a_sound_study_that_refers_to_the_schema(string kind)
    {
        using var folder = new ScratchFolder();
        await InProcess.ShoalAsync("init", kind, folder["new"]);
        var study = Study.Read(new Studies.Input.FolderSource(folder["new"]));
        Assert.Empty(study.Faults);
        Assert.Contains(study.Analyses, node => node.Kind == kind);
        Assert.True(
            File.Exists(
                Path.Combine(folder["new"], (string)Parse(File.ReadAllText(folder["new/study.json"]))["$schema"])
            )
        );
    }

    [Theory]
    [InlineData("trend", "simulated-trout")]
    [InlineData("trend-drivers", "trend-drivers")]
    public async Task A_kind_gives_its_plainest_sample_and_a_name_gives_that_sample(string asked, string sample)
    {
        using var folder = new ScratchFolder();
        await InProcess.ShoalAsync("init", asked, folder["new"]);
        Assert.Equal(sample, (string)Parse(File.ReadAllText(folder["new/study.json"]))["name"]);
    }

    [Fact]
    public async Task A_wide_sheet_of_ones_own_is_drafted_and_check_shows_what_is_read()
    {
        using var folder = new ScratchFolder();
        File.WriteAllText(folder["redds.csv"], "Creek;2004;2005;2006\nAlder;1;2;4\nBirch;4;5;7\n");
        await InProcess.ShoalAsync("init", "trend", folder["new"], "--from", folder["redds.csv"]);
        var check = await InProcess.ShoalAsync("check", folder["new"]);
        var json = await InProcess.ShoalAsync("check", folder["new"], "--json");

        Assert.Empty((await Schema).Validate(Parse(File.ReadAllText(folder["new/study.json"])).ToJsonString()));
        Assert.Contains("from redds.csv, headers in row 1, separated by semicolons", check.Output);
        Assert.Contains("groups (2): Alder, Birch", check.Output);
        Assert.Equal(6, (int)Parse(json.Output)["tables"][0]["rows"]);
    }

    [Theory]
    [MemberData(nameof(Samples))]
    public async Task Every_sample_validates_against_the_schema(string sample) =>
        Assert.Empty(
            (await Schema).Validate(
                Parse(File.ReadAllText(Path.Combine(Workspace.Sample(sample), "study.json"))).ToJsonString()
            )
        );

    [Theory]
    [InlineData("\"years\": 5", "\"yeers\": 5")]
    [InlineData("\"none\"", "\"nothing\"")]
    [InlineData("\"data\": \"counts\"", "\"level\": 0.9")]
    public async Task The_schema_rejects_what_the_reader_does(string right, string wrong) =>
        Assert.NotEmpty((await Schema).Validate(Counts.Study.Replace(right, wrong, StringComparison.Ordinal)));

    private static JsonNode Parse(string json) =>
        JsonNode.Parse(
            json,
            documentOptions: new()
            {
                AllowTrailingCommas = true,
                CommentHandling = System.Text.Json.JsonCommentHandling.Skip,
            }
        );
}
