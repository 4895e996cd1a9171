using Shoal.Studies.Analyses;

namespace Shoal.Studies.LifeCycle;

internal static class LifeCycleKinds
{
    public static Kind[] All { get; } = [];
}
