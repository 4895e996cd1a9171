using Shoal.Models.Inference;
using Shoal.Models.Selection;
using Shoal.Studies.Fitting;
using Shoal.Studies.Results;

namespace Shoal.Studies.Selection;

/// <summary>What the parameters of a search mean, of which no one model need have all.</summary>
/// <param name="best">That of the best model.</param>
internal sealed class SelectionGlossary(ModelSet models, ModelAnalysis origin, Glossary best)
{
    private readonly Glossary?[] alone = new Glossary?[models.Candidates.Count];

    public Meaning Of(string parameter) =>
        (
            Enumerable.Range(0, alone.Length).Select(Alone).Prepend(best).FirstOrDefault(each => each.Has(parameter))
            ?? best
        ).Of(parameter);

    /// <summary>A value of a candidate's one coefficient, read as in the model that judges it by itself.</summary>
    public ShownEffect Show(int candidate, Estimate coefficient) =>
        Alone(candidate).Show(models.ParameterOf(candidate)!, coefficient);

    private Glossary Alone(int candidate) =>
        alone[candidate] ??= origin.GlossaryOf(models.Build(models.Alone(candidate)), best.Words);
}
