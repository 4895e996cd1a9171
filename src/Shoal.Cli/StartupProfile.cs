using System.Runtime;

namespace Shoal.Cli;

/// <summary>
/// Most of a small study's time goes to loading and compiling code. The runtime can note which methods a run needed,
/// and in the next run prepare them on a spare core, ahead of their first call. The note holds nothing of a study.
/// </summary>
internal sealed class StartupProfile : IDisposable
{
    /// <summary>The variable that names the folder for the note, or is "none".</summary>
    private const string FolderName = "SHOAL_CACHE";

    private readonly string kept;
    private readonly string taken;

    /// <summary>
    /// The runtime does not write its file atomically, and trusts what it reads. So a run takes the file for itself,
    /// and puts a whole one back at its end. Runs at the same time, or after a crash, only start without it.
    /// </summary>
    private StartupProfile(string folder)
    {
        kept = Path.Combine(folder, "startup.profile");
        taken = $"{kept}.{Environment.ProcessId}";
        Directory.CreateDirectory(folder);
        if (File.Exists(kept))
        {
            File.Move(kept, taken, overwrite: true);
        }

        ProfileOptimization.SetProfileRoot(folder);
        ProfileOptimization.StartProfile(Path.GetFileName(taken));
        File.Delete(taken);
    }

    /// <returns>Null if there is nowhere to keep the note.</returns>
    public static StartupProfile? Start()
    {
        try
        {
            return Folder() is { } folder ? new(folder) : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    public void Dispose()
    {
        try
        {
            ProfileOptimization.StartProfile(null);
            if (File.Exists(taken))
            {
                File.Move(taken, kept, overwrite: true);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The next run only starts more slowly.
        }
    }

    private static string? Folder() =>
        Environment.GetEnvironmentVariable(FolderName) switch
        {
            "none" => null,
            { Length: > 0 } given => Path.GetFullPath(given),
            _ => Environment.GetFolderPath(
                Environment.SpecialFolder.LocalApplicationData,
                Environment.SpecialFolderOption.DoNotVerify
            )
                is { Length: > 0 } data
                ? Path.Combine(data, "shoal")
                : null,
        };
}
