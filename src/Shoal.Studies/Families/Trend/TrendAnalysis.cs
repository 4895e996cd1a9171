using Shoal.Models.Inference;
using Shoal.Models.Status;
using Shoal.Models.Trend;
using Shoal.Studies.Analyses;
using Shoal.Studies.Comparison;
using Shoal.Studies.Fitting;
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

        var rules = new TrendRules(settings, context.Faults);
        var drivers = new DriverReader(settings, table, context);
        if (
            new TrendReader(settings, table, drivers.Observation, context.Faults).Read() is not { } input
            || !rules.Suit(input.Data)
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
        rules.CheckDrivers(model);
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
}
