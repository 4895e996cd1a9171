using Shoal.Models.Inference;
using Shoal.Numerics.Optimisation;

namespace Shoal.Models.Regional;

/// <summary>
/// Maximum likelihood for a <see cref="RegionalModel"/>. A cohort's latent variables can have several modes, and a kernel follows one.
/// So each search keeps its kernel, and the standard errors are about the modes that it ended at.
/// </summary>
internal sealed record RegionalSearch(Maximum Maximum, RegionalKernel Kernel)
{
    private const int MostRounds = 8;

    /// <summary>With no more tows than this, the likelihood often has several peaks, and further starts cost little.</summary>
    private const int FewTows = 400;

    /// <summary>
    /// The highest maximum found. Slow movement with low survival, and fast movement with high survival, can explain the same catches,
    /// so a search from the usual start that ends in any trouble is tried again from both. With few tows it always is, and from
    /// scattered starts too.
    /// </summary>
    public static RegionalSearch Best(RegionalModel model, IReadOnlyList<double>? start, IReadOnlyList<double?>? held)
    {
        var first = From(model, start, held);
        var isTroubled = first.Maximum.Reason != StopReason.Converged || model.Layout.Catches is PoissonMixtureCatch
            || model.Parameters.Zip(first.Maximum.Values, SearchScale.IsAtCeiling).Contains(true);
        var others = start is not null ? []
            : model.Design.Tows.Count <= FewTows ? RegionalStarts.Others(model).Concat(RegionalStarts.Scattered(model))
            : isTroubled ? RegionalStarts.Others(model)
            : [];
        return others
            .Select(other => From(model, other, held))
            .Aggregate(first, (best, next) => next.Maximum.Beats(best.Maximum, forConverging: 0.5) ? next : best);
    }

    /// <summary>Climbs, looks for higher modes where the climb ended, and climbs again for as long as it finds any.</summary>
    private static RegionalSearch From(RegionalModel model, IReadOnlyList<double>? start, IReadOnlyList<double?>? held)
    {
        var kernel = RegionalKernel.For(model);
        var maximum = MaximumLikelihood.Search(model, start, held, kernel);
        for (var round = 0; round < MostRounds && kernel.FindHigherModes(maximum.Values, maximum.Reason != StopReason.Converged); round++)
        {
            maximum = MaximumLikelihood.Search(model, maximum.Values, held, kernel) is { LogLikelihood: not double.NaN } next
                ? next
                : maximum with { Reason = StopReason.NoProgress };
        }

        return new(maximum, kernel);
    }
}
