using Shoal.Studies.Analyses;

namespace Shoal.Studies.Comparison;

internal static class ComparisonKinds
{
    public static Kind[] All { get; } = [];
}
