using System.Collections.Concurrent;
using Shoal.Models.Inference;
using Shoal.Models.LifeCycle.Tuned;
using Shoal.Models.Selection;

namespace Shoal.Models.LifeCycle.Selection;

/// <summary>Fits variants of one base model: many at once in SIMD lanes where the tuned kernel covers them, and otherwise singly.</summary>
public sealed class VariantFitter(LifeCycleSpecification basis, IReadOnlyList<Effect> candidates)
{
    // Processor seconds for each state and parameter of a fit, on the slow side.
    // They also cut a search into shares, so changing them changes the models that a seed draws.
    private const double LinearCost = 1.5e-8;
    private const double CrowdedCost = 1.1e-7;
    private const double GeneralCost = 1e-4;

    private readonly ConcurrentDictionary<int, TunedFitter> kernels = [];

    public LifeCycleSpecification Basis => basis;

    public IReadOnlyList<Effect> Candidates => candidates;

    /// <summary>Whether a fit carries its parameters, to be averaged, beside its candidates' coefficients.</summary>
    internal bool ReportsParameters { get; init; }

    /// <summary>The base model itself.</summary>
    public Variant Plain => new([], [.. basis.Density]);

    /// <summary>The variant's structure. Its effects are the base model's, and then its candidates.</summary>
    public LifeCycleSpecification Specification(Variant variant) =>
        basis with
        {
            Density = variant.Density,
            Effects = [.. Kept(variant.ClearedStage), .. variant.Candidates.Select(i => candidates[i])],
        };

    /// <summary>The variant as a model of its own.</summary>
    public LifeCycleModel Model(Variant variant) => new(Specification(variant));

    /// <summary>About how long one core takes over a fit. It depends on the model alone, so work is split alike on every machine.</summary>
    public double Seconds(Variant variant)
    {
        var model = Specification(variant);
        var cost =
            !KernelCoverage.Handles(model) ? GeneralCost
            : variant.HasDensityDependence ? CrowdedCost
            : LinearCost;
        return cost * model.History.StateCount * (1 + (2 * model.History.Stages.Count) + model.Effects.Count);
    }

    /// <summary>Each variant's fit, which does not depend on the others in the list.</summary>
    public VariantFit[] Fit(IReadOnlyList<Variant> variants, CancellationToken cancellation = default)
    {
        var fits = new VariantFit[variants.Count];
        var groups = variants
            .Index()
            .GroupBy(each => (IsTuned: KernelCoverage.Handles(Specification(each.Item)), each.Item.ClearedStage));
        foreach (var alike in groups)
        {
            Variant[] batch = [.. alike.Select(each => each.Item)];
            var fitted = alike.Key.IsTuned
                ? FitTuned(batch, cancellation)
                : batch.Select(variant => FitAlone(variant, cancellation));
            foreach (var (each, fit) in alike.Zip(fitted))
            {
                fits[each.Index] = fit;
            }
        }

        return fits;
    }

    /// <summary>The fit by the path that any single model takes.</summary>
    public VariantFit FitAlone(Variant variant, CancellationToken cancellation = default)
    {
        cancellation.ThrowIfCancellationRequested();
        var model = Model(variant);
        var fit = model.Estimate(0.95);
        Estimate[] effects =
        [
            .. model.Positions.Effect.TakeLast(variant.Candidates.Length).Select(i => fit.Estimates[i]),
        ];
        return new(
            variant,
            fit.LogLikelihood,
            fit.Values.Length,
            fit.ObservationCount,
            [.. effects.Select(effect => effect.Value)],
            [.. effects.Select(effect => effect.StandardError)],
            Converged: fit.Warnings.All(warning => warning.Code != Warning.NotConverged)
        )
        {
            Estimates = ReportsParameters
                ?
                [
                    .. model.Parameters.Zip(fit.Estimates, (parameter, each) =>
                        NamedValue.Of(parameter, each.Value, each.StandardError)
                    ),
                ]
                : [],
        };
    }

    /// <param name="variants">All with the same cleared stage.</param>
    private VariantFit[] FitTuned(Variant[] variants, CancellationToken cancellation)
    {
        var cleared = variants[0].ClearedStage;
        var kernel = kernels.GetOrAdd(cleared ?? -1, _ =>
            new(KernelCoverage.ForKernel(basis) with { Effects = Kept(cleared) }, candidates)
            {
                ReportsParameters = ReportsParameters,
            }
        );
        return kernel.Fit(variants, cancellation: cancellation);
    }

    private IReadOnlyList<Effect> Kept(int? clearedStage) =>
        clearedStage is null
            ? basis.Effects
            : [.. basis.Effects.Where(effect => effect.Stage != clearedStage || !effect.ActsOnTransition)];
}
