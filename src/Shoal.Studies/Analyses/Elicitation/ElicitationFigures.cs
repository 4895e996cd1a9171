using Shoal.Models.Inference;
using Shoal.Studies.Results;

namespace Shoal.Studies.Elicitation;

/// <summary>The figures of an elicitation.</summary>
internal sealed class ElicitationFigures(ElicitationSettings settings, (Item Item, RoundPool Final)[] items)
{
    private const int MaxPanels = 12;

    public void AddTo(AnalysisResult result) => result.Figures.AddRange(Figures());

    private IEnumerable<Figure> Figures()
    {
        var interval = $"mean and {Prose.Percent(settings.Level)} interval";
        if (settings.By.Count > 0)
        {
            yield return new(
                "pooled",
                "The pooled answers",
                $"Each pool's {interval}.",
                [
                    .. items
                        .GroupBy(each => each.Item.Question)
                        .Take(MaxPanels)
                        .Select(question =>
                            Panel.Forest(
                                question.Key,
                                [.. question.Take(60).Select(each => (each.Item.Place, each.Final.Estimate))],
                                null
                            )
                        ),
                ]
            );
        }

        var some =
            items.Length > MaxPanels ? $" These are the {MaxPanels} items on which the experts disagree most." : "";
        var shown = items
            .Index()
            .OrderByDescending(each => each.Item.Final.Disagreement)
            .Take(MaxPanels)
            .OrderBy(each => each.Index);
        yield return new(
            "experts",
            "What each expert said",
            $"Each expert's confidence, low, mode and high, above the pool's {interval}.{some}",
            [.. shown.Select(each => Answers(each.Item.Item, each.Item.Final.Estimate))]
        );
    }

    private static Panel Answers(Item item, Estimate pooled)
    {
        Reply[] replies = [.. item.Standing().Take(40)];
        var ranges = replies.Select(reply => new Estimate(
            reply.Answer.Mode,
            double.NaN,
            reply.Answer.Low,
            reply.Answer.High
        ));
        var labels = replies.Select(reply => $"{reply.Expert} ({Prose.Percent(reply.Answer.Confidence)})");
        return new(
            item.Name,
            new(item.Question),
            new("") { Categories = [.. labels, "Pooled"] },
            [
                Layer.Of(Mark.Points, "Answer", ranges.Select((range, i) => ((double)i, range))),
                Layer.Of(Mark.Points, "Pool", [((double)replies.Length, pooled)]),
            ]
        );
    }
}
