using Shoal.Models.Inference;
using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Randomness;
using Shoal.Numerics.Sampling;
using Shoal.Numerics.Simd;

namespace Shoal.Models.Bayes;

/// <summary>The posterior of the parameters alone, from an exact marginal likelihood.</summary>
internal sealed class MarginalTarget : Target, IDensity
{
    private readonly SmoothFunction likelihood;
    private readonly Replay<Dual<Lanes1>> constraints;
    private readonly Lazy<Laplace?> states;
    private readonly double[] values;

    public MarginalTarget(Model model, SmoothFunction likelihood, IReadOnlyList<ParameterPrior> priors)
        : base(priors)
    {
        var tape = new Tape();
        constraints = new(
            tape.Compile([
                .. priors
                    .Select(prior => prior.Constrain(tape.Input()))
                    .SelectMany(each => new[] { each.Value, each.LogDensity }),
            ])
        );
        this.likelihood = likelihood;
        values = new double[priors.Count];
        states = new(() =>
            Evaluation.CountLatents(model) == 0
                ? null
                : likelihood as Laplace ?? (Laplace)new Recording(model).Likelihood()
        );
    }

    public override IDensity Density => this;

    public int Dimension => values.Length;

    public void Evaluate(ReadOnlySpan<DensityPoint> points)
    {
        foreach (var point in points)
        {
            // Each parameter depends on one variable, so a single pass with every slope at one gives all the derivatives.
            for (var i = 0; i < values.Length; i++)
            {
                constraints.Inputs[i] = new(point.Position[i], 1);
            }

            constraints.Forward();
            for (var i = 0; i < values.Length; i++)
            {
                values[i] = constraints.Output(2 * i).Value.Value;
            }

            point.LogDensity = likelihood.Evaluate(values, point.Gradient);
            for (var i = 0; i < values.Length; i++)
            {
                var prior = constraints.Output((2 * i) + 1);
                point.LogDensity += prior.Value.Value;
                point.Gradient[i] = (point.Gradient[i] * constraints.Output(2 * i).Slope.Value) + prior.Slope.Value;
            }
        }
    }

    public override double[] Latents(double[] position, RandomStream random)
    {
        if (states.Value is not { } laplace)
        {
            return [];
        }

        return double.IsNaN(laplace.FindMode(Values(position)))
            ? [.. Enumerable.Repeat(double.NaN, laplace.Mode.Length)]
            : laplace.Draw(random);
    }
}
