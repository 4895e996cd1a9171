using Shoal.Models.Covariates;
using Shoal.Models.Formulas;
using Shoal.Models.Inference;
using Shoal.Models.Projection;
using Shoal.Models.Surveys;
using Shoal.Numerics.Derivatives;
using Shoal.Studies.Analyses;
using Shoal.Studies.Fitting;
using Shoal.Studies.Projection;
using Shoal.Studies.Results;
using Shoal.Studies.Scenarios;
using Shoal.Studies.Sensitivity;
using Shoal.Studies.Surveys.Reading;

namespace Shoal.Studies.Surveys;

/// <summary>Predicts the state of each surveyed site again. The headline is the mean of all sites in the last period.</summary>
internal sealed class ProjectedSurvey(SurveyAnalysis origin, IModelSource source, WhatIfSettings settings)
    : PredictedModel<Realisation>(source, settings),
        IHasSweeper
{
    private readonly SurveyFrame frame = origin.Frame;

    /// <summary>By season, once prepared; null where the study has no need of them.</summary>
    private int[]? cohorts;

    /// <summary>Those that have a table of their own, once prepared.</summary>
    private Grouping[] groupings = [];

    public override string Quantity => ((SurveyModel)Possible).Measures[0];

    public override MethodNote Method =>
        new(
            "Each scenario edits the covariates of the surveyed sites, which are then coded with the "
                + "fitted scales. The result is the mean state that the model expects before any visit, with the uncertainty of the parameters."
        );

    protected override IEnumerable<string> Keys => [nameof(Settings.Cohort)];

    public Sweeper Sweeper(SensitivitySettings settings) => new SiteSweeper(this);

    public override string Subject(FittedModel fitted) =>
        $"mean {Quantity}{(frame.Survey.Layout.PeriodCount > 1 ? " in the last period" : "")}";

    public override bool Prepare(
        IReadOnlyList<Scenario> scenarios,
        IReadOnlyDictionary<int, string>? groups,
        AnalysisContext context
    )
    {
        groupings = Given is ProjectionSettings ? [.. origin.Groupings] : [];
        var isLimited = scenarios.SelectMany(scenario => scenario.Edits).Any(edit => edit.IsLimited);
        if (!isLimited && Settings.GroupBy is null && !Settings.Gives(nameof(Settings.Cohort)))
        {
            return true;
        }

        if ((cohorts = frame.Years(Settings.Cohort, Settings.At(nameof(Settings.Cohort)))) is null)
        {
            return false;
        }

        foreach (
            var scenario in scenarios.Where(each =>
                each.Edits.Count > 0 && !each.Edits.Any(edit => cohorts.Any(edit.Changes))
            )
        )
        {
            context.Faults.Add(
                scenario.Location,
                $"Scenario \"{scenario.Name}\" changes nothing: the survey's cohorts run from "
                    + $"{cohorts.Min()} to {cohorts.Max()}."
            );
        }

        if (groups is null || Settings.GroupBy is not { } groupBy)
        {
            return true;
        }

        if (cohorts.Except(groups.Keys).Order().Select(cohort => $"{cohort}").ToList() is [_, ..] lacking)
        {
            context.Faults.Add(
                groupBy.At(nameof(groupBy.Table)),
                $"Table \"{groupBy.Table}\" gives no {groupBy.Column} for these cohorts: {Warning.List(lacking)}. Add them."
            );
            return false;
        }

        groupings =
        [
            .. groupings
                .Append(frame.GroupBy((groupBy.Column, (_, season) => groups[cohorts[season]])))
                .DistinctBy(each => each.Name),
        ];
        return true;
    }

    public override EditedCovariates Edit(Model model, Fit? fit, IReadOnlyList<CovariateEdit> edits)
    {
        var fitted = (SurveyModel)model;
        var edited = Variant(fitted, edits).Survey;
        var covariates =
            from name in SurveyScenario
                .Editable(fitted)
                .Except(
                    fitted
                        .Survey.Processes.Where(each => each.Grain != Grain.Visit)
                        .SelectMany(each => EditableFrame.GroupingsOf(each.Design))
                )
            from process in fitted.Survey.Processes.Zip(edited.Processes)
            where process.First.Grain != Grain.Visit && process.First.Data.Columns.ContainsKey(name)
            let own = cohorts is null
                ? null
                : SurveyScenario.Seasons(edited, process.First).Select(season => cohorts[season]).ToArray()
            select new EditedCovariate(name, own, process.First.Data[name].Numbers!, process.Second.Data[name].Numbers!)
            {
                IsDiscrete = process.First.Design.IsDiscrete(name),
            };
        return new(
            [.. covariates],
            edited.Processes.SelectMany(process => process.Matrix.Flaws).FirstOrDefault()?.Message
        );
    }

    protected override PredictedUnits UnitsOf(FittedModel fitted)
    {
        var periods = origin.Groupings[0].Groups;
        return new(periods[^1].Seasons, ((SurveyModel)fitted.Model).MeasureLink)
        {
            Cohorts = cohorts,
            Times =
            [
                .. periods
                    .Where(_ => periods.Length > 1)
                    .Select(period => (string.Join(" / ", period.Cells), period.Seasons)),
            ],
            Further = [.. groupings.SelectMany(grouping => grouping.Seasons)],
        };
    }

    protected override Func<Realisation, Term[]> Predictor(FittedModel fitted, IReadOnlyList<CovariateEdit> edits)
    {
        var variant = Variant((SurveyModel)fitted.Model, edits);
        return at => Terms(SurveyScenario.Expected(variant, at));
    }

    protected override Propagate PropagationOf(FittedModel fitted)
    {
        var uncertainty = new Models.Inference.Uncertainty(fitted.Model, fitted.Fit);
        return (link, onLink) => uncertainty.OfNumbers(at => Values(onLink(at)), link);
    }

    protected override Task AddOwnAsync(ScenarioRun run, IReadOnlyList<PredictedOutcome> outcomes)
    {
        foreach (var (scenario, outcome) in outcomes.Index())
        {
            run.Add(scenario, new ScenarioFields(outcome.Headline.Value, outcome.Headline.Difference));
        }

        var first = 0;
        foreach (var grouping in groupings)
        {
            run.Result.Tables.Add(
                ResultTable.Of(
                    $"scenarios{grouping.Name}",
                    $"Expected {Quantity} at a site{string.Concat(grouping.By.Select((by, i) => (i == 0 ? " by " : " and ") + by))}",
                    [
                        "scenario",
                        .. grouping.Columns,
                        .. ResultTable.EstimateColumns,
                        "change",
                        "change_se",
                        "change_lower",
                        "change_upper",
                    ],
                    outcomes.SelectMany(
                        (outcome, scenario) =>
                            grouping.Groups.Zip(outcome.Further.Skip(first), (group, mean) =>
                                (object?[])[run.Name(scenario), .. group.Cells, mean.Value, mean.Difference]
                            )
                    )
                )
            );
            first += grouping.Groups.Length;
        }

        return Task.CompletedTask;
    }

    private SurveyModel Variant(SurveyModel model, IReadOnlyList<CovariateEdit> edits) =>
        edits.Count == 0
            ? model
            : SurveyScenario.Edit(model, edits, cohorts ?? new int[frame.Survey.Layout.SeasonCount]);

    /// <summary>Also gives the sweeps as <c>covariates</c> and <c>sensitivity.csv</c>.</summary>
    private sealed class SiteSweeper(ProjectedModel model) : Sweeper(model)
    {
        public override Task DescribeAsync(SweptRun run)
        {
            run.Result.Add(new SweptFields(run.Sweeps.ToDictionary(sweep => sweep.Covariate, SweepFields.Of)));
            run.Result.Tables.Add(
                ResultTable.Of(
                    "sensitivity",
                    $"{Prose.Capital(Subject(run.Fitted))} with each covariate set to a percentile at every site",
                    ["covariate", "percentile", "value", .. ResultTable.EstimateColumns],
                    run.Rows(outcome => [outcome.Value])
                )
            );
            return Task.CompletedTask;
        }
    }

    private sealed record ScenarioFields(Estimate Mean, Estimate Change);

    private sealed record SweptFields(Dictionary<string, SweepFields> Covariates);
}
