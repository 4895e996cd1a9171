using Shoal.Models.Inference;
using Shoal.Models.LifeCycle.Selection;
using Shoal.Numerics.Optimisation;
using Shoal.Numerics.Simd;

namespace Shoal.Models.LifeCycle.Tuned;

/// <summary>The way in to the tuned kernel, which stands in for the general path on the models that searches spend their time on.</summary>
internal sealed class TunedFitter(LifeCycleSpecification basis, IReadOnlyList<Effect> candidates)
{
    /// <summary>This many variants with the same crowded stages earn a layout of their own, without the others' parameters.</summary>
    private const int WorthALayout = 64;

    private readonly ChainData data = new(basis, [.. basis.Effects, .. candidates]);
    private readonly LaneEstimates estimates = new(basis, [.. basis.Effects, .. candidates]);

    /// <summary>Whether a fit carries its parameters, beside its candidates' coefficients.</summary>
    public bool ReportsParameters { get; init; }

    public static Maximum Maximise(LifeCycleModel model)
    {
        var specification = model.Specification;
        var data = new ChainData(specification, specification.Effects);
        var variant = LaneVariant.Whole(data, specification.Density);
        var layout = ChainLayout.Holding(data, [variant]);
        return Fit(layout, [variant], width: 1, CancellationToken.None).Single().ToMaximum(model, layout);
    }

    /// <param name="width">The lanes to use; the widest by default.</param>
    public VariantFit[] Fit(
        IReadOnlyList<Variant> variants,
        int? width = null,
        CancellationToken cancellation = default
    )
    {
        var fits = new VariantFit[variants.Count];
        var layouts = Enumerable
            .Range(0, variants.Count)
            .GroupBy(i =>
                variants[i].Density.Aggregate(0L, (pattern, form) => (2 * pattern) + (form == DensityForm.None ? 0 : 1))
            )
            .GroupBy(pattern => pattern.Key == 0 || pattern.Count() >= WorthALayout ? pattern.Key : -1);
        foreach (var sharing in layouts)
        {
            using var arena = new Arena();
            var queue = sharing.SelectMany(pattern => pattern).Select(i => InLanes(variants[i], i));
            var layout = ChainLayout.Holding(data, queue);
            foreach (var fitted in Fit(layout, queue, width ?? Lanes.Widest, cancellation))
            {
                fits[fitted.Number] = FitOf(variants[fitted.Number], fitted, layout);
            }
        }

        return fits;
    }

    private static IEnumerable<LaneVariant> Fit(
        ChainLayout layout,
        IEnumerable<LaneVariant> variants,
        int width,
        CancellationToken cancellation
    ) =>
        width switch
        {
            8 => new LaneFitter<Lanes8>(layout).Fit(variants, cancellation),
            4 => new LaneFitter<Lanes4>(layout).Fit(variants, cancellation),
            2 => new LaneFitter<Lanes2>(layout).Fit(variants, cancellation),
            _ => new LaneFitter<Lanes1>(layout).Fit(variants, cancellation),
        };

    private LaneVariant InLanes(Variant variant, int number)
    {
        var always = basis.Effects.Count;
        var effects = new int[always + variant.Candidates.Length];
        for (var i = 0; i < effects.Length; i++)
        {
            effects[i] = i < always ? i : always + variant.Candidates[i - always];
        }

        return new(data, effects, variant.Density) { Number = number };
    }

    private VariantFit FitOf(Variant variant, LaneVariant fitted, ChainLayout layout)
    {
        estimates.VoidConfounded(fitted);
        return new(
            variant,
            fitted.LogLikelihood,
            fitted.ParameterCount,
            data.Observations.Length,
            fitted.Coefficients[basis.Effects.Count..],
            fitted.StandardErrors[basis.Effects.Count..],
            fitted.Reason == StopReason.Converged && fitted.IsMaximum
        )
        {
            Estimates = ReportsParameters && fitted.IsMaximum ? estimates.Of(fitted, layout) : [],
        };
    }
}
