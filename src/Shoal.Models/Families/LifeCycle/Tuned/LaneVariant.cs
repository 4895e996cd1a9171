using Shoal.Models.Inference;
using Shoal.Numerics.Optimisation;

namespace Shoal.Models.LifeCycle.Tuned;

/// <summary>A variant on its way through the lanes, with the best optimum found for it so far.</summary>
internal sealed class LaneVariant
{
    /// <summary>Beverton-Holt's strength stops short of one, so that b and the intercept stay finite.</summary>
    public const double MaxStrength = 1 - 1e-8;

    private readonly ChainData data;
    private readonly int[] effects;
    private readonly DensityForm[] density;
    private readonly int[] slots;
    private readonly int[] counts;

    /// <param name="effects">Positions in <see cref="ChainData.Effects"/>.</param>
    public LaneVariant(ChainData data, int[] effects, DensityForm[] density)
    {
        this.data = data;
        this.effects = effects;
        this.density = density;
        slots = new int[effects.Length];
        counts = new int[data.Stages];
        for (var i = 0; i < effects.Length; i++)
        {
            slots[i] = counts[data.Effects[effects[i]].Stage]++;
        }

        Coefficients = new double[effects.Length];
        StandardErrors = new double[effects.Length];
        ParameterCount =
            1
            + (2 * data.Stages)
            + data.Catchabilities
            + effects.Length
            + density.Count(form => form != DensityForm.None);
    }

    /// <summary>The variant that has all the data's effects.</summary>
    public static LaneVariant Whole(ChainData data, IEnumerable<DensityForm> density) =>
        new(data, [.. Enumerable.Range(0, data.Effects.Length)], [.. density]);

    /// <summary>Positions in <see cref="ChainData.Effects"/>.</summary>
    public int[] Effects => effects;

    public DensityForm[] Density => density;

    public int ParameterCount { get; }

    public double LogLikelihood { get; set; } = double.NaN;

    public StopReason Reason { get; set; } = StopReason.InvalidStart;

    /// <summary>The smallest process variance at which any of its searches ended; zero if one did not converge.</summary>
    public double LeastVariance { get; set; } = double.PositiveInfinity;

    /// <summary>In the order of the layout that it was fitted in.</summary>
    public double[] Point { get; set; } = [];

    /// <summary>The variance of each entry of <see cref="Point"/>.</summary>
    public double[] Variances { get; set; } = [];

    /// <summary>Its place in the list that it came from.</summary>
    public int Number { get; init; }

    /// <summary>In the order of its effects.</summary>
    public double[] Coefficients { get; }

    /// <summary>In the order of its effects.</summary>
    public double[] StandardErrors { get; }

    /// <summary>Whether the exact Hessian confirms a maximum.</summary>
    public bool IsMaximum { get; set; }

    public int EffectsOn(int stage) => counts[stage];

    /// <summary>The covariate in a slot, or null if the slot is spare.</summary>
    public double[]? CovariateAt(int stage, int slot)
    {
        for (var i = 0; i < effects.Length; i++)
        {
            if (slots[i] == slot && data.Effects[effects[i]].Stage == stage)
            {
                return data.Effects[effects[i]].Z;
            }
        }

        return null;
    }

    /// <summary>Sets <see cref="Coefficients"/> and <see cref="StandardErrors"/>, in the covariates' own units.</summary>
    public void ReadEffects(ChainLayout layout)
    {
        for (var effect = 0; effect < effects.Length; effect++)
        {
            var position = PositionOf(effect, layout);
            var unit = data.Effects[effects[effect]].Unit;
            Coefficients[effect] = unit * Point[position];
            StandardErrors[effect] = IsMaximum ? unit * Math.Sqrt(Variances[position]) : double.NaN;
        }
    }

    /// <summary>Where one of its effects stands in a layout.</summary>
    public int PositionOf(int effect, ChainLayout layout) =>
        layout.Effect(data.Effects[effects[effect]].Stage, slots[effect]);

    public void WriteBounds(ChainLayout layout, Span<double> lower, Span<double> upper)
    {
        lower.Fill(double.NegativeInfinity);
        upper.Fill(double.PositiveInfinity);
        for (var stage = 0; stage < data.Stages; stage++)
        {
            lower[layout.Variance(stage)] = 0;
            for (var slot = EffectsOn(stage); slot < layout.Slots[stage]; slot++)
            {
                lower[layout.Effect(stage, slot)] = upper[layout.Effect(stage, slot)] = 0;
            }

            if (layout.Crowded[stage])
            {
                lower[layout.Crowding(stage)] = 0;
                upper[layout.Crowding(stage)] = density[stage] switch
                {
                    DensityForm.BevertonHolt => MaxStrength,
                    DensityForm.Ricker => double.PositiveInfinity,
                    _ => 0,
                };
            }
        }
    }

    /// <summary>The optimum as the parameters that the model reports.</summary>
    public Maximum ToMaximum(LifeCycleModel model, ChainLayout layout)
    {
        var positions = model.Positions;
        var values = new double[model.Parameters.Count];
        values[LifeCycleParameters.LogInitial] = Point[0];
        for (var stage = 0; stage < data.Stages; stage++)
        {
            values[positions.ProcessDeviation[stage]] = Math.Sqrt(Point[layout.Variance(stage)]);
            values[positions.Intercept[stage]] = Point[layout.Intercept(stage)];
            if (positions.LogB[stage] is { } logB)
            {
                var strength = Point[layout.Crowding(stage)];
                var saturates = density[stage] == DensityForm.BevertonHolt;
                values[logB] = Math.Log(saturates ? strength / (1 - strength) : strength) - data.Path.StageMeans[stage];
                values[positions.Intercept[stage]] += saturates ? -Math.Log(1 - strength) : strength;
            }
        }

        foreach (var (survey, position) in positions.Catchability.Values.Index())
        {
            values[position] = Math.Exp(Point[layout.LogCatchability(survey)]);
        }

        foreach (var (effect, position) in positions.Effect.Index())
        {
            values[position] = Coefficients[effect];
        }

        return new(values, LogLikelihood, Reason);
    }
}
