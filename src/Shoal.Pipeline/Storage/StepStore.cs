using Shoal.Studies.Analyses;

namespace Shoal.Pipeline.Storage;

/// <summary>One study's stored steps, within the work container.</summary>
internal sealed class StepStore(IStore work, string study) : IWorkStore
{
    public Task<byte[]?> ReadAsync(string path, CancellationToken cancellation) => work.ReadAsync(Locate(path), cancellation: cancellation);

    public Task WriteAsync(string path, byte[] content, CancellationToken cancellation) =>
        work.WriteAsync(Locate(path), content, cancellation);

    public async Task<IReadOnlySet<string>> ListAsync(string folder, CancellationToken cancellation) =>
        (await work.ListAsync(Locate(folder), cancellation)).Select(file => file.Path).ToHashSet();

    private string Locate(string path) => $"steps/{study}/{path}";
}
