using Shoal.Models.Inference;
using Shoal.Models.Surveys;
using Shoal.Studies.Formulas;
using Shoal.Studies.Results;
using Shoal.Studies.Surveys.Reading;

namespace Shoal.Studies.Surveys.Reporting;

/// <summary>What each formula says: its average, its value in each period, and its response to each covariate.</summary>
internal sealed class ProcessResults(SurveyFrame frame, SurveyPredictor predictor)
{
    private const string WhereSuitable = "abundance_where_suitable";

    private readonly SurveyModel model = predictor.Model;

    private string Intervals => $"{Prose.Percent(predictor.Fit.Level)} intervals";

    private string WithoutNeighbours => model is NeighbourModel ? " with no occupied neighbour" : "";

    public void AddTo(AnalysisResult result)
    {
        var averages = model.Parts.ToDictionary(
            part => part.Process.Name == ProcessNames.State ? ProcessNames.Occupancy : part.Process.Name,
            part => predictor.Average(part)
        );
        if (model is AbundanceModel { IsInflated: true } inflated)
        {
            averages[WhereSuitable] = predictor.Average(inflated.Abundance, AbundanceModel.PoissonMean);
        }

        result.Add(new Fields(averages.ToDictionary(each => each.Key, each => Average(each.Key, each.Value))));
        result.Findings.AddRange(
            Findings(averages.Where(each => !double.IsNaN(each.Value.Lower)).ToDictionary(), result.Glossary)
        );
        if (model.HasDetections)
        {
            AddSteps(result);
            AddCurves(result);
        }
    }

    private static Quantity Average(string name, Estimate value) =>
        name is ProcessNames.Abundance or WhereSuitable
            ? Quantity.Of(value, $"mean {Words.Spaced(name)}", "animals at a site")
            : Quantity.Of(value, $"mean {Words.Spaced(name)}", scale: QuantityScale.Probability);

    private IEnumerable<string> Findings(Dictionary<string, Estimate> averages, Glossary glossary)
    {
        var level = predictor.Fit.Level;
        if (
            averages.TryGetValue(ProcessNames.Persistence, out var stays)
            && averages.TryGetValue(ProcessNames.Colonization, out var arrives)
        )
        {
            yield return $"From one period to the next, an occupied site stays so with probability {Prose.Interval(stays, level)} on "
                + $"average, and an empty one{WithoutNeighbours} is colonised with {Prose.Interval(arrives, level)}.";
        }

        if (
            model is NeighbourModel linked
            && predictor.Fit.Estimates[linked.EffectPosition] is { Lower: not double.NaN } effect
        )
        {
            var odds = new Estimate(Math.Exp(effect.Value), double.NaN, Math.Exp(effect.Lower), Math.Exp(effect.Upper));
            yield return $"With all its neighbours occupied, the odds of its colonisation are multiplied by {Prose.Interval(odds, level)}.";
        }

        if (
            averages.TryGetValue(DynamicMultistateModel.Steps[1].Occupied, out var low)
            && averages.TryGetValue(DynamicMultistateModel.Steps[2].Occupied, out var high)
        )
        {
            yield return $"From one period to the next, a site in the low class stays occupied with probability "
                + $"{Prose.Interval(low, level)} on average, and one in the high class with {Prose.Interval(high, level)}.";
        }

        if (
            averages.TryGetValue(WhereSuitable, out var suitable)
            && averages.TryGetValue(ProcessNames.Abundance, out var overall)
        )
        {
            yield return $"Mean abundance is {Prose.Interval(overall, level)} over all sites, and "
                + $"{Prose.Interval(suitable, level)} at those that are not structural zeros.";
        }

        var isOfVisits = model.Parts.ToLookup(part => part.Process.Grain == Grain.Visit);
        foreach (
            var sentence in isOfVisits[false].SelectMany(part => glossary.Sentences(part.Process.Name, predictor.Fit))
        )
        {
            yield return sentence;
        }

        if (model is not ClassModel && averages.TryGetValue(ProcessNames.Detection, out var detection))
        {
            var what = model is AbundanceModel ? "detects a given animal" : "to an occupied site detects the species";
            yield return $"On average, a {(model is RemovalModel ? "pass" : "visit")} {what} with probability {Prose.Interval(detection, level)}.";
        }

        foreach (
            var sentence in isOfVisits[true].SelectMany(part => glossary.Sentences(part.Process.Name, predictor.Fit))
        )
        {
            yield return sentence;
        }
    }

