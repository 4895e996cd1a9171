using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using Shoal.Studies.Analyses;

namespace Shoal.Studies.Fitting;

/// <summary>The keys that every fitted model takes.</summary>
internal abstract record FitSettings : AnalysisSettings
{
    [Description("The coverage of the intervals.")]
    [Range(0.0, 1.0, MinimumIsExclusive = true, MaximumIsExclusive = true)]
    public double Level { get; init; } = 0.95;
}
