using System.CommandLine;
using Shoal.Cli.Hosting;
using Shoal.Pipeline;

namespace Shoal.Cli.Commands;

internal static class ServeCommand
{
    public static Command Create(Func<CancellationToken> watchSignals)
    {
        var workers = HostOptions.Workers();
        var storage = HostOptions.Storage();
        var root = new Option<string>("--root")
        {
            Description = "Work in a folder, which will hold studies, results and events.jsonl.",
            HelpName = "dir",
        };
        var urls = new Option<string>("--urls")
        {
            Description =
                $"Where to listen; several are separated by ';'. Anything but loopback needs a key in {Gate.KeyName}.",
            HelpName = "url",
            DefaultValueFactory = _ => "http://127.0.0.1:7071",
        };
        var command = new Command("serve", "Host the upload, yearly and HTTP triggers, the web page and a worker.")
        {
            root,
            storage,
            urls,
            workers,
        };
        command.SetAction(parsed =>
        {
            if ((parsed.GetValue(root) is null) == (parsed.GetValue(storage) is null))
            {
                throw new UsageException("Give exactly one of --root and --storage.");
            }

            var key = Environment.GetEnvironmentVariable(Gate.KeyName);
            if (key is [_, ..] && key == Environment.GetEnvironmentVariable(ServiceSettings.WriteKeyName))
            {
                throw new UsageException(
                    $"{ServiceSettings.WriteKeyName} must differ from {Gate.KeyName}, or every reader could write."
                );
            }

            var gate = new Gate(parsed.GetRequiredValue(urls), key);
            var account = parsed.GetValue(storage) is { } connection ? new StorageAccount(connection) : null;
            var settings = ReadSettings() with { Workers = parsed.GetValue(workers) };
            return Server.RunAsync(parsed.GetValue(root), account, gate, settings, watchSignals());
        });
        return command;
    }

    private static ServiceSettings ReadSettings()
    {
        try
        {
            // No host cuts a step short here, so a step has a limit only if one is set.
            var settings = ServiceSettings.Read(Environment.GetEnvironmentVariable);
            return Environment.GetEnvironmentVariable(ServiceSettings.StepName) is { Length: > 0 }
                ? settings
                : settings with
                {
                    LongestStep = null,
                };
        }
        catch (FormatException error)
        {
            throw new UsageException(error.Message);
        }
    }
}
