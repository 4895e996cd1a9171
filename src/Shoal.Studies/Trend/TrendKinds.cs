using Shoal.Studies.Analyses;

namespace Shoal.Studies.Trend;

internal static class TrendKinds
{
    public static Kind[] All { get; } = [];
}
