using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using Shoal.Studies.Analyses;
using Shoal.Studies.Binding;

namespace Shoal.Studies.Simulation;

internal sealed record SimulationSettings : DependentSettings
{
    [Description("How many data sets to simulate and refit in each cell of the design.")]
    [Range(2, 100_000)]
    public int Replicates { get; init; } = 200;

    [Description("True values, by parameter or, more weakly, by its family. A parameter left out takes its fitted value.")]
    public IReadOnlyDictionary<string, double> Values { get; init; } = new Dictionary<string, double>();

    [Description("The design: by factor, its levels by name. Every combination of levels is one cell.")]
    public IReadOnlyDictionary<string, IReadOnlyDictionary<string, LevelSettings>> Factors { get; init; } =
        new Dictionary<string, IReadOnlyDictionary<string, LevelSettings>>();

    [Description("The parameters, or families of them, to report. By default, all.")]
    public IReadOnlyList<string> Parameters { get; init; } = [];
}

/// <summary>What one level of a factor changes. An empty level is the model as it stands.</summary>
internal sealed record LevelSettings : Settings
{
    [Description("True values, which take the place of the simulation's own.")]
    public IReadOnlyDictionary<string, double> Values { get; init; } = new Dictionary<string, double>();

    [Description("Keys of the model to replace, both to simulate and to refit. An object is merged with that of another factor.")]
    public IReadOnlyDictionary<string, JsonTree> Settings { get; init; } = new Dictionary<string, JsonTree>();

    [Description("Keys of the model to replace in the refit alone, to see what a wrong model costs.")]
    public IReadOnlyDictionary<string, JsonTree> Refit { get; init; } = new Dictionary<string, JsonTree>();
}
