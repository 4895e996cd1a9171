using Shoal.Models.Inference;
using Shoal.Models.Trend;
using Shoal.Studies.Results;

namespace Shoal.Studies.Trend;

/// <summary>Each group's classical estimates and extinction probabilities, when there is no observation error.</summary>
internal static class DennisResults
{
    public static void AddTo(TrendFit fitted, ExtinctionSettings extinction, AnalysisResult result)
    {
        var level = fitted.Fit.Level;
        var all = fitted.Groups.Select(group => Analyse(fitted, group, extinction)).ToList();
        var groups = all.FindAll(group => group.Model is not null);
        if (groups.Count < all.Count)
        {
            result.Warnings.Add(
                new(
                    Warning.TooFewObservations,
                    "The Dennis model needs three values, in the later period "
                        + $"if there is a change, so it has no result for {Warning.List(all.Except(groups).Select(group => group.Label))}."
                )
            );
        }

        result.Add(
            new Fields(
                all.ToDictionary(
                    group => group.Label,
                    group =>
                        group.Model is not { } model
                            ? null
                            : new GroupFields(
                                Quantity.Of(
                                    model.DriftEstimate(level),
                                    "trend",
                                    fitted.Scale.TrendUnit,
                                    QuantityScale.Log
                                ),
                                Quantity.Of(model.VarianceEstimate(level), "unbiased process variance"),
                                model.MaximumLikelihoodVariance,
                                group.Chances.Length == 0
                                    ? null
                                    : new(
                                        extinction.Threshold,
                                        model.ChanceEver(group.Distance),
                                        model.MeanTime(group.Distance),
                                        extinction.Years,
                                        Chance(group.Chances[^1])
                                    )
                            )
                )
            )
        );
        result.Tables.Add(
            ResultTable.Of(
                "dennis",
                $"The Dennis model's estimates, with exact {Prose.Percent(level)} intervals",
                ["group", "parameter", .. ResultTable.EstimateColumns],
                groups.SelectMany(group =>
                    (object?[][])
                        [
                            [group.Label, "trend", group.Model!.DriftEstimate(level)],
                            [group.Label, "unbiased_variance", group.Model.VarianceEstimate(level)],
                        ]
                ),
                show: 40
            )
        );
        result.Method.Add(
            new(
                "The Dennis model takes each group alone and given its first count, so its intervals are exact. "
                    + "The chance of falling by d on the log scale within t years uses the unbiased variance σ², and its interval "
                    + "the delta method.",
                ["G(t) = Φ((−d − μt) / σ√t) + exp(−2μd / σ²) Φ((−d + μt) / σ√t)"],
                "Dennis, B., P. L. Munholland and J. M. Scott. 1991. Estimation of growth and extinction parameters for endangered species. "
                    + "Ecological Monographs 61: 115-143."
            )
        );
        if (groups.Count > 0 && fitted.Scale.IsLogAbundance)
        {
            AddExtinction(groups, extinction, level, result);
        }
    }

    private static Group Analyse(TrendFit fitted, int group, ExtinctionSettings extinction)
    {
        // The later period's first step sets out from the year before the change.
        var firstTime = fitted.Model.Form.Change?.Year - 1 - fitted.Data.FirstYear;
        var model = DennisModel.Fit([
            .. fitted
                .Observations[group]
                .Where(each => !(each.Time < firstTime))
                .Select(each => (each.Time, each.Value)),
        ]);
        var last = fitted.Observations[group].Last();
        var distance = last.Value - fitted.Scale.ToState(extinction.Threshold);
        var years = Enumerable.Range(1, model is not null && fitted.Scale.IsLogAbundance ? extinction.Years : 0);
        return new(
            fitted.Data.Groups[group],
            model,
            fitted.Data.FirstYear + last.Time,
            distance,
            [.. years.Select(year => model!.ChanceWithin(distance, year, fitted.Fit.Level))]
        );
    }

    private static void AddExtinction(
        List<Group> groups,
        ExtinctionSettings extinction,
        double level,
        AnalysisResult result
    )
    {
        var threshold = $"{extinction.Threshold:#,0.######}";
        if (
            groups.Where(group => double.IsNaN(group.Chances[^1].Lower)).Select(group => group.Label).ToList()
            is [_, ..] certain
        )
        {
            result.Warnings.Add(
                new(
                    Warning.ProbabilityAtBound,
                    $"The chance of falling to {threshold} is 0 or 1 to within rounding for "
                        + $"{Warning.List(certain)}, so it has no interval. Try another \"threshold\" or number of \"years\"."
                )
            );
        }

        var worst = groups.MaxBy(group => group.Chances[^1].Value)!;
        result.Findings.Add(
            $"If the counts are exact and nothing changes, the chance of falling to {threshold} within "
                + $"{Prose.Count(extinction.Years, "year")} "
                + $"is {(groups.Count > 1 ? $"highest for {worst.Label}, at " : "")}{Chance(worst.Chances[^1]).Describe(level)}."
        );
        result.Tables.Add(
            ResultTable.Of(
                "extinction",
                $"The chance of falling to {threshold} by each year",
                ["group", "year", .. ResultTable.EstimateColumns],
                groups.SelectMany(group =>
                    group.Chances.Select((chance, i) => new object?[] { group.Label, group.LastYear + i + 1, chance })
                )
            )
        );
        result.Figures.Add(
            new(
                "extinction",
                $"Chance of falling to {threshold}",
                $"The chance of having fallen that far by each year, with its {Prose.Percent(level)} interval."
                    + TrendFigures.Remainder(groups.Count, TrendFigures.MaxPanels),
                [
                    .. groups
                        .Take(TrendFigures.MaxPanels)
                        .Select(group => new Panel(
                            groups.Count > 1 ? group.Label : null,
                            new("Year"),
                            Axis.Probability,
                            [
                                Layer.Of(
                                    Mark.Line,
                                    null,
                                    group.Chances.Select((chance, i) => (group.LastYear + i + 1.0, chance))
                                ),
                            ]
                        )),
                ]
            )
        );
    }

    /// <param name="Distance">From the last count down to the threshold, on the log scale.</param>
    /// <param name="Chances">By year after the last count.</param>
    private sealed record Group(string Label, DennisModel? Model, int LastYear, double Distance, Estimate[] Chances);

    private static Quantity Chance(Estimate chance) =>
        Quantity.Of(chance, "chance of falling to the threshold", scale: QuantityScale.Probability);

    private sealed record Fields(Dictionary<string, GroupFields?> Dennis);

    private sealed record GroupFields(
        Quantity Trend,
        Quantity UnbiasedVariance,
        double MaximumLikelihoodVariance,
        ExtinctionFields? Extinction
    );

    private sealed record ExtinctionFields(
        double Threshold,
        double ProbabilityEver,
        double MeanYears,
        int Years,
        Quantity Probability
    );
}
