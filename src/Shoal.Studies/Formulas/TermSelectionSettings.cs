using System.ComponentModel;
using Shoal.Studies.Analyses;

namespace Shoal.Studies.Formulas;

internal enum TermSearch
{
    /// <summary>Fits every model.</summary>
    Exhaustive,

    /// <summary>Adds the term that gives the lowest AICc, until none is left.</summary>
    Forward,
}

[Description("Searches the terms of a model's formulas for the lowest AICc.")]
internal sealed record TermSelectionSettings : DependentSettings
{
    [Description("By formula, the terms that a model may have or lack, such as { \"detection\": \"~ secchi + tide\" }. "
        + "The base model's other terms always stay. By default every one of its terms is a candidate.")]
    public IReadOnlyDictionary<string, string> Candidates { get; init; } = new Dictionary<string, string>();

    [Description("How models are chosen for fitting.")]
    public TermSearch Method { get; init; }
}
