using Shoal.Models.Inference;
using Shoal.Models.Trend;
using Shoal.Models.Trend.Drivers;
using Shoal.Studies.Results;

namespace Shoal.Studies.Trend;

/// <summary>A fitted trend model, read by group.</summary>
internal sealed class TrendFit(TrendModel model, Fit fit, StateScale scale)
{
    private readonly StatedPredictor? observation = model.Layout.Observation?.At(fit);

    public TrendModel Model => model;

    public TrendData Data => model.Data;

    public Fit Fit => fit;

    public StateScale Scale => scale;

    public bool IsCalibrated => fit.Quantities.ContainsKey(TrendQuantities.MedianState);

    public IEnumerable<int> Groups => Enumerable.Range(0, Data.Groups.Count);

    public IEnumerable<int> Periods => Enumerable.Range(0, model.Layout.Periods.Count);

    public IEnumerable<int> Times => Enumerable.Range(0, Data.YearCount);

    /// <summary>The positions of the observations.</summary>
    public IEnumerable<int> Rows => Enumerable.Range(0, Data.Observations.Count);

    /// <summary>Whether there are several groups, and the model gives them all one rate of change.</summary>
    public bool HasOneRate =>
        model.Form.Trend == TrendSharing.Shared
        && Data.Groups.Count > 1
        && Groups.All(group => Rate(group, Latest)?.Value is { } rate && rate.Equals(Rate(0, Latest)!.Value));

    /// <summary>The period that runs to the last year, whose trend gives a group its status.</summary>
    public int Latest => model.Layout.Periods.Count - 1;

    /// <summary>By group, in order of year.</summary>
    public ILookup<int, TrendObservation> Observations { get; } = model.Data.Observations.ToLookup(model.Data.GroupOf);

    /// <summary>A trend is declining or increasing when its interval excludes zero.</summary>
    public static string Status(Estimate trend) =>
        trend.Upper < 0 ? GroupResult.Declining
        : trend.Lower > 0 ? GroupResult.Increasing
        : GroupResult.Uncertain;

    /// <summary>Null where the model fixes the trend at zero.</summary>
    public Estimate? Trend(int group, int period) =>
        model.Layout.TrendOf(group, period) is not TrendLayout.None and var position
            ? fit.Quantities.GetValueOrDefault(TrendQuantities.Trend)?[(group * model.Layout.Periods.Count) + period]
                ?? fit.Estimates[position]
            : null;

    /// <summary>
    /// The rate of change that gives a group its status: the trend, or where covariates or density dependence add to
    /// each step, the mean of it all. Null where the model fixes the trend at zero and abundance has no effect.
    /// </summary>
    public Estimate? Rate(int group, int period) =>
        model.Form.HasDrivenSteps && (Trend(group, period) is not null || model.Form.Density != DensityDependence.None)
            ? fit.Quantities[TrendQuantities.MeanRate][(group * model.Layout.Periods.Count) + period]
            : Trend(group, period);

    /// <summary>
    /// The status by Wald's interval, which takes the estimated variances as known. It is that of release 1, so it is
    /// null for a form which that release lacked, as it is without a trend.
    /// </summary>
    public string? WaldStatus(int group) =>
        model.Form.HasKernel && model.Layout.TrendOf(group, Latest) is not TrendLayout.None and var position
            ? Status(Estimate.Wald(fit.Values[position], fit.Estimates[position].StandardError, fit.Level))
            : null;

    /// <summary>exp(<see cref="Rate"/>), with that rate's own interval; null where that is no rate of growth.</summary>
    public Estimate? Growth(int group, int period) =>
        scale.IsLogAbundance && Rate(group, period) is { } rate
            ? fit.Quantities[TrendQuantities.Growth][(group * model.Layout.Periods.Count) + period] with
            {
                Lower = Math.Exp(rate.Lower),
                Upper = Math.Exp(rate.Upper),
            }
            : null;

    /// <summary>The later trend less the earlier; null without two trends to compare.</summary>
    public Estimate? Change(int group) =>
        Latest > 0 && Trend(group, 0) is not null ? fit.Quantities[TrendQuantities.Change][group] : null;

    /// <summary>The posterior draws of <see cref="Change"/>; null under maximum likelihood.</summary>
    public double[]? ChangeDraws(int group) =>
        fit.Posterior is not { } posterior || Change(group) is null ? null
        : model.Form.Trend == TrendSharing.Pooled ? posterior.Quantities[TrendQuantities.Change][group]
        :
        [
            .. posterior
                .Values[model.Layout.TrendOf(group, 1)]
                .Zip(posterior.Values[model.Layout.TrendOf(group, 0)], (a, b) => a - b),
        ];

    /// <summary>Whether the process variance is at zero.</summary>
    public bool IsSteady(int group, int period) => model.IsSteady(fit, group, period);

    public Estimate State(int group, int time) =>
        fit.Quantities[TrendQuantities.State][(group * Data.YearCount) + time];

    /// <summary>The state to draw. Under calibrated intervals it is averaged over the variances, as its interval is.</summary>
    public Estimate MedianState(int group, int time) =>
        fit.Quantities.GetValueOrDefault(TrendQuantities.MedianState)?[(group * Data.YearCount) + time]
        ?? State(group, time);

    public Estimate Step(int group, int time) => fit.Quantities[TrendQuantities.Step][(group * Data.YearCount) + time];

    /// <summary>
    /// A value on the scale of its state: less its series' offset and what the observation formula adds. A count is
    /// logged first, and a zero stands at a half.
    /// </summary>
    public double Aligned(int row) =>
        (scale.IsCount ? Math.Log(Math.Max(model.Observed[row], RoughValues.HalfCount)) : model.Observed[row])
        - Shift(row);

    /// <summary>The mean of a value at its smoothed state.</summary>
    public double Expected(int row) =>
        State(Data.GroupOf(Data.Observations[row]), Data.Observations[row].Time).Value + Shift(row) is var mean
        && scale.IsCount
            ? Math.Exp(mean)
            : mean;

    /// <summary>The value less its mean; for a count, in standard deviations (Pearson's residual).</summary>
    public double Residual(int row)
    {
        var mean = Expected(row);
        var size =
            model.Layout.LogSize == TrendLayout.None
                ? double.PositiveInfinity
                : Math.Exp(fit.Values[model.Layout.LogSize]);
        return (model.Observed[row] - mean) / (scale.IsCount ? Math.Sqrt(mean + (mean * mean / size)) : 1);
    }

    private double Shift(int row) =>
        (
            model.Layout.OffsetOf(Data.Observations[row].Series) is not TrendLayout.None and var position
                ? fit.Values[position]
                : 0
        ) + (observation?[row].Value ?? 0);
}
