using Shoal.Numerics.Optimisation;
using Shoal.Numerics.Simd;

namespace Shoal.Models.LifeCycle.Tuned;

/// <summary>
/// Where the searches for a variant begin. The <see cref="SharedStart"/> suffices when it converges well inside the bounds with
/// ample data, and otherwise a rough start is added. If either ends at a bound, or the data are few, the likelihood may have
/// other peaks, which differ in the variance that they put at zero. So a wide and crowded start follows, and then each stage's
/// variance near zero in turn.
/// </summary>
internal sealed class Starts
{
    // The attempts, in order.
    public const int Shared = 0;
    public const int Rough = 1;
    private const int Wide = 2;
    private const int FirstNearZero = 3;

    /// <summary>The share of its rough value at which a variance is tried near zero.</summary>
    private const double NearZero = 1e-3;

    private const int ObservationsPerParameter = 3;

    /// <summary>With fewer observations to spare, the likelihood is flat enough in a variance to peak both at zero and away from it.</summary>
    private const int AmpleFreedom = 40;

    /// <summary>A variance below this share of the indices' mean variance is near zero, as far as the data can tell.</summary>
    private const double NegligibleShare = 0.1;

    private readonly ChainLayout layout;
    private readonly double negligible;
    private readonly double[] rough;
    private readonly double[] roughMode;
    private readonly Lanes1[] scratch;

    public Starts(ChainLayout layout)
    {
        this.layout = layout;
        var path = layout.Data.Path;
        negligible = NegligibleShare * layout.Data.Observations.Average(observation => 1 / observation.Weight);
        scratch = new Lanes1[layout.Size * layout.Size];
        roughMode = [.. path.States, .. new double[path.States.Length]];
        rough = new double[layout.Size];
        rough[0] = path.States[0];
        for (var stage = 0; stage < layout.Data.Stages; stage++)
        {
            var (mean, deviation) = path.Summarise(stage, path.LogRate);
            rough[layout.Intercept(stage)] = mean;
            rough[layout.Variance(stage)] = deviation * deviation;
        }
    }

    /// <summary>
    /// The model without effects or crowding is where the shared start comes from. Ricker's curve can peak with the crowding in one
    /// stage or in another, and the shared start has been seen to climb the lower.
    /// </summary>
    public static int First(LaneVariant variant) =>
        variant.Density.Contains(DensityForm.Ricker)
        || (variant.Effects.Length == 0 && !variant.Density.Contains(DensityForm.BevertonHolt))
            ? Rough
            : Shared;

    /// <summary>Where an attempt first looks for the mode.</summary>
    public double[] Mode(int attempt) => attempt == Shared ? layout.Data.SharedStart.Mode : roughMode;

    /// <summary>Writes the start of a variant's next search; false when it needs no more.</summary>
    public bool TryWrite(LaneVariant variant, int attempt, Span<double> start)
    {
        var stages = layout.Data.Stages;
        var observations = layout.Data.Observations.Length;
        var isSettled =
            variant is { Reason: StopReason.Converged, LeastVariance: > 0 }
            && observations >= ObservationsPerParameter * variant.ParameterCount;
        var isClear = variant.LeastVariance > negligible && observations >= AmpleFreedom + variant.ParameterCount;
        if (attempt == FirstNearZero + stages || (isSettled && (attempt == Wide || (attempt == Rough && isClear))))
        {
            return false;
        }

        if (attempt == Shared)
        {
            layout.Data.SharedStart.Write(variant, layout, start, scratch);
        }
        else
        {
            rough.CopyTo(start);
        }

        for (var stage = 0; stage < stages; stage++)
        {
            start[layout.Variance(stage)] *=
                attempt < Wide ? 1
                : attempt == FirstNearZero + stage ? NearZero
                : 2;
            if (attempt != Shared && variant.Density[stage] == DensityForm.BevertonHolt)
            {
                start[layout.Crowding(stage)] = attempt switch
                {
                    Rough => 0.15,
                    Wide => 0.6,
                    _ => 0,
                };
            }
        }

        return true;
    }
}
