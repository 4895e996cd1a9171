using Shoal.Models.Trend;
using Shoal.Studies.Fitting;
using Shoal.Studies.Input;

namespace Shoal.Studies.Trend;

/// <summary>What a trend's settings ask of each other and of its data. Each rule that is broken is a fault.</summary>
internal sealed class TrendRules(TrendSettings settings, Faults faults)
{
    // Correlated groups are filtered together, at a cost that grows with the square of their number.
    private const int MaxCorrelatedGroups = 100;
    private const int MaxCorrelatedParameters = 1000;
    private const int MaxUnconstrainedGroups = 15;
    private const int MaxStates = 2_000_000;
    private const int MaxJointVariances = 500;

    /// <summary>Two standard deviations of the default prior of an initial state.</summary>
    private const double PriorRange = 200;

    /// <summary>Two trends say nothing of how far trends differ.</summary>
    private const int MinPooledGroups = 3;

    /// <summary>Each shock of a correlated group depends on all the others', and is differentiated by them three times.</summary>
    private const int MaxDrivenCorrelatedGroups = 8;

    /// <summary>The search and the standard errors hold a square matrix of the parameters.</summary>
    private const int MaxDrivenParameters = 3000;

    /// <summary>No log abundance is as large as this.</summary>
    private const double MaxLogAbundance = 50;

    /// <summary>Whether the settings make a model of these data.</summary>
    public bool Suit(TrendData data)
    {
        var before = faults.Raised;
        var firstSeen = data.FirstYear + data.Observations[0].Time;
        var lastSeen = data.FirstYear + data.Observations[^1].Time;
        Require(
            firstSeen < lastSeen,
            nameof(settings.Data),
            $"Every value is from {firstSeen}, and a trend needs two years at least."
        );
        if (settings.Change is { } change && firstSeen < lastSeen)
        {
            var earliest = firstSeen + (change.Before == EarlierTrend.Flat && !change.Variance ? 1 : 2);
            Require(
                change.Year >= earliest && change.Year <= lastSeen,
                nameof(settings.Change),
                $"The values run from {firstSeen} to {lastSeen}, so a change must fall from {earliest} to {lastSeen} to "
                    + "leave data in both periods."
            );
            Require(
                settings.TrendSharing != TrendSharing.Zero || change.Variance,
                nameof(settings.Change),
                "With \"trend\": \"zero\" only the variance can change. Set \"variance\" to true, or remove \"change\"."
            );
        }

        Require(
            settings.Inference != InferenceMethod.Bayes
                || settings.Scale.IsCount
                || data.Observations.All(each => Math.Abs(each.Value) < PriorRange)
                || settings.Priors.Keys.Any(key => key.StartsWith("initial", StringComparison.Ordinal)),
            nameof(settings.Priors),
            "These values lie far outside the default prior of \"initial\", normal(0, 100). Give it a prior in their units, or take logs."
        );

        var isExact = settings.Observes(ObservationVariance.None);
        Require(
            !isExact || data.Series.Count == data.Groups.Count,
            nameof(settings.ObservationVariance),
            "Without observation error a group can have only one series. "
                + "Make each series a group, or choose another observation variance."
        );
        Require(
            isExact || !settings.Gives(nameof(settings.Extinction)),
            nameof(settings.Extinction),
            "\"extinction\" belongs to the Dennis model, \"observationVariance\": \"none\". "
                + "For any other, use a projection with a \"threshold\"."
        );
        Require(
            settings.Scale.IsLogAbundance || !settings.Gives(nameof(settings.Extinction)),
            nameof(settings.Extinction),
            "Extinction probabilities need a log transform, without \"standardize\"."
        );

        CheckSize(data);
        return faults.Raised == before;
    }

