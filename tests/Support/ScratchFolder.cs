namespace Shoal.Testing;

/// <summary>A temporary folder that is removed with its test.</summary>
internal sealed class ScratchFolder : IDisposable
{
    public string Root { get; } = Directory.CreateTempSubdirectory("shoal-").FullName;

    public string this[string path] => Path.Combine(Root, path);

    /// <summary>Copies a folder's files in, and returns where they now are.</summary>
    public string CopyIn(string folder, string path)
    {
        foreach (var file in Directory.EnumerateFiles(folder, "*", SearchOption.AllDirectories))
        {
            var target = Path.Combine(this[path], Path.GetRelativePath(folder, file));
            Directory.CreateDirectory(Path.GetDirectoryName(target));
            File.WriteAllBytes(target, File.ReadAllBytes(file));
        }

        return this[path];
    }

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
