using System.ComponentModel;
using Shoal.Models.Covariates;
using Shoal.Models.Inference;
using Shoal.Models.Surveys;
using Shoal.Studies.Analyses;
using Shoal.Studies.Fitting;
using Shoal.Studies.Input;
using Shoal.Studies.Results;
using Shoal.Studies.Surveys.Reporting;

namespace Shoal.Studies.Surveys;

[Description("Moves each covariate of a survey model's state through its observed range, and ranks them by how far the state follows.")]
internal sealed record SurveySensitivitySettings : DependentSettings
{
    [Description("The covariates to move. By default, every number that acts on the state.")]
    public IReadOnlyList<string> Covariates { get; init; } = [];

    [Description("The percentiles of its fitted values that each is set to, rising from 0 to 100.")]
    public IReadOnlyList<double> Percentiles { get; init; } = [10, 25, 50, 75, 90];
}

/// <summary>The <c>sensitivity</c> kind for a survey model.</summary>
/// <param name="seasons">Those of the last period.</param>
internal sealed class SurveySensitivity(IModelSource source, int[] seasons, SurveySensitivitySettings settings, AnalysisContext context)
    : Analysis(context)
{
    private const int MostPercentiles = 101;

    public static Analysis? Prepare(SurveySensitivitySettings settings, AnalysisContext context)
    {
        if (SurveyAnalysis.Upstream(settings, context) is not var (source, origin))
        {
            return null;
        }

        var (movable, levels) = (Movable((SurveyModel)origin.Model), settings.Percentiles);
        foreach (var (i, name) in settings.Covariates.Index().Where(each => !movable.Contains(each.Item)))
        {
            context.Faults.Add(settings.At(nameof(settings.Covariates), i), Spelling.Unknown("covariate of the state", name, movable));
        }

        if (movable.Length == 0)
        {
            context.Faults.Add(
                settings.At(nameof(settings.Model)), "No numeric covariate acts on this model's state, so there is nothing to move.");
        }

        if (levels.Count is < 2 or > MostPercentiles || levels[0] < 0 || levels[^1] > 100
            || levels.Zip(levels.Skip(1)).Any(pair => pair.Second <= pair.First))
        {
            context.Faults.Add(
                settings.At(nameof(settings.Percentiles)), $"Give 2 to {MostPercentiles} percentiles, rising, from 0 to 100.");
        }

        return new SurveySensitivity(source, origin.Groupings[0].Seasons[^1], settings, context);
    }

    public override async Task RunAsync(IWork work, AnalysisResult result)
    {
        var fitted = await source.LoadAsync(work, result);
        var propagation = new Propagation((SurveyModel)fitted.Model, fitted.Fit);
        var movable = Movable(propagation.Model);
        string[] names = settings.Covariates.Count > 0 ? [.. settings.Covariates.Distinct()] : movable;
        if (names.Length == 0 || names.Except(movable).Any())
        {
            throw new AnalysisException("The selected model has no effect on its state of "
                + $"{Warning.List(names.Except(movable).DefaultIfEmpty("any number"))}.");
        }

        var sweeps = await work.FanOut("sweeps", names.Length, (item, _) => Move(propagation, names[item])).ToListAsync();
        Report([.. sweeps.OrderByDescending(sweep => Math.Abs(sweep.Change.Value))], propagation, result);
    }

    private static string[] Movable(SurveyModel model) =>
        [.. SurveyScenario.Editable(model)
            .Where(name => !model.Survey.Processes.Any(each => each.Grain != Grain.Visit && each.Design.IsDiscrete(name)))];

    /// <summary>Four digits may be a year, which takes no comma.</summary>
    private static string Written(double value) => value is >= 1000 and < 10_000 ? $"{value:F0}" : Prose.Number(value);

    private Sweep Move(Propagation propagation, string name)
    {
        var model = propagation.Model;
        CovariateEdit[] edits = [.. settings.Percentiles.Select(level => new CovariateEdit(name, EditOperation.Percentile, level))];
        var variants = Array.ConvertAll(edits, edit => SurveyScenario.Edit(model, [edit], new int[model.Survey.Layout.SeasonCount]));
        return new(
            name,
            Array.ConvertAll(edits, edit => edit.Over(SurveyScenario.ValuesOf(model, name))(0)),
            Array.ConvertAll(variants, variant => SurveyScenario.Means(propagation, variant, [seasons])[0]),
            SurveyScenario.Changes(propagation, variants[0], variants[^1], [seasons])[0]);
    }

    private void Report(Sweep[] sweeps, Propagation propagation, AnalysisResult result)
    {
        var (subject, level) = (ScenarioResults.Subject(propagation.Model), propagation.Fit.Level);
        var span = $"from percentile {settings.Percentiles[0]} to {settings.Percentiles[^1]}";
        result.Set("quantity", propagation.Model.Measures[0]);
        result.Set("covariates", sweeps.ToDictionary(sweep => sweep.Covariate, sweep =>
            new { from = sweep.Values[0], to = sweep.Values[^1], change = FitResults.Fields(sweep.Change) }));
        result.Headline = $"largest change with {sweeps[0].Covariate}: {Prose.Number(sweeps[0].Change.Value)}";
        result.Findings.AddRange(sweeps.Take(3).Select(sweep => $"Moving {sweep.Covariate} from {Written(sweep.Values[0])} to "
            + $"{Written(sweep.Values[^1])} changes {subject} by {Prose.Interval(sweep.Change, level)}."));
        result.Tables.Add(ResultTable.Of(
            "sensitivity",
            $"{Plots.Title(subject)} with each covariate set to a percentile at every site",
            ["covariate", "percentile", "value", .. ResultTable.EstimateColumns],
            sweeps.SelectMany(sweep => settings.Percentiles.Select((percentile, i) =>
                new object?[] { sweep.Covariate, percentile, sweep.Values[i], sweep.Means[i] }))));
        result.Figures.Add(new(
            "ranking",
            "How much each covariate matters",
            $"The change in {subject} as a covariate goes {span}, with {Prose.Percent(level)} intervals. A peak between "
                + "the two does not show here.",
            [Panel.Forest("Change", [.. sweeps.Select(sweep => (sweep.Covariate, sweep.Change))])]));
        result.Figures.Add(new(
            "sweeps",
            $"{Plots.Title(subject)} along each covariate",
            "The covariate has the same value at every site, and the others stay as observed.",
            [.. sweeps.Take(Plots.MostPanels).Select(sweep =>
                new Panel(null, new(sweep.Covariate), new(Plots.Title(propagation.Model.Measures[0])),
                    [Layer.Of(Mark.Line, null, sweep.Values.Zip(sweep.Means))]))]));
        result.Method.Add(new($"Each covariate in turn was set to the same value at every site, {span} of its fitted values, "
            + "with the others as observed."));
    }

    private sealed record Sweep(string Covariate, double[] Values, Estimate[] Means, Estimate Change);
}
