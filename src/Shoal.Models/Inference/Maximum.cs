using Shoal.Numerics.Optimisation;

namespace Shoal.Models.Inference;

/// <summary>The highest point found on a likelihood, by parameter, and why the search ended there.</summary>
public sealed record Maximum(double[] Values, double LogLikelihood, StopReason Reason)
{
    /// <summary>A later search must be higher by more than this, so that the choice among equal optima is steady.</summary>
    private const double Rounding = 1e-7;

    /// <summary>What the search climbed, which need not be compiled, nor its Hessian measured, a second time.</summary>
    internal SearchLikelihood? Likelihood { get; init; }

    /// <summary>The latents' mode here, as the <see cref="Likelihood"/>'s warm start.</summary>
    internal double[]? Modes { get; init; }

    /// <summary>Other peaks that are nearly as high, from the highest down.</summary>
    internal IReadOnlyList<Maximum> Rivals { get; init; } = [];

    /// <summary>Whether this is no true peak, but a place where the likelihood grows without limit. Any true peak beats it.</summary>
    internal bool IsSpike { get; init; }

    /// <summary>The best of several searches of one likelihood.</summary>
    public static Maximum Best(IEnumerable<Maximum> searches) =>
        searches.Aggregate((best, next) => next.Beats(best) ? next : best);

    /// <summary>The likelihood about this peak's modes, with the parameters that are at their bounds held there.</summary>
    internal SearchLikelihood LikelihoodWithinBounds(Model model)
    {
        var held = MaximumLikelihood.HeldAtBounds(model, Values);
        var likelihood =
            Likelihood is { } climbed && climbed.Held.SequenceEqual(held)
                ? climbed
                : new(model, held, Likelihood?.Kernel);
        likelihood.Natural.WarmStart = Modes;
        return likelihood;
    }

    /// <param name="forConverging">How much higher a search that stalled must be to displace one that converged.</param>
    internal bool Beats(Maximum earlier, double forConverging = 1e-4)
    {
        return !double.IsFinite(earlier.LogLikelihood)
            || (
                IsSpike != earlier.IsSpike && double.IsFinite(LogLikelihood)
                    ? earlier.IsSpike
                    : Merit(this) > Merit(earlier) + Rounding
            );

        double Merit(Maximum each) => each.LogLikelihood + (each.Reason == StopReason.Converged ? forConverging : 0);
    }
}
