using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using Shoal.Models.Trend;
using Shoal.Studies.Binding;
using Shoal.Studies.Fitting;

namespace Shoal.Studies.Trend;

[Description("Estimates each population's trend from yearly counts.")]
internal sealed record TrendSettings : FitSettings
{
    [Description("The table, with the columns year and value, and se or cv where the observation variance is known.")]
    public required string Data { get; init; }

    [Description("The columns that name a population with a state of its own. By default all rows are one.")]
    public IReadOnlyList<string> Group { get; init; } = [];

    [Description("The columns that tell apart the series within a group. By default each group has one.")]
    public IReadOnlyList<string> Series { get; init; } = [];

    [Description("The years to fit. An open end follows the data.")]
    public YearRange Years { get; init; } = new();

    [Description("Leaves out a series with fewer values than this within the years.")]
    [Range(1, TrendReader.MaxYears)]
    public int MinYears { get; init; } = 1;

    [Description(
        "The law of a value: normal after the transform, or a count, which is not transformed and may be zero."
    )]
    public TrendFamily Family { get; init; }

    [Description(
        "For the normal family, the scale of the states: the log of the value, of one more than it, or the value itself."
    )]
    public TrendTransform Transform { get; init; }

    [Description("Centres and scales each transformed series, which puts the trend in standard deviations a year.")]
    public bool Standardize { get; init; }

    [Description("Whether each series but the first of its group has a level of its own.")]
    public Offsets Offsets { get; init; }

    [Description(
        "A trend for each group, one for all, none, one each from a common distribution, or one for each value of { by }."
    )]
    public Either<TrendSharing, SharedBy> Trend { get; init; } = new(TrendSharing.Group);

    [Description(
        "One variance for all groups, one each, one with a common covariance, every variance and covariance, or one "
            + "for each value of { by }."
    )]
    public Either<ProcessVariance, SharedBy> ProcessVariance { get; init; } = new(Models.Trend.ProcessVariance.Shared);

    [Description(
        "One variance, one for each series, one with a common covariance, known from se or cv, none, or one for "
            + "each value of { by }."
    )]
    public Either<ObservationVariance, VarianceBy> ObservationVariance { get; init; } =
        new(Studies.Trend.ObservationVariance.Shared);

    [Description("What acts on each year's growth, and on how much of a population is seen.")]
    public TrendFormulas Formulas { get; init; } = new();

    [Description("The table that the growth formula reads: by year, and by those of the group columns that it has.")]
    public string? Covariates { get; init; }

    [Description(
        "Whether growth falls with the log of the abundance (Gompertz), or with the abundance itself (Ricker)."
    )]
    public DensityDependence Density { get; init; }

    [Description("A year from which the trend is another.")]
    public ChangeSettings? Change { get; init; }

    [Description("With \"observationVariance\": \"none\", what the Dennis model's extinction probabilities refer to.")]
    public ExtinctionSettings Extinction { get; init; } = new();

    internal override bool OffersCalibrated => true;

    internal override bool OffersReml => true;

    internal TrendSharing TrendSharing => Trend.Value as TrendSharing? ?? TrendSharing.Group;

    internal ProcessVariance ProcessForm =>
        ProcessVariance.Value as ProcessVariance? ?? Models.Trend.ProcessVariance.Group;

    /// <summary>The states of counts are the logs of their means, whatever the transform.</summary>
    internal StateScale Scale =>
        Family == TrendFamily.Normal
            ? new(Transform, Standardize)
            : new(TrendTransform.Log, IsStandardised: false) { IsCount = true };

    internal bool Observes(ObservationVariance form) => ObservationVariance.Value.Equals(form);
}

internal sealed record TrendFormulas : Settings
{
    [Description("Adds to the step into each year, such as \"~ scale(flow) + (1 | year)\". It reads \"covariates\".")]
    public string? Growth { get; init; }

    [Description(
        "Adds to each value's mean, such as \"~ scale(clarity) + offset(log(tows))\". It reads the data's own rows."
    )]
    public string? Observation { get; init; }
}

internal sealed record SharedBy : Settings
{
    [Description("The columns, such as the basin, each of whose values has one for its groups to share.")]
    public required IReadOnlyList<string> By { get; init; }
}

internal sealed record VarianceBy : Settings
{
    [Description("The columns, such as the survey method, each of whose values has an observation variance.")]
    public required IReadOnlyList<string> By { get; init; }
}

internal sealed record ChangeSettings : Settings
{
    [Description("The step into this year is the first of the later period.")]
    [Range(-9999, 9999)]
    public required int Year { get; init; }

    [Description("Whether the earlier trend is estimated, or is fixed at zero.")]
    public EarlierTrend Before { get; init; }

    [Description("Whether each period has its own process variance.")]
    public bool Variance { get; init; }
}

internal sealed record ExtinctionSettings : Settings
{
    [Description("The abundance at which the population counts as lost.")]
    [Range(0.0, double.MaxValue, MinimumIsExclusive = true)]
    public double Threshold { get; init; } = 1;

    [Description("How many years beyond the last count to look.")]
    [Range(1, 1000)]
    public int Years { get; init; } = 100;
}

internal enum TrendTransform
{
    Log,
    Log1p,
    None,
}

internal enum Offsets
{
    Estimated,
    Zero,
}

internal enum ObservationVariance
{
    Shared,
    Series,
    EqualCovariance,
    Known,
    None,
}

internal enum EarlierTrend
{
    Estimated,
    Flat,
}
