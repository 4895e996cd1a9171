using Shoal.Models.Inference;
using Shoal.Models.LifeCycle;
using Shoal.Studies.Binding;
using Shoal.Studies.Results;

namespace Shoal.Studies.LifeCycle;

/// <summary>The tables, figures and sentences of a fitted life cycle.</summary>
internal sealed class LifeCycleResults(LifeCycleModel model, Fit fit)
{
    private readonly LifeHistory history = model.History;
    private readonly Estimate[] abundance = fit.Quantities[LifeCycleModel.Abundance];

    private IEnumerable<(int Cohort, Estimate Estimate)> Growth =>
        fit.Quantities[LifeCycleModel.Growth].Select((estimate, i) => (history.FirstCohort + 1 + i, estimate));

    private List<(string Label, Estimate Estimate)> Effects =>
        [.. model.Parameters.Zip(fit.Estimates).Where(each => each.First.Family == "effect").Select(each => (each.First.Index!, each.Second))];

    public void AddTo(AnalysisResult result)
    {
        var meanGrowth = Math.Exp(Growth.Average(each => Math.Log(each.Estimate.Value)));
        result.Set("cohorts", new { from = history.FirstCohort, to = history.LastCohort });
        result.Set("geometricMeanGrowth", meanGrowth);
        result.Set("lastAbundance", Fitting.FitResults.Fields(abundance[^1]));
        result.Set("covariates", model.Specification.Effects.GroupBy(effect => effect.Covariate.Name, effect => effect.Fitted).ToDictionary(
            named => named.Key, named => new { least = named.Min(Enumerable.Min), mean = named.First().Average(), most = named.Max(Enumerable.Max) }));
        result.Findings.Add($"From cohort {history.FirstCohort} to {history.LastCohort}, {history.Stages[^1]} {(meanGrowth < 1 ? "fell" : "rose")} by "
            + $"{Prose.Percent(Math.Abs(meanGrowth - 1))} a year on average, ending at {Prose.Interval(abundance[^1], fit.Level)}.");
        result.Findings.AddRange(EffectFindings());
        result.Tables.AddRange(Tables());
        result.Figures.AddRange(Figures());
        result.Method.Add(Method());
    }

    private IEnumerable<string> EffectFindings()
    {
        foreach (var (effect, (_, estimate)) in model.Specification.Effects.Zip(Effects).Where(each => each.Second.Estimate is { Lower: > 0 } or { Upper: < 0 }))
        {
            var rate = effect.Stage == history.LastStage ? "recruitment" : $"survival of {history.Stages[effect.Stage]}";
            yield return $"Higher {effect.Covariate.Name} goes with {(estimate.Value > 0 ? "higher" : "lower")} {rate}: "
                + $"the effect is {Prose.Interval(estimate, fit.Level)}.";
        }

        if (Effects.Where(each => each.Estimate is not ({ Lower: > 0 } or { Upper: < 0 })).Select(each => each.Label).ToList() is [_, ..] unclear)
        {
            yield return $"The data do not settle the direction of {Warning.List(unclear)}.";
        }
    }

    private IEnumerable<ResultTable> Tables()
    {
        yield return ResultTable.Of("states", "Smoothed abundance", ["cohort", "stage", .. ResultTable.EstimateColumns], ByState(abundance));
        yield return ResultTable.Of(
            "vital-rates", "Survival and recruitment", ["cohort", "stage", .. ResultTable.EstimateColumns], ByState(fit.Quantities[LifeCycleModel.VitalRate]));
        yield return ResultTable.Of(
            "growth", "Growth of each cohort", ["cohort", .. ResultTable.EstimateColumns], Growth.Select(each => new object?[] { each.Cohort, each.Estimate }));
        yield return ResultTable.Of(
            "residuals",
            "Indices and their fitted values",
            ["cohort", "stage", "survey", "index", "fitted", "residual"],
            model.Specification.Indices.Select(index =>
            {
                var expected = Math.Log(abundance[index.State].Value) + model.LogCatchability(index, fit.Values);
                return new object?[]
                {
                    history.CohortOf(index.State), history.Stages[history.StageOf(index.State)], index.Survey, Math.Exp(index.LogIndex), Math.Exp(expected),
                    (index.LogIndex - expected) / Math.Sqrt(index.LogVariance),
                };
            }));
    }

    private IEnumerable<object?[]> ByState(Estimate[] estimates) =>
        estimates.Select((estimate, state) => new object?[] { history.CohortOf(state), history.Stages[history.StageOf(state)], estimate });

    private IEnumerable<Figure> Figures()
    {
        var level = Prose.Percent(fit.Level);
        yield return new(
            "fit",
            "Fit to the survey indices",
            $"The line is the estimated abundance and the band its {level} interval. Points are indices, corrected for catchability.",
            [.. history.Stages.Select((name, stage) => new Panel(name, new("Cohort"), new("Abundance (index units)") { IsLog = true }, [
                Layer.Of(Mark.Line, null, ForStage(abundance, stage)),
                .. model.Specification.Indices.Where(index => history.StageOf(index.State) == stage).GroupBy(index => index.Survey).Select(survey => Layer.Of(
                    Mark.Points,
                    survey.Key,
                    survey.Select(index => ((double)history.CohortOf(index.State), Math.Exp(index.LogIndex - model.LogCatchability(index, fit.Values)))))),
            ]))]);
        if (Effects.Count > 0)
        {
            yield return new(
                "effects",
                "Effects of the covariates",
                $"Estimates with {level} intervals, for one standard deviation of a standardised covariate and for one unit of any other.",
                [Panel.Forest(model.Specification.Survival == SurvivalForm.Lognormal ? "Change in log rate" : "Change in logit survival or log recruitment", Effects)]);
        }

        yield return new(
            "vital-rates",
            "Survival and recruitment by cohort",
            $"Estimates with {level} intervals. A survival above one means that the surveys on either side differ in catchability.",
            [.. history.Stages.Select((name, stage) => new Panel(
                name,
                new("Cohort"),
                new(stage == history.LastStage ? "Recruits per adult" : "Survival") { IsLog = true },
                [Layer.Of(Mark.Line, null, ForStage(fit.Quantities[LifeCycleModel.VitalRate], stage))]))]);
    }

    private IEnumerable<(double, Estimate)> ForStage(Estimate[] byState, int stage) =>
        byState.Index().Where(each => history.StageOf(each.Index) == stage).Select(each => ((double)history.CohortOf(each.Index), each.Item));

    private MethodNote Method()
    {
        var specification = model.Specification;
        var crowded = history.Stages.Zip(specification.Density).Where(each => each.Second != DensityForm.None).ToList();
        return new(
            $"Log abundance x passes through the stages {string.Join(", ", history.Stages)}, cohort after cohort. Each index is lognormal about the "
            + "abundance at the start of its stage, with a known variance v. "
            + (specification.Survival == SurvivalForm.LogitNormal ? "For survival, the intercept, effects and error act on the logit scale. " : "")
            + (crowded.Count > 0
                ? $"Density dependence D acts on {string.Join(" and ", crowded.Select(each => $"{each.First} ({each.Second.Word()})"))}."
                : "There is no density dependence, so D is zero."),
            [
                "x′ = x + intercept − D(x) + Σ effect · z + e,   e ~ Normal(0, process_sd²)",
                $"log(index) ~ Normal(x + log(catchability){(specification.BiasCorrection ? " − v/2" : "")}, v),   v = log(1 + cv²)",
            ],
            "Maunder and Deriso 2011, Can. J. Fish. Aquat. Sci. 68: 1285–1306, as extended in Tillotson and Brandon 2023");
    }
}
