using Shoal.Models.Inference;
using Shoal.Models.Selection;

namespace Shoal.Models.LifeCycle.Selection;

/// <summary>
/// The variants of a life cycle as a search sees them. Candidates are effects, grouped by stage, and a stage's form is that
/// of its density dependence.
/// </summary>
internal sealed class LifeCycleSet(VariantFitter fitter) : ModelSet
{
    /// <summary>A search may hold a hundred million models, so only its leaders are kept.</summary>
    public const int MaxKept = 200;

    public VariantFitter Fitter => fitter;

    public BarredPairs Barred { get; init; } = new(fitter, limit: null);

    public IReadOnlyList<DensityForm> DensityForms { get; init; } = [];

    /// <summary>How many candidates each transition has in a search of the whole space.</summary>
    public int PerStage { get; init; }

    /// <summary>Whether models are fitted many at once wherever the kernel covers them.</summary>
    public bool UsesLanes { get; init; } = true;

    public override IReadOnlyList<string> Candidates { get; } = [.. fitter.Candidates.Select(effect => effect.Label)];

    public override Submodel Base => fitter.Plain.ToSubmodel();

    public override IReadOnlyList<int> Forms => [.. DensityForms.Select(form => (int)form)];

    public override int Kept => MaxKept;

    /// <summary>A stage with too few candidates takes them all.</summary>
    public override int[][][] Subsets() =>
        [
            .. from stage in Enumerable.Range(0, fitter.Basis.History.Stages.Count)
            let own = Enumerable.Range(0, Candidates.Count).Where(i => fitter.Candidates[i].Stage == stage).ToArray()
            select SubmodelSpace.Choose(own, Math.Min(PerStage, own.Length)).Where(Allows).ToArray(),
        ];

    public override bool Allows(int[] candidates) => Barred.Allows(candidates);

    /// <summary>It is the only effect on its transition.</summary>
    public override Submodel Alone(int candidate) =>
        Base.Adding(candidate) with
        {
            ClearedGroup = fitter.Candidates[candidate] is { ActsOnTransition: true } effect ? effect.Stage : null,
        };

    public override string ParameterOf(int candidate) => $"effect[{Candidates[candidate]}]";

    public override bool HasExpectedSign(int candidate, double coefficient) =>
        fitter.Candidates[candidate].HasExpectedSign(coefficient);

    public LifeCycleSpecification Specification(Submodel model) => fitter.Specification(Variant.Of(model));

    public override Model Build(Submodel model) => fitter.Model(Variant.Of(model));

    public override double Seconds(Submodel model) => fitter.Seconds(Variant.Of(model));

    protected override SubmodelFit[] Maximise(IReadOnlyList<Submodel> models, CancellationToken cancellation)
    {
        Variant[] variants = [.. models.Select(Variant.Of)];
        var fits = UsesLanes
            ? fitter.Fit(variants, cancellation)
            : Array.ConvertAll(variants, variant => fitter.FitAlone(variant, cancellation));
        return [.. fits.Select((fit, i) => fit.ToSubmodelFit(models[i]))];
    }
}
