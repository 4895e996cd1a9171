using Shoal.Models.Inference;
using Shoal.Studies.Analyses;
using Shoal.Studies.Results;

namespace Shoal.Studies.Fitting;

/// <summary>
/// Fits a <see cref="Model"/> by the inference that the study asks for, and reports what all fits have in common.
/// A family adds only its own tables, figures and sentences.
/// </summary>
internal abstract class ModelAnalysis(Model model, FitSettings settings, AnalysisContext context) : Analysis(context), IModelSource
{
    /// <summary>The step under which a <see cref="IModelSource"/> stores its final <see cref="Fit"/>.</summary>
    public const string FitStep = "fit";

    public abstract string Family { get; }

    public ModelAnalysis Origin => this;

    public Model Model => model;

    public FitSettings Settings => settings;

    public async Task<FittedModel> LoadAsync(IWork work) => new(model, await work.LoadAsync<Fit>(this, FitStep));

    public override async Task RunAsync(IWork work, AnalysisResult result) => await ReportAsync(await FitAsync(model, work), work, result);

    /// <summary>Fits this model or a variant of it, such as a selection's best, and stores the fit as <see cref="FitStep"/>.</summary>
    public async Task<FittedModel> FitAsync(Model variant, IWork work)
    {
        var fit = await work.OnceAsync(FitStep, _ => variant.Estimate(settings.Level));
        return double.IsFinite(fit.LogLikelihood)
            ? new(variant, fit)
            : throw new AnalysisException("The likelihood could not be computed for these data. Check them for extreme values, or try a simpler model.");
    }

    /// <summary>Reports a fit of this model or of a variant.</summary>
    public Task ReportAsync(FittedModel fitted, IWork work, AnalysisResult result)
    {
        FitResults.Add(fitted, result);
        return DescribeAsync(fitted, work, result);
    }

    /// <summary>Adds what is particular to the family. It may take further steps, such as a bootstrap.</summary>
    protected abstract Task DescribeAsync(FittedModel fitted, IWork work, AnalysisResult result);
}
