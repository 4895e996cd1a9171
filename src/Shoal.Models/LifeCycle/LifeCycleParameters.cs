using Shoal.Models.Inference;

namespace Shoal.Models.LifeCycle;

/// <summary>A life-cycle model's parameters, and the position of each among them.</summary>
internal sealed class LifeCycleParameters
{
    public const int LogInitial = 0;

    private readonly List<Parameter> all = [];

    public LifeCycleParameters(LifeCycleSpecification specification, RoughPath path, Func<int, double> roughPredictor)
    {
        var stages = specification.History.Stages;
        var rough = stages.Select((_, stage) => path.Summarise(stage, roughPredictor)).ToList();
        Add(new("log_initial", null, Support.Real, path.States[0]) { DefaultPrior = "normal(0, 100)" });
        Intercept = [.. stages.Select((name, stage) => Add(new("intercept", name, Support.Real, rough[stage].Mean)
        {
            DefaultPrior = specification.IsLogit(stage) ? "normal(0, 1.5)" : null,
        }))];
        ProcessDeviation = [.. stages.Select((name, stage) => Add(new("process_sd", name, Support.StandardDeviation, rough[stage].Deviation)))];
        LogB = [.. stages.Select((name, stage) => specification.Density[stage] == DensityForm.None
            ? (int?)null
            : Add(new("log_b", name, Support.LogOfNonNegative, -path.StageMeans[stage] - 2)))];
        Catchability = specification.EstimatedSurveys.ToDictionary(survey => survey, survey => Add(new("catchability", survey, Support.Positive, 0.5)));
        Effect = [.. specification.Effects.Select(effect => Add(new("effect", effect.Label, Support.Real, 0)))];
    }

    public IReadOnlyList<Parameter> All => all;

    /// <summary>By stage.</summary>
    public int[] Intercept { get; }

    /// <summary>By stage.</summary>
    public int[] ProcessDeviation { get; }

    /// <summary>By stage, null without density dependence.</summary>
    public int?[] LogB { get; }

    /// <summary>By survey, where it is estimated.</summary>
    public Dictionary<string, int> Catchability { get; }

    /// <summary>In the order of the specification's effects.</summary>
    public int[] Effect { get; }

    private int Add(Parameter parameter)
    {
        all.Add(parameter);
        return all.Count - 1;
    }
}
