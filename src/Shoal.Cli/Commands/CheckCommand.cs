using System.CommandLine;
using Shoal.Studies.Results;

namespace Shoal.Cli.Commands;

internal static class CheckCommand
{
    public static Command Create()
    {
        var path = StudyArgument.Create();
        var command = new Command("check", "Read and validate a study, list every fault at once, and fit nothing.") { path };
        command.SetAction(parsed =>
        {
            var (study, _) = StudyArgument.Read(parsed.GetRequiredValue(path));
            Terminal.Table(study.Analyses.Select(node => new[] { node.Name, node.Kind, node.Outlook ?? "" }));
            foreach (var warning in study.Analyses.SelectMany(node => node.Warnings).Distinct())
            {
                Console.WriteLine($"warning ({warning.Code}): {warning.Message}");
            }

            Console.WriteLine(
                $"No faults in {Prose.Count(study.Analyses.Count, "analysis", "analyses")} and {Prose.Count(study.Files.Count, "file")}.");
            return Exit.Done;
        });
        return command;
    }
}
