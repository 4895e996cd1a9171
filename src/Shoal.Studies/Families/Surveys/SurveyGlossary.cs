using Shoal.Models.Surveys;
using Shoal.Studies.Results;
using Shoal.Studies.Surveys.Reporting;

namespace Shoal.Studies.Surveys;

/// <summary>What a survey model's parameters mean.</summary>
internal sealed class SurveyGlossary(SurveyModel model, Words words) : Glossary(model, words)
{
    private const string Probits = "probit units";

    protected override Meaning? Own(string family, string? index) =>
        family switch
        {
            NeighbourModel.Effect => Formula(ProcessNames.Colonization)!
                .Effect("having every neighbour occupied", per: null),
            "class_width" => new($"width of class {index}", Probits),
            "detection_shift" => new($"detection in class {index}, against class 1", null, QuantityScale.Logit),
            _ => null,
        };

    protected override FormulaWords? Describe(string formula) =>
        model.Survey.Processes.FirstOrDefault(each => each.Name == formula) is { } process
            ? new(new(Response(formula)), process.Link, (process.Design, process.Data))
            : null;

    private static string Response(string process) =>
        process switch
        {
            ProcessNames.High => "an occupied site being in the high class",
            ProcessNames.State => "probit score, which orders the classes",
            "persistence_low" => "persistence at a low site",
            "persistence_high" => "persistence at a high site",
            "high_after_empty" => "a colonised site being in the high class",
            "high_after_low" => "a low site that persists rising to the high class",
            "high_after_high" => "a high site that persists staying in the high class",
            _ => Plots.Title(process).ToLowerInvariant(),
        };
}
