using System.Globalization;
using System.IO.Compression;
using System.Text.Json.Nodes;
using PuppeteerSharp;
using Shoal.Reports;
using Shoal.Studies.Results;

namespace Shoal.Cli.Tests.Page;

[RunsLong]
public class PageTests(Site site) : IClassFixture<Site>
{
    private const int Phone = 390;
    private const string Project = "Project and compare";

    public static TheoryData<string> Samples => Commands.InitTests.Samples;

    [Theory]
    [MemberData(nameof(Samples))]
    public async Task Every_sample_runs_and_shows_its_findings_its_report_and_its_default_scenario(string sample)
    {
        var run = await site.RunSampleAsync(sample);
        var summary = await site.Server.GetAsync((string)run["files"]["summary.json"]);
        var tab = await site.VisitAsync($"studies/{sample}");
        Assert.Equal((string)summary["headline"]["title"], await tab.TextAsync("h1"));
        Assert.Contains((string)summary["headline"]["findings"][0]["text"], await tab.TextsAsync("li"));
        Assert.NotEmpty(await tab.TextsAsync("figure"));
        await tab.AssertSoundAsync();

        await tab.PressAsync("Full report");
        var report = await tab.FrameAsync();
        Assert.NotNull(await report.QuerySelectorAsync("figure svg"));
        Assert.Equal("", string.Join('\n', await report.IllegibleTextAsync()));
        await tab.AssertSoundAsync();

        var hasForm = (await tab.TextsAsync(".tabs a")).Contains("Scenarios");
        Assert.True(hasForm || summary["analyses"].AsObject().All(each => (string)each.Value["kind"] != "projection"));
        if (hasForm)
        {
            await tab.PressAsync("Scenarios");
            await tab.PressAsync(Project);
            await tab.AssertSoundAsync();
            Assert.Contains(
                $"/{sample}-s",
                await tab.Page.EvaluateExpressionAsync<string>("document.querySelector('#share').href")
            );
            Assert.Equal(
                (await tab.TextsAsync("#reference option")).Length,
                (await tab.TextsAsync("[aria-label=Scenarios] tbody tr")).Length
            );
        }
    }

    [Fact]
    public async Task A_new_user_uploads_the_trout_mends_a_cell_and_finds_the_population_in_most_trouble()
    {
        var sample = Workspace.Sample("simulated-trout");
        var spoilt = Path.Combine(site.Folder.CopyIn(sample, "spoilt"), "counts.csv");
        File.WriteAllText(spoilt, File.ReadAllText(spoilt).Replace("1997,971", "1997,97l", StringComparison.Ordinal));
        await using var tab = await site.OpenAsync("");
        await tab.PressAsync("Upload a study");
        await tab.GiveKeyAsync(Site.Key);
        Assert.Equal("That key was not accepted.", await tab.TextAsync("form .error"));
        await tab.GiveKeyAsync(Multipart.WriteKey);

        await tab.TypeAsync("#name", "trout");
        await ChooseAsync(tab, Path.Combine(sample, "study.json"), Path.Combine(sample, "README.md"), spoilt);
        Assert.EndsWith("97l", await tab.TextAsync("td.fault"));
        Assert.Equal(["2", "3", "4"], await tab.TextsAsync(".sheet tbody th"));
        Assert.Empty(await tab.TextsAsync("#store"));
        await tab.AssertAccessibleAsync("upload-fault");

        await ChooseAsync(tab, Path.Combine(sample, "counts.csv"));
        await tab.Page.WaitForSelectorAsync("#store");
        Assert.Contains("Alder Basin", await tab.TextAsync("main"));
        Assert.False(Directory.Exists(site.Folder["service/studies/trout"]));
        await tab.PressAsync("Store 2 files and run");
        await tab.Page.WaitForSelectorAsync(".picker");
        Assert.Equal(
            File.ReadAllBytes(Path.Combine(sample, "counts.csv")),
            File.ReadAllBytes(site.Folder["service/studies/trout/counts.csv"])
        );

        // By the sample's README, Alder Basin has the steepest true decline.
        await tab.PressAsync("Studies");
        Assert.Contains(
            "▼ Declining",
            (await tab.TextsAsync(".trouble .card:has(a[href='#/studies/trout']) .groups li"))[0]
        );
        await tab.AssertAccessibleAsync("home");
        await (await tab.Page.WaitForSelectorAsync(".trouble a[href^='#/studies/trout/groups']")).PressAsync("Enter");
        Assert.Equal("Alder Basin", await tab.TextAsync(".chosen h3"));

        await tab.Page.Keyboard.PressAsync("Tab");
        await tab.Page.Keyboard.PressAsync("ArrowDown");
        await tab.Page.WaitForSelectorAsync(".chosen img[alt='Birch Lake']");
        await tab.SettleAsync();
        await tab.AssertSoundAsync();
        await tab.AssertAccessibleAsync("study");
    }

