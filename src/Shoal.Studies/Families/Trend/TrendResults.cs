using System.Text.Json;
using System.Text.Json.Serialization;
using Shoal.Models.Bayes;
using Shoal.Models.Inference;
using Shoal.Models.Trend;
using Shoal.Studies.Changes;
using Shoal.Studies.Results;

namespace Shoal.Studies.Trend;

/// <summary>A trend's statuses, summary fields and tables.</summary>
internal static class TrendResults
{
    public static void AddTo(TrendFit fitted, AnalysisResult result)
    {
        var data = fitted.Data;
        var series = data.Series.ToLookup(each => each.Group, each => each.Label);
        foreach (var group in fitted.Groups)
        {
            if (fitted.Rate(group, fitted.Latest) is { } trend)
            {
                result.Statuses[data.Groups[group]] = TrendFit.Status(trend);
                var counted = Coverage(data, fitted.Observations[group]);
                var course = fitted.Times.Select(time =>
                    data.FirstYear + time < counted.First || data.FirstYear + time > counted.Last
                        ? double.NaN
                        : fitted.MedianState(group, time).Value
                );
                result.Groups.Add(
                    GroupResult.Of(data.Groups[group], fitted.Scale.Rate(trend), Sparkline.Of(data.FirstYear, course))
                );
            }
        }

        if (fitted.IsCalibrated && fitted.Model.Form.HasKernel)
        {
            var differing = fitted.Groups.Where(group =>
                fitted.WaldStatus(group) != result.Statuses.GetValueOrDefault(data.Groups[group])
            );
            result.Add(new WaldFields(differing.ToDictionary(group => data.Groups[group], fitted.WaldStatus)));
        }

        result.Add(
            new Fields(
                new(data.FirstYear, data.LastYear),
                fitted.Scale.TrendUnit,
                fitted.Groups.ToDictionary(
                    group => data.Groups[group],
                    group => Summarise(fitted, group, series[group])
                )
            )
        );
        AddCovariances(fitted, result);
        if (result.Statuses.Count > 0)
        {
            result.Tables.Insert(0, Trends(fitted, series));
        }

        result.Tables.AddRange([States(fitted), Series(fitted), Residuals(fitted)]);
    }

    private static Dictionary<string, object> Summarise(TrendFit fitted, int group, IEnumerable<string> series)
    {
        var (first, last, years) = Coverage(fitted.Data, fitted.Observations[group]);
        var fields = Rates(fitted.Latest);
        if (fitted.Change(group) is { } change)
        {
            fields["before"] = Rates(0);
            fields["change"] = fitted.ChangeDraws(group) is { } draws
                ? new SampledChange(
                    change.Value,
                    change.StandardError,
                    change.Lower,
                    change.Upper,
                    Posterior.Evidence(draws)
                )
                : InStateUnits(change, "change of trend");
        }

        fields["series"] = series;
        fields["firstYear"] = first;
        fields["lastYear"] = last;
        fields["yearsWithData"] = years;
        return fields;

        Quantity InStateUnits(Estimate rate, string label) =>
            Quantity.Of(
                rate,
                label,
                fitted.Scale.TrendUnit,
                fitted.Scale.IsLogAbundance ? QuantityScale.Log : QuantityScale.Natural
            );

        Dictionary<string, object> Rates(int period)
        {
            Dictionary<string, object> rates = [];
            if (fitted.Rate(group, period) is { } rate)
            {
                rates["status"] = TrendFit.Status(rate);
                if (fitted.Trend(group, period) is { } trend)
                {
                    rates["trend"] = InStateUnits(trend, "trend");
                }

                if (fitted.Model.Form.HasDrivenSteps)
                {
                    rates["meanRate"] = InStateUnits(rate, "mean rate of change");
                }

                if (fitted.Growth(group, period) is { } growth)
                {
                    rates["percentPerYear"] = fitted.Scale.Rate(rate);
                    rates["growth"] = Quantity.Of(growth, "growth", "a year", QuantityScale.Ratio);
                }
            }

            return rates;
        }
    }

    /// <summary>The model's parameters are correlations. The covariances that they imply stand beside them.</summary>
    private static void AddCovariances(TrendFit fitted, AnalysisResult result)
    {
        var covariances = fitted
            .Model.CovarianceNames.Zip(fitted.Fit.Quantities.GetValueOrDefault(TrendQuantities.Covariance) ?? [])
            .ToList();
        foreach (var (name, estimate) in covariances)
        {
            result.Summary["estimates"]![name] = JsonSerializer.SerializeToNode(
                result.Glossary.Of(name).Of(estimate),
                ResultJson.Fields
            );
        }

        if (covariances.Count > 0)
        {
            result.Tables.Add(
                ResultTable.Of(
                    "covariances",
                    "Covariances",
                    ["parameter", .. ResultTable.EstimateColumns],
                    covariances.Select(each => new object?[] { each.First, each.Second }),
                    show: 30
                )
            );
        }
    }

