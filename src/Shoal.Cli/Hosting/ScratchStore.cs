using System.Collections.Concurrent;
using Shoal.Pipeline.Storage;

namespace Shoal.Cli.Hosting;

/// <summary>
/// A container of a command that runs alone. Only its finished steps are of use to a later run, so they go to the disk,
/// and its snapshot, its ledger and its results, until they are copied out, stay in memory.
/// </summary>
internal sealed class ScratchStore(IStore disk) : IStore
{
    public const string Steps = "steps";

    private readonly ConcurrentDictionary<string, byte[]> memory = [];

    public static Stores InFolder(string root)
    {
        var (studies, results, work) = Stores.InFolder(root);
        return new(studies, new ScratchStore(results), new ScratchStore(work));
    }

    public Task<byte[]?> ReadAsync(string path, int limit = int.MaxValue, CancellationToken cancellation = default) =>
        IsStep(path) ? disk.ReadAsync(path, limit, cancellation) : Task.FromResult(memory.GetValueOrDefault(path));

    public Task WriteAsync(string path, byte[] content, CancellationToken cancellation = default) =>
        IsStep(path) ? disk.WriteAsync(path, content, cancellation) : Task.FromResult(memory[path] = content);

    public Task<bool> CreateAsync(string path, byte[] content, CancellationToken cancellation = default) =>
        IsStep(path) ? disk.CreateAsync(path, content, cancellation) : Task.FromResult(memory.TryAdd(path, content));

    public Task DeleteAsync(string path, CancellationToken cancellation = default) =>
        IsStep(path) ? disk.DeleteAsync(path, cancellation) : Task.FromResult(memory.TryRemove(path, out _));

    /// <summary>Nothing watches a command's files for changes, so those in memory have no version.</summary>
    public Task<IReadOnlyList<StoredFile>> ListAsync(string folder, CancellationToken cancellation = default) =>
        IsStep(folder)
            ? disk.ListAsync(folder, cancellation)
            : Task.FromResult<IReadOnlyList<StoredFile>>([
                .. memory
                    .Keys.Where(path => path.StartsWith($"{folder}/", StringComparison.Ordinal))
                    .Order(StringComparer.Ordinal)
                    .Select(path => new StoredFile(
                        path[(folder.Length + 1)..],
                        memory.GetValueOrDefault(path, []).Length,
                        Version: ""
                    )),
            ]);

    public Task<IReadOnlyList<string>> ListFoldersAsync(CancellationToken cancellation = default) =>
        throw new NotSupportedException("A command has one study, and lists no others.");

    private static bool IsStep(string path) => path.StartsWith($"{Steps}/", StringComparison.Ordinal);
}
