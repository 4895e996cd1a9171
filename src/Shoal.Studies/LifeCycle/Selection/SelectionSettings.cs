using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using Shoal.Models.LifeCycle;
using Shoal.Studies.Analyses;

namespace Shoal.Studies.LifeCycle.Selection;

internal enum SelectionMethod
{
    Stochastic,
    Listed,
}

internal enum Refinement
{
    None,
    Stepwise,
}

[Description("Searches the variants of a life cycle for the lowest AICc.")]
internal sealed record SelectionSettings : DependentSettings
{
    [Description("The effects that a model may add to those of the base model.")]
    public IReadOnlyList<EffectSettings> Candidates { get; init; } = [];

    [Description("How models are chosen for fitting.")]
    public SelectionMethod Method { get; init; }

    [Description("For the listed method, a table with model, candidates (numbered from 1) and density (a form for each stage).")]
    public string? Models { get; init; }

    [Description("For the stochastic method, how many models to draw.")]
    [Range(1, 100_000_000)]
    public int Draws { get; init; } = 10_000;

    [Description("How many candidates a model has on each transition.")]
    [Range(0, 20)]
    public int PerStage { get; init; } = 2;

    [Description("The density forms to try. Without any, models keep the base model's density dependence.")]
    public IReadOnlyList<DensityForm> Forms { get; init; } = [];

    [Description("Whether to improve the best models by adding, dropping and swapping candidates.")]
    public Refinement Refine { get; init; }
}
