using Shoal.Models.Formulas;
using Shoal.Models.Inference;
using Shoal.Models.Surveys;
using Shoal.Studies.Fitting;
using Shoal.Studies.Tables;

namespace Shoal.Studies.Surveys;

/// <summary>What a simulation may vary in a survey, and assess.</summary>
internal static class SurveyDesign
{
    public static IEnumerable<Dimension> Dimensions(SurveySettings settings, Table table)
    {
        var response = table.Find(settings.Response);
        yield return new UnitDimension("sites", table.Name, settings.Site, nameof(settings.Site));
        yield return new RepeatDimension(
            "visits",
            table.Name,
            [.. settings.Site, .. settings.Dynamics?.Period ?? []],
            (settings as RemovalSettings)?.Pass
        )
        {
            Rows = [.. table.Rows.Where(row => response?.Text(row) is not null)],
        };
    }

    /// <summary>Each formula's average over its rows, as a fit reports it. Random effects would give it no one true value.</summary>
    public static IEnumerable<DerivedQuantity> Quantities(SurveyModel model) =>
        MixedModel.Of(model) is MixedModel
            ? []
            :
            [
                new(
                    "average",
                    [.. model.Parts.Select(part => part.Process.Name)],
                    (truth, drawn) => Truths((SurveyModel)truth, [.. drawn.Values]),
                    Estimates
                )
                {
                    IsHeadline = true,
                },
            ];

    private static IEnumerable<Verdict> Truths(SurveyModel model, double[] values) =>
        from part in model.Parts
        let outcome = model.Outcomes(part).First()
        select Verdict.Of(part.Predictors(values).Average(each => outcome.Link.Invert(outcome.OnLink(each, values))));

    private static IEnumerable<Verdict> Estimates(FittedModel fitted)
    {
        var predictor = new SurveyPredictor((SurveyModel)fitted.Model, fitted.Fit);
        return predictor.Model.Parts.Select(part => new Verdict(predictor.Average(part)));
    }
}
