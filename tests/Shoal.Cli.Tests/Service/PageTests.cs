using PuppeteerSharp;

namespace Shoal.Cli.Tests.Service;

public class PageTests : FolderService
{
    private const string Key = "a-key-made-up-for-this-test";

    [Fact]
    public async Task A_manager_picks_a_study_meets_an_error_projects_a_scenario_and_shares_it()
    {
        var chromium = Outside.Program("chromium", "chromium-browser", "google-chrome");
        var study = Path.Combine(LongSearch.CopyTo(Folder, "studies/smelt", draws: 500), "study.json");
        File.WriteAllText(study, File.ReadAllText(study).Replace("warm-springs", "<img src=x>", StringComparison.Ordinal));
        await ServeAsync($"SHOAL_KEY={Key}");
        Server.Client.DefaultRequestHeaders.Add("x-functions-key", Key);
        await Server.EndOfAsync("smelt-0001");

        string[] quiet = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
            "--disable-component-update", "--disable-sync"];
        await using var browser = await Puppeteer.LaunchAsync(
            new()
            {
                ExecutablePath = chromium,
                Timeout = 120_000,
                Args = [.. quiet, .. Environment.IsPrivilegedProcess ? new[] { "--no-sandbox" } : []],
            });
        await using var page = await browser.NewPageAsync();
        System.Collections.Concurrent.ConcurrentQueue<string> requested = [], errors = [];
        (page.DefaultTimeout, page.DefaultNavigationTimeout) = (120_000, 120_000);
        page.Request += (_, sent) => requested.Enqueue(sent.Request.Url);
        page.PageError += (_, error) => errors.Enqueue(error.Message);
        await page.SetViewportAsync(new() { Width = 390, Height = 800 });

        await page.GoToAsync($"{Server.Client.BaseAddress}");
        await (await page.WaitForSelectorAsync("#key")).TypeAsync($"{Key}\n");
        await (await page.WaitForSelectorAsync("a[href='#/studies/smelt']")).PressAsync("Enter");
        var amount = await page.WaitForSelectorAsync("#amount-0");
        Assert.Contains("Observed from", await TextAsync("fieldset"));
        await amount.TypeAsync("lots\n");
        await page.WaitForSelectorAsync("#amount-0[aria-invalid=true]");
        Assert.Contains("Expected a number", await TextAsync("#amount-0-error"));
        await SaveAsync("error");

        await amount.EvaluateFunctionAsync("input => input.value = ''");
        await page.SelectAsync("#operation-0", "percentile");
        await amount.TypeAsync("90\n");
        await page.WaitForFunctionAsync("() => document.querySelector('#result img')?.naturalWidth > 0");
        Assert.Contains("proposed", await TextAsync("#result"));
        Assert.True(await page.EvaluateExpressionAsync<bool>("document.documentElement.scrollWidth <= innerWidth"));
        await SaveAsync("phone");

        await page.SetViewportAsync(new() { Width = 1100, Height = 900 });
        await page.ReloadAsync();
        await page.WaitForSelectorAsync("#share");
        Assert.Equal("90", await page.EvaluateExpressionAsync<string>("document.querySelector('#amount-0').value"));
        await SaveAsync("shared");

        await page.ClickAsync("a[href='#/runs/smelt-0001']");
        Assert.Contains(
            "&lt;img src=x&gt;", await (await page.WaitForSelectorAsync("iframe")).EvaluateFunctionAsync<string>("frame => frame.srcdoc"));
        await SaveAsync("report");
        Assert.Empty(errors);
        Assert.All(requested, url => Assert.Matches($"^(data:|blob:|{Server.Client.BaseAddress})(?!.*{Key})", url));

        Task<string> TextAsync(string selector) =>
            page.EvaluateFunctionAsync<string>("selector => document.querySelector(selector).textContent", selector);

        Task SaveAsync(string name) => page.ScreenshotAsync(
            Path.Combine(Directory.CreateDirectory(Path.Combine(Workspace.Root, "artifacts", "screenshots")).FullName, $"{name}.png"),
            new() { FullPage = true });
    }
}
