using Shoal.Models.Inference;
using Shoal.Models.Regional;
using Shoal.Studies.Analyses;
using Shoal.Studies.Fitting;
using Shoal.Studies.Input;
using Shoal.Studies.Results;
using Shoal.Studies.Scenarios;
using Shoal.Studies.Tables;

namespace Shoal.Studies.Regional.Scenarios;

/// <summary>One scenario, with what it does.</summary>
/// <param name="Level">The mean, where the edits apply, of the covariate that its first edit changes.</param>
internal sealed record Replayed(Scenario Scenario, RegionalOutcome Outcome, double Level);

/// <summary>Replays a regional fit under a list of scenarios, which is what both a projection and a sensitivity analysis do.</summary>
internal abstract class ReplayAnalysis : Analysis
{
    private readonly IModelSource source;
    private readonly ReplaySettings settings;
    private readonly RegionalDesign design;

    protected ReplayAnalysis(IModelSource source, ReplaySettings settings, AnalysisContext context)
        : base(context)
    {
        (this.source, this.settings, design) = (source, settings, ((RegionalAnalysis)source.Origin).Design);
        foreach (var (i, name) in settings.Regions.Index().Where(named => !design.Regions.Any(region => Same(region, named.Item))))
        {
            context.Faults.Add(settings.At(nameof(settings.Regions), i), Spelling.Unknown(RegionMap.Role, name, design.Regions));
        }

        if (!design.Steps.SkipLast(1).Any(settings.Steps.Contains))
        {
            context.Faults.Add(settings.At(nameof(settings.Steps)),
                "Fish leave none of these steps, so nothing would change. The model's steps "
                + $"are {design.Steps[0]} to {design.Steps[^1]}, and the covariates of the last act on nothing.");
        }
    }

    /// <summary>The covariates that may be edited. A selection's best model may lack some.</summary>
    protected string[] Editable => [.. CovariatesOf(design)];

    public override async Task RunAsync(IWork work, AnalysisResult result)
    {
        var (fitted, fit) = await source.LoadAsync(work, result);
        var model = (RegionalModel)fitted;
        var scenarios = ScenariosFor(model.Design);
        if (scenarios.Select(scenario => Refusal(model, scenario)).OfType<string>().FirstOrDefault() is { } refusal)
        {
            throw new AnalysisException(refusal);
        }

        var outcomes = await work.OnceAsync("scenarios", _ => Array.ConvertAll(scenarios, scenario => Edit(model, scenario).Project(fit)));
        result.Warnings.AddRange(scenarios.SelectMany(scenario => Extrapolations(model, scenario)));
        result.Method.Add(new(
            "Each fitted cohort starts from its estimated first state and passes through the steps with the edited covariates of survival "
                + "and habitat, and without noise. Intervals carry the uncertainty of those parameters. The model measures "
                + "associations: a managed change may not act as the natural variation did.",
            Citation: RegionalMethod.Citation));
        Report(model.Design, fit.Level, [.. scenarios.Zip(outcomes, (each, outcome) => new Replayed(each, outcome, LevelOf(model, each)))],
            result);
    }

    protected static IModelSource? Upstream(ReplaySettings settings, AnalysisContext context) =>
        context.Upstream<IModelSource>(settings.Model, settings.At(nameof(settings.Model)), "a fitted model");

    protected static IEnumerable<string> CovariatesOf(RegionalDesign fitted) =>
        RegionalScenario.CovariatesOf(fitted).Keys.Where(name => !CovariateGrid.IsKey(name));

    /// <summary>An outcome as rows of quantity, region and estimate, each after the same keys.</summary>
    protected static IEnumerable<object?[]> Rows(RegionalDesign fitted, RegionalOutcome outcome, params object?[] keys) =>
    [
        [.. keys, "survival", null, outcome.Survival],
        [.. keys, "change", null, outcome.Change],
        .. fitted.Regions.Zip(outcome.Distribution, object?[] (region, share) => [.. keys, "share", region, share]),
    ];

    protected abstract Scenario[] ScenariosFor(RegionalDesign fitted);

    protected abstract void Report(RegionalDesign fitted, double level, Replayed[] replayed, AnalysisResult result);

    /// <summary>Raises what can be known before the fit, which for a selection is nothing.</summary>
    protected void Check(Faults faults)
    {
        foreach (var scenario in source is RegionalAnalysis ? ScenariosFor(design) : [])
        {
            if (Refusal((RegionalModel)source.Origin.Model, scenario) is { } refusal)
            {
                faults.Add(scenario.Location, refusal);
            }
        }
    }

    private static bool Same(string left, string right) => Labels.Key(left) == Labels.Key(right);

    private RegionalScenario Edit(RegionalModel model, Scenario scenario) => new(model, scenario.Edits, Applies);

    private bool Applies(int step, int region) =>
        settings.Steps.Contains(design.Steps[step])
            && (settings.Regions.Count == 0 || settings.Regions.Any(name => Same(name, design.Regions[region])));

    private string? Refusal(RegionalModel model, Scenario scenario)
    {
        var absent = scenario.Edits.Select(edit => edit.Covariate).Except(CovariatesOf(model.Design)).FirstOrDefault();
        var problem = absent is null ? Edit(
            model, scenario).Problem : $"Neither survival nor habitat depends on {absent} in the chosen model.";
        return problem is null ? null : $"Scenario \"{scenario.Name}\" cannot be replayed. {problem}";
    }

    private double LevelOf(RegionalModel model, Scenario scenario) => scenario.Edits is [var edit, ..]
        ? Edit(model, scenario).Covariates[edit.Covariate]
            .Where((_, row) => Applies(row % design.TransitionsPerCohort / design.Regions.Count, row % design.Regions.Count)).Average()
        : double.NaN;

    private IEnumerable<Warning> Extrapolations(RegionalModel model, Scenario scenario)
    {
        var edited = Edit(model, scenario).Covariates;
        return RegionalScenario.CovariatesOf(model.Design).Select(each => (Name: each.Key, Least: each.Value.Min(), Most: each.Value.Max()))
            .Where(range => edited[range.Name].Any(value => value < range.Least || value > range.Most))
            .Select(range => new Warning(Warning.Extrapolation, $"Scenario \"{scenario.Name}\" takes {range.Name} outside its fitted "
                + $"range of {Prose.Number(range.Least)} to {Prose.Number(range.Most)}, where the model has seen no data. Try a smaller "
                + "change."));
    }
}
