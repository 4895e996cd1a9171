using System.Text.Json.Nodes;

namespace Shoal.Functions.Tests;

public class InfrastructureTests
{
    [Fact]
    public async Task The_app_has_no_key_in_its_settings_and_storage_accepts_none()
    {
        var resources = await BuildAsync("main.bicep");
        var settings = resources["Microsoft.Web/sites/config"].Single()["properties"];
        Assert.DoesNotMatch("(?i)listKeys|AccountKey", settings.ToJsonString());
        Assert.NotNull(settings[Pipeline.ServiceSettings.ScheduleName]);
        Assert.False((bool)resources["Microsoft.Storage/storageAccounts"].Single()["properties"]["allowSharedKeyAccess"]);
        Assert.All(resources["Microsoft.Authorization/roleAssignments"], role => Assert.NotNull(role["scope"]));
    }

    [Fact]
    public async Task Uploads_are_delivered_to_the_blob_function_or_dead_lettered()
    {
        var delivery = (await BuildAsync("uploads.bicep"))["Microsoft.EventGrid/systemTopics/eventSubscriptions"].Single()["properties"];
        Assert.Contains("functionName=Host.Functions.OnUpload&", (string)delivery["destination"]["properties"]["endpointUrl"]);
        Assert.NotNull(delivery["deadLetterWithResourceIdentity"]);
    }

    /// <summary>Building also lints. A misspelt property is only a warning, so anything at all on standard error fails.</summary>
    private static async Task<ILookup<string, JsonNode>> BuildAsync(string file)
    {
        var bicep = Built.Setting("Bicep");
        Assert.SkipUnless(File.Exists(bicep) && OperatingSystem.IsLinux(), "Bicep is restored only for 64-bit Linux.");
        if (OperatingSystem.IsLinux())
        {
            File.SetUnixFileMode(bicep, File.GetUnixFileMode(bicep) | UnixFileMode.UserExecute);
        }

        using var build =
            await new Child(bicep, ["build", Path.Combine(Workspace.Root, "infra", file), "--no-restore", "--stdout"]).EndAsync();
        Assert.True(build.ExitCode == 0 && build.Errors.Trim().Length == 0, build.Errors);
        var resources = JsonNode.Parse(build.Output)["resources"];
        return (resources as JsonArray ?? resources.AsObject().Select(each => each.Value)).ToLookup(resource => (string)resource["type"]);
    }
}
