using System.ComponentModel;
using Shoal.Studies.Analyses;

namespace Shoal.Studies.Comparison;

[Description("Ranks fitted models of the same data.")]
internal sealed record ComparisonSettings : AnalysisSettings
{
    [Description("Two or more fitted models of the same rows. Naming a selection means its best model.")]
    public required IReadOnlyList<string> Analyses { get; init; }

    [Description("What to rank by: aicc or aic for maximum likelihood; dic, waic or looic for Bayes; or a score from cross-validation.")]
    public Criterion By { get; init; }
}

/// <summary>A score for which lower is better.</summary>
internal enum Criterion
{
    Aicc,
    Aic,
    Dic,
    Waic,
    Looic,
    LogScore,
    MeanSquaredError,
}
