using Shoal.Models.Inference;
using Shoal.Models.Status;
using Shoal.Models.Trend;
using Shoal.Studies.Analyses;
using Shoal.Studies.Comparison;
using Shoal.Studies.Fitting;
using Shoal.Studies.Input;
using Shoal.Studies.Projection;
using Shoal.Studies.Results;
using Shoal.Studies.Retrospective;
using Shoal.Studies.Trend.Drivers;
using Shoal.Studies.Uncertainty;

namespace Shoal.Studies.Trend;

/// <summary>The <c>trend</c> kind.</summary>
internal sealed class TrendAnalysis(
    TrendModel model,
    TrendInput input,
    DriverReader drivers,
    TrendSettings settings,
    AnalysisContext context
) : ModelAnalysis(model, settings, context), IAbundanceSource, IProjectable, IComparedModel, IPeelable
{
    // Correlated groups are filtered together, at a cost that grows with the square of their number.
    private const int MostCorrelatedGroups = 100;
    private const int MostCorrelatedParameters = 1000;
    private const int MostUnconstrainedGroups = 15;
    private const int MostStates = 2_000_000;
    private const int MostJointVariances = 500;

    public override string Family => TrendKinds.Family;

    public StateScale Scale { get; } = settings.Scale;

    public override IEnumerable<Extent> Extents =>
        [Extent.Of("groups", model.Data.Groups), Extent.Between("years", model.Data.FirstYear, model.Data.LastYear)];

    public override string Outlook =>
        $"{Prose.Count(model.Observed.Count, "value")} of {Prose.Count(model.Data.Series.Count, "series", "series")} "
        + $"in {Prose.Count(model.Data.Groups.Count, "group")}, {model.Data.FirstYear} to {model.Data.LastYear}";

    public override IEnumerable<Dimension> Dimensions => TrendDesign.Dimensions(settings, input);

    public override string? YearlyRate => TrendDesign.YearlyRate(model, Scale);

    public string StateQuantity => TrendQuantities.State;

    public AbundanceData Abundances => TrendAbundances.Describe(model, input, settings);

    public IStateDistribution StatesOf(FittedModel fitted) =>
        TrendAbundances.StatesOf(fitted, settings, input.Data.YearCount);

    public static TrendAnalysis? Prepare(TrendSettings settings, AnalysisContext context)
    {
        var raised = context.Faults.Raised;
        if (context.Table(settings.Data, settings.At(nameof(settings.Data))) is not { } table)
        {
            return null;
        }

        var drivers = new DriverReader(settings, table, context);
        if (
            new TrendReader(settings, table, drivers.Observation, context.Faults).Read() is not { } input
            || !Suits(settings, input.Data, context.Faults)
        )
        {
            return null;
        }

        foreach (var warning in input.Warnings)
        {
            context.Warn(warning);
        }

        var form = new TrendForm
        {
            Family = settings.Family,
            Density = settings.Density,
            HasUnits = settings.Scale is { Transform: TrendTransform.None, IsStandardised: false },
            Trend = settings.TrendSharing,
            ProcessVariance = settings.ProcessForm,
            HasOffsets = settings.Offsets == Offsets.Estimated,
            HasCorrelatedErrors = !settings.Scale.IsCount && settings.Observes(ObservationVariance.EqualCovariance),
            Change = settings.Change is { } change
                ? new(change.Year, change.Before == EarlierTrend.Flat, change.Variance)
                : null,
            IsRestricted = settings.Inference == InferenceMethod.Reml,
            IsCalibrated = settings.IntervalsUsed == IntervalMethod.Calibrated,
        };
        var model = new TrendModel(input.Data, drivers.AddTo(form, input));
        DriverRules.Check(settings, model, context.Faults);
        return context.Faults.Raised == raised ? new(model, input, drivers, settings, context) : null;
    }

    public override IEnumerable<DerivedQuantity> QuantitiesOf(Model variant) =>
        TrendDesign.Quantities((TrendModel)variant, Scale);

    public ProjectedModel Project(IModelSource source, WhatIfSettings asked) =>
        new ProjectedTrend(Scale, source, asked);

    public Peeler Peeler =>
        new(
            model.Data.FirstYear + model.Data.Observations.Min(each => each.Time),
            model.Data.FirstYear + model.Data.Observations.Max(each => each.Time),
            Peeler.WithoutLaterData(own =>
                ((TrendModel)own).Data.Observations.Select(each => model.Data.FirstYear + each.Time)
            ),
            (whole, _, fit) =>
                CoursesOf(whole with { Fit = fit })
                    .Select(course => new Track(course.Group ?? "abundance", course.Abundance))
        )
        {
            Objection = Scale.IsLogAbundance
                ? null
                : "A retrospective compares abundances by their ratios, so it needs a trend on their log.",
        };

    public IEnumerable<FittedCourse> CoursesOf(FittedModel fitted)
    {
        var trend = new TrendFit((TrendModel)fitted.Model, fitted.Fit, Scale);
        var first = trend.Data.FirstYear;
        return trend.Groups.Select(group => new FittedCourse(
            trend.Data.Groups.Count > 1 ? trend.Data.Groups[group] : null,
            [.. trend.Times.Select(time => (first + time, Abundance(trend.MedianState(group, time))))],
            [
                .. trend
                    .Times.Skip(1)
                    .Where(_ => Scale.IsLogAbundance)
                    .Select(time => (first + time, Growth(trend.Step(group, time)))),
            ]
        ));

        Estimate Abundance(Estimate state) =>
            Scale.ToValue(state) with
            {
                StandardError = (Scale.IsLogAbundance ? Math.Exp(state.Value) : 1) * state.StandardError,
            };

        static Estimate Growth(Estimate step) =>
            new(Math.Exp(step.Value), double.NaN, Math.Exp(step.Lower), Math.Exp(step.Upper));
    }

    public override Glossary GlossaryOf(Model variant, Words words) =>
        new TrendGlossary((TrendModel)variant, Scale, words);

    protected override Task DescribeAsync(FittedModel fitted, IWork work, AnalysisResult result)
    {
        var trendFit = new TrendFit((TrendModel)fitted.Model, fitted.Fit, Scale);
        result.Account(input.Table, input.LeftOut);
        if (drivers.CovariateUse is var (covariates, unread))
        {
            result.Account(covariates, unread);
        }

        TrendResults.AddTo(trendFit, result);
        TrendFindings.AddTo(trendFit, settings, result);
        TrendFigures.AddTo(trendFit, result);
        new DriverResults(trendFit, result).Add();
        if (settings.Observes(ObservationVariance.None) && trendFit.Model.Form.HasKernel)
        {
            DennisResults.AddTo(trendFit, settings.Extinction, result);
        }

        return Task.CompletedTask;
    }

    /// <summary>Whether the settings make a model of these data; if not, each reason is a fault.</summary>
    private static bool Suits(TrendSettings settings, TrendData data, Faults faults)
    {
        var before = faults.Raised;
        var (firstSeen, lastSeen) = (
            data.FirstYear + data.Observations[0].Time,
            data.FirstYear + data.Observations[^1].Time
        );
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
                || data.Observations.All(each => Math.Abs(each.Value) < 200)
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

        var isCorrelated =
            settings.ProcessForm >= ProcessVariance.EqualCovariance
            || settings.Observes(ObservationVariance.EqualCovariance);
        var mostGroups =
            settings.ProcessForm == ProcessVariance.Unconstrained ? MostUnconstrainedGroups
            : isCorrelated ? MostCorrelatedGroups
            : MostStates / data.YearCount;
        Require(
            data.Groups.Count <= mostGroups,
            nameof(settings.Group),
            $"There are {data.Groups.Count:N0} groups, and this model takes {mostGroups:N0} at most. "
                + "Split the table, or choose a simpler variance."
        );
        Require(
            !isCorrelated || settings.Offsets == Offsets.Zero || data.Series.Count <= MostCorrelatedParameters,
            nameof(settings.Series),
            $"With covariances and offsets a model takes {MostCorrelatedParameters:N0} series at most. "
                + "Split the table, or choose a simpler variance."
        );
        var jointVariances = data
            .Observations.GroupBy(each => isCorrelated ? 0 : data.GroupOf(each))
            .Max(rows => rows.DistinctBy(each => each.VarianceClass).Count());
        Require(
            jointVariances <= MostJointVariances,
            nameof(settings.ObservationVariance),
            $"{jointVariances:N0} observation variances would be estimated together, and the limit is {MostJointVariances}. "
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
            settings.Inference != InferenceMethod.Reml || !sharesParameter || variances <= MostJointVariances,
            nameof(settings.Inference),
            $"\"reml\" would search {variances:N0} variances together, and the limit is {MostJointVariances}. Share more of them, or use \"ml\"."
        );
        return faults.Raised == before;

        void Require(bool holds, string setting, string message)
        {
            if (!holds)
            {
                faults.Add(settings.At(setting), message);
            }
        }
    }
}
