using MathNet.Numerics;
using Shoal.Models.Inference;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Simulation;

/// <summary>One cell of a simulation study: the model and values that make the data, and the model that is fitted to them.</summary>
/// <param name="Values">By parameter of <paramref name="Truth"/>.</param>
/// <param name="Refitted">The same model, or one that observes the same values.</param>
/// <param name="Level">The coverage that the refit's intervals claim.</param>
public sealed record Trial(Model Truth, IReadOnlyList<double> Values, Model Refitted, double Level)
{
    /// <summary>Draws a data set and fits it, from the usual start and not from the truth.</summary>
    public Replicate Run(RandomStream random)
    {
        try
        {
            var simulated = Simulator.Simulate(Truth, Values, random);
            if (simulated.Observed.Any(double.IsInfinity))
            {
                return new([], [Replicate.NoLikelihood]);
            }

            var fit = (ReferenceEquals(Truth, Refitted) ? simulated : Refitted.WithObserved(simulated.Observed)).Estimate(Level);
            string[] codes = [.. fit.Warnings.Select(warning => warning.Code).Distinct()];
            return double.IsFinite(fit.LogLikelihood)
                ? new(codes.Contains(Warning.NotConverged) ? [] : [.. fit.Estimates], codes)
                : new([], [Replicate.NoLikelihood]);
        }
        catch (Exception error) when (error is ArgumentException or ArithmeticException or NonConvergenceException)
        {
            // Extreme true values can carry a distribution's parameters out of their range, which the samplers refuse.
            return new([], [Replicate.NoLikelihood]);
        }
    }
}

/// <summary>The refit of one simulated data set.</summary>
/// <param name="Estimates">By parameter of the refitted model; empty where the refit failed.</param>
/// <param name="Warnings">The codes of the refit's warnings, each once.</param>
public sealed record Replicate(Estimate[] Estimates, string[] Warnings)
{
    /// <summary>The code of a replicate whose data could not be drawn, or whose likelihood could not be computed.</summary>
    public const string NoLikelihood = "no-likelihood";
}
