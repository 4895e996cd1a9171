using Shoal.Studies.Analyses;

namespace Shoal.Studies.Elicitation;

internal static class ElicitationKinds
{
    public static Kind[] All { get; } = [Kind.Of<ElicitationSettings>("elicitation", ElicitationAnalysis.Prepare)];
}
