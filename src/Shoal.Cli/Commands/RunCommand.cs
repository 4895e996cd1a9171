using System.CommandLine;
using Microsoft.Extensions.Logging.Abstractions;
using Shoal.Cli.Hosting;
using Shoal.Pipeline;
using Shoal.Pipeline.Runs;
using Shoal.Reports;
using Shoal.Studies.Results;

namespace Shoal.Cli.Commands;

internal static class RunCommand
{
    /// <summary>Kept apart from the service's, so that a command never takes a service's work and then exits.</summary>
    private const string TaskHub = "shoalcommand";

    public static Command Create(Func<CancellationToken> watchSignals)
    {
        var path = StudyArgument.Create();
        var workers = HostOptions.Workers();
        var storage = HostOptions.Storage();
        var output = new Option<string>("--out")
        {
            Description = "The folder for the results. By default, results/<the study's folder name>.",
            HelpName = "dir",
        };
        var command = new Command(
            "run",
            "Run a study. After an interruption, the same command carries on from the work already done."
        )
        {
            path,
            output,
            workers,
            storage,
        };
        command.SetAction(parsed =>
            RunAsync(
                parsed.GetRequiredValue(path),
                parsed.GetValue(output),
                parsed.GetValue(workers),
                parsed.GetValue(storage),
                watchSignals()
            )
        );
        return command;
    }

    private static async Task<int> RunAsync(
        string path,
        string? output,
        int workers,
        string? connection,
        CancellationToken interrupt
    )
    {
        var (study, folder) = StudyArgument.Read(path);
        using var results = new ResultFolder(output ?? Path.Combine("results", folder.Name), folder, study);
        var account = connection is null ? null : new StorageAccount(connection);
        var stores = account?.Stores ?? ScratchStore.InFolder(results.Scratch);
        var settings = new ServiceSettings { Workers = workers, LongestStep = null };
        using var backend = new Backend(stores, [], settings, NullLoggerFactory.Instance, TimeProvider.System);
        var engine = await Engine.StartAsync(backend, account, TaskHub);
        var name = account is not null && RunId.IsStudyName(folder.Name) ? folder.Name : "study";
        var run = await backend.Starter.StartCommandAsync(study, name, folder.Name, engine);
        var outcome = await new ProgressDisplay(backend.Ledger, run).FollowAsync(engine.WaitAsync(run), interrupt);
        if (outcome is null)
        {
            Console.Error.WriteLine("Interrupted. The same command carries on from here.");
            return Exit.Interrupted;
        }

        if (!outcome.HasResults)
        {
            throw new IOException(string.Join(Environment.NewLine, outcome.Errors));
        }

        var summary = await results.ReceiveAsync(stores.Results, $"{name}/{run}");
        await engine.LeaveAsync();
        results.Tidy(study, name);
        Print(summary, Path.Combine(results.Root, ResultFiles.ReportName));
        return summary.Status == Status.Succeeded ? Exit.Done : Exit.Failed;
    }

    private static void Print(Summary summary, string report)
    {
        foreach (var (name, analysis) in summary.Analyses)
        {
            foreach (var warning in analysis["warnings"]!.AsArray())
            {
                Console.Error.WriteLine($"warning in {name} ({warning!["code"]}): {warning["message"]}");
            }

            if (analysis["error"] is { } error)
            {
                Console.Error.WriteLine($"error in {name}: {error}");
            }
        }

        foreach (var (name, threshold) in summary.Thresholds.Where(each => each.Value.Crossed != false))
        {
            Console.Error.WriteLine(
                $"threshold {name}: "
                    + $"{(threshold.Crossed is null ? $"\"{threshold.Analysis}\" has no number at {threshold.Field}" : "crossed")}."
            );
        }

        Terminal.Table(
            summary.Analyses.Select(each =>
                new[] { each.Key, $"{each.Value["kind"]}", $"{each.Value["headline"] ?? each.Value["status"]}" }
            )
        );
        Console.WriteLine($"Report: {report}");
    }
}
