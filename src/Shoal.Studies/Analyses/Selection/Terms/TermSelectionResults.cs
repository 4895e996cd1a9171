using Shoal.Models.Inference;
using Shoal.Models.Selection;
using Shoal.Studies.Results;

namespace Shoal.Studies.Selection.Terms;

/// <summary>What a search among the terms of formulas adds to the results: the formulas, and averaged predictions.</summary>
internal sealed class TermSelectionResults(SelectionOutcome outcome, SelectionSettings settings, SelectionStyle style)
    : SelectionResults(outcome, settings, style)
{
    private const int MaxQuoted = 4;

    protected override string BestInWords =>
        Outcome.Best.Model.Candidates.Length == 0 ? "none of the candidates" : string.Join(", ", Labels(Outcome.Best));

    protected override string Rules =>
        "An interaction or a power came only with the terms within it, and all models had the same rows. ";

    protected override string Citation => "Burnham and Anderson 2004";

    private TermSet Terms => (TermSet)Outcome.Models;

    protected override string[] Quote(AnalysisResult best)
    {
        var parameters = Outcome.Fitted.Model.Parameters;
        var quoted = (
            from chosen in Outcome.ScoresWithout
            from position in Terms.CoefficientsOf(chosen.Key, parameters)
            join sums in Average.Parameters on parameters[position].Name equals sums.Name
            select (
                sums.Name,
                Estimate: Average.ChosenParameter(sums, chosen.Value, Level),
                IsNested: sums.Nested.Weight > 0
            )
        ).ToList();
        best.Add(new QuotedFields(new(quoted.ToDictionary(each => each.Name, each => each.Estimate))));
        if (quoted.Count == 0)
        {
            return [];
        }

        var glossary = best.Glossary;
        var unsettled = quoted
            .Where(each => each.Estimate is not ({ Lower: > 0 } or { Upper: < 0 }))
            .Select(each => $"the {glossary.Of(each.Name).Label}")
            .ToList();
        return
        [
            "The best model's own intervals, in the findings that follow, take no account of the search that chose it, so they are too narrow."
                + (
                    unsettled.Count > 0
                        ? $" Averaged over the models, the data do not settle the direction of {Warning.List(unsettled)}."
                        : ""
                ),
            .. quoted.Take(MaxQuoted).Select(each => Averaged(glossary, each.Name, each.Estimate, each.IsNested)),
        ];
    }

    protected override object Describe(SubmodelFit fit) =>
        new ModelFields(Labels(fit), Terms.Formulas(fit.Model).ToDictionary(each => each.Key, each => each.Value.Text));

    protected override void AddOwn(AnalysisResult result)
    {
        if (Terms.Variants.Predict(Outcome.Fitted) is { } predictions)
        {
            var averaged = Average.Predictions.ToDictionary(
                sums => sums.Name,
                sums => sums.Average(Average.Total, Level)
            );
            result.Tables.Add(predictions.With(averaged).ToTable("averaged-predictions", "Model-averaged predictions"));
        }
    }

    /// <param name="isNested">Whether some models hold it within another term. Those are left out, so a main effect holds at every level.</param>
    private string Averaged(Glossary glossary, string parameter, Estimate average, bool isNested)
    {
        var over =
            $"averaged over the models{(isNested ? " in which it is not part of an interaction or a power" : "")}";
        if (glossary.EffectOf(parameter) is { } effect)
        {
            var step = effect.Step with { Covariate = $"{effect.Step.Covariate}, {over}" };
            return (
                effect with
                {
                    Step = step,
                    Scope = isNested && !parameter.Contains(':') ? null : effect.Scope,
                }
            ).Sentence(average, Level);
        }

        var meaning = glossary.Of(parameter);
        return $"{Prose.Capital(over)}, the {meaning with { Label = $"{meaning.Label} is {Prose.Interval(average, Level)}" }}.";
    }

    private string[] Labels(SubmodelFit fit) =>
        Array.ConvertAll(fit.Model.Candidates, candidate => Candidates[candidate]);

    private sealed record ModelFields(string[] Effects, Dictionary<string, string> Formulas);

    private sealed record QuotedFields(QuotedEffects Quoted);

    private sealed record QuotedEffects(Dictionary<string, Estimate> Effects);
}
