using Shoal.Models.Inference;
using Shoal.Models.LifeCycle.Tuned;

namespace Shoal.Models.LifeCycle.Selection;

/// <summary>Fits variants of one base model: many at once in SIMD lanes where the tuned kernel covers them, and otherwise one by one.</summary>
public sealed class VariantFitter(LifeCycleSpecification basis, IReadOnlyList<Effect> candidates)
{
    public LifeCycleSpecification Basis => basis;

    public IReadOnlyList<Effect> Candidates => candidates;

    /// <summary>About how many fits take a second.</summary>
    public int FitsPerItem => TunedFitter.Handles(basis) ? 4096 : 8;

    /// <summary>The variant as a model of its own. Its effects are the base model's, and then its candidates.</summary>
    public LifeCycleModel Model(Variant variant) =>
        new(basis with { Density = variant.Density, Effects = [.. basis.Effects, .. variant.Candidates.Select(i => candidates[i])] });

    /// <summary>Each variant's fit, which does not depend on the others in the list.</summary>
    public VariantFit[] Fit(IReadOnlyList<Variant> variants, CancellationToken cancellation = default) => TunedFitter.Handles(basis)
        ? TunedFitter.Fit(basis, candidates, variants, cancellation)
        : [.. variants.Select(variant => FitAlone(variant, cancellation))];

    /// <summary>The fit by the path that any single model takes.</summary>
    public VariantFit FitAlone(Variant variant, CancellationToken cancellation = default)
    {
        cancellation.ThrowIfCancellationRequested();
        var model = Model(variant);
        var fit = model.Estimate(0.95);
        Estimate[] effects = [.. model.Positions.Effect.Skip(basis.Effects.Count).Select(i => fit.Estimates[i])];
        return new(
            variant,
            fit.LogLikelihood,
            fit.Values.Length,
            fit.ObservationCount,
            [.. effects.Select(effect => effect.Value)],
            [.. effects.Select(effect => effect.StandardError)],
            Converged: fit.Warnings.All(warning => warning.Code != Warning.NotConverged));
    }
}
