using System.Text.Json;
using Shoal.Cli.Hosting;
using Shoal.Pipeline.Storage;
using Shoal.Studies;
using Shoal.Studies.Input;
using Shoal.Studies.Results;

namespace Shoal.Cli.Commands;

/// <summary>The folder that <c>run</c> writes to. It replaces only what an earlier run wrote there, and one run has it at a time.</summary>
internal sealed class ResultFolder : IDisposable
{
    /// <summary>A copy's time goes to waiting for the disk or the network, so several go on at once.</summary>
    private const int Parallelism = 8;

    /// <summary>The usual file systems of Windows and macOS ignore letter case.</summary>
    private static readonly StringComparison PathComparison = OperatingSystem.IsLinux()
        ? StringComparison.Ordinal
        : StringComparison.OrdinalIgnoreCase;

    private readonly FileStream claim;

    public ResultFolder(string path, DirectoryInfo studyFolder, Study study)
    {
        if (path.Split('/', '\\').FirstOrDefault(WindowsFiles.IsDevice) is { } device)
        {
            throw new UsageException(
                $"Windows keeps the name \"{device}\" for a device. Give another folder with --out."
            );
        }

        Root = Path.GetFullPath(path);
        var folders = study
            .Analyses.Select(node => Path.Combine(Root, node.Name) + Path.DirectorySeparatorChar)
            .ToList();
        var inputs = study.Files.Select(file => Path.GetFullPath(Path.Combine(studyFolder.FullName, file.Path)));
        if (File.Exists(Root) || inputs.Any(input => folders.Any(folder => input.StartsWith(folder, PathComparison))))
        {
            throw new UsageException(
                $"Results in \"{path}\" would overwrite a file or the study's own data. Give another folder with --out."
            );
        }

        Directory.CreateDirectory(Scratch);
        try
        {
            claim = new(Path.Combine(Scratch, "lock"), FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (IOException) when (File.Exists(Path.Combine(Scratch, "lock")))
        {
            throw new UsageException(
                $"Another run is writing to \"{path}\". Wait for it, or give another folder with --out."
            );
        }
    }

    public string Root { get; }

    /// <summary>Where the stored work is kept between runs.</summary>
    public string Scratch => Path.Combine(Root, ".shoal");

    /// <summary>Copies a run's results in. While that goes on there is no summary, so nobody takes old and new files for one set.</summary>
    public async Task<Summary> ReceiveAsync(IStore source, string prefix)
    {
        var target = new FolderStore(Root);
        var manifest = (await source.ReadJsonAsync<Manifest>($"{prefix}/{Manifest.FileName}"))!;
        string[] earlier = [.. (await EarlierFilesAsync(target)).Where(StorePaths.IsSafe)];
        EnsureNoneIsOpen(earlier);
        await target.DeleteAsync(Summary.FileName);
        foreach (var stale in earlier.Except(manifest.Files))
        {
            await target.DeleteAsync(stale);
            if (
                new FileInfo(Path.Combine(Root, stale)).Directory is { Exists: true } folder
                && !folder.EnumerateFileSystemInfos().Any()
            )
            {
                WindowsFiles.WhenFree(folder.FullName, folder.Delete);
            }
        }

        // The manifest comes first, so that after a crash the next run knows which files are Shoal's.
        await CopyAsync(Manifest.FileName);
        await Parallel.ForEachAsync(
            manifest.Files.Where(file => file != Summary.FileName),
            new ParallelOptions { MaxDegreeOfParallelism = Parallelism },
            async (file, _) => await CopyAsync(file)
        );
        await CopyAsync(Summary.FileName);
        return (await target.ReadJsonAsync<Summary>(Summary.FileName))!;

        async Task CopyAsync(string file) =>
            await target.WriteAsync(
                file,
                await source.ReadAsync($"{prefix}/{file}") ?? throw new IOException($"The result {file} has gone.")
            );
    }

    /// <summary>Keeps only the stored work that this study could use again.</summary>
    public void Tidy(Study study, string name)
    {
        var steps = new DirectoryInfo(Path.Combine(Scratch, "work", ScratchStore.Steps, name));
        foreach (var folder in steps.Exists ? steps.GetDirectories() : [])
        {
            if (study.Analyses.All(node => node.Key != folder.Name))
            {
                WindowsFiles.WhenFree(folder.FullName, () => folder.Delete(recursive: true));
            }
        }
    }

    public void Dispose() => claim.Dispose();

    /// <summary>Windows cannot replace a table that is open in Excel. Finding that out first leaves the old set whole.</summary>
    private void EnsureNoneIsOpen(string[] files)
    {
        foreach (var file in OperatingSystem.IsWindows() ? files : [])
        {
            if (new FileInfo(Path.Combine(Root, file)) is { Exists: true, FullName: var path })
            {
                WindowsFiles
                    .WhenFree(path, () => File.OpenHandle(path, access: FileAccess.Write, share: FileShare.None))
                    .Dispose();
            }
        }
    }

    private static async Task<IReadOnlyList<string>> EarlierFilesAsync(FolderStore folder)
    {
        try
        {
            return (await folder.ReadJsonAsync<Manifest>(Manifest.FileName))?.Files ?? [];
        }
        catch (JsonException)
        {
            return [];
        }
    }
}
