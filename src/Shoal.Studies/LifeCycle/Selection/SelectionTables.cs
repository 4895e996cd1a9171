using Shoal.Models.LifeCycle.Selection;
using Shoal.Studies.Binding;
using Shoal.Studies.Results;

namespace Shoal.Studies.LifeCycle.Selection;

/// <summary>The tables that every method of selection writes.</summary>
internal sealed class SelectionTables(VariantFitter fitter, Tally tally)
{
    public const string ModelsName = "models";

    public ResultTable Models(string title, IEnumerable<(string Name, VariantFit Fit)> models) => ResultTable.Of(
        ModelsName,
        title,
        ["model", "logLik", "parameters", "aicc", "delta_aicc", "weight", "converged", "effects", "candidates", "density"],
        from model in models
        let fit = model.Fit
        select new object?[]
        {
            model.Name, fit.Converged ? fit.LogLikelihood : null, fit.Parameters, fit.Aicc, fit.Aicc - tally.Averaging.LeastAicc,
            tally.Averaging.Weight(fit.Aicc), fit.Converged,
            string.Join(' ', fit.Variant.Candidates.Select(i => fitter.Candidates[i].Label)),
            string.Join(' ', fit.Variant.Candidates.Select(i => i + 1)),
            string.Join(' ', fit.Variant.Density.Select(form => form.Word())),
        },
        show: 5);

    public ResultTable Support() => ResultTable.Of(
        "candidates",
        "Support for each candidate",
        ["number", "candidate", "density_dependence", "draws", "significant", "mean_aicc"],
        from each in fitter.Candidates.Index()
        from crowded in (bool[])[false, true]
        let half = (crowded ? tally.WithDensity : tally.WithoutDensity)[each.Index]
        where half.Draws > 0
        select new object?[] { each.Index + 1, each.Item.Label, crowded, half.Draws, half.SignificantShare, half.MeanAicc });

    public ResultTable Averaged(double level) => ResultTable.Of(
        "averaged",
        "Importance and model-averaged effects",
        [
            "number", "candidate", "importance", .. ResultTable.EstimateColumns,
            .. ResultTable.EstimateColumns.Select(name => $"present_{name}"),
        ],
        fitter.Candidates.Select((effect, i) => new object?[]
        {
            i + 1, effect.Label, tally.Averaging.Importance(i), tally.Averaging.Effect(i, level),
            tally.Averaging.EffectWherePresent(i, level),
        }));
}
