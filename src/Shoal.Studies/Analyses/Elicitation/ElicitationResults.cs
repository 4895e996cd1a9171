using MathNet.Numerics.Statistics;
using Shoal.Models.Elicitation;
using Shoal.Models.Inference;
using Shoal.Studies.Binding;
using Shoal.Studies.Results;

namespace Shoal.Studies.Elicitation;

/// <summary>The summary, sentences and tables of an elicitation.</summary>
/// <param name="pools">By item.</param>
internal sealed class ElicitationResults(
    ElicitationSettings settings,
    Questionnaire answers,
    IReadOnlyList<Pooled> pools
)
{
    private readonly (Item Item, Pooled Pooled, RoundPool Final)[] items =
    [
        .. answers.Items.Zip(pools, (item, pooled) => (item, pooled, pooled.Rounds[^1])),
    ];

    /// <param name="draws">By item.</param>
    public void AddTo(double[][] draws, RankCorrelation[] stated, AnalysisResult result)
    {
        var ranks = stated
            .SelectMany(pair => new[] { pair.First, pair.Second })
            .Distinct()
            .ToDictionary(i => i, i => draws[i].Ranks());
        Induced[] correlations =
        [
            .. stated.Select(pair => new Induced(
                items[pair.First].Item.Name,
                items[pair.Second].Item.Name,
                pair.Rank,
                Correlation.Pearson(ranks[pair.First], ranks[pair.Second])
            )),
        ];
        var described = items.ToDictionary(
            each => each.Item.Name,
            each => new ItemFields(
                each.Final.Estimate.Value,
                each.Final.Estimate.StandardError,
                each.Final.Estimate.Lower,
                each.Final.Estimate.Upper,
                each.Pooled.Median,
                each.Final.Experts,
                each.Final.Disagreement
            )
        );
        result.Add(new Fields(answers.Names.Count, answers.Rounds, settings.Level, described, correlations));
        result.Headline =
            $"{Prose.Count(items.Length, "item")} pooled from {Prose.Count(answers.Names.Count, "expert")}";
        result.Findings.AddRange(Findings(correlations));
        result.Tables.AddRange(Tables(draws, correlations));
        new ElicitationFigures(settings, [.. items.Select(each => (each.Item, each.Final))]).AddTo(result);
        result.Account(answers.Table, answers.LeftOut);
        Warning[] fromReader =
        [
            .. result.Warnings.Select(warning => settings.Anonymous ? answers.Conceal(warning) : warning),
        ];
        result.Warnings.Clear();
        result.Warnings.AddRange([.. fromReader, .. Warnings(correlations)]);
        result.Method.Add(
            new(
                "Each answer becomes a PERT distribution with the expert's mode, stretched about that mode until the range from low to high "
                    + $"holds just the expert's confidence. Each expert's latest answer enters a weighted {settings.Pool.Word()} pool. Stratified "
                    + "samples of the pools are then reordered to take on the stated rank correlations, which leaves each pool as it is.",
                [
                    "X = a + (b − a) · Beta(1 + 4 (mode − a) / (b − a), 1 + 4 (b − mode) / (b − a))",
                    "a = mode − k (mode − low),   b = mode + k (high − mode),   P(low ≤ X ≤ high) = confidence",
                    settings.Pool == Pooling.Linear ? "F(x) = Σ weight · Fᵢ(x)" : "F⁻¹(p) = Σ weight · Fᵢ⁻¹(p)",
                ],
                "Speirs-Bridge and others (2010) for the four questions; Iman and Conover (1982) for the correlations"
            )
        );
    }

    private IEnumerable<string> Findings(Induced[] correlations)
    {
        yield return $"{Prose.Count(answers.Names.Count, "expert")} answered on {Prose.Count(items.Length, "item")} in "
            + $"{Prose.Count(answers.Rounds.Length, "round")}.{(settings.Anonymous ? " Their names are hidden." : "")}";
        foreach (var question in items.GroupBy(each => each.Item.Question).Take(4))
        {
            var least = question.MinBy(each => each.Final.Estimate.Value);
            var most = question.MaxBy(each => each.Final.Estimate.Value);
            yield return $"The pooled mean of {question.Key} "
                + (
                    question.Count() == 1
                        ? $"is {Prose.Interval(least.Final.Estimate, settings.Level)}."
                        : $"runs from {Prose.Interval(least.Final.Estimate, settings.Level)} in {least.Item.Place} to "
                            + $"{Prose.Interval(most.Final.Estimate, settings.Level)} in {most.Item.Place}."
                );
        }

        if (answers.Names.Count > 1)
        {
            var first =
                answers.Rounds.Length > 1
                    ? $", against {Prose.Percent(pools.Average(each => each.Rounds[0].Disagreement))} at first"
                    : "";
            yield return $"Disagreement makes up {Prose.Percent(items.Average(each => each.Final.Disagreement))} of the experts' "
                + $"uncertainty on average{first}. It is greatest on {items.MaxBy(each => each.Final.Disagreement).Item.Name}.";
        }

        if (correlations.Length > 0 && correlations.All(pair => double.IsFinite(pair.Achieved)))
        {
            yield return $"The draws meet the {Prose.Count(correlations.Length, "stated rank correlation")} to within "
                + $"{Prose.Number(correlations.Max(pair => Math.Abs(pair.Achieved - pair.Stated)), 1)}.";
        }
    }

    private IEnumerable<Warning> Warnings(Induced[] correlations)
    {
        var cramped = answers.Items.SelectMany(item =>
            item.Standing()
                .Where(reply =>
                    reply.Opinion.Within(reply.Answer.Low, reply.Answer.High) > reply.Answer.Confidence + 0.005
                )
                .Select(reply => $"{reply.Expert} on {item.Name}")
        );
        if (cramped.ToList() is [_, ..] replies)
        {
            yield return new(
                "confidence-not-met",
                $"More than the stated confidence lies from low to high for {Warning.List(replies)}, as "
                    + "the answer leaves no room outside that range within the bounds. Check these answers, or widen \"bounds\"."
            );
        }

        if (items.Where(each => each.Final.Experts == 1).Select(each => each.Item.Name).ToList() is [_, ..] alone)
        {
            yield return new(
                "single-expert",
                $"Only one expert's answer counts on {Warning.List(alone)}, so the uncertainty there is "
                    + "likely too small. Ask others."
            );
        }

        if (correlations.Where(pair => !(Math.Abs(pair.Achieved - pair.Stated) <= 0.05)).ToList() is [_, ..] missed)
        {
            yield return new(
                "correlation-not-met",
                "The draws miss the stated rank correlation by more than 0.05 for "
                    + $"{Warning.List(missed.Select(pair => $"{pair.First} with {pair.Second}"))}. "
                    + "Make more \"draws\", unless an item is certain."
            );
        }
    }

    private IEnumerable<ResultTable> Tables(double[][] draws, Induced[] correlations)
    {
        string[] keys = ["question", .. settings.By];
        yield return ResultTable.Of(
            "pooled",
            $"The pooled distributions, with {Prose.Percent(settings.Level)} intervals",
            [.. keys, "mean", "sd", "lower", "upper", "median", "experts", "disagreement"],
            items.Select(each =>
                Row(each.Item, each.Final.Estimate, each.Pooled.Median, each.Final.Experts, each.Final.Disagreement)
            ),
            show: 40
        );
        yield return ResultTable.Of(
            "rounds",
            "The pools after each round",
            [.. keys, "round", "mean", "sd", "lower", "upper", "experts", "disagreement"],
            items.SelectMany(each =>
                each.Pooled.Rounds.Select(pool =>
                    Row(each.Item, pool.Round, pool.Estimate, pool.Experts, pool.Disagreement)
                )
            )
        );
        yield return ResultTable.Of(
            "answers",
            "The answers that stand, with the ends and the mean of each one's distribution",
            [.. keys, "expert", "round", "weight", "low", "mode", "high", "confidence", "least", "most", "mean"],
            from item in answers.Items
            from reply in item.Standing()
            let answer = reply.Answer
            select Row(
                item,
                reply.Expert,
                reply.Round,
                reply.Weight,
                answer.Low,
                answer.Mode,
                answer.High,
                answer.Confidence,
                reply.Opinion.Least,
                reply.Opinion.Most,
                reply.Opinion.Mean
            )
        );
        yield return ResultTable.Of(
            "draws",
            "Joint draws from the pools",
            ["draw", .. answers.Items.Select(item => item.Name)],
            Enumerable
                .Range(0, settings.Draws)
                .Select(draw => (object?[])[draw + 1, .. draws.Select(values => (object)values[draw])])
        );
        if (correlations.Length > 0)
        {
            yield return ResultTable.Of(
                "correlations",
                "Rank correlations",
                ["first", "second", "stated", "achieved"],
                correlations.Select(pair => new object?[] { pair.First, pair.Second, pair.Stated, pair.Achieved }),
                show: 10
            );
        }

        static object?[] Row(Item item, params object?[] cells) => [item.Question, .. item.Key, .. cells];
    }

    /// <summary>A rank correlation as it was asked for, and as the draws have it.</summary>
    private sealed record Induced(string First, string Second, double Stated, double Achieved);

    private sealed record Fields(
        int Experts,
        IReadOnlyList<int> Rounds,
        double Level,
        Dictionary<string, ItemFields> Items,
        Induced[] Correlations
    );

    private sealed record ItemFields(
        double Estimate,
        double Se,
        double Lower,
        double Upper,
        double Median,
        int Experts,
        double Disagreement
    );
}
