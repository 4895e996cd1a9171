using Shoal.Models.Inference;
using Shoal.Models.LifeCycle.Selection;
using Shoal.Studies.Analyses;
using Shoal.Studies.Binding;
using Shoal.Studies.Fitting;
using Shoal.Studies.Results;

namespace Shoal.Studies.LifeCycle.Selection;

/// <summary>The <c>selection</c> kind for a life cycle: a search, any refinement, and then a full fit of the best model.</summary>
internal sealed class SelectionAnalysis(LifeCycleAnalysis origin, VariantFitter fitter, Search search, SelectionSettings settings, AnalysisContext context)
    : Analysis(context), IModelSource
{
    private const string BestStep = "best";

    public string Family => origin.Family;

    public ModelAnalysis Origin => origin;

    public VariantFitter Fitter => fitter;

    public Search Search => search;

    public override string Outlook => search.Outlook;

    public static Analysis? Prepare(SelectionSettings settings, AnalysisContext context)
    {
        if (context.Upstream<LifeCycleAnalysis>(settings.Model, settings.At(nameof(settings.Model)), "a life-cycle model") is not { } origin)
        {
            return null;
        }

        string[] unused = settings.Method == SelectionMethod.Listed
            ? [nameof(settings.Draws), nameof(settings.PerStage), nameof(settings.Forms)]
            : [nameof(settings.Models)];
        foreach (var key in unused.Where(settings.Gives))
        {
            context.Faults.Add(settings.At(key), $"The {settings.Method.Word()} method does not use this key. Remove it, or change \"method\".");
        }

        var fitter = new VariantFitter(origin.Specification, origin.ReadEffects(settings.Candidates, context));
        var search = settings.Method == SelectionMethod.Listed
            ? ListedSearch.Prepare(settings, fitter, context)
            : StochasticSearch.Prepare(settings, fitter, context.Faults);
        return search is null ? null : new SelectionAnalysis(origin, fitter, search, settings, context);
    }

    public async Task<FittedModel> LoadAsync(IWork work) =>
        new(fitter.Model(await work.LoadAsync<Variant>(this, BestStep)), await work.LoadAsync<Fit>(this, ModelAnalysis.FitStep));

    public override async Task RunAsync(IWork work, AnalysisResult result)
    {
        var tally = await search.RunAsync(work, result);
        if (tally.Best.Length == 0)
        {
            throw new AnalysisException(tally.Fitted == 0
                ? "No model of the search converged. Fit the base model alone, and see its warnings."
                : "No model of the search has an AICc: each has too many parameters for the data. Lower \"perStage\", or list smaller models.");
        }

        if (settings.Refine == Refinement.Stepwise)
        {
            var starts = tally.Best.DistinctBy(fit => fit.Variant.HasDensityDependence).ToList();
            var paths = work.FanOut("refine", starts.Count, (item, cancellation) => Stepwise.Refine(fitter, starts[item], settings.Forms, cancellation));
            tally.Consider(await paths.SelectMany(path => path).ToListAsync());
        }

        var best = await work.OnceAsync(BestStep, _ => tally.Best[0].Variant);
        var detail = new AnalysisResult { Kind = Family };
        await origin.ReportAsync(await origin.FitAsync(fitter.Model(best), work), work, detail);
        result.Method.Add(new(
            $"{search.Method} Models were ranked by AICc" + (settings.Refine == Refinement.Stepwise ? ", and the best refined by adding, dropping and swapping terms." : "."),
            ["AICc = −2 logLik + 2k + 2k(k + 1)/(n − k − 1)"],
            "Tillotson and Brandon 2023, section 2.4"));
        new SelectionResults(fitter, tally).AddTo(result, detail);
    }
}
