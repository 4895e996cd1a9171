namespace Shoal.Testing;

/// <summary>Where the repository, and the reference material beside it, are.</summary>
internal static class Workspace
{
    public static string Root { get; } = FindRoot(new(AppContext.BaseDirectory));

    /// <summary>Reference cases and real data, which belong to others and may be absent.</summary>
    public static string Shared { get; } = Path.GetFullPath(Path.Combine(Root, "..", "shared"));

    public static string Sample(string name) => Path.Combine(Root, "sample-data", name);

    private static string FindRoot(DirectoryInfo folder) =>
        File.Exists(Path.Combine(folder.FullName, "FunctionsPipeline.sln")) ? folder.FullName : FindRoot(folder.Parent);
}
