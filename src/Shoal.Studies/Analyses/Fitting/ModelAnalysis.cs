using Shoal.Models.Formulas;
using Shoal.Models.Inference;
using Shoal.Studies.Analyses;
using Shoal.Studies.Checking;
using Shoal.Studies.Formulas;
using Shoal.Studies.Input;
using Shoal.Studies.Projection;
using Shoal.Studies.Results;
using Shoal.Studies.Uncertainty;

namespace Shoal.Studies.Fitting;

/// <summary>
/// Fits a <see cref="Model"/> by the inference that the study asks for, and reports what all fits have in common.
/// A family adds only its own tables, figures and sentences.
/// </summary>
internal abstract class ModelAnalysis(Model model, FitSettings settings, AnalysisContext context)
    : Analysis(context),
        IModelSource
{
    /// <summary>The step under which a <see cref="IModelSource"/> stores its final <see cref="Fit"/>.</summary>
    public const string FitStep = "fit";

    private readonly UncertainInputs uncertain = new(context);

    public abstract string Family { get; }

    public ModelAnalysis Origin => this;

    /// <summary>As its family states it.</summary>
    public Model Model => model;

    /// <summary>With the random terms of its formulas.</summary>
    public Model WholeModel => MixedModel.Of(model);

    public FitSettings Settings => settings;

    public Estimator Estimator { get; } = Prepare(settings, MixedModel.Of(model), context.Faults);

    /// <summary>The sizes that a simulation may vary, beside the years and the columns of the first table.</summary>
    public virtual IEnumerable<Dimension> Dimensions => [];

    /// <summary>The parameter, or family of them, that is the log of the yearly growth of abundance; null if none is.</summary>
    public virtual string? YearlyRate => null;

    /// <summary>What a simulation may assess, beside the parameters and all that the statement reports.</summary>
    /// <param name="variant">This model or a variant, as the family states it.</param>
    public virtual IEnumerable<DerivedQuantity> QuantitiesOf(Model variant) => [];

    /// <summary>What the parameters mean. By default that is only what their names say.</summary>
    /// <param name="variant">This model or a variant, as the family states it.</param>
    public virtual Glossary GlossaryOf(Model variant, Words words) => new(variant, words);

    /// <summary>
    /// The model to fit. One whose data are other analyses' results overrides this; <see cref="Model"/> then has only its shape.
    /// </summary>
    public virtual Task<Model> BuildAsync(IWork work) => Task.FromResult(model);

    public async Task<FittedModel> LoadAsync(IWork work) =>
        FittedModel.Of(await BuildAsync(work), await work.LoadAsync<Fit>(this, FitStep));

    public override async Task RunAsync(IWork work, AnalysisResult result)
    {
        var built = MixedModel.Of(await BuildAsync(work));
        if (!uncertain.Exist)
        {
            await ReportAsync(await FitAsync(built, work), work, result);
            return;
        }

        var central = await Estimator.FitAsync(built, work, "at-means");
        var widened = await uncertain.WidenAsync(built, central, work, FitStep);
        await ReportAsync(FittedModel.Of(built, widened), work, result);
        uncertain.Describe(built, central, widened, result);
    }

    /// <summary>Fits this model or a variant of it, such as a selection's best, and stores the fit as <see cref="FitStep"/>.</summary>
    public async Task<FittedModel> FitAsync(Model variant, IWork work) =>
        FittedModel.Of(variant, await Estimator.FitAsync(MixedModel.Of(variant), work, FitStep));

    /// <summary>Reports a fit of this model or of a variant.</summary>
    public async Task ReportAsync(FittedModel fitted, IWork work, AnalysisResult result)
    {
        var used = settings with { HasRandomTerms = fitted.Fit.Mixed is not null };
        result.Glossary = GlossaryOf(fitted.Model, result.Words);
        FitResults.AddTo(fitted.Whole, used, result);
        if (settings.GoodnessOfFit is { } test)
        {
            await TestFitAsync(fitted, test, work, result);
        }

        if (settings.CrossValidation is { } validation)
        {
            await Folds(fitted, work).AddAsync(fitted.Model, validation, work, result);
        }

        // The checks' fan-outs come first, so that their replays stop short of the rest; their figures belong last.
        Figure[] checks = [.. result.Figures];
        result.Figures.Clear();
        await DescribeAsync(fitted, work, result);
        result.Figures.AddRange(checks);
        RandomEffectResults.AddTo(result, fitted.Whole, fitted.Fit.Mixed?.Model.Predictors ?? []);
        ProjectedModel.Advertise(this, fitted, result);
        FitResults.AddInference(fitted.Whole, used, result);
    }

    /// <summary>Adds what is particular to the family. It may take further steps, such as a bootstrap.</summary>
    protected abstract Task DescribeAsync(FittedModel fitted, IWork work, AnalysisResult result);

    /// <summary>By default, simulated residuals.</summary>
    protected virtual Task TestFitAsync(
        FittedModel fitted,
        GoodnessOfFitSettings test,
        IWork work,
        AnalysisResult result
    ) => ResidualResults.TestAsync(fitted.Whole, test, work, result);

    /// <summary>By default, each unit of the statement may be held out.</summary>
    protected virtual CrossValidation Folds(FittedModel fitted, IWork work) =>
        CrossValidation.OfUnits(fitted.Whole, work.Random);

    private static Estimator Prepare(FitSettings settings, Model model, Faults faults)
    {
        (settings with { HasRandomTerms = model is MixedModel }).RequireOffered(faults);
        return new(settings, model.Parameters, faults);
    }
}
