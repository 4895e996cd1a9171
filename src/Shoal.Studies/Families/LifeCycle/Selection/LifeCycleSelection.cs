using Shoal.Models.LifeCycle;
using Shoal.Models.LifeCycle.Selection;
using Shoal.Models.Selection;
using Shoal.Studies.Analyses;
using Shoal.Studies.Selection;
using Shoal.Studies.Selection.Searches;

namespace Shoal.Studies.LifeCycle.Selection;

/// <summary>A selection among the effects of a life cycle, and the forms of its density dependence.</summary>
/// <param name="planned">Its base is the life cycle itself, even where this selection builds on another.</param>
internal sealed class LifeCycleSelection(
    ILifeCycleSource source,
    LifeCycleSet planned,
    Search search,
    LifeCycleSelectionSettings settings,
    AnalysisContext context
) : ModelSelection(source.Origin, planned, search, settings, context), ILifeCycleSource
{
    public LifeCycleAnalysis LifeCycle => source.LifeCycle;

    public IReadOnlyList<Effect> PossibleEffects =>
        [.. Fitter.Candidates.UnionBy(source.PossibleEffects, effect => effect.Label)];

    private VariantFitter Fitter => ((LifeCycleSet)Planned).Fitter;

    public static Analysis? Prepare(LifeCycleSelectionSettings settings, AnalysisContext context)
    {
        if (ILifeCycleSource.Of(settings, context) is not { } source)
        {
            return null;
        }

        // A candidate may repeat an effect of the base model only where it takes that effect's place.
        var basis = source.LifeCycle.Specification;
        var taken = source is LifeCycleAnalysis && settings.Method != SelectionMethod.OneAtATime ? basis.Effects : [];
        var models = SetOf(basis, source.LifeCycle.ReadEffects(settings.Candidates, taken, context), settings);
        return
            SelectionRules.Check(settings, models, context.Faults)
            && Search.Prepare(settings, models, StyleOf(basis), source.Origin, context) is { } search
            ? new LifeCycleSelection(source, models, search, settings, context)
            : null;
    }

    /// <summary>Models drawn from the search by their Akaike weights, each with how often it came up.</summary>
    public async Task<(LifeCycleSpecification Model, int Times)[]> LoadSampleAsync(IWork work)
    {
        var models = (LifeCycleSet)await ModelsAsync(work);
        return [.. (await LoadDrawsAsync(work)).Select(draw => (models.Specification(draw.Model), draw.Times))];
    }

    /// <summary>The true base is the model that is named, less any effects that are candidates here.</summary>
    protected override async Task<ModelSet> ModelsAsync(IWork work)
    {
        var named = source is LifeCycleSelection earlier
            ? ((LifeCycleSet)await earlier.ModelsAsync(work)).Specification(await earlier.LoadBestAsync(work))
            : Fitter.Basis;

        // One at a time clears each transition in its turn, and needs the effects on the others.
        var open = Fitter
            .Candidates.Where(effect => settings.Method != SelectionMethod.OneAtATime || !effect.ActsOnTransition)
            .Select(effect => effect.Label);
        return SetOf(
            named with
            {
                Effects = [.. named.Effects.ExceptBy(open, effect => effect.Label)],
            },
            Fitter.Candidates,
            settings
        );
    }

    protected override SelectionResults ResultsOf(SelectionOutcome outcome) =>
        new LifeCycleSelectionResults(outcome, settings, StyleOf(Fitter.Basis), Origin.Settings);

    private static LifeCycleSet SetOf(
        LifeCycleSpecification basis,
        IReadOnlyList<Effect> candidates,
        LifeCycleSelectionSettings settings
    )
    {
        var fitter = new VariantFitter(basis, candidates)
        {
            ReportsParameters = settings.Method == SelectionMethod.Exhaustive,
        };
        return new(fitter)
        {
            Barred = new(fitter, settings.MaxCorrelation),
            DensityForms = settings.Forms,
            PerStage = settings.PerStage,
            Overdispersion = settings.Overdispersion,

            // Fitted alone, a model names its confounded effects exactly, which matters most where it holds them all.
            UsesLanes = settings.Method != SelectionMethod.Full,
        };
    }

    private static SelectionStyle StyleOf(LifeCycleSpecification basis) =>
        new()
        {
            Separator = " ",
            IsNumbered = true,
            RanksPathOnly = true,
            IsTimed = true,
            Forms = DensityColumn.For(basis.Density.Count),
        };
}
