using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Shoal.Testing;

/// <summary>A process that a test starts, and kills when it is done.</summary>
internal sealed class Child : IDisposable
{
    /// <summary>It only keeps a broken test from hanging.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(10);

    private readonly ConcurrentQueue<string> output = [];
    private readonly ConcurrentQueue<string> errors = [];

    /// <param name="variables">Each as NAME=value.</param>
    public Child(string program, IEnumerable<string> arguments, string folder = null, params string[] variables)
    {
        Process = Process.Start(StartInfo(program, arguments, folder, variables));
        Process.OutputDataReceived += (_, line) => output.Enqueue(line.Data);
        Process.ErrorDataReceived += (_, line) => errors.Enqueue(line.Data);
        Process.BeginOutputReadLine();
        Process.BeginErrorReadLine();
    }

    public Process Process { get; }

    public string Output => string.Join('\n', output);

    public string Errors => string.Join('\n', errors);

    public int ExitCode => Process.ExitCode;

    /// <summary>The command, as built beside the tests.</summary>
    public static string ShoalPath { get; } =
        Path.Combine(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "shoal.exe" : "shoal");

    public static Child Shoal(params string[] arguments) => new(ShoalPath, arguments);

    public static ProcessStartInfo StartInfo(
        string program,
        IEnumerable<string> arguments,
        string folder,
        string[] variables
    )
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardOutputEncoding = Encoding.UTF8,
            StandardErrorEncoding = Encoding.UTF8,
            WorkingDirectory = folder,
        };
        foreach (var variable in variables.Select(each => each.Split('=', 2)))
        {
            start.Environment[variable[0]] = variable[1];
        }

        return start;
    }

    public static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    public async Task<Child> EndAsync()
    {
        await Process.WaitForExitAsync().WaitAsync(Patience);
        return this;
    }

    /// <summary>Waits for a line of output that holds this text, and returns it.</summary>
    public Task<string> LineAsync(string text) =>
        Eventually.FindAsync(() =>
            Task.FromResult(
                output.FirstOrDefault(line => line?.Contains(text, StringComparison.Ordinal) == true)
                    ?? (
                        Process.HasExited
                            ? throw new InvalidOperationException(
                                $"It ended without printing \"{text}\".\n{Output}\n{Errors}"
                            )
                            : null
                    )
            )
        );

    /// <summary>As <c>kill -9</c> does.</summary>
    public void Kill()
    {
        Process.Kill(entireProcessTree: true);
        Process.WaitForExit();
    }

    public void Dispose()
    {
        Kill();
        Process.Dispose();
    }
}
