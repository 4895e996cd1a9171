using Shoal.Models.Selection;
using Shoal.Studies.Analyses;
using Shoal.Studies.Fitting;
using Shoal.Studies.Results;

namespace Shoal.Studies.Selection.Searches;

/// <summary>
/// One <see cref="SelectionMethod"/>: which models it fits, and what it reports beyond the fields that all share. It is given
/// the models when it runs, because they may rest on the result of another analysis.
/// </summary>
internal abstract class Search(SelectionStyle style)
{
    private const double SecondsPerItem = 2;

    /// <summary>A sentence for the report's method.</summary>
    public abstract string Method { get; }

    protected SelectionStyle Style => style;

    /// <summary>The search that the settings ask for; null after a fault.</summary>
    /// <param name="origin">The analysis of whose model the models are variants.</param>
    public static Search? Prepare(
        SelectionSettings settings,
        ModelSet models,
        SelectionStyle style,
        ModelAnalysis origin,
        AnalysisContext context
    ) =>
        settings.Method switch
        {
            SelectionMethod.Listed => ListedSearch.Prepare(settings, models, style, context),
            SelectionMethod.Forward or SelectionMethod.TwoByTwo => ForwardSearch.Prepare(
                settings,
                models,
                style,
                origin.Settings.Level,
                context.Faults
            ),
            SelectionMethod.Full => new EffectSearch(together: true, settings.Criterion, style, origin),
            SelectionMethod.OneAtATime => new EffectSearch(together: false, settings.Criterion, style, origin),
            _ => SpaceSearch.Prepare(settings, models, style, context.Faults),
        };

    /// <summary>How many models it holds, and about how long they will take.</summary>
    public string Outlook(ModelSet models)
    {
        var (size, seconds) = Cost(models);
        return style.IsTimed ? $"{size}, {Duration(seconds)} on one core" : size;
    }

    public abstract Task<SearchTally> RunAsync(ModelSet models, IWork work, AnalysisResult result);

    /// <summary>The size of a work item: some seconds at most, and for a great search large enough to keep the items few.</summary>
    /// <param name="seconds">For each fit.</param>
    protected static int FitsPerItem(double seconds, long fits) =>
        (int)Math.Clamp(SecondsPerItem / seconds, 1, Math.Clamp(fits / 256, 4096, 32_768));

    /// <summary>Fits distinct models, few enough to be held in memory.</summary>
    protected static async Task<List<SubmodelFit>> FitAsync(
        ModelSet models,
        IReadOnlyList<Submodel> chosen,
        IWork work,
        string step
    )
    {
        var batches = chosen
            .Chunk(FitsPerItem(chosen.Select(models.Seconds).DefaultIfEmpty(1).Average(), chosen.Count))
            .ToList();
        return await work.FanOut(step, batches.Count, (item, cancellation) => models.Fit(batches[item], cancellation))
            .SelectMany(batch => batch)
            .ToListAsync();
    }

    /// <summary>How many models it holds, in words, and the seconds that they will take.</summary>
    protected abstract (string Size, double Seconds) Cost(ModelSet models);

    private static string Duration(double seconds) =>
        seconds switch
        {
            < 1.5 => "about a second",
            < 90 => $"about {Math.Round(seconds)} seconds",
            < 5400 => $"about {Math.Round(seconds / 60)} minutes",
            < 172_800 => $"about {Math.Round(seconds / 3600)} hours",
            _ => $"about {Prose.Number(Math.Round(seconds / 86_400), 1)} days",
        };
}
