using Shoal.Models.Trend;
using Shoal.Studies.Results;

namespace Shoal.Studies.Trend;

/// <summary>A trend's method, in words and equations.</summary>
internal static class TrendMethod
{
    public static void AddTo(TrendFit fitted, TrendSettings settings, AnalysisResult result)
    {
        var form = fitted.Model.Form;
        string?[] sentences =
        [
            $"Each group's state x is a random walk with a trend, from an estimated value in {fitted.Data.FirstYear - 1}.",
            (
                fitted.Scale.IsCount
                    ? "The log of each count's mean is"
                    : $"Each series y, on the scale \"{fitted.Scale.StateName}\", sees"
            )
                + $" its group's state{(form.HasOffsets ? " plus an offset, which is zero for a group's first series" : "")}.",
            $"The yearly shocks w {Shocks(fitted, settings)}.",
            Errors(settings),
            settings.Trend.Value is SharedBy shared
                ? $"The groups of one {string.Join(" and ", shared.By)} share a trend."
                : null,
            form.Trend == TrendSharing.Pooled ? "The groups' trends are drawn from one normal distribution." : null,
            form.Growth is { IsEmpty: false } growth
                ? $"Growth is {growth.Design.Formula}, of the year that a step ends in."
                : null,
            form.Observation is { IsEmpty: false } observation ? $"Observation is {observation.Design.Formula}." : null,
            form.Density == DensityDependence.None ? null : "Density dependence acts on every step but the first.",
            settings.Change is not { } point
                ? null
                : $"The step into {point.Year} begins a later period with its own trend{(point.Variance ? " and process variance" : "")}"
                    + (point.Before == EarlierTrend.Flat ? "; the earlier trend is zero." : "."),
            Caution(fitted.Scale),
            form.HasKernel ? "The Kalman filter gives the exact likelihood."
            : fitted.Fit.Posterior is not null ? null
            : form is { Family: TrendFamily.Normal, Density: not DensityDependence.Ricker }
                ? "The states are integrated out exactly."
            : "The states are integrated out by Laplace's approximation.",
            form.HasDrivenSteps
                ? "A group's overall trend is its mean expected step over the fitted years, without year effects. It is "
                    + "declining or increasing when its interval excludes zero."
                : "A trend is declining or increasing when its interval excludes zero.",
        ];
        result.Method.Insert(
            0,
            new(
                string.Join(' ', sentences.OfType<string>()),
                Equations(form),
                "Scheuerell, M. D. Trend analysis for USFWS species status assessment for bull trout (Salvelinus confluentus). "
                    + "U.S. Geological Survey, draft."
            )
        );
        if (fitted.IsCalibrated)
        {
            result.Method.Insert(
                1,
                new(
                    "A short or noisy series cannot tell how much of its variation is real, and a trend's interval depends on that. "
                        + "So the intervals of the trends and states average over the variances, each set weighted by its restricted "
                        + "likelihood. The line in the figure of states is the median of that average."
                )
            );
        }
    }

    public static string StepEquation(TrendForm form)
    {
        var growth = form.Growth is { IsEmpty: false } ? " + growth[g, t]" : "";
        var densityLoss = form.Density switch
        {
            DensityDependence.Gompertz => " − density x[g, t − 1]",
            DensityDependence.Ricker => " − density exp(x[g, t − 1])",
            _ => "",
        };
        return $"x[g, t] = x[g, t − 1] + trend[g]{growth}{densityLoss} + w,   w ~ MVN(0, Q)";
    }

    private static string Shocks(TrendFit fitted, TrendSettings settings) =>
        fitted.Data.Groups.Count == 1
            ? "have one variance"
            : settings.ProcessVariance.Value switch
            {
                SharedBy shared =>
                    $"are independent between groups, with a variance for each {string.Join(" and ", shared.By)}",
                ProcessVariance.Shared => "are independent between groups and share one variance",
                ProcessVariance.Group => "are independent between groups, with a variance for each",
                ProcessVariance.EqualCovariance => "share one variance, and one covariance between groups",
                _ => "have a variance for each group and a covariance for each pair",
            };

    private static string Errors(TrendSettings settings) =>
        settings.Family switch
        {
            TrendFamily.Poisson => "The counts are Poisson, so zeros are data.",
            TrendFamily.NegativeBinomial => "The counts are negative binomial with one size, so zeros are data.",
            _ => "The errors v "
                + settings.ObservationVariance.Value switch
                {
                    VarianceBy by => $"are independent, with a variance for each {string.Join(" and ", by.By)}.",
                    ObservationVariance.Series => "are independent, with a variance for each series.",
                    ObservationVariance.EqualCovariance => "share one variance, and one covariance within a year.",
                    ObservationVariance.Known => "are independent, with the variances that the table's se or cv gives.",
                    ObservationVariance.None => "are taken to be zero.",
                    _ => "are independent and share one variance.",
                },
        };

    private static string? Caution(StateScale scale) =>
        scale switch
        {
            { IsStandardised: true } =>
                "Each series is centred and scaled, so a trend is in standard deviations a year and is no percentage.",
            { Transform: TrendTransform.Log1p } =>
                "A percentage is that of one more than the value, which understates the change in small counts.",
            _ => null,
        };

    private static string[] Equations(TrendForm form)
    {
        var mean = $"x[g(i), t] + offset[i]{(form.Observation is { IsEmpty: false } ? " + observation[i, t]" : "")}";
        return
        [
            StepEquation(form),
            form.Family switch
            {
                TrendFamily.Poisson => $"y[i, t] ~ Poisson(m),   log m = {mean}",
                TrendFamily.NegativeBinomial => $"y[i, t] ~ NB(m, size), with variance m + m² / size,   log m = {mean}",
                _ => $"y[i, t] = {mean} + v,   v ~ MVN(0, R)",
            },
            .. form.Trend == TrendSharing.Pooled ? ["trend[g] ~ Normal(mean_trend, trend_sd²)"] : Array.Empty<string>(),
        ];
    }
}
