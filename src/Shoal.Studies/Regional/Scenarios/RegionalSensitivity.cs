using Shoal.Models.Covariates;
using Shoal.Models.Inference;
using Shoal.Models.Regional;
using Shoal.Studies.Analyses;
using Shoal.Studies.Fitting;
using Shoal.Studies.Input;
using Shoal.Studies.Results;
using Shoal.Studies.Scenarios;

namespace Shoal.Studies.Regional.Scenarios;

/// <summary>The <c>sensitivity</c> kind for regional abundance: one scenario for each covariate and percentile.</summary>
internal sealed class RegionalSensitivity : ReplayAnalysis
{
    private const int MostPercentiles = 101;

    private readonly RegionalSensitivitySettings settings;

    private RegionalSensitivity(IModelSource source, RegionalSensitivitySettings settings, AnalysisContext context)
        : base(source, settings, context)
    {
        var before = context.Faults.Raised;
        this.settings = settings;
        foreach (var (i, name) in settings.Covariates.Index().Where(named => !Editable.Contains(named.Item)))
        {
            context.Faults.Add(settings.At(nameof(settings.Covariates), i),
                Spelling.Unknown("covariate of survival or habitat", name, Editable));
        }

        if (settings.Percentiles.Distinct().Count() is < 2 or > MostPercentiles || settings.Percentiles.Any(each => each is < 0 or > 100))
        {
            context.Faults.Add(settings.At(nameof(settings.Percentiles)),
                $"Give from 2 to {MostPercentiles} percentiles, each from 0 to 100.");
        }

        if (Editable.Length == 0)
        {
            context.Faults.Add(settings.At(nameof(settings.Model)),
                "This model has no covariate of survival or habitat to vary. Add one to it.");
        }

        if (context.Faults.Raised == before)
        {
            Check(context.Faults);
        }
    }

    public static Analysis? Prepare(RegionalSensitivitySettings settings, AnalysisContext context) =>
        Upstream(settings, context) is { } source ? new RegionalSensitivity(source, settings, context) : null;

    protected override Scenario[] ScenariosFor(RegionalDesign fitted) =>
    [
        .. from covariate in settings.Covariates.Count > 0 ? settings.Covariates.Distinct() : CovariatesOf(fitted)
           from percentile in settings.Percentiles.Distinct().Order()
           select new Scenario(
               $"{covariate} at percentile {percentile}", [new(covariate, EditOperation.Percentile, percentile)],
                   settings.At(nameof(settings.Covariates))),
    ];

    protected override void Report(RegionalDesign fitted, double level, Replayed[] replayed, AnalysisResult result)
    {
        var curves = replayed.GroupBy(each => each.Scenario.Edits[0].Covariate).ToList();
        if (curves.Count == 0)
        {
            throw new AnalysisException("The chosen model has no covariate of survival or habitat to vary.");
        }

        result.Headline = $"{Prose.Count(curves.Count, "covariate")} varied";
        result.Set("covariates", curves.ToDictionary(curve => curve.Key, curve => curve.Select(each => new
        {
            percentile = Percentile(each),
            value = each.Level,
            seasonSurvival = FitResults.Fields(each.Outcome.Survival),
            change = FitResults.Fields(each.Outcome.Change),
            distribution = fitted.Regions.Zip(each.Outcome.Distribution.Select(FitResults.Fields)).ToDictionary(),
        })));
        result.Findings.AddRange(curves.Select(curve => (curve.Key, Low: curve.First(), High: curve.Last())).Select(each =>
            $"As {each.Key} goes from {Prose.Number(each.Low.Level)} (percentile {Percentile(each.Low)}) to "
            + $"{Prose.Number(each.High.Level)} (percentile {Percentile(each.High)}), survival from {RegionalFit.SeasonOf(fitted)} goes "
            + $"from {Prose.Interval(each.Low.Outcome.Survival, level)} to {Prose.Interval(each.High.Outcome.Survival, level)}."));
        result.Tables.Add(ResultTable.Of(
            "sensitivity",
            $"Season survival, abundance at step {fitted.Steps[^1]} over the baseline's, and each region's share of it",
            ["covariate", "percentile", "value", "quantity", "region", .. ResultTable.EstimateColumns],
            replayed.SelectMany(each => Rows(fitted, each.Outcome, each.Scenario.Edits[0].Covariate, Percentile(each), each.Level))));

        var caption = "One covariate is set to percentiles of its values while the others stay as observed. Bands are "
            + $"{Prose.Percent(level)} intervals.";
        result.Figures.Add(new("survival", "How survival responds", caption,
            Panels("Season survival", curve => [Curve(curve, null, each => each.Survival)])));
        if (fitted.Regions.Count > 1)
        {
            result.Figures.Add(new("distribution", $"How the distribution at step {fitted.Steps[^1]} responds", caption, Panels(
                "Share of the fish", curve => [.. fitted.Regions.Select((region, i) =>
                    Curve(curve, region, each => each.Distribution[i]))])));
        }

        Panel[] Panels(string axis, Func<IEnumerable<Replayed>, Layer[]> layers) =>
            [.. curves.Select(curve => new Panel(null, new(curve.Key), new(axis), layers(curve)))];
    }

    private static double Percentile(Replayed replayed) => replayed.Scenario.Edits[0].Amount;

    private static Layer Curve(IEnumerable<Replayed> curve, string? label, Func<RegionalOutcome, Estimate> of) =>
        Layer.Of(Mark.Line, label, curve.Select(each => (each.Level, of(each.Outcome))));
}
