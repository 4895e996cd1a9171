using System.Text.Json.Nodes;
using Shoal.Models.Inference;
using Shoal.Models.Selection;
using Shoal.Studies.Results;

namespace Shoal.Studies.Selection;

/// <summary>What every selection reports, whatever its family and method.</summary>
internal abstract class SelectionResults(SelectionOutcome outcome, SelectionSettings settings, SelectionStyle style)
{
    /// <summary>Burnham and Anderson give substantial support to a model whose score is within this of the best.</summary>
    protected const double CloseScore = 2;

    private const int LeadingCandidates = 4;
    private const int ParametersShown = 40;

    protected SelectionOutcome Outcome => outcome;

    protected SearchTally Tally => outcome.Tally;

    protected ModelAverage Average => outcome.Tally.Average;

    protected IReadOnlyList<string> Candidates => outcome.Models.Candidates;

    protected Criterion Criterion => settings.Criterion;

    protected double Level => outcome.Fitted.Fit.Level;

    protected bool IsBroad => settings.IsBroad && Candidates.Count > 0;

    /// <summary>Completes "The best model has".</summary>
    protected abstract string BestInWords { get; }

    /// <summary>Sentences for the method, on which candidates could share a model.</summary>
    protected abstract string Rules { get; }

    protected abstract string Citation { get; }

    /// <param name="best">The report of the best model's own fit.</param>
    public void AddTo(AnalysisResult result, AnalysisResult best)
    {
        var doubts = Quote(best);
        Summarise(result, best);
        result.Headline =
            $"{Prose.Count(Tally.Distinct, "different model")}, "
            + $"best {Criterion.Label} {Prose.Number(outcome.Best.Score, 5)}";
        if (Tally.Distinct > 1)
        {
            result.Findings.AddRange([.. Findings(), .. doubts]);
        }

        if (Criterion.IsQuasi)
        {
            result.Findings.Add(
                $"The ranking and the averages allow for an overdispersion of {Criterion.Overdispersion}. "
                    + "The best model's own errors do not: multiply them by "
                    + $"{Prose.Number(Math.Sqrt(Criterion.Overdispersion))}."
            );
        }

        if (Tally.Failed > 0)
        {
            result.Warnings.Add(
                new(
                    Warning.NotConverged,
                    $"{Tally.Failed:N0} of {Tally.Fitted + Tally.Failed:N0} models did "
                        + "not converge, and are left out of the ranking. If they are many, try fewer candidates or a simpler model."
                )
            );
        }

        var unidentified = Candidates
            .Where((_, i) => Average.Candidates[i] is { First: not double.NaN, Second: double.NaN })
            .ToList();
        if (unidentified.Count > 0)
        {
            result.Warnings.Add(
                new(
                    Warning.NotIdentifiable,
                    $"In some models the data cannot separate {Warning.List(unidentified)} from other terms or from a bound, "
                        + "so their averaged effects have no standard errors. Remove one of each collinear pair, and any "
                        + "candidate whose estimate is huge."
                )
            );
        }

        AddModels(result);
        AddOwn(result);
        AddAverages(result, best);
        result.Figures.AddRange(IsBroad ? [Importance()] : []);
        result.Method.Add(Method());
        AddBest(result, best);
    }

    /// <summary>Averages the chosen candidates' effects, for the best model's report to quote in place of its own.</summary>
    /// <returns>Findings on how far the best model's own intervals can be trusted.</returns>
    protected abstract string[] Quote(AnalysisResult best);

    /// <summary>A record of the fields that say which model a fit is of.</summary>
    protected abstract object Describe(SubmodelFit fit);

    /// <summary>The family's own fields, tables, figures and warnings.</summary>
    protected abstract void AddOwn(AnalysisResult result);

    protected virtual void AddBest(AnalysisResult result, AnalysisResult best) => result.AppendBest(best);

    protected virtual IEnumerable<string> OwnFindings() => [];

    /// <summary>Whether a parameter means the same in every model, so that its average does too.</summary>
    protected virtual bool IsAveraged(string parameter) => true;

    protected virtual CandidateFields DescribeCandidate(int candidate) =>
        new(
            Average.Importance(candidate),
            Average.Effect(candidate, Level),
            Average.EffectWherePresent(candidate, Level)
        );

    private void Summarise(AnalysisResult result, AnalysisResult best)
    {
        JsonObject described = [];
        described.AddFields(Describe(outcome.Best));
        foreach (var (field, value) in best.Summary)
        {
            described.TryAdd(field, value?.DeepClone());
        }

        described.AddFields(new BestFields(Average.Weight(outcome.Best.Score), Criterion.Qaicc(outcome.Best.Score)));
        result.Add(
            new Fields(
                Criterion.IsQuasi ? Criterion.Overdispersion : null,
                Tally.Fitted,
                Tally.Failed,
                Tally.Distinct,
                described,
                Candidates.Index().ToDictionary(each => each.Item, object (each) => DescribeCandidate(each.Index))
            )
        );
    }