    [Fact]
    public async Task A_manager_on_a_phone_compares_two_actions_for_the_smelt_downloads_them_and_shares_one()
    {
        const string Card = ".scenario:nth-child(2)";
        const string Name = "Cool springs, <b>by 1.5</b>";
        await site.RunSampleAsync("simulated-smelt");
        await using var tab = await site.OpenAsync("studies/simulated-smelt/scenarios", Phone);
        await tab.PressAsync("Remove the scenario");
        await tab.TypeAsync($"{Card} [name=title]", Name);
        await tab.Page.SelectAsync($"{Card} [name=operation]", "add");
        Assert.Contains("Fitted range: 14.4 to 17.1 °C", await tab.TextAsync(Card));
        await tab.TypeAsync($"{Card} [name=amount]", "a bit");
        Assert.Equal("Changes not yet projected", await tab.TextAsync("form [role=status]"));
        await tab.PressAsync(Project);
        Assert.Contains(
            "Expected a number",
            await tab.TextAsync($"{Card} [name=amount][aria-invalid=true]:focus ~ .error")
        );

        await tab.TypeAsync($"{Card} [name=amount]", "-1.5");
        await tab.PressAsync(Project);
        var rows = await tab.TextsAsync("#result tbody tr");
        Assert.Equal(["Baseline", "Less winter pumping", Name], rows.Select(row => row.Split('\n')[0]));
        Assert.Contains("Spring temperature down by 1.5 °C", rows[2]);
        Assert.Contains("▲ Higher", rows[2]);
        await tab.AssertSoundAsync();
        await tab.AssertAccessibleAsync("scenarios-phone");

        // What is shown is the file's difference, rounded.
        await tab.PressAsync("Table (CSV)");
        var cells = File.ReadAllLines(await tab.DownloadedAsync("simulated-smelt-s*outcomes.csv"))[3]
            .Replace($"\"{Name}\"", "", StringComparison.Ordinal)
            .Split(',');
        var shown = (await tab.TextsAsync("[data-label=Difference] b"))[1];
        Assert.Equal(
            1,
            double.Parse(shown, CultureInfo.InvariantCulture) / double.Parse(cells[4], CultureInfo.InvariantCulture),
            0.1
        );
        await tab.PressAsync("Excel");
        using var workbook = ZipFile.OpenRead(await tab.DownloadedAsync("simulated-smelt-s*results.xlsx"));
        Assert.NotNull(workbook.GetEntry("xl/workbook.xml"));

        await tab.PressAsync(Name);
        await using var colleague = await site.OpenAsync(tab.Page.Url.Split("#/")[1]);
        Assert.Equal(2, (await colleague.TextsAsync("#result tbody tr")).Length);
        Assert.Equal("-1.5", await colleague.TextAsync($"{Card} [name=amount]"));
        await colleague.PressAsync("Compare them all");
        await colleague.AssertSoundAsync();
        await colleague.AssertAccessibleAsync("scenarios");
    }

    [Fact]
    public async Task A_biologist_replaces_a_file_by_one_of_another_name_and_sees_what_changed()
    {
        const string Title = "<img src=x> creek";
        var study = Counts.Study.Replace("\"annualUpdate\": true", $"\"title\": \"{Title}\"", StringComparison.Ordinal);
        await site.RunAsync("creek", ("study.json", study), ("counts.csv", Counts.Table));
        File.WriteAllText(site.Folder["counts (2008).csv"], Counts.Table + Counts.LaterYears);
        await using var tab = await site.OpenAsync("studies/creek/files", Phone);
        await tab.GiveKeyAsync(Multipart.WriteKey);
        await ChooseAsync(tab, site.Folder["counts (2008).csv"]);
        await (await tab.Page.WaitForSelectorAsync("td select")).SelectAsync("counts.csv");
        await tab.Page.WaitForSelectorAsync("#store");
        await tab.AssertSoundAsync();
        await tab.AssertAccessibleAsync("upload-phone");

        await tab.PressAsync("Store 1 file and run");
        await tab.Page.WaitForSelectorAsync(".heading .sign.bad");
        await tab.SettleAsync();
        Assert.Equal(Title, await tab.TextAsync("h1"));
        Assert.Matches("uncertain.* declining", await tab.TextAsync("main"));
        await tab.AssertSoundAsync();
        await tab.AssertAccessibleAsync("study-phone");

        // The framed report cannot reach the keys, and its links to files still save them.
        await tab.PressAsync("creek-0001");
        var report = await tab.FrameAsync();
        Assert.Equal("null", await report.EvaluateExpressionAsync<string>("origin"));
        await (await report.WaitForSelectorAsync("a[href$='report.docx']")).PressAsync("Enter");
        await tab.DownloadedAsync("creek-0001-report.docx");
        await tab.AssertSoundAsync();
    }

