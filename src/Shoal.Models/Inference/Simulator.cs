using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Inference;

/// <summary>Draws data from a model's own statement.</summary>
public static class Simulator
{
    /// <summary>The model with new observations, drawn at the given parameter values.</summary>
    /// <param name="latents">Values to keep for the latent variables, in the order declared; by default they are drawn too.</param>
    public static Model Simulate(Model model, IReadOnlyList<double> values, RandomStream random, IReadOnlyList<double>? latents = null)
    {
        var drawing = new Drawing([.. model.Observed], random, latents);
        model.State(drawing, [.. values.Select(value => (Term)value)]);
        return model.WithObserved(drawing.Observed);
    }

    private sealed class Drawing(double[] observed, RandomStream random, IReadOnlyList<double>? latents) : Joint
    {
        private int next;

        public double[] Observed => observed;

        public override Term Latent(Term mean, Term standardDeviation, double guess) =>
            latents is null || standardDeviation.Is(0) ? mean + (standardDeviation * random.NextNormal()) : latents[next++];

        public override void Observe(Law law, int first, int count = 1) => law.Draw(random, observed.AsSpan(first, count));
    }
}
