using Shoal.Numerics.Optimisation;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Inference;

/// <summary>The parametric bootstrap.</summary>
public static class Bootstrap
{
    /// <summary>The estimates from one data set drawn at the fitted values, or null if its fit did not converge.</summary>
    public static double[]? Replicate(Model model, Fit fit, RandomStream random) =>
        Simulator.Simulate(model, fit.Values, random).Maximise() is { Reason: StopReason.Converged } maximum
            && double.IsFinite(maximum.LogLikelihood)
            ? [.. maximum.Values.Select((value, i) => model.Parameters[i].ZeroAtFloor(value))]
            : null;
}
