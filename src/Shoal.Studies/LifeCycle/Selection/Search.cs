using Shoal.Models.LifeCycle.Selection;
using Shoal.Studies.Analyses;
using Shoal.Studies.Results;

namespace Shoal.Studies.LifeCycle.Selection;

/// <summary>
/// One <see cref="SelectionMethod"/>: which variants it fits, and what it reports beyond the fields that all share. Its base model
/// comes with the fitter, because the best model of an earlier selection is not known until that has run.
/// </summary>
internal abstract class Search
{
    private const double SecondsPerItem = 2;

    /// <summary>A sentence for the report's method.</summary>
    public abstract string Method { get; }

    /// <summary>How many models it holds, and about how long they will take.</summary>
    public abstract string Outlook(VariantFitter fitter);

    public abstract Task<Tally> RunAsync(VariantFitter fitter, IWork work, AnalysisResult result);

    protected static string Duration(double seconds) => seconds switch
    {
        < 1.5 => "about a second",
        < 90 => $"about {Math.Round(seconds)} seconds",
        < 5400 => $"about {Math.Round(seconds / 60)} minutes",
        < 172_800 => $"about {Math.Round(seconds / 3600)} hours",
        _ => $"about {Prose.Number(Math.Round(seconds / 86_400), 1)} days",
    } + " on one core";

    /// <summary>The size of a work item: some seconds at most, and for a great search large enough to keep the items few.</summary>
    /// <param name="seconds">For each fit.</param>
    protected static int FitsPerItem(double seconds, long fits) =>
        (int)Math.Clamp(SecondsPerItem / seconds, 1, Math.Clamp(fits / 256, 4096, 32_768));

    /// <summary>Fits distinct variants, few enough to be held in memory.</summary>
    protected static async Task<List<VariantFit>> FitAsync(VariantFitter fitter, IReadOnlyList<Variant> variants, IWork work, string step)
    {
        var batches = variants.Chunk(FitsPerItem(variants.Select(fitter.Seconds).DefaultIfEmpty(1).Average(), variants.Count)).ToList();
        return await work.FanOut(step, batches.Count, (item, cancellation) => fitter.Fit(batches[item], cancellation))
            .SelectMany(batch => batch).ToListAsync();
    }
}
