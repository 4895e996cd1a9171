using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using Shoal.Models.LifeCycle;
using Shoal.Studies.Analyses;

namespace Shoal.Studies.LifeCycle.Selection;

internal enum SelectionMethod
{
    Stochastic,
    Exhaustive,
    Listed,
    Forward,
    TwoByTwo,
    Full,
    OneAtATime,
    Density,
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

    [Description("For the stochastic and exhaustive methods, how many candidates a model has on each transition.")]
    [Range(0, 20)]
    public int PerStage { get; init; } = 2;

    [Description("The density forms to try. Without any, models keep the base model's density dependence.")]
    public IReadOnlyList<DensityForm> Forms { get; init; } = [];

    [Description("Whether to improve the best models by adding, dropping and swapping candidates.")]
    public Refinement Refine { get; init; }

    [Description("No model holds two candidates of one stage whose correlation is greater in size than this.")]
    [Range(0.0, 1.0)]
    public double? MaxCorrelation { get; init; }

    [Description("An exhaustive or density search of more models than this is refused.")]
    [Range(1, 100_000_000)]
    public int MaxModels { get; init; } = 20_000_000;

    /// <summary>The keys that are given, though the method has no use for them.</summary>
    public IEnumerable<string> Unused()
    {
        const SelectionMethod Stochastic = SelectionMethod.Stochastic, Exhaustive = SelectionMethod.Exhaustive;
        Dictionary<string, bool> used = new()
        {
            [nameof(Candidates)] = Method is not SelectionMethod.Density,
            [nameof(Models)] = Method is SelectionMethod.Listed,
            [nameof(Draws)] = Method is Stochastic,
            [nameof(PerStage)] = Method is Stochastic or Exhaustive,
            [nameof(Forms)] = Method is Stochastic or Exhaustive or SelectionMethod.Density,
            [nameof(Refine)] = Method is Stochastic or Exhaustive or SelectionMethod.Listed,
            [nameof(MaxCorrelation)] = Method is Stochastic or Exhaustive or SelectionMethod.Forward or SelectionMethod.TwoByTwo,
            [nameof(MaxModels)] = Method is Exhaustive or SelectionMethod.Density,
        };
        return used.Where(key => !key.Value && Gives(key.Key)).Select(key => key.Key);
    }
}
