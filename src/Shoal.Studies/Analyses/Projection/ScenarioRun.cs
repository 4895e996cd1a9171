using System.Text.Json.Nodes;
using Shoal.Models.Inference;
using Shoal.Studies.Analyses;
using Shoal.Studies.Fitting;
using Shoal.Studies.Results;
using Shoal.Studies.Scenarios;

namespace Shoal.Studies.Projection;

/// <summary>A fitted model with the scenarios to put to it, and the result that they go into.</summary>
/// <param name="Reference">The position of the scenario with which the others are compared.</param>
internal sealed record ScenarioRun(
    FittedModel Fitted,
    IReadOnlyList<Scenario> Scenarios,
    int Reference,
    IWork Work,
    AnalysisResult Result
)
{
    /// <summary>The most scenarios, beside the reference, that findings and panels spell out.</summary>
    private const int MaxNotable = 3;

    /// <summary>The name of the step that evaluates the scenarios.</summary>
    public string Step { get; init; } = "scenarios";

    /// <summary>By cohort, the group within which results are also averaged; null if there are none.</summary>
    public IReadOnlyDictionary<int, string>? Groups { get; init; }

    public double Level => Fitted.Fit.Level;

    /// <summary>The position of every scenario.</summary>
    public IEnumerable<int> All => Enumerable.Range(0, Scenarios.Count);

    /// <summary>Of all but the reference.</summary>
    public IEnumerable<int> Others => All.Where(scenario => scenario != Reference);

    public string Name(int scenario) => Scenarios[scenario].Name;

    /// <summary>What a figure calls it.</summary>
    public string Title(int scenario) => Result.Words.Scenario(Name(scenario)).Title;

    /// <summary>What a sentence calls it.</summary>
    public string Quoted(int scenario) => $"\"{Title(scenario)}\"";

    /// <summary>Some scenarios as a warning lists them, by the names that the study has.</summary>
    public string Listed(IEnumerable<int> scenarios) =>
        Warning.List(scenarios.Select(scenario => $"\"{Name(scenario)}\""));

    /// <summary>The other scenarios from the highest score down or, of many, the two extremes with words that say so.</summary>
    public List<(int Scenario, string Standing)> Notable(Func<int, double> score)
    {
        var ranked = Others.Where(scenario => !double.IsNaN(score(scenario))).OrderByDescending(score).ToList();
        return ranked.Count <= MaxNotable
            ? ranked.ConvertAll(scenario => (scenario, ""))
            : [(ranked[0], Standing("highest")), (ranked[^1], Standing("lowest"))];

        string Standing(string end) => $", the {end} of the {ranked.Count} other scenarios,";
    }

    /// <summary>Adds a record's properties to those under <c>scenarios.&lt;name&gt;</c> in the summary.</summary>
    public void Add(int scenario, object record)
    {
        var scenarios = Result.Summary["scenarios"] ??= new JsonObject();
        var own = scenarios[Name(scenario)] ??= new JsonObject();
        own.AsObject().AddFields(record);
    }
}
