using System.Diagnostics;
using System.Text.Json;

namespace Shoal.Cli.Tests;

/// <summary>Runs one of the reference material's checking scripts unchanged, and carries out the commands that it gives.</summary>
internal static class ReferenceCheck
{
    /// <summary>In place of starting the command, this prints its arguments and reads what came of it.</summary>
    private const string Relay = """
        import json, runpy, subprocess, sys

        def run(command, check=False, **options):
            print(json.dumps(command[1:]), file=sys.__stdout__, flush=True)
            ended = subprocess.CompletedProcess(command, *json.loads(sys.stdin.readline()))
            if check:
                ended.check_returncode()
            return ended

        subprocess.run = run
        sys.stdout = sys.stderr
        sys.argv = sys.argv[1:]
        runpy.run_path(sys.argv[0], run_name="__main__")
        """;

    /// <param name="paths">The script and its arguments, each within the reference material.</param>
    public static async Task AssertPassesAsync(params string[] paths)
    {
        var start = Child.StartInfo(
            Outside.Program("python3"),
            ["-c", Relay, .. paths.Select(Outside.Shared)],
            null,
            ["SHOAL=shoal"]
        );
        start.RedirectStandardInput = true;
        using var script = Process.Start(start);
        var verdict = script.StandardError.ReadToEndAsync();
        var commands = 0;
        using (var answers = script.StandardInput)
        {
            while (await script.StandardOutput.ReadLineAsync() is { } line)
            {
                var run = await InProcess.ShoalAsync(JsonSerializer.Deserialize<string[]>(line));
                await answers.WriteLineAsync(
                    JsonSerializer.Serialize<object[]>([run.ExitCode, run.Output, run.Errors])
                );
                commands++;
            }
        }

        await script.WaitForExitAsync();
        Assert.True(script.ExitCode == 0 && commands > 0, await verdict);
    }
}
