using Shoal.Models.Selection;
using Shoal.Studies.Results;
using Shoal.Studies.Selection;

namespace Shoal.Studies.LifeCycle.Selection;

/// <summary>The tables and figures of each candidate's support, as Tillotson and Brandon give them.</summary>
/// <param name="level">Of the model-averaged intervals.</param>
internal sealed class CandidateSupport(
    IReadOnlyList<string> candidates,
    SearchTally tally,
    Criterion criterion,
    double level
)
{
    private readonly ModelAverage average = tally.Average;

    public IEnumerable<ResultTable> Tables()
    {
        yield return ResultTable.Of(
            "candidates",
            "Support for each candidate",
            ["number", "candidate", "density_dependence", "draws", "significant", $"mean_{criterion.Key}"],
            from each in candidates.Index()
            from crowded in (bool[])[false, true]
            let half = (crowded ? tally.WithForms : tally.WithoutForms)[each.Index]
            where half.Draws > 0
            select new object?[]
            {
                each.Index + 1,
                each.Item,
                crowded,
                half.Draws,
                half.SignificantShare,
                half.MeanScore,
            }
        );
        yield return ResultTable.Of(
            "averaged",
            "Importance and model-averaged effects",
            [
                "number",
                "candidate",
                "importance",
                .. ResultTable.EstimateColumns,
                .. ResultTable.EstimateColumns.Select(name => $"present_{name}"),
            ],
            candidates.Select(
                (label, i) =>
                    new object?[]
                    {
                        i + 1,
                        label,
                        average.Importance(i),
                        average.Effect(i, level),
                        average.EffectWherePresent(i, level),
                    }
            )
        );
    }

    public IEnumerable<Figure> Figures(SelectionGlossary glossary)
    {
        yield return new(
            "support",
            "Support for each candidate",
            "The share of the models holding a candidate in which its 80% interval excludes zero.",
            [Support("Share in which it is significant", half => half.SignificantShare)]
        );
        yield return new(
            $"mean-{criterion.Key}",
            $"Mean {criterion.Label} by candidate",
            "The mean over the models holding a candidate; lower is better.",
            [Support($"Mean {criterion.Label}", half => half.MeanScore)]
        );
        yield return new(
            "averaged",
            "Importance and model-averaged effects",
            "A candidate's importance is the summed Akaike weight of the models holding it. Its effect, with a "
                + $"{Prose.Percent(level)} interval, is averaged over all models, and counts as zero in those without it.",
            ShownEffect.Panels(candidates.Select((_, i) => Averaged(i)))
        );

        ShownEffect Averaged(int candidate)
        {
            var effect = glossary.Show(candidate, average.Effect(candidate, level));
            return effect with { Label = $"{effect.Label}; importance {average.Importance(candidate):F2}" };
        }
    }

    private Panel Support(string axis, Func<CandidateCounts, double> measure)
    {
        (string Label, CandidateCounts[] Counts)[] halves =
        [
            ("without density dependence", tally.WithoutForms),
            ("with density dependence", tally.WithForms),
        ];
        return new(
            null,
            new(axis),
            new("") { Categories = [.. candidates] },
            [
                .. halves
                    .Where(half => half.Counts.Any(each => each.Draws > 0))
                    .Select(half =>
                        Layer.Of(Mark.Points, half.Label, half.Counts.Select((each, i) => ((double)i, measure(each))))
                    ),
            ]
        );
    }
}
