namespace Shoal.Models.LifeCycle;

/// <summary>How process error enters the transitions other than recruitment.</summary>
public enum SurvivalForm
{
    Lognormal,

    /// <summary>On the logit scale, which keeps survival below one.</summary>
    LogitNormal,
}

/// <summary>The data and the structure of a life-cycle model.</summary>
public sealed record LifeCycleSpecification(LifeHistory History, IReadOnlyList<SurveyIndex> Indices)
{
    /// <summary>By survey, a known catchability, or null to estimate it. Any other survey's is one.</summary>
    public IReadOnlyDictionary<string, double?> Catchability { get; init; } = new Dictionary<string, double?>();

    /// <summary>Whether an index is unbiased for abundance, as opposed to its log for log abundance.</summary>
    public bool BiasCorrection { get; init; }

    public SurvivalForm Survival { get; init; }

    /// <summary>One form for each stage.</summary>
    public IReadOnlyList<DensityForm> Density { get; init; } = new DensityForm[History.Stages.Count];

    public IReadOnlyList<Effect> Effects { get; init; } = [];

    public bool HasDensityDependence => Density.Any(form => form != DensityForm.None);

    /// <summary>The surveys whose catchability is estimated, leaving out any that has no index in the chain.</summary>
    public IReadOnlyList<string> EstimatedSurveys =>
        [.. Catchability.Where(each => each.Value is null && Indices.Any(index => index.Survey == each.Key)).Select(each => each.Key)];

    /// <summary>What is known of an index's expected log, apart from the state: a known log catchability, less any bias correction.</summary>
    public double KnownOffset(SurveyIndex index) =>
        Math.Log(Catchability.GetValueOrDefault(index.Survey) ?? 1) - (BiasCorrection ? index.LogVariance / 2 : 0);

    internal bool IsLogit(int stage) => Survival == SurvivalForm.LogitNormal && stage != History.LastStage;
}
