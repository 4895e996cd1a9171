using Shoal.Studies.Analyses;

namespace Shoal.Studies.Simulation;

internal static class SimulationKinds
{
    public static Kind[] All { get; } = [Kind.Of<SimulationSettings>("simulation", SimulationAnalysis.Prepare)];
}
