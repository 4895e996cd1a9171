using Shoal.Numerics.Randomness;
using Shoal.Numerics.Sampling;

namespace Shoal.Models.Bayes;

/// <summary>
/// A model's posterior as a density over unbounded variables, of which the first are the parameters. It serves one thread.
/// </summary>
internal abstract class Target(IReadOnlyList<ParameterPrior> priors)
{
    public abstract IDensity Density { get; }

    /// <summary>The parameters at a position.</summary>
    public double[] Values(double[] position) =>
        [.. priors.Select((prior, i) => prior.Constrain(position[i]).Value.Value)];

    /// <summary>The latent variables that go with a position: read from it or, where they are integrated out, drawn given it.</summary>
    public abstract double[] Latents(double[] position, RandomStream random);

    /// <summary>A random point near the parameters' starts at which the density is finite, or null if none is found.</summary>
    public double[]? Scatter(RandomStream random)
    {
        double[] centre = [.. priors.Select(prior => prior.Unconstrain(prior.Parameter.Start)), .. LatentStart];
        var point = new DensityPoint(centre.Length);
        var origin = new DensityPoint(centre.Length);
        centre.CopyTo(origin.Position, 0);
        Density.Evaluate([origin]);
        for (var reach = 1.0; reach > 1e-9; reach /= 3)
        {
            for (var i = 0; i < centre.Length; i++)
            {
                point.Position[i] = centre[i] + (i < priors.Count ? reach * ((2 * random.NextDouble()) - 1) : 0);
            }

            // A coefficient of a covariate in large units cannot take a jolt of one without leaving the posterior far behind.
            Density.Evaluate([point]);
            if (
                point.Gradient.All(double.IsFinite)
                && double.IsFinite(point.LogDensity)
                && !(point.LogDensity < origin.LogDensity - 1000)
            )
            {
                return point.Position;
            }
        }

        return null;
    }

    /// <summary>Where any latent variables among the position start.</summary>
    protected virtual double[] LatentStart => [];
}
