using MathNet.Numerics;
using Shoal.Models.Inference;
using Shoal.Models.LifeCycle;
using Shoal.Studies.Results;

namespace Shoal.Studies.LifeCycle;

/// <summary>The figures of a fitted life cycle.</summary>
/// <param name="oneStep">The one-step-ahead residuals, by index.</param>
internal sealed class LifeCycleFigures(FittedLifeCycle fitted, QuotedEstimates quoted, double[] oneStep, Words words)
{
    private readonly LifeHistory history = fitted.History;
    private readonly LifeCycleSpecification model = fitted.Specification;
    private readonly EffectWords wording = new(fitted.Specification, words);
    private readonly string level = Prose.Percent(fitted.Fit.Level);

    public void AddTo(AnalysisResult result) =>
        result.Figures.AddRange(
            new[]
            {
                Indices(),
                Effects(result.Glossary),
                EffectsThroughTime(),
                DensityCurves(),
                VitalRates(),
                Residuals(),
            }.Where(figure => figure.Panels.Count > 0)
        );

    private Figure Indices() =>
        new(
            "fit",
            "Abundance at each life stage",
            $"The line is the estimated abundance and the band its {level} interval. Points are survey indices, corrected for catchability.",
            [
                .. history.Stages.Select(
                    (name, stage) =>
                        new Panel(
                            name,
                            new("Cohort"),
                            new("Abundance (index units)") { IsLog = true },
                            [
                                Layer.Of(Mark.Line, null, ForStage(fitted.Abundance, stage)),
                                .. BySurvey(stage, (index, _) =>
                                    index.Value > 0
                                        ? index.Value / Math.Exp(fitted.OnLogScale(index).Offset)
                                        : double.NaN
                                ),
                            ]
                        )
                ),
            ]
        );

    private Figure Effects(Glossary glossary) =>
        ShownEffect.Figure(
            "effects",
            "Effects of the covariates",
            model.Effects.Select(effect => glossary.Show($"effect[{effect.Label}]", quoted[effect])),
            fitted.Fit.Level
        );

    private Figure EffectsThroughTime() =>
        new(
            "effects-through-time",
            "Each covariate's effect through time",
            "The factor by which a covariate changed a cohort's rate, and their product. "
                + "Process error and crowding are left out.",
            [
                .. fitted
                    .Effects.Where(each => each.Effect.On is EffectTarget.AfterDensity or EffectTarget.BeforeDensity)
                    .GroupBy(each => each.Effect.Stage)
                    .OrderBy(stage => stage.Key)
                    .Select(stage =>
                    {
                        Layer Factor(string label, IEnumerable<(Effect Effect, Estimate Estimate)> effects) =>
                            Layer.Of(
                                Mark.Line,
                                label,
                                history
                                    .TransitionsFrom(stage.Key)
                                    .Select(history.CohortOf)
                                    .Select(cohort =>
                                        (
                                            (double)cohort,
                                            Math.Exp(
                                                effects.Sum(each => each.Estimate.Value * fitted.Z(each.Effect, cohort))
                                            )
                                        )
                                    )
                            );

                        var axis = new Axis(
                            model.IsLogit(stage.Key) ? "Factor on the odds of survival" : "Factor on the rate"
                        )
                        {
                            IsLog = true,
                        };
                        List<Layer> layers = [.. stage.Select(each => Factor(wording.Name(each.Effect), [each]))];
                        layers.AddRange(layers.Count > 1 ? [Factor("together", stage)] : []);
                        return new Panel(history.Stages[stage.Key], new("Cohort"), axis, layers) { Reference = 1 };
                    }),
            ]
        );

    private Figure DensityCurves() =>
        new(
            "density",
            "Density dependence",
            "The curve is what a stage leaves to the next at mean covariates. Points are the estimated abundances of each cohort.",
            [
                .. Enumerable
                    .Range(0, history.Stages.Count)
                    .Where(stage => model.Density[stage] != DensityForm.None)
                    .Select(stage =>
                    {
                        var pairs = history
                            .TransitionsFrom(stage)
                            .Select(t => (fitted.Abundance[t].Value, fitted.Abundance[t + 1].Value))
                            .ToList();
                        var grid = Generate.LinearSpaced(
                            81,
                            0,
                            history.TransitionsFrom(stage).Select(t => fitted.Abundance[t].Value).DefaultIfEmpty().Max()
                        );
                        return new Panel(
                            history.Stages[stage],
                            new($"{history.Stages[stage]} (index units)"),
                            new($"{history.Stages[(stage + 1) % history.Stages.Count]} (index units)"),
                            [
                                Layer.Of(Mark.Line, null, grid.Select(n => (n, fitted.Survivors(stage, n)))),
                                Layer.Of(Mark.Points, null, pairs),
                            ]
                        );
                    }),
            ]
        );

    private Figure VitalRates() =>
        new(
            "vital-rates",
            "Survival and recruitment by cohort",
            $"Estimates with {level} intervals. A survival above one means that the surveys on either side differ in catchability.",
            [
                .. history.Stages.Select(
                    (name, stage) =>
                        new Panel(
                            name,
                            new("Cohort"),
                            new(stage == history.LastStage ? "Recruits per adult" : "Survival") { IsLog = true },
                            [Layer.Of(Mark.Line, null, ForStage(fitted.VitalRates, stage))]
                        )
                ),
            ]
        );

    private Figure Residuals() =>
        new(
            "residuals",
            "One-step-ahead residuals",
            "How far each index is from what the indices before it predict. They should show no pattern, "
                + "and about 1 in 20 should lie beyond ±2.",
            [
                .. history
                    .Stages.Select(
                        (name, stage) =>
                            new Panel(
                                name,
                                new("Cohort"),
                                new("Standard deviations"),
                                [.. BySurvey(stage, (_, i) => oneStep[i])]
                            )
                            {
                                Reference = 0,
                            }
                    )
                    .Where(panel => panel.Layers.Count > 0),
            ]
        )
        {
            IsDiagnostic = true,
        };

    /// <param name="value">Of an index and its position.</param>
    private IEnumerable<Layer> BySurvey(int stage, Func<SurveyIndex, int, double> value) =>
        model
            .Indices.Index()
            .Where(each => history.StageOf(each.Item.State) == stage)
            .GroupBy(
                each => each.Item.Survey,
                each => ((double)history.CohortOf(each.Item.State), value(each.Item, each.Index))
            )
            .Select(survey => Layer.Of(Mark.Points, survey.Key, survey));

    private IEnumerable<(double, Estimate)> ForStage(IEnumerable<Estimate> byState, int stage) =>
        byState
            .Index()
            .Where(each => history.StageOf(each.Index) == stage)
            .Select(each => ((double)history.CohortOf(each.Index), each.Item));
}
