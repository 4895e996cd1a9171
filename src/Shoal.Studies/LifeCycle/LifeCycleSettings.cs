using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using Shoal.Models.Covariates;
using Shoal.Models.LifeCycle;
using Shoal.Studies.Binding;
using Shoal.Studies.Fitting;

namespace Shoal.Studies.LifeCycle;

[Description("A stage-structured state-space model of an annual species, fitted to survey indices.")]
internal sealed record LifeCycleSettings : FitSettings
{
    [Description("The table of indices, with cohort, stage, survey, index, and se or cv.")]
    public required string Data { get; init; }

    [Description("The table of covariates, with one row for each cohort.")]
    public string? Covariates { get; init; }

    [Description("The life stages in order. The last one's transition is recruitment.")]
    public required IReadOnlyList<string> Stages { get; init; }

    [Description("The cohorts to fit.")]
    public YearRange Cohorts { get; init; } = new();

    [Description("The stage at which the first cohort starts. By default, the first.")]
    public string? FirstStage { get; init; }

    [Description("How process error enters survival.")]
    public SurvivalForm Survival { get; init; }

    [Description("By survey, the share of the population that its index counts: a number, or \"estimated\". By default, 1.")]
    public IReadOnlyDictionary<string, Either<double, Unknown>> Catchability { get; init; } = new Dictionary<string, Either<double, Unknown>>();

    [Description("Whether an index is unbiased for abundance itself, and not for its log.")]
    public bool BiasCorrection { get; init; }

    [Description("By stage, the density dependence of the transition that leaves it.")]
    public IReadOnlyDictionary<string, DensityForm> Density { get; init; } = new Dictionary<string, DensityForm>();

    [Description("The covariates that act on the transitions.")]
    public IReadOnlyList<EffectSettings> Effects { get; init; } = [];
}

internal enum Unknown
{
    Estimated,
}

internal sealed record EffectSettings : Settings
{
    [Description("The stage that the affected transition leaves.")]
    public required string Stage { get; init; }

    [Description("A column of the covariates table.")]
    public required string Covariate { get; init; }

    [Description("What the results call the covariate, where one is used twice on a stage.")]
    public string? Name { get; init; }

    [Description("A cohort takes the covariate from the row this many after its own.")]
    [Range(-100, 100)]
    public int Lead { get; init; }

    [Description("Applied before standardising.")]
    public CovariateTransform Transform { get; init; }

    [Description("Whether to centre and scale the covariate, so that the effect is that of one standard deviation.")]
    public bool Standardize { get; init; } = true;
}