    private static ResultTable Trends(TrendFit fitted, ILookup<int, string> series)
    {
        var hasPeriods = fitted.Latest > 0;
        var hasPercent = fitted.Scale.IsLogAbundance;
        return ResultTable.Of(
            "trends",
            $"{(fitted.Model.Form.HasDrivenSteps ? "Mean rates of change" : "Trends")} in {fitted.Scale.TrendUnit}, with {Prose.Percent(fitted.Fit.Level)} intervals",
            [
                "group",
                .. If(hasPeriods, "period"),
                "status",
                .. ResultTable.EstimateColumns,
                .. If(hasPercent, "percent", "percent_lower", "percent_upper"),
                "series",
                "first_year",
                "last_year",
                "years_with_data",
            ],
            from each in fitted.Groups
            from period in fitted.Periods
            let trend = fitted.Rate(each, period)
            where trend is not null
            let percent = fitted.Scale.Percent(trend)
            let coverage = Coverage(fitted.Data, fitted.Observations[each])
            select (object?[])
                [
                    fitted.Data.Groups[each],
                    .. If(hasPeriods, fitted.Model.Layout.Periods[period]),
                    TrendFit.Status(trend),
                    trend,
                    .. If(hasPercent, percent.Value, percent.Lower, percent.Upper),
                    series[each].Count(),
                    coverage.First,
                    coverage.Last,
                    coverage.Years,
                ],
            show: 200
        );
    }

    private static ResultTable States(TrendFit fitted)
    {
        var scale = fitted.Scale;
        return ResultTable.Of(
            "states",
            "Smoothed states, and each year's step",
            [
                "group",
                "year",
                .. ResultTable.EstimateColumns,
                "step",
                "step_se",
                "step_lower",
                "step_upper",
                .. If(scale.IsLogAbundance, "abundance", "abundance_lower", "abundance_upper"),
                .. If(fitted.IsCalibrated, "median"),
            ],
            from each in fitted.Groups
            from time in fitted.Times
            let state = fitted.State(each, time)
            select (object?[])
                [
                    fitted.Data.Groups[each],
                    fitted.Data.FirstYear + time,
                    state,
                    fitted.Step(each, time),
                    .. If(
                        scale.IsLogAbundance,
                        scale.ToValue(state.Value),
                        scale.ToValue(state.Lower),
                        scale.ToValue(state.Upper)
                    ),
                    .. If(fitted.IsCalibrated, fitted.MedianState(each, time).Value),
                ]
        );
    }

    private static ResultTable Series(TrendFit fitted) =>
        ResultTable.Of(
            "series",
            "The series behind each group",
            ["group", "series", "first_year", "last_year", "values"],
            from rows in fitted.Data.Observations.GroupBy(observation => observation.Series).OrderBy(rows => rows.Key)
            let series = fitted.Data.Series[rows.Key]
            let coverage = Coverage(fitted.Data, rows)
            select new object?[]
            {
                fitted.Data.Groups[series.Group],
                series.Label,
                coverage.First,
                coverage.Last,
                coverage.Years,
            },
            show: 30
        );

    private static ResultTable Residuals(TrendFit fitted) =>
        ResultTable.Of(
            "residuals",
            fitted.Scale.IsCount
                ? "Each count, its fitted mean, and their difference in standard deviations"
                : "Each value on the scale of the model, less its smoothed state and offset",
            ["group", "series", "year", "observed", "fitted", "residual"],
            from row in fitted.Rows
            let observation = fitted.Data.Observations[row]
            let series = fitted.Data.Series[observation.Series]
            orderby observation.Series
            select new object?[]
            {
                fitted.Data.Groups[series.Group],
                series.Label,
                fitted.Data.FirstYear + observation.Time,
                observation.Value,
                fitted.Expected(row),
                fitted.Residual(row),
            }
        );

    private static (int First, int Last, int Years) Coverage(TrendData data, IEnumerable<TrendObservation> inOrder) =>
        (
            data.FirstYear + inOrder.First().Time,
            data.FirstYear + inOrder.Last().Time,
            inOrder.DistinctBy(observation => observation.Time).Count()
        );

    private static T[] If<T>(bool wanted, params T[] items) => wanted ? items : [];

    private sealed record Fields(FromTo Years, string TrendUnit, Dictionary<string, Dictionary<string, object>> Groups);

    private sealed record WaldFields(
        [property: JsonPropertyName(RunComparison.WaldStatuses)] Dictionary<string, string?> Statuses
    );

    private sealed record SampledChange(double Estimate, double Se, double Lower, double Upper, double Evidence);
}
