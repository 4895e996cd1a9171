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
                [.. shown.Take(MaxPanels).Select(Panel)]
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

    /// <summary>As a change in what it acts on, unless the models read it differently.</summary>
    private static (string Label, (Estimated Source, Quantity Value)[] Rows) Read(IGrouping<string, Estimated> effect)
    {
        var shown = effect.Select(each => each.Model.Glossary.Show(each.Name, each.Estimate)).ToList();
        return shown.TrueForAll(each =>
            each.Label == shown[0].Label && each.Value.Heading() == shown[0].Value.Heading()
        )
            ? (shown[0].Label, [.. effect.Zip(shown, (each, own) => (each, own.Value))])
            : (effect.Key, [.. effect.Select(each => (each, Quantity.Of(each.Estimate, ShownEffect.AsFitted)))]);
    }

    private static Panel Panel(IGrouping<string, Estimated> effect)
    {
        var (label, rows) = Read(effect);
        return ShownEffect.Panels(rows.Select(row => new ShownEffect(row.Source.Model.Title, row.Value)))[0] with
        {
            Title = label,
        };
    }

    private static string Finding(IGrouping<string, Estimated> effect)
    {
        var (label, rows) = Read(effect);
        var ranked = rows.OrderBy(row => row.Value.Value).ToList();
        var side =
            ranked.TrueForAll(row => row.Value.Lower > 0) ? "Every model puts it clearly above zero."
            : ranked.TrueForAll(row => row.Value.Upper < 0) ? "Every model puts it clearly below zero."
            : "The models do not all settle its direction.";
        return $"{label}: the {ranked[0].Value.Label} runs from {Under(ranked[0])} to {Under(ranked[^1])}. {side}";

        static string Under((Estimated Source, Quantity Value) row) =>
            $"{row.Value.Describe(row.Source.Model.Fitted.Fit.Level)} under \"{row.Source.Model.Title}\"";
    }

    private sealed record Estimated(string Name, ComparedFit Model, Estimate Estimate, bool IsEffect);

    /// <param name="Effects">By parameter, and then by model.</param>
    private sealed record Fields(Dictionary<string, Dictionary<string, Estimate>> Effects);
}
