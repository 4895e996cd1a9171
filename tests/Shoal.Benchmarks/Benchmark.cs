using System.Diagnostics;
using System.Globalization;
using System.Runtime;
using Shoal.Studies;
using Shoal.Studies.Input;

namespace Shoal.Benchmarks;

/// <summary>One comparison. It prints its figures as ratios to a peer in the same run, where it has one.</summary>
internal abstract class Benchmark
{
    /// <summary>What selects it on the command line.</summary>
    public abstract string Name { get; }

    public abstract Task RunAsync();

    /// <summary>The processor time of one call in seconds: the median of five rounds, after a warm-up.</summary>
    protected static double CpuSeconds(Action work, double secondsPerRound = 0.5)
    {
        // The runtime optimises hot code in the background, and a peer's compilation is not timed either.
        const long FewMethods = 10;
        long compiled;
        var deadline = Environment.CpuUsage.TotalTime + TimeSpan.FromSeconds(15);
        do
        {
            compiled = JitInfo.GetCompiledMethodCount();
            Round();
        } while (JitInfo.GetCompiledMethodCount() - compiled > FewMethods && Environment.CpuUsage.TotalTime < deadline);

        return Enumerable.Range(0, 5).Select(_ => Round()).Order().ElementAt(2);

        double Round()
        {
            // By processor time, so that a busy machine does not cut the warm-up short.
            var start = Environment.CpuUsage.TotalTime;
            var calls = 0;
            for (; calls == 0 || (Environment.CpuUsage.TotalTime - start).TotalSeconds < secondsPerRound; calls++)
            {
                work();
            }

            return (Environment.CpuUsage.TotalTime - start).TotalSeconds / calls;
        }
    }

    /// <summary>The bytes that one call allocates.</summary>
    protected static long AllocatedBytes(Action work)
    {
        var before = GC.GetTotalAllocatedBytes(precise: true);
        work();
        return GC.GetTotalAllocatedBytes(precise: true) - before;
    }

    /// <summary>Runs the command, or the one that the variable SHOAL names, and watches what it uses.</summary>
    protected static async Task<(double Wall, double Cpu, double Megabytes)> MeasureAsync(params string[] arguments)
    {
        var clock = Stopwatch.StartNew();
        var cpu = TimeSpan.Zero;
        var peak = 0L;
        using var command = new Child(Environment.GetEnvironmentVariable("SHOAL") ?? Child.ShoalPath, arguments);
        for (
            var ended = command.EndAsync();
            await Task.WhenAny(ended, Task.Delay(50)) != ended;
            command.Process.Refresh()
        )
        {
            try
            {
                cpu = command.Process.TotalProcessorTime;
                peak = Math.Max(peak, command.Process.PeakWorkingSet64);
            }
            catch (Exception error) when (error is InvalidOperationException or System.ComponentModel.Win32Exception)
            {
                // It ended between the wait and the look.
            }
        }

        return command.ExitCode == 0
            ? (clock.Elapsed.TotalSeconds, cpu.TotalSeconds, peak / 1e6)
            : throw new InvalidOperationException(command.Errors);
    }

    protected static string Case(string name) => Path.Combine(Workspace.Shared, "cases", name);

    /// <summary>A prepared analysis of a study on disk.</summary>
    protected static T Prepare<T>(string folder, string analysis)
        where T : class =>
        Study.Read(new FolderSource(folder)).Analyses.Single(node => node.Name == analysis).Analysis as T;

    /// <summary>Runs one of the peers' R scripts, and returns what it printed.</summary>
    /// <param name="variable">An environment variable that may name another Rscript than the one on the path.</param>
    protected static async Task<string> RunPeerAsync(
        string script,
        string variable = "SHOAL_RSCRIPT",
        params string[] arguments
    )
    {
        var program = Environment.GetEnvironmentVariable(variable)
            ?? Environment.GetEnvironmentVariable("SHOAL_RSCRIPT")
            ?? "Rscript";
        using var peer = Process.Start(
            new ProcessStartInfo(program, [Path.Combine(Workspace.Shared, "peers", script), .. arguments])
            {
                RedirectStandardOutput = true,

                // Idle threads of a parallel BLAS would count against the peer's processor time.
                Environment = { ["OPENBLAS_NUM_THREADS"] = "1" },
            }
        );
        var output = await peer.StandardOutput.ReadToEndAsync();
        await peer.WaitForExitAsync();
        return peer.ExitCode == 0
            ? output
            : throw new InvalidOperationException($"{script} failed; its first lines name the packages that it needs.");
    }

    /// <summary>By name, the seconds in a peer's lines of the form <c>NAME cpu_ms_per_fit 12.5</c>.</summary>
    protected static Dictionary<string, double> SecondsPerFit(string output) =>
        output
            .Split('\n')
            .Select(line => line.Split(' '))
            .Where(words => words is [_, "cpu_ms_per_fit", _, ..])
            .ToDictionary(words => words[0], words => double.Parse(words[2], CultureInfo.InvariantCulture) / 1000);

    protected static void Report(string figure, string value) => Console.WriteLine($"  {figure, -64} {value}");
}