    private void AddSteps(AnalysisResult result)
    {
        int[] periodOf = [.. frame.Seasons.Select(each => each.Period)];
        var rates = model
            .Parts.Where(part => part.Process.Grain == Grain.Step)
            .Select(part =>
            {
                var rows = part
                    .Process.Units.Index()
                    .GroupBy(each => periodOf[each.Item], each => each.Index)
                    .OrderBy(period => period.Key);
                return new Series(
                    Mark.Line,
                    part.Process.Name,
                    predictor.Averages(part, [.. rows.Select(period => period.ToArray())])
                );
            })
            .ToList();
        if (rates.Count == 0)
        {
            return;
        }

        var titled = rates.Select(rate => rate with { Label = Plots.Title(rate.Label!) });
        var periods = frame.Keys.Periods[..rates[0].Values.Count];
        result.Tables.Add(
            ResultTable.Of(
                "steps",
                "Colonisation and persistence in the step from each period, averaged over sites",
                [.. frame.PeriodHeaders, "quantity", .. ResultTable.EstimateColumns],
                rates.SelectMany(rate =>
                    periods.Zip(rate.Values, (period, value) => (object?[])[.. period.Values, rate.Label, value])
                )
            )
        );
        result.Figures.Add(
            new(
                "steps",
                "Colonisation and persistence",
                (
                    model is ClassModel
                        ? "The chance of being occupied in the next period, and if so of being high, from each class in this one."
                        : $"The chance of being occupied in the next period, if empty{WithoutNeighbours} or occupied in this one."
                ) + $" Means over sites, with {Intervals}.",
                [Plots.Along(null, string.Join(" / ", frame.PeriodHeaders), "Probability", periods, titled)]
            )
        );
    }

    private void AddCurves(AnalysisResult result)
    {
        Curve[] curves =
        [
            .. from part in model.Parts
            from variable in part.Process.Design.Formula.Variables
            where !part.Process.Design.Formula.OnlyGroupsBy(variable.Name)
            select Trace(part, variable.Name),
        ];
        if (curves.Length == 0)
        {
            return;
        }

        result.Tables.Add(
            ResultTable.Of(
                "curves",
                "Responses to each covariate, with the others at their medians or commonest levels",
                ["quantity", "covariate", "value", .. ResultTable.EstimateColumns],
                curves.SelectMany(curve =>
                    curve.Outcomes.SelectMany(outcome =>
                        curve.Grid.Zip(outcome.Rows, (at, value) =>
                            new object?[] { outcome.Name, curve.Variable, $"{at}", value }
                        )
                    )
                )
            )
        );
        result.Figures.Add(
            new(
                "curves",
                "Responses to the covariates",
                $"Each covariate varies over its observed range while the others stay at their medians or commonest levels, with {Intervals}.",
                [
                    .. curves
                        .Take(Plots.MaxPanels)
                        .Select(curve =>
                            Plots.Along(
                                Plots.Title(curve.Process.Name),
                                curve.Variable,
                                curve.Process.Link == Link.Log ? "Animals at a site" : "Probability",
                                curve.Grid,
                                curve.Outcomes.Select(outcome => new Series(
                                    curve.Mark,
                                    curve.Outcomes.Length > 1 ? Plots.Title(outcome.Name) : null,
                                    outcome.Rows
                                ))
                            )
                        ),
                ]
            )
        );
    }

    private Curve Trace(Part part, string variable)
    {
        var design = part.Process.Design;
        var data = part.Process.Data;
        var isDiscrete = design.IsDiscrete(variable);
        var grid = Covariates.Grid(data[variable], isDiscrete);
        var rows = Covariates.Along(Covariates.Typical(data, design.IsDiscrete), variable, grid);
        return new(
            part.Process,
            variable,
            isDiscrete ? Mark.Points : Mark.Line,
            [.. Enumerable.Range(0, rows.RowCount).Select(point => new Key([grid.Label(point)!]))],
            [.. predictor.Predict(part, design.Apply(rows).AtPopulationLevel())]
        );
    }

    private sealed record Fields(Dictionary<string, Quantity> Averages);

    private sealed record Curve(
        Process Process,
        string Variable,
        Mark Mark,
        Key[] Grid,
        (string Name, Estimate[] Rows)[] Outcomes
    );
}
