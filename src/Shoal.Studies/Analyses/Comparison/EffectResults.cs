using Shoal.Models.Inference;
using Shoal.Studies.Analyses;
using Shoal.Studies.Input;
using Shoal.Studies.Results;

namespace Shoal.Studies.Comparison;

/// <summary>One effect across competing models (Tillotson and Brandon 2023, Figure 5).</summary>
/// <param name="named">The parameters to show; if none, the effects that two models or more have.</param>
internal sealed class EffectResults(IReadOnlyList<ComparedFit> models, IReadOnlyList<string> named)
{
    private const int MaxPanels = 12;
    private const int MaxFindings = 3;

    public void AddTo(AnalysisResult result)
    {
        var estimates = models.SelectMany(EstimatesOf).ToLookup(each => each.Name);
        if (named.FirstOrDefault(name => !estimates.Contains(name)) is { } unknown)
        {
            throw new AnalysisException(Spelling.Unknown("parameter", unknown, estimates.Select(each => each.Key)));
        }

        var shown = estimates
            .Where(each => named.Count > 0 ? named.Contains(each.Key) : each.Count(one => one.IsEffect) > 1)
            .ToList();
        if (shown.Count == 0)
        {
            return;
        }

        result.Add(
            new Fields(
                shown.ToDictionary(
                    effect => effect.Key,
                    effect => effect.ToDictionary(each => each.Model.Name, each => each.Estimate)
                )
            )
        );
        result.Tables.Add(
            ResultTable.Of(
                "effects",
                "Each effect in every model that has it",
                ["parameter", "model", .. ResultTable.EstimateColumns],
                shown.SelectMany(
                    effect => effect,
                    (effect, each) => new object?[] { effect.Key, each.Model.Name, each.Estimate }
                ),
                show: 24
            )
        );
        result.Figures.Add(
            new(
                "effects",
                "Each effect in every model that has it",
                "With each model's own interval. An effect that moves from model to model shares its signal with something that they differ in.",
                [
                    .. shown
                        .Take(MaxPanels)
                        .Select(effect =>
                            Panel.Forest(effect.Key, [.. effect.Select(each => (each.Model.Title, each.Estimate))])
                        ),
                ]
            )
        );
        result.Findings.AddRange(shown.Where(effect => effect.Count() > 1).Take(MaxFindings).Select(Finding));
    }

    private static IEnumerable<Estimated> EstimatesOf(ComparedFit model)
    {
        var effects = (model.Family?.EffectsOf(model.Fitted) ?? []).ToDictionary();
        var (whole, fit) = model.Fitted.Whole;
        return whole.Parameters.Zip(fit.Estimates, (parameter, estimate) =>
            new Estimated(
                parameter.Name,
                model,
                effects.GetValueOrDefault(parameter.Name, estimate),
                effects.ContainsKey(parameter.Name)
            )
        );
    }

    private static string Finding(IGrouping<string, Estimated> effect)
    {
        var ranked = effect.OrderBy(each => each.Estimate.Value).ToList();
        var side =
            ranked.TrueForAll(each => each.Estimate.Lower > 0) ? "Every model puts it clearly above zero."
            : ranked.TrueForAll(each => each.Estimate.Upper < 0) ? "Every model puts it clearly below zero."
            : "The models do not all settle its direction.";
        return $"The estimate of {effect.Key} runs from {Under(ranked[0])} to {Under(ranked[^1])}. {side}";

        static string Under(Estimated each) =>
            $"{Prose.Interval(each.Estimate, each.Model.Fitted.Fit.Level)} under \"{each.Model.Title}\"";
    }

    private sealed record Estimated(string Name, ComparedFit Model, Estimate Estimate, bool IsEffect);

    /// <param name="Effects">By parameter, and then by model.</param>
    private sealed record Fields(Dictionary<string, Dictionary<string, Estimate>> Effects);
}
