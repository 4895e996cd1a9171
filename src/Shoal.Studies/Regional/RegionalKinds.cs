using Shoal.Studies.Analyses;

namespace Shoal.Studies.Regional;

internal static class RegionalKinds
{
    public static Kind[] All { get; } = [];
}
