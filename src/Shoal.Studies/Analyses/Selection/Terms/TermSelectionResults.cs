using Shoal.Models.Inference;
using Shoal.Models.Selection;
using Shoal.Studies.Results;

namespace Shoal.Studies.Selection.Terms;

/// <summary>What a search among the terms of formulas adds to the results: the formulas, and averaged predictions.</summary>
internal sealed class TermSelectionResults(SelectionOutcome outcome, SelectionSettings settings, SelectionStyle style)
    : SelectionResults(outcome, settings, style)
{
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

        var unsettled = quoted
            .Where(each => each.Estimate is not ({ Lower: > 0 } or { Upper: < 0 }))
            .Select(each => each.Name)
            .ToList();
        return
        [
            "The best model's own intervals, in the findings that follow, take no account of the search that chose it, so "
                + "they are too narrow. Averaged over the models"
                + (
                    quoted.Exists(each => each.IsNested)
                        ? " in which it is not part of an interaction or a power, "
                        : ", "
                )
                + $"{Warning.List(quoted.Select(each => $"{each.Name} is {Prose.Interval(each.Estimate, Level)}"))}."
                + (
                    unsettled.Count > 0 ? $" So the data do not settle the direction of {Warning.List(unsettled)}." : ""
                ),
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

    private string[] Labels(SubmodelFit fit) =>
        Array.ConvertAll(fit.Model.Candidates, candidate => Candidates[candidate]);

    private sealed record ModelFields(string[] Effects, Dictionary<string, string> Formulas);

    private sealed record QuotedFields(QuotedEffects Quoted);

    private sealed record QuotedEffects(Dictionary<string, Estimate> Effects);
}
