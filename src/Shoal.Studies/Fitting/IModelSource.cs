using Shoal.Models.Inference;
using Shoal.Studies.Analyses;

namespace Shoal.Studies.Fitting;

/// <summary>An analysis that ends in one fitted model, so that another can name it as its <c>model</c>: a fit, or a selection.</summary>
internal interface IModelSource
{
    /// <summary>Chooses among the entries of a <see cref="Kind"/> that serves several families.</summary>
    string Family { get; }

    /// <summary>The fit itself, or for a selection the model that it starts from.</summary>
    ModelAnalysis Origin { get; }

    /// <summary>From within an analysis that builds on this one, the model and its stored fit.</summary>
    Task<FittedModel> LoadAsync(IWork work);
}

internal sealed record FittedModel(Model Model, Fit Fit);
