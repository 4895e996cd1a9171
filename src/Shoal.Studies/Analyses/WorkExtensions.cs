namespace Shoal.Studies.Analyses;

internal static class WorkExtensions
{
    /// <summary>Computes something for each input, so many to a work item, and returns the results in order.</summary>
    public static ValueTask<List<TResult>> MapAsync<TInput, TResult>(
        this IWork work, string step, IEnumerable<TInput> inputs, int perItem, Func<TInput, TResult> compute)
    {
        TInput[][] items = [.. inputs.Chunk(Math.Max(1, perItem))];
        return work.FanOut(step, items.Length, Compute).SelectMany(item => item).ToListAsync();

        List<TResult> Compute(int item, CancellationToken cancellation) =>
        [
            .. items[item].Select(input =>
            {
                cancellation.ThrowIfCancellationRequested();
                return compute(input);
            }),
        ];
    }
}
