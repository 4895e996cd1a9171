using Shoal.Models.Inference;

namespace Shoal.Studies.Analyses;

internal static class WorkExtensions
{
    /// <summary>An item costs some milliseconds to store, which twenty of the quickest fits outweigh.</summary>
    private const int MaxRefitsPerItem = 20;

    /// <summary>Observed values times parameters, over an item's fits. A larger model is refitted alone.</summary>
    private const int WorkPerItem = 10_000;

    /// <summary>More items than this tell the time left no better.</summary>
    private const int EnoughItems = 1000;

    /// <summary>
    /// Refits a model once for each input. The items are small enough to show progress early, and their size depends on
    /// nothing but the model and the number of inputs.
    /// </summary>
    public static ValueTask<List<TResult>> RefitAsync<TInput, TResult>(
        this IWork work,
        string step,
        Model model,
        IEnumerable<TInput> inputs,
        Func<TInput, TResult> refit
    )
    {
        TInput[] all = [.. inputs];
        var affordable = (int)(WorkPerItem / Math.Max(1L, (long)model.Observed.Count * model.Parameters.Count));
        var perItem = Math.Min(MaxRefitsPerItem, Math.Max(affordable, all.Length / EnoughItems));
        return work.MapAsync(step, all, perItem, refit);
    }

    /// <summary>Computes something for each input, so many to a work item, and returns the results in order.</summary>
    public static ValueTask<List<TResult>> MapAsync<TInput, TResult>(
        this IWork work,
        string step,
        IEnumerable<TInput> inputs,
        int perItem,
        Func<TInput, TResult> compute
    )
    {
        TInput[][] items = [.. inputs.Chunk(Math.Max(1, perItem))];
        return work.FanOut(step, items.Length, Compute).SelectMany(item => item).ToListAsync();

        List<TResult> Compute(int item, CancellationToken cancellation) =>
            [
                .. items[item]
                    .Select(input =>
                    {
                        cancellation.ThrowIfCancellationRequested();
                        return compute(input);
                    }),
            ];
    }
}
