using System.Text.Json;
using System.Text.Json.Nodes;
using Shoal.Models.Inference;
using Shoal.Models.LifeCycle;
using Shoal.Models.LifeCycle.Selection;
using Shoal.Studies.Binding;
using Shoal.Studies.Results;

namespace Shoal.Studies.LifeCycle.Selection;

/// <summary>What every method of selection reports.</summary>
internal sealed class SelectionResults(VariantFitter fitter, Tally tally)
{
    private const string ModelsTable = "models";

    public static ResultTable Models(VariantFitter fitter, string title, IReadOnlyList<(string Name, VariantFit Fit)> models)
    {
        var least = models.Select(model => model.Fit.Aicc).Where(double.IsFinite).DefaultIfEmpty().Min();
        return ResultTable.Of(
            ModelsTable,
            title,
            ["model", "logLik", "parameters", "aicc", "delta_aicc", "converged", "effects", "candidates", "density"],
            models.Select(model => new object?[]
            {
                model.Name, model.Fit.Converged ? model.Fit.LogLikelihood : null, model.Fit.Parameters, model.Fit.Aicc, model.Fit.Aicc - least, model.Fit.Converged,
                string.Join(' ', model.Fit.Variant.Candidates.Select(i => fitter.Candidates[i].Label)),
                string.Join(' ', model.Fit.Variant.Candidates.Select(i => i + 1)),
                string.Join(' ', model.Fit.Variant.Density.Select(form => form.Word())),
            }),
            show: 5);
    }

    /// <param name="best">The report of the best model's own fit.</param>
    public void AddTo(AnalysisResult result, AnalysisResult best)
    {
        result.Set("fitted", tally.Fitted);
        result.Set("failed", tally.Failed);
        result.Set("distinct", tally.Distinct);
        var described = Describe(tally.Best[0]);
        foreach (var (field, value) in best.Summary)
        {
            described.TryAdd(field, value?.DeepClone());
        }

        result.Summary["best"] = described;
        result.Set("bestWithoutDensity", tally.Best.Where(fit => !fit.Variant.HasDensityDependence).Select(Describe).FirstOrDefault());
        result.Set("bestWithDensity", tally.Best.Where(fit => fit.Variant.HasDensityDependence).Select(Describe).FirstOrDefault());
        result.Set("candidates", fitter.Candidates.Index().ToDictionary(each => each.Item.Label, each => new
        {
            draws = Halves(each.Index, half => half.Draws),
            significant = Halves(each.Index, half => half.SignificantShare),
            meanAicc = Halves(each.Index, half => half.MeanAicc),
        }));
        result.Headline = $"{Prose.Count(tally.Fitted, "model")}, best AICc {Prose.Number(tally.Best[0].Aicc, 5)}";
        result.Findings.AddRange([.. Findings(), .. best.Findings]);
        result.Warnings.AddRange([.. Warnings(), .. best.Warnings.Select(warning => warning with { Message = $"In the best model: {warning.Message}" })]);
        result.Figures.AddRange([.. Figures(), .. best.Figures.Select(figure => figure with { Title = $"Best model: {figure.Title}" })]);
        if (result.Tables.All(table => table.Name != ModelsTable))
        {
            result.Tables.Add(Models(fitter, "The best models", [.. tally.Best.Take(Tally.Kept).Select((fit, i) => ($"{i + 1}", fit))]));
        }

        result.Tables.AddRange([CandidateTable(), .. best.Tables.Select(table => table with { Title = $"Best model: {table.Title}" })]);
        result.Method.AddRange(best.Method);
        result.Rows.AddRange(best.Rows);
    }

    private object Halves(int candidate, Func<CandidateTally, double> measure) =>
        new { withoutDensity = measure(tally.WithoutDensity[candidate]), withDensity = measure(tally.WithDensity[candidate]) };

    private string[] Effects(VariantFit fit) =>
        [.. fitter.Basis.Effects.Concat(fit.Variant.Candidates.Select(i => fitter.Candidates[i])).Select(effect => effect.Label)];

    private Dictionary<string, DensityForm> Density(VariantFit fit) =>
        fitter.Basis.History.Stages.Zip(fit.Variant.Density).Where(each => each.Second != DensityForm.None).ToDictionary();

    private JsonObject Describe(VariantFit fit) => JsonSerializer.SerializeToNode(
        new { effects = Effects(fit), density = Density(fit), logLik = fit.LogLikelihood, aicc = fit.Aicc }, ResultJson.Options)!.AsObject();

    private IEnumerable<string> Findings()
    {
        var best = tally.Best[0];
        var (effects, density) = (Effects(best), Density(best));
        yield return $"The best of {Prose.Count(tally.Distinct, "different model")} has "
            + (effects.Length > 0 ? $"effects of {string.Join(", ", effects)}" : "no effects") + ", and "
            + (density.Count > 0 ? $"density dependence in {string.Join(" and ", density.Keys)}." : "no density dependence.");
        if (tally.Best.FirstOrDefault(fit => fit.Variant.HasDensityDependence != best.Variant.HasDensityDependence) is { } rival)
        {
            var gap = rival.Aicc - best.Aicc;
            yield return $"The best model {(density.Count > 0 ? "without" : "with")} density dependence is {Prose.Number(gap, 2)} AICc units behind"
                + (gap < 2 ? ", so the data hardly choose between them." : ".");
        }

        yield return "The best model's intervals take no account of the search that chose it, so they overstate how sure its effects are.";
    }

    private IEnumerable<Warning> Warnings()
    {
        if (tally.Failed > 0)
        {
            yield return new(Warning.NotConverged, $"{tally.Failed:N0} of {tally.Fitted + tally.Failed:N0} models did not converge, and are left out of the "
                + "ranking. If they are many, try fewer candidates on each transition or fewer density forms.");
        }
    }

    private ResultTable CandidateTable() => ResultTable.Of(
        "candidates",
        "Support for each candidate",
        ["number", "candidate", "density_dependence", "draws", "significant", "mean_aicc"],
        from each in fitter.Candidates.Index()
        from half in new[] { (Crowded: false, Tally: tally.WithoutDensity[each.Index]), (Crowded: true, Tally: tally.WithDensity[each.Index]) }
        where half.Tally.Draws > 0
        select new object?[] { each.Index + 1, each.Item.Label, half.Crowded, half.Tally.Draws, half.Tally.SignificantShare, half.Tally.MeanAicc });

    private IEnumerable<Figure> Figures()
    {
        if (fitter.Candidates.Count > 0)
        {
            yield return Support("support", "Support for each candidate", "The share of the models holding a candidate in which its 80% interval excludes zero.",
                "Share of models in which it is significant", half => half.SignificantShare);
            yield return Support("mean-aicc", "Mean AICc by candidate", "The mean over the models holding a candidate; lower is better.", "Mean AICc", half => half.MeanAicc);
        }
    }

    private Figure Support(string name, string title, string caption, string axis, Func<CandidateTally, double> measure)
    {
        (string Label, CandidateTally[] Tallies)[] halves = [("without density dependence", tally.WithoutDensity), ("with density dependence", tally.WithDensity)];
        return new(name, title, caption, [new(
            null,
            new(axis),
            new("") { Categories = [.. fitter.Candidates.Select(effect => effect.Label)] },
            [.. halves.Where(half => half.Tallies.Any(each => each.Draws > 0))
                .Select(half => Layer.Of(Mark.Points, half.Label, half.Tallies.Select((each, i) => ((double)i, measure(each)))))])]);
    }
}
