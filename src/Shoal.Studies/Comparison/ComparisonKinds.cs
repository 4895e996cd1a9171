using Shoal.Studies.Analyses;

namespace Shoal.Studies.Comparison;

internal static class ComparisonKinds
{
    public static IReadOnlyList<Kind> All { get; } = [Kind.Of<ComparisonSettings>("comparison", ComparisonAnalysis.Prepare)];
}