    [Fact]
    public async Task A_reader_searches_and_sorts_the_groups_of_a_served_report()
    {
        await site.RunSampleAsync("simulated-trout");
        await using var tab = await site.OpenAsync("studies/simulated-trout");
        await tab.PressAsync("Full report");
        var report = await tab.FrameAsync();
        Assert.Equal("Alder Basin", (await report.GroupsShownAsync())[0]);

        var byTrend = await report.WaitForSelectorAsync(".groups th.number button");
        await byTrend.PressAsync("Enter");
        await byTrend.PressAsync("Enter");
        Assert.Equal("Dipper River", (await report.GroupsShownAsync())[0]);

        await (await report.WaitForSelectorAsync(".tools input")).TypeAsync("declin");
        Assert.Equal(["Alder Basin"], await report.GroupsShownAsync());

        await (await report.WaitForSelectorAsync(".groups tr:not([hidden]) a")).PressAsync("Enter");
        await report.WaitForFunctionAsync(
            """
            () => {
              const box = document.querySelector(".panels svg[aria-label^='Alder Basin']").getBoundingClientRect();
              return box.height > 0 && box.top < innerHeight;
            }
            """,
            new WaitForFunctionOptions()
        );
    }

    [Fact]
    public async Task The_link_of_a_scenario_that_a_program_posted_shows_it()
    {
        await site.RunAsync("brook", ("study.json", Counts.Study), ("counts.csv", Counts.Table));
        var posted = await site.Server.PostAsync(
            "/api/studies/brook/scenarios",
            """{ "model": "trend", "years": 7 }"""
        );
        var run = JsonNode.Parse(await posted.Content.ReadAsStringAsync())["run"];
        await using var tab = await site.OpenAsync($"studies/brook/{run}");
        Assert.EndsWith("in 2012", await tab.TextAsync("#result h2"));

        // Release 1 stored no subject, and its links show the report.
        var summary = site.Folder[$"service/results/brook/{run}/summary.json"];
        File.WriteAllText(
            summary,
            File.ReadAllText(summary).Replace("\"subject\"", "\"other\"", StringComparison.Ordinal)
        );
        await tab.Page.ReloadAsync();
        await tab.FrameAsync();
        await tab.AssertSoundAsync();
    }

    [Fact]
    public async Task The_home_page_leads_to_the_yearly_digest_and_that_to_a_run()
    {
        const string Firing = "2030-02-01T060000Z";
        await site.RunAsync("beck", ("study.json", Counts.Study), ("counts.csv", Counts.Table));
        var folder = Directory.CreateDirectory(site.Folder[$"service/results/_digests/{Firing}"]);
        foreach (
            var (path, content) in new YearlyDigest(
                1,
                Firing,
                [new("beck", "beck-0001", Status.Succeeded, true, [])]
            ).Render()
        )
        {
            File.WriteAllBytes(Path.Combine(folder.FullName, path), content);
        }

        await using var tab = await site.OpenAsync("");
        await tab.PressAsync("Yearly digest of 2030-02-01");
        await (await (await tab.FrameAsync()).WaitForSelectorAsync("a")).PressAsync("Enter");
        await tab.Page.WaitForSelectorAsync("iframe[title=Report]");
        Assert.Equal("Run beck-0001", await tab.TextAsync("h1"));
        await tab.AssertSoundAsync();
    }

    private static async Task ChooseAsync(Tab tab, params string[] files) =>
        await (await tab.Page.WaitForSelectorAsync("#choose-files")).UploadFileAsync(files);
}
