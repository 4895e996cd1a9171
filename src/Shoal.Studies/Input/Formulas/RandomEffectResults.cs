using Shoal.Models.Formulas;
using Shoal.Models.Inference;
using Shoal.Studies.Fitting;
using Shoal.Studies.Results;

namespace Shoal.Studies.Formulas;

/// <summary>What any fit with random terms reports: each level's effect, and how much the levels differ.</summary>
internal static class RandomEffectResults
{
    private const int MaxPanels = 12;

    /// <summary>Up to this many levels have room for their names.</summary>
    private const int MaxNamedLevels = 30;

    /// <summary>More intervals than this merge on the page.</summary>
    private const int MaxDrawnLevels = 200;

    /// <summary>Adds nothing if no predictor has a random term.</summary>
    public static void AddTo(AnalysisResult result, FittedModel fitted, IEnumerable<LinearPredictor> predictors)
    {
        var (model, fit) = fitted;
        Effect[] effects =
        [
            .. predictors
                .Where(predictor => predictor.EffectCount > 0)
                .SelectMany(predictor =>
                    predictor.Effects.Zip(fit.Quantities[predictor.EffectsQuantity], (each, estimate) =>
                        new Effect(predictor.Name, each.Term.Grouping, each.Column, each.Level, estimate)
                    )
                ),
        ];
        if (effects.Length == 0)
        {
            return;
        }

        var sets = effects.GroupBy(effect => $"{effect.Formula}:{effect.Grouping}:{effect.Column}").ToList();
        var deviations = model
            .Parameters.Zip(fit.Estimates)
            .Where(each => each.First.Family == LinearPredictor.DeviationFamily)
            .ToDictionary(each => each.First.Index!, each => each.Second);
        result.Findings.AddRange(
            sets.GroupBy(set => set.First().Formula)
                .Select(formula =>
                    $"In the {formula.Key} formula, the standard deviation "
                    + $"{string.Join("; ", formula.Select(set => Describe([.. set], deviations[set.Key], fit.Level)))}"
                    + (result.Glossary.Formula(formula.Key)?.Like("").OnScale is { } scale ? $", {scale}." : ".")
                )
        );
        result.Tables.Add(
            ResultTable.Of(
                "random-effects",
                "The effect of each level of each grouping",
                ["formula", "group", "level", "term", .. ResultTable.EstimateColumns],
                effects.Select(each =>
                    new object?[] { each.Formula, each.Grouping, each.Level, each.Column, each.Estimate }
                )
            )
        );
        result.Figures.Add(
            new(
                "random-effects",
                "Random effects",
                $"How far each level lies from the middle of all, with {Prose.Percent(fit.Level)} intervals."
                    + (
                        sets.Exists(set => set.Count() > MaxDrawnLevels)
                            ? $" Of more than {MaxDrawnLevels} levels, evenly spaced ranks are drawn."
                            : ""
                    ),
                [.. sets.Take(MaxPanels).Select(set => Caterpillar([.. set], result.Glossary))]
            )
        );
        result.Method.Add(
            new(
                "Each level of a grouping has its own effects, normal about zero. "
                    + (
                        fit.Posterior is null
                            ? "All are integrated out together by Laplace's approximation, and are reported at their joint mode."
                            : "They are sampled with the parameters."
                    )
            )
        );
    }

    private static string Describe(Effect[] set, Estimate deviation, double level) =>
        (set[0].Column == Design.Intercept ? "" : $"of the effect of {set[0].Column} ")
        + $"among the {set.Length:N0} levels of {set[0].Grouping} is {Prose.Interval(deviation, level)}";

    /// <summary>The intercepts of a log or logit are drawn as ratios, and all else as fitted.</summary>
    private static Panel Caterpillar(Effect[] set, Glossary glossary)
    {
        var (name, grouping, column, _, _) = set[0];
        var formula = glossary.Formula(name) ?? new(new(name), Link.Identity);
        var isIntercept = column == Design.Intercept;
        var isRatio = isIntercept && formula.Link != Link.Identity;
        var meaning = formula.Coefficient(column, glossary.Words);
        var title = Prose.Capital(
            $"{(isIntercept ? formula.Response.Name : meaning.Label)}, by {glossary.Words.Column(grouping).Name}"
        );
        Axis axis = isRatio
            ? new(formula.Link == Link.Logit ? "Odds ratio" : "Ratio") { IsLog = true }
            : new((meaning with { Label = "Difference" }).ToString());
        var reference = isRatio ? 1 : 0;
        var ranked = set.OrderBy(effect => effect.Estimate.Value)
            .Select(effect =>
                (effect.Level, Estimate: isRatio ? EffectProse.Exponential(effect.Estimate) : effect.Estimate)
            )
            .ToList();
        if (ranked.Count <= MaxNamedLevels)
        {
            return Panel.Forest(axis.Title, ranked, reference) with { Title = title, X = axis };
        }

        var drawn = Math.Min(ranked.Count, MaxDrawnLevels);
        var ranks = Enumerable.Range(0, drawn).Select(i => (int)((long)i * (ranked.Count - 1) / (drawn - 1)));
        var points = Layer.Of(Mark.Points, null, ranks.Select(rank => (rank + 1.0, ranked[rank].Estimate)));
        return new(title, new("Level, by rank"), axis, [points]) { Reference = reference };
    }

    private sealed record Effect(string Formula, string Grouping, string Column, string Level, Estimate Estimate);
}
