using Shoal.Models.Inference;
using Shoal.Models.LifeCycle.Selection;
using Shoal.Studies.Analyses;
using Shoal.Studies.Results;

namespace Shoal.Studies.LifeCycle.Selection;

/// <summary>The full and one-at-a-time methods, which estimate each candidate once and compare the 80% intervals.</summary>
/// <param name="together">Whether all are in one model, as opposed to each alone on its transition.</param>
internal sealed class EffectSearch(bool together) : Search
{
    public override string Method => together
        ? "All candidates were fitted in one model."
        : "Each candidate was fitted as the only effect on its transition, with the other transitions as in the base model.";

    public override string Outlook(VariantFitter fitter) =>
        $"{Prose.Count(Variants(fitter).Length, "model")}, {Duration(Variants(fitter).Sum(fitter.Seconds))}";

    public override async Task<Tally> RunAsync(VariantFitter fitter, IWork work, AnalysisResult result)
    {
        // The single-model path leaves confounded effects without standard errors, which matters most in a model that holds them all.
        var variants = Variants(fitter);
        var fits = together
            ? [await work.OnceAsync("full", cancellation => fitter.FitAlone(variants[0], cancellation))]
            : await FitAsync(fitter, variants, work, "models");
        var rows = fitter.Candidates.Select((effect, i) =>
        {
            var fit = fits[together ? 0 : i];
            var estimate = fit.EstimateOf(i, Tally.SignificanceLevel);
            return (effect.Label, Estimate: estimate, Significant: estimate is { Lower: > 0 } or { Upper: < 0 },
                WrongSign: fit.Converged && !effect.HasExpectedSign(estimate.Value), fit.Aicc);
        }).ToList();

        var level = Prose.Percent(Tally.SignificanceLevel);
        var clear = rows.Where(row => row.Significant).Select(row => row.Label + (row.WrongSign ? " (against its stated sign)" : ""))
            .ToList();
        result.Set("effects", rows.ToDictionary(row => row.Label, row => new
        {
            estimate = row.Estimate.Value,
            se = row.Estimate.StandardError,
            row.Estimate.Lower,
            row.Estimate.Upper,
            row.Significant,
            row.WrongSign,
            row.Aicc,
        }));
        result.Findings.Add($"The {level} interval excludes zero for {clear.Count} of {Prose.Count(rows.Count, "candidate")}"
            + (clear.Count > 0 ? $": {Warning.List(clear, 12)}." : "."));
        result.Tables.Add(ResultTable.Of(
            "effects",
            $"Each candidate, with its {level} interval",
            ["candidate", .. ResultTable.EstimateColumns, "significant", "wrong_sign", "aicc"],
            rows.Select(row => new object?[] { row.Label, row.Estimate, row.Significant, row.WrongSign, row.Aicc })));
        result.Figures.Add(new("candidates", "Effect of each candidate", $"Estimates with {level} intervals. {Method}", [
            Panel.Forest("Effect", [.. rows.Select(row => (row.Label, row.Estimate))])]));
        return Tally.Of(fitter, fits, work.Random.For("sample"));
    }

    private Variant[] Variants(VariantFitter fitter) => together
        ? [fitter.Plain.Adding([.. Enumerable.Range(0, fitter.Candidates.Count)])]
        : [.. fitter.Candidates.Select((effect, i) =>
            fitter.Plain.Adding(i) with { ClearedStage = effect.ActsOnTransition ? effect.Stage : null })];
}