    /// <summary>The rules of counts, formulas, density dependence and pooling.</summary>
    public void CheckDrivers(TrendModel model)
    {
        var data = model.Data;
        var form = model.Form;
        var isNormal = form.Family == TrendFamily.Normal;
        Require(
            isNormal || !settings.Standardize,
            nameof(settings.Standardize),
            "Counts cannot be standardised. Remove this key, or set \"family\" to \"normal\"."
        );
        Require(
            isNormal || settings.Observes(ObservationVariance.Shared),
            nameof(settings.ObservationVariance),
            "A count's variance follows from its mean, so there is no observation variance. Remove this key, or set it to null."
        );
        Require(
            form.Trend != TrendSharing.Pooled || data.Groups.Count >= MinPooledGroups,
            nameof(settings.Trend),
            $"Pooling learns how far trends differ, which takes {MinPooledGroups} groups at least, and there "
                + $"{(data.Groups.Count == 1 ? "is one" : "are two")}. Use \"group\" or \"shared\"."
        );
        Require(
            form.Density != DensityDependence.Ricker
                || !(settings.Standardize || (form.HasUnits && model.Observed.Max() > MaxLogAbundance)),
            nameof(settings.Density),
            "Ricker's density dependence acts on exp(state), so the states must be log abundances. "
                + "Take logs without \"standardize\", or use \"gompertz\"."
        );
        if (form.HasKernel)
        {
            return;
        }

        Require(
            !settings.Gives(nameof(settings.Extinction)),
            nameof(settings.Extinction),
            "\"extinction\" belongs to the plain Dennis model. For this one, use a projection with a \"threshold\"."
        );
        Require(
            form.ProcessVariance < ProcessVariance.EqualCovariance || data.Groups.Count <= MaxDrivenCorrelatedGroups,
            nameof(settings.ProcessVariance),
            $"With these settings, covariances take {MaxDrivenCorrelatedGroups} groups at most. For good and bad years that the groups "
                + "share, put (1 | year) in the growth formula."
        );
        Require(
            !form.HasCorrelatedErrors || data.Series.Count <= 2 * MaxDrivenCorrelatedGroups,
            nameof(settings.ObservationVariance),
            $"With these settings, a covariance takes {2 * MaxDrivenCorrelatedGroups} series at most. For errors that a year's values "
                + "share, put (1 | year) in the observation formula."
        );
        Require(
            model.Parameters.Count <= MaxDrivenParameters,
            nameof(settings.Group),
            $"This model would have {model.Parameters.Count:N0} parameters, and with these settings the limit is "
                + $"{MaxDrivenParameters:N0}. Split the table."
        );
    }

    private void CheckSize(TrendData data)
    {
        var isExact = settings.Observes(ObservationVariance.None);
        var isCorrelated =
            settings.ProcessForm >= ProcessVariance.EqualCovariance
            || settings.Observes(ObservationVariance.EqualCovariance);
        var maxGroups =
            settings.ProcessForm == ProcessVariance.Unconstrained ? MaxUnconstrainedGroups
            : isCorrelated ? MaxCorrelatedGroups
            : MaxStates / data.YearCount;
        Require(
            data.Groups.Count <= maxGroups,
            nameof(settings.Group),
            $"There are {data.Groups.Count:N0} groups, and this model takes {maxGroups:N0} at most. "
                + "Split the table, or choose a simpler variance."
        );
        Require(
            !isCorrelated || settings.Offsets == Offsets.Zero || data.Series.Count <= MaxCorrelatedParameters,
            nameof(settings.Series),
            $"With covariances and offsets a model takes {MaxCorrelatedParameters:N0} series at most. "
                + "Split the table, or choose a simpler variance."
        );
        var jointVariances = data
            .Observations.GroupBy(each => isCorrelated ? 0 : data.GroupOf(each))
            .Max(rows => rows.DistinctBy(each => each.VarianceClass).Count());
        Require(
            jointVariances <= MaxJointVariances,
            nameof(settings.ObservationVariance),
            $"{jointVariances:N0} observation variances would be estimated together, and the limit is {MaxJointVariances}. "
                + $"Share them with {{ \"by\": ... }}."
        );
        var sharesParameter =
            isCorrelated
            || settings.TrendSharing == TrendSharing.Shared
            || settings.ProcessForm == ProcessVariance.Shared
            || !(
                isExact || settings.Observes(ObservationVariance.Series) || settings.Observes(ObservationVariance.Known)
            );
        var variances =
            data.VarianceClasses.Count
            + (settings.ProcessVariance.Value is ProcessVariance.Shared or SharedBy ? 1 : data.Groups.Count);
        Require(
            settings.Inference != InferenceMethod.Reml || !sharesParameter || variances <= MaxJointVariances,
            nameof(settings.Inference),
            $"\"reml\" would search {variances:N0} variances together, and the limit is {MaxJointVariances}. Share more of them, or use \"ml\"."
        );
    }

    private void Require(bool holds, string setting, string message)
    {
        if (!holds)
        {
            faults.Add(settings.At(setting), message);
        }
    }
}
