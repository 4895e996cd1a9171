using System.Diagnostics;
using System.Reflection;

namespace Shoal.Cli.Tests.Windows;

/// <summary>
/// The command for Windows: on Windows the one beside the tests, and elsewhere the single file of the release, under
/// Wine. That is published here without compiling ahead of time, unless SHOAL_EXE names one that is already built.
/// </summary>
public sealed class WindowsBuild : IAsyncDisposable
{
    private readonly ScratchFolder folder = new();
    private readonly Lazy<Task<string>> executable;
    private bool isWineUp;

    public WindowsBuild() => executable = new(PrepareAsync);

    private string[] Variables =>
        [$"WINEPREFIX={folder["wine"]}", "WINEDEBUG=-all", "LC_ALL=C.UTF-8", "SHOAL_QUIET_SECONDS=0.5", "SHOAL_KEY="];

    public async ValueTask DisposeAsync()
    {
        if (isWineUp)
        {
            using var stop = await new Child("sh", ["-c", "wineserver -k; wineserver -w"], null, Variables).EndAsync();
        }

        folder.Dispose();
    }

    internal async Task<Child> StartAsync(ScratchFolder place, params string[] arguments)
    {
        var (program, all) = Line(await executable.Value, arguments);
        return new(program, all, place.Root, Variables);
    }

    internal async Task<Child> RunAsync(ScratchFolder place, params string[] arguments) =>
        await (await StartAsync(place, arguments)).EndAsync();

    /// <summary>Has another Windows process keep a file open for writing and let others only read it, as Excel does.</summary>
    internal async Task<IAsyncDisposable> HoldAsync(string path)
    {
        await executable.Value;
        var (program, arguments) = Line("cmd", "/c", $"pause 2>>{Path.GetFileName(path)}");
        var start = Child.StartInfo(program, arguments, Path.GetDirectoryName(path), Variables);
        start.RedirectStandardInput = true;
        var holder = Process.Start(start);

        // The prompt comes once the file is open, and nothing is written to the file.
        Assert.Equal(1, await holder.StandardOutput.ReadAsync(new char[1]));
        return new Hold(holder);
    }

    private static (string Program, string[] Arguments) Line(string program, params string[] arguments) =>
        OperatingSystem.IsWindows() ? (program, arguments) : ("wine", [program, .. arguments]);

    private async Task<string> PrepareAsync()
    {
        var given = Environment.GetEnvironmentVariable("SHOAL_EXE");
        if (OperatingSystem.IsWindows())
        {
            return given ?? Child.ShoalPath;
        }

        Outside.Program("wine");
        Outside.Program("wineserver");
        isWineUp = true;

        // Wine's services outlive this, so they get none of its pipes. The overrides keep it from offering downloads.
        const string Boot =
            "exec >/dev/null 2>&1; wineserver -p600 && WINEDLLOVERRIDES=mscoree,mshtml= wine wineboot --init";
        Directory.CreateDirectory(folder["wine"]);
        using var boot = new Child("sh", ["-c", Boot], null, Variables);
        var path = given is null ? await PublishAsync() : Path.GetFullPath(given, Workspace.Root);
        Assert.Equal(0, (await boot.EndAsync()).ExitCode);
        return path;
    }

    /// <summary>The libraries are the same on every system, and other tests are using them, so they are left as built.</summary>
    private async Task<string> PublishAsync()
    {
        var configuration = typeof(WindowsBuild)
            .Assembly.GetCustomAttribute<AssemblyConfigurationAttribute>()
            .Configuration;
        string[] arguments =
        [
            "publish",
            "src/Shoal.Cli",
            "-c",
            configuration,
            "-r",
            "win-x64",
            "--self-contained",
            "-o",
            folder["build"],
            "-p:PublishSingleFile=true",
            "-p:PublishReadyToRun=false",
            "-p:Strict=false",
            "-p:BuildProjectReferences=false",
            "-p:RestoreRecursive=false",
        ];
        using var publish = await new Child("dotnet", arguments, Workspace.Root).EndAsync();
        Assert.True(publish.ExitCode == 0, publish.Output);
        return folder["build/shoal.exe"];
    }

    private sealed class Hold(Process holder) : IAsyncDisposable
    {
        public async ValueTask DisposeAsync()
        {
            holder.StandardInput.Close();
            await holder.WaitForExitAsync();
            holder.Dispose();
        }
    }
}