    private IEnumerable<string> Findings()
    {
        var rivals = Tally.Best.Count(fit => fit.Score < outcome.Best.Score + CloseScore) - 1;
        yield return $"The best of {Prose.Count(Tally.Distinct, "different model")} has {BestInWords}. "
            + (
                rivals == 0
                    ? $"No other is within {CloseScore} of its {Criterion.Label}."
                    : $"Within {CloseScore} of its {Criterion.Label}, and so about as well supported: "
                        + $"{(rivals + 1 >= Tally.Kept ? "at least " : "")}{Prose.Count(rivals, "other model")}."
            );
        foreach (var finding in OwnFindings())
        {
            yield return finding;
        }

        if (IsBroad && Candidates.Count > 1)
        {
            var leading = ByImportance()
                .Take(LeadingCandidates)
                .Select(each => $"{each.Label} ({Prose.Percent(each.Importance)})");
            yield return $"The best model holds {Prose.Percent(Average.Weight(outcome.Best.Score))} of the Akaike weight. "
                + $"The candidates with the most weight behind them are {string.Join(", ", leading)}.";
        }
    }

    private List<(string Label, double Importance)> ByImportance() =>
        [
            .. Candidates
                .Select((label, i) => (label, Importance: Average.Importance(i)))
                .OrderByDescending(each => each.Importance),
        ];

    /// <summary>A search of listed models has written them in the study's own order.</summary>
    private void AddModels(AnalysisResult result)
    {
        if (result.Tables.TrueForAll(table => table.Name != ModelTable.Name))
        {
            var rows = Tally.Best.Concat(Tally.Unscored).Take(Tally.Kept).Select((fit, i) => ($"{i + 1}", fit));
            result.Tables.Add(
                ModelTable.Of($"The models, from the lowest {Criterion.Label}", rows, outcome.Models, Average, style)
            );
        }
    }

    private void AddAverages(AnalysisResult result, AnalysisResult best)
    {
        var averaged = Average
            .Parameters.Where(sums => IsAveraged(sums.Name))
            .ToDictionary(sums => sums.Name, sums => sums.Average(Average.Total, Level));
        if (averaged.Count == 0)
        {
            return;
        }

        // Where the best model lacks a standard error too, its own warning gives the reason.
        var bare = averaged.Keys.Where(name =>
            double.IsNaN(averaged[name].StandardError) && best.Summary["estimates"]?[name]?["se"] is not null
        );
        if (bare.Any())
        {
            result.Warnings.Add(
                new(
                    "average-without-error",
                    $"Most of the weight is on models that put {Warning.List(bare)} at a bound or cannot identify it, so its "
                        + "average has no standard error."
                )
            );
        }

        result.Add(
            new AveragedFields(
                averaged.ToDictionary(each => each.Key, each => outcome.Glossary.Of(each.Key).Of(each.Value))
            )
        );
        result.Tables.Add(
            ResultTable
                .Of(
                    result.Tables.Exists(table => table.Name == "averaged") ? "averaged-parameters" : "averaged",
                    $"Parameters averaged over the models, with {Prose.Percent(Level)} intervals",
                    ["parameter", .. ResultTable.EstimateColumns],
                    averaged.Select(each => new object?[] { each.Key, each.Value }),
                    ParametersShown
                )
                .Explained(outcome.Glossary.Of)
        );
    }

    private Figure Importance()
    {
        var ranked = ByImportance();
        return new(
            "weights",
            "Importance of each candidate",
            "The summed Akaike weight of the models that hold it. It depends on how many models do, so one with no effect "
                + "still has some.",
            [
                new(
                    null,
                    new("Summed weight"),
                    new("") { Categories = [.. ranked.Select(each => each.Label)] },
                    [Layer.Of(Mark.Bars, null, ranked.Select((each, i) => ((double)i, each.Importance)))]
                ),
            ]
        );
    }

    private MethodNote Method() =>
        new(
            $"{outcome.Search.Method} Models were ranked by {Criterion.Label}"
                + (Criterion.IsQuasi ? $" with c = {Criterion.Overdispersion}" : "")
                + (
                    settings.Refine == Refinement.Stepwise
                        ? ", and the best refined by adding, dropping and swapping terms. "
                        : ". "
                )
                + $"{Rules}A candidate's importance is the summed weight w of the distinct models that hold it. An estimate t is "
                + "zero in a model that lacks it.",
            [
                Criterion.Equation,
                $"w ∝ exp(−{Criterion.Label} / 2)",
                $"average = Σ w t,  se² = Σ w ({(Criterion.IsQuasi ? "c " : "")}se(t)² + (t − average)²)",
            ],
            Citation
        );

    protected record CandidateFields(double Importance, Estimate Averaged, Estimate AveragedWherePresent);

    /// <param name="Best">What says which model it is, and then all the fields of its own fit.</param>
    /// <param name="Candidates">Each a <see cref="CandidateFields"/>, with whatever the family adds.</param>
    private sealed record Fields(
        [property: OmitNull] double? Overdispersion,
        long Fitted,
        long Failed,
        long Distinct,
        JsonObject Best,
        Dictionary<string, object> Candidates
    );

    private sealed record BestFields(double Weight, [property: OmitNull] double? Qaicc);

    private sealed record AveragedFields(Dictionary<string, Quantity> Averaged);
}
