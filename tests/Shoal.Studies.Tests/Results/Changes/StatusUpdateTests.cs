using System.Text.Json.Nodes;
using Shoal.Studies.Changes;
using Shoal.Studies.Results;

namespace Shoal.Studies.Tests.Changes;

public class StatusUpdateTests
{
    [Fact]
    public async Task A_first_run_says_that_it_has_nothing_to_compare_with() =>
        Assert.Contains("first run", Assert.Single(StatusUpdate.Between(null, await RunAsync()).Sentences));

    [Fact]
    public async Task The_same_rows_in_another_order_are_no_change()
    {
        var reordered = string.Join('\n', Counts.Table.TrimEnd().Split('\n').OrderDescending());
        Assert.DoesNotContain(
            StatusUpdate.Between(await RunAsync(), await RunAsync(table: reordered)).Analyses,
            change => change.Causes.Count + change.Statuses.Count > 0
        );
    }

    [Fact]
    public async Task New_and_revised_rows_are_counted_and_blamed_for_a_change_of_status_and_a_crossed_threshold()
    {
        var study = Edit(
            "\"annualUpdate\": true",
            """ "thresholds": { "steep": { "analysis": "trend", "field": ["estimates", "trend", "estimate"], "below": -0.3 } }"""
        );
        var update = StatusUpdate.Between(
            await RunAsync(study),
            await RunAsync(study, Counts.Table.Replace("660", "661", StringComparison.Ordinal) + Counts.LaterYears)
        );
        Assert.Equal(new DataChange("counts", Added: 3, Revised: 1, Removed: 0), Assert.Single(update.Data));
        Assert.All(update.Analyses, change => Assert.Equal([Cause.Data], change.Causes));
        Assert.Equal(
            ("uncertain", "declining"),
            (update.Analyses[0].Statuses[0].Before, update.Analyses[0].Statuses[0].After)
        );
        var moved = update.Analyses[0].Moved.Single(estimate => estimate.Name == "trend");
        Assert.Equal(Math.Log(0.4) / 4, moved.Before, 1e-5);
        Assert.Equal(Math.Log(0.112) / 7, moved.After, 1e-5);
        Assert.True(Assert.Single(update.Thresholds).Crossed && update.StatusChanged);
    }

    [Fact]
    public async Task A_change_of_settings_or_of_Shoal_is_told_from_one_of_data()
    {
        var before = await RunAsync();
        var edited = StatusUpdate.Between(before, await RunAsync(Edit("\"years\": 5", "\"years\": 6")));
        Assert.Equal(
            ("outlook", Cause.Settings),
            (Assert.Single(edited.Analyses).Analysis, Assert.Single(edited.Analyses[0].Causes))
        );

        var upgraded = StatusUpdate.Between(
            before,
            before with
            {
                Manifest = before.Manifest with { Build = "other" },
            }
        );
        Assert.Equal([Cause.Shoal, Cause.Shoal], upgraded.Analyses.SelectMany(change => change.Causes));
        Assert.False(upgraded.StatusChanged);
    }

    [Fact]
    public async Task Labels_that_an_earlier_release_did_not_write_are_no_change()
    {
        var released = await RunAsync();
        foreach (var (_, estimate) in released.Summary.Analyses["trend"]["estimates"].AsObject())
        {
            Assert.All(["label", "unit", "scale"], field => Assert.True(estimate.AsObject().Remove(field)));
        }

        Assert.Empty(StatusUpdate.Between(released, await RunAsync()).Analyses);
    }

    [Fact]
    public async Task Rounding_is_no_move_even_without_a_standard_error()
    {
        var (before, after) = (await RunAsync(), await RunAsync());
        Trend(before)["estimate"] = 0.547;
        Trend(after)["estimate"] = Math.BitIncrement(0.547);
        Trend(before)["se"] = 0.0;
        Trend(after)["se"] = 1e-17;
        Assert.Empty(StatusUpdate.Between(before, after).Analyses);

        static JsonNode Trend(RunRecord run) => run.Summary.Analyses["trend"]["estimates"]["trend"];
    }

    [Theory]
    [InlineData("")]
    [InlineData("2012,39\n")]
    public async Task A_status_that_the_method_changed_is_said_to_be_so_even_beside_new_data(string newRows)
    {
        // Wald's interval takes these counts for a straight line, and calls them declining.
        const string Table = "year,value\n2005,110\n2006,62\n2007,95\n2008,48\n2009,71\n2010,40\n2011,58\n";
        const string Study =
            """{ "tables": { "t": { "file": "counts.csv" } }, "analyses": { "a": { "kind": "trend", "data": "t" } } }""";
        var wald = await RunAsync(Study.Replace("\"data\"", "\"intervals\": \"wald\", \"data\""), Table);
        var released = await RunAsync(Study, Table);
        released = released with { Summary = wald.Summary, Manifest = released.Manifest with { Build = "other" } };

        var update = StatusUpdate.Between(released, await RunAsync(Study, Table + newRows));
        Assert.Equal(
            new("population", "declining", "uncertain") { ByMethod = true },
            Assert.Single(update.Analyses[0].Statuses)
        );
        Assert.Contains("method changed this status", update.Sentences[0]);
    }

    [Fact]
    public async Task A_renamed_analysis_is_listed_and_never_matched()
    {
        var update = StatusUpdate.Between(await RunAsync(), await RunAsync(Edit("outlook", "future")));
        Assert.Equal(
            ("future", "outlook"),
            (Assert.Single(update.AddedAnalyses), Assert.Single(update.RemovedAnalyses))
        );
        Assert.Empty(update.Analyses);
    }

    private static string Edit(string old, string now) => Counts.Study.Replace(old, now, StringComparison.Ordinal);

    private static async Task<RunRecord> RunAsync(string json = Counts.Study, string table = Counts.Table)
    {
        var files = TestStudy.Of(json, ("counts.csv", table));
        var study = Study.Read(files);
        return new(
            Summary.Of("study", study, new(await files.RunAsync())),
            Manifest.Of(study, "run", default, default),
            RunRecord.DigestRows(study)
        );
    }
}
