using System.ComponentModel;
using Shoal.Studies.Analyses;
using Shoal.Studies.Binding;
using Shoal.Studies.Scenarios;

namespace Shoal.Studies.Regional.Scenarios;

/// <summary>The keys of an analysis that replays a regional fit's cohorts with other covariates.</summary>
internal abstract record ReplaySettings : DependentSettings
{
    [Description("The steps whose covariates change. By default, all of them.")]
    public YearRange Steps { get; init; } = new();

    [Description("The regions whose covariates change. By default, all of them.")]
    public IReadOnlyList<string> Regions { get; init; } = [];
}

[Description("Replays the cohorts of a regional abundance model under management scenarios.")]
internal sealed record RegionalProjectionSettings : ReplaySettings
{
    [Description("By name, the edits that a scenario makes to the covariates of survival and habitat.")]
    public IReadOnlyDictionary<string, IReadOnlyList<EditSettings>> Scenarios { get; init; } =
        new Dictionary<string, IReadOnlyList<EditSettings>>();

    [Description("A table of further scenarios.")]
    public ScenarioTableSettings? ScenariosFrom { get; init; }
}

[Description("Varies each covariate of a regional abundance model in turn, and shows how survival and the distribution of fish respond.")]
internal sealed record RegionalSensitivitySettings : ReplaySettings
{
    [Description("The covariates of survival and habitat to vary. By default, all that are numbers.")]
    public IReadOnlyList<string> Covariates { get; init; } = [];

    [Description("The percentiles of its own fitted values to which each is set.")]
    public IReadOnlyList<double> Percentiles { get; init; } = [10, 25, 50, 75, 90];
}
