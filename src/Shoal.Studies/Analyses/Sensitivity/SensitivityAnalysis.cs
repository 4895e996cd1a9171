using MathNet.Numerics;
using Shoal.Models.Covariates;
using Shoal.Models.Inference;
using Shoal.Models.Projection;
using Shoal.Studies.Analyses;
using Shoal.Studies.Fitting;
using Shoal.Studies.Input;
using Shoal.Studies.Projection;
using Shoal.Studies.Results;
using Shoal.Studies.Scenarios;

namespace Shoal.Studies.Sensitivity;

/// <summary>The <c>sensitivity</c> kind, for every model: a scenario for each covariate and percentile.</summary>
internal sealed class SensitivityAnalysis(ProjectedModel model, SensitivitySettings settings, AnalysisContext context)
    : Analysis(context)
{
    public const string Kind = "sensitivity";

    private const int MaxPercentiles = 101;

    private readonly Sweeper sweeper = (model as IHasSweeper)?.Sweeper(settings) ?? new(model);

    private readonly double[] percentiles = settings.Gives(nameof(settings.Points))
        ? Generate.LinearSpaced(Math.Clamp(settings.Points, 2, MaxPercentiles), 0, 100)
        : [.. settings.Percentiles.Distinct().Order()];

    private string NothingToMove =>
        $"No numeric covariate acts on the {sweeper.Quantity} of \"{model.Source.Name}\", so there is "
        + "no covariate to move. Add one to the model.";

    public static Analysis? Prepare(SensitivitySettings settings, AnalysisContext context)
    {
        if (ProjectedModel.Of(settings, context) is not { } model)
        {
            return null;
        }

        var analysis = new SensitivityAnalysis(model, settings, context);
        return analysis.Check(context) ? analysis : null;
    }

    public override async Task RunAsync(IWork work, AnalysisResult result)
    {
        var fitted = await model.Source.LoadAsync(work, result);
        var movable = Movable(model.Edit(fitted, []));
        if (settings.Covariates.Except(movable).ToList() is [_, ..] absent)
        {
            throw new AnalysisException(
                $"The best model of \"{model.Source.Name}\" has no effect of {Warning.List(absent)}. "
                    + "Remove it from \"covariates\"."
            );
        }

        List<Sweep> sweeps = [];
        foreach (var (i, covariate) in Chosen(movable).Index())
        {
            var scenarios = ScenariosOf(covariate);
            var values = Array.ConvertAll(scenarios, scenario => ValueUnder(fitted, scenario));
            var run = new ScenarioRun(fitted, scenarios, Reference: 0, work, result) { Step = $"sweep-{i}" };
            sweeps.Add(new(covariate, values, await sweeper.MeasureAsync(run, covariate, values)));
        }

        var swept =
            sweeps.Count > 0
                ? new SweptRun(
                    fitted,
                    percentiles,
                    [.. sweeps.OrderByDescending(sweep => Math.Abs(sweep.Change.Value))],
                    work,
                    result
                )
                : throw new AnalysisException(NothingToMove);
        result.Warnings.AddRange(Unbounded(sweeps));
        await sweeper.DescribeAsync(swept);
        new SensitivityResults(swept, sweeper).AddTo(result);
    }

    private static IEnumerable<Warning> Unbounded(List<Sweep> sweeps) =>
        sweeps
            .Where(sweep =>
                sweep.Outcomes.Any(each =>
                    double.IsFinite(each.Value.Value)
                    && !double.IsFinite(each.Value.Upper + each.Difference.Lower + each.Difference.Upper)
                )
            )
            .Select(sweep => new Warning(
                Warning.NotIdentifiable,
                $"As {sweep.Covariate} moves, the outcome's interval is missing or has no end, so its rank means little. "
                    + "Try a simpler model, or fewer years."
            ));

    /// <summary>A covariate that enters through a factor has no values between those that were fitted.</summary>
    private static string[] Movable(EditedCovariates all) =>
        [.. all.Names.Except(all.Covariates.Where(each => each.IsDiscrete).Select(each => each.Name))];

    private IEnumerable<string> Chosen(string[] movable) =>
        settings.Covariates.Count > 0 ? settings.Covariates.Distinct() : movable;

    private Scenario[] ScenariosOf(string covariate) =>
        Array.ConvertAll(percentiles, percentile => new Scenario(
            $"{covariate} at percentile {percentile}",
            [new(covariate, EditOperation.Percentile, percentile)],
            settings.At(nameof(settings.Covariates))
        ));

    private double ValueUnder(FittedModel fitted, Scenario scenario)
    {
        var edited = model.Edit(fitted, scenario.Edits);
        var values = edited.Problem is { } problem
            ? throw new AnalysisException(ProjectionAnalysis.Refusal(scenario, problem))
            : edited.Covariates.First(each => each.Name == scenario.Edits[0].Covariate).Edited;

        // Taken about the first, the mean of equal values is exactly their value.
        return values[0] + values.Average(value => value - values[0]);
    }

    /// <summary>False after a fault.</summary>
    private bool Check(AnalysisContext context)
    {
        var faults = context.Faults;
        var before = faults.Raised;
        var possible = model.Possible;
        var movable = Movable(model.Edit(possible, null, []));
        if (movable.Length == 0)
        {
            faults.Add(settings.At(nameof(settings.Model)), NothingToMove);
        }

        foreach (
            var (i, name) in settings
                .Covariates.Index()
                .Where(each => movable.Length > 0 && !movable.Contains(each.Item))
        )
        {
            faults.Add(
                settings.At(nameof(settings.Covariates), i),
                Spelling.Unknown("numeric covariate", name, movable)
            );
        }

        if (settings.Gives(nameof(settings.Points)) && settings.Gives(nameof(settings.Percentiles)))
        {
            faults.Add(settings.At(nameof(settings.Points)), "Give \"points\" or \"percentiles\", and not both.");
        }
        else if (percentiles.Length is < 2 or > MaxPercentiles || percentiles[0] < 0 || percentiles[^1] > 100)
        {
            faults.Add(
                settings.At(nameof(settings.Percentiles)),
                $"Give from 2 to {MaxPercentiles} percentiles, each from 0 to 100."
            );
        }

        if (faults.Raised > before || !model.Prepare(ScenariosOf(movable[0]), groups: null, context))
        {
            return false;
        }

        foreach (var covariate in Chosen(movable))
        {
            var refusals = ScenariosOf(covariate)
                .Select(scenario =>
                    model.Edit(possible, null, scenario.Edits).Problem is { } problem
                        ? ProjectionAnalysis.Refusal(scenario, problem)
                        : null
                );
            if (refusals.OfType<string>().FirstOrDefault() is { } refusal)
            {
                faults.Add(settings.At(nameof(settings.Covariates)), refusal);
            }
        }

        return true;
    }
}
