using Shoal.Models.Inference;
using Shoal.Models.Selection;
using Shoal.Studies.Analyses;
using Shoal.Studies.Fitting;
using Shoal.Studies.Results;
using Shoal.Studies.Selection.Searches;

namespace Shoal.Studies.Selection;

/// <summary>What a selection found.</summary>
/// <param name="Fitted">The best model, fitted as its origin asks.</param>
/// <param name="ScoresWithout">By each candidate that the best model could do without, the score of that smaller model.</param>
internal sealed record SelectionOutcome(
    ModelSet Models,
    Search Search,
    SearchTally Tally,
    FittedModel Fitted,
    IReadOnlyDictionary<int, double> ScoresWithout,
    SelectionGlossary Glossary
)
{
    public SubmodelFit Best => Tally.Best[0];
}

/// <summary>
/// The <c>selection</c> kind: a search, any refinement, and then a full fit of the best model. A family supplies its
/// <see cref="ModelSet"/>, and adds to the <see cref="SelectionResults"/>.
/// </summary>
/// <param name="origin">The analysis that fits and reports the best model.</param>
/// <param name="planned">The models as far as they are known before any analysis has run.</param>
internal abstract class ModelSelection(
    ModelAnalysis origin,
    ModelSet planned,
    Search search,
    SelectionSettings settings,
    AnalysisContext context
) : Analysis(context), IModelSource
{
    private const string ChoiceStep = "choice";

    public string Family => origin.Family;

    public ModelAnalysis Origin => origin;

    public ModelSet Planned => planned;

    public Search Search => search;

    public override string Outlook => search.Outlook(planned);

    public async Task<FittedModel> LoadAsync(IWork work) =>
        FittedModel.Of(
            (await ModelsAsync(work)).Build(await LoadBestAsync(work)),
            await work.LoadAsync<Fit>(this, ModelAnalysis.FitStep)
        );

    public override async Task RunAsync(IWork work, AnalysisResult result)
    {
        var models = await ModelsAsync(work);
        var tally = await search.RunAsync(models, work, result);
        if (tally.Best.Length == 0)
        {
            throw new AnalysisException(
                tally.Fitted == 0
                    ? "No model of the search converged. Fit one of them alone, and see its warnings."
                    : $"No model of the search has a value of {settings.Criterion.Label}: each has too many parameters for "
                        + "the data. Put fewer candidates in each model."
            );
        }

        if (settings.Refine == Refinement.Stepwise)
        {
            tally = await RefineAsync(models, tally, work);
        }

        var choice = await work.OnceAsync(ChoiceStep, _ => new Choice(
            tally.Best[0].Model,
            Array.ConvertAll(tally.Sample, draw => draw.Model)
        ));
        var best = new AnalysisResult { Kind = Family, Words = result.Words };
        var fitted = await origin.FitAsync(models.Build(choice.Best), work);
        await origin.ReportAsync(fitted, work, best);
        var rivals = await work.OnceAsync("rivals", cancellation => ScoresWithout(models, tally, cancellation));
        ResultsOf(new(models, search, tally, fitted, rivals, new(models, origin, best.Glossary))).AddTo(result, best);
    }

    /// <summary>The models, once any analysis that they depend on has run.</summary>
    protected abstract Task<ModelSet> ModelsAsync(IWork work);

    protected abstract SelectionResults ResultsOf(SelectionOutcome outcome);

    /// <summary>From within an analysis that builds on this one.</summary>
    protected async Task<Submodel> LoadBestAsync(IWork work) => (await work.LoadAsync<Choice>(this, ChoiceStep)).Best;

    /// <summary>Models drawn from the search by their Akaike weights, each with how often it came up.</summary>
    protected async Task<IEnumerable<(Submodel Model, int Times)>> LoadDrawsAsync(IWork work) =>
        (await work.LoadAsync<Choice>(this, ChoiceStep)).Sample.GroupBy(
            model => model.Key(),
            (_, alike) => (alike.First(), alike.Count())
        );

    /// <summary>Every step of a path beats all that the search found of its sort, so the tally has not seen it.</summary>
    private static async Task<SearchTally> RefineAsync(ModelSet models, SearchTally tally, IWork work)
    {
        var starts = tally.Best.DistinctBy(fit => fit.Model.HasForms()).ToList();
        var steps = await work.FanOut("refine", starts.Count, (item, cancellation) =>
                StepwiseRefinement.From(starts[item], models, cancellation)
            )
            .SelectMany(path => path.Skip(1))
            .ToListAsync();
        return tally.Merge(SearchTally.Of(models, [], steps, work.Random.For("refine")));
    }

    /// <summary>Nothing was chosen where there was only one model.</summary>
    private static Dictionary<int, double> ScoresWithout(
        ModelSet models,
        SearchTally tally,
        CancellationToken cancellation
    )
    {
        var best = tally.Best[0].Model;
        var known = tally.Best.ToLookup(fit => fit.Model.Key());
        return best
            .Candidates.Where(candidate =>
                tally.Best.Length + tally.Unscored.Length > 1 && models.Allows(best.Without(candidate).Candidates)
            )
            .ToDictionary(candidate => candidate, candidate => Score(best.Without(candidate)));

        double Score(Submodel model) =>
            (known[model.Key()].FirstOrDefault() ?? models.Fit([model], cancellation)[0]).Score;
    }

    private sealed record Choice(Submodel Best, Submodel[] Sample);
}
