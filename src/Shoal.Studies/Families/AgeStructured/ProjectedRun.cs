using Shoal.Models.AgeStructured;
using Shoal.Models.Covariates;
using Shoal.Models.Inference;
using Shoal.Models.Projection;
using Shoal.Studies.Fitting;
using Shoal.Studies.Projection;
using Shoal.Studies.Results;

namespace Shoal.Studies.AgeStructured;

/// <summary>Projects a run's spawners under scenarios on its covariates, its harvest rate and its hatchery fraction.</summary>
internal sealed class ProjectedRun(BroodCovariates covariates, IModelSource source, WhatIfSettings settings)
    : SteppedModel(source, settings)
{
    public override string Quantity => "spawners";

    protected override int DefaultYears => 25;

    public override EditedCovariates Edit(Model model, Fit? fit, IReadOnlyList<CovariateEdit> edits)
    {
        var run = (AgeStructuredModel)model;
        var productivity = FrameOf(run).Describe(edits);
        var conditions = RunConditions.Of(run, fit, edits);
        return new([.. productivity.Covariates, .. conditions.Covariates], productivity.Problem ?? conditions.Problem);
    }

    public override int LastYear(FittedModel fitted) => Read(fitted).Data.LastYear;

    public override bool IsCrowded(FittedModel fitted) => true;

    public override IEnumerable<(double Year, double Abundance)> History(FittedModel fitted, int group)
    {
        var run = Read(fitted);
        return run.Data.Years.Select(year => ((double)year.Year, run.Spawners(year.Year).Value));
    }

    protected override Task<Dynamics> DynamicsAsync(ScenarioRun run, Horizon horizon)
    {
        var (whole, fit) = run.Fitted.Whole;
        var frame = FrameOf(Read(run.Fitted).Model);
        return Task.FromResult<Dynamics>(
            new RunDynamics(whole, fit, frame, [.. run.Scenarios.Select(each => each.Edits)], horizon)
        );
    }

    protected override void Describe(SimulatedRun futures)
    {
        var run = futures.Run;
        var fitted = Read(run.Fitted);
        RunConditions[] conditions =
        [
            .. run.Scenarios.Select(each => RunConditions.Of(fitted.Model, fitted.Fit, each.Edits)),
        ];
        foreach (var (scenario, own) in conditions.Index())
        {
            run.Add(scenario, new Fields(own.HarvestRate, own.HatcheryFraction));
        }

        var recent = conditions[0].Covariates[0].Cohorts!;
        run.Result.Findings.Add(
            $"Unless a scenario changes it, the harvest rate stays at {Prose.Percent(conditions[0].HarvestRate)}, "
                + $"its mean from {recent[0]} to {recent[^1]}."
        );
        if (conditions[0].HatcheryFraction > 0)
        {
            run.Result.Findings.Add(
                $"Hatchery fish stay {Prose.Percent(conditions[0].HatcheryFraction)} of the spawners, and count "
                    + $"towards any threshold. A scenario that sets {RunConditions.HatcheryFractionName} to 0 shows the run on its own."
            );
        }

        if (fitted.Fit.Posterior is null && RunFindings.IsVague(RunYield.Of(fitted.Model, fitted.Fit, []).Productivity))
        {
            run.Result.Warnings.Add(
                Warning.Doubt(
                    RunFindings.ProductivityUnresolved,
                    $"\"{Source.Name}\" leaves the run's "
                        + "productivity poorly known, and that decides how it recovers from low numbers. Do not rely on the risk, nor on "
                        + "scenarios of heavy fishing. Fit it under Bayes, with a prior on log_alpha from similar runs."
                )
            );
        }

        run.Result.Method.Add(
            new(
                $"Each of {Prose.Count(futures.Horizon.Simulations, "future")} draws the parameters, the last spawners and the fish "
                    + $"still at sea together, from {(fitted.Fit.Posterior is null ? "the fit's estimates and their covariance" : "the posterior")}. "
                    + "Each new brood then has its own residual and its own ages. Edits of covariates reach the broods after "
                    + $"{fitted.Data.LastYear}, whose first adults return {Prose.Count(fitted.Data.Youngest, "year")} later; the harvest "
                    + "rate acts at once, and is achieved exactly. A threshold is held against the mean of "
                    + $"{RunDynamics.RunningMeanYears} consecutive years' spawners. There is no depensation.",
                ["S[t] = (1 − harvest rate) Σ R[t − a] p[t − a, a] / (1 − hatchery fraction)"]
            )
        );
    }

    private static RunFit Read(FittedModel fitted) => new((AgeStructuredModel)fitted.Model, fitted.Fit);

    private EditableFrame FrameOf(AgeStructuredModel model) =>
        new(model.Specification.Design!, covariates.Values, [.. model.Data.SpawnedBroods]);

    private sealed record Fields(double HarvestRate, double HatcheryFraction);
}
