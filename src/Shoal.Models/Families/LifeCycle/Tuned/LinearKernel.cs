using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Simd;

namespace Shoal.Models.LifeCycle.Tuned;

/// <summary>The exact log-likelihood of one life cycle without density dependence, in the parameters that the model reports.</summary>
internal sealed class LinearKernel : SmoothFunction
{
    private readonly ChainObjective<Lanes1> objective;
    private readonly Lanes1[] point;
    private readonly Lanes1[] slopes;
    private readonly double[] units;

    /// <summary>By reported parameter, its place in the layout and the scale that it has there.</summary>
    private readonly (int Place, Scale Scale)[] places;

    public LinearKernel(LifeCycleModel model)
    {
        var specification = model.Specification;
        var positions = model.Positions;
        var data = new ChainData(specification, specification.Effects);
        var variant = LaneVariant.Whole(data, specification.Density);
        var layout = ChainLayout.Holding(data, [variant]);
        objective = new(layout);
        point = new Lanes1[layout.Size];
        slopes = new Lanes1[layout.Size];
        places = new (int, Scale)[layout.Size];
        units = [.. model.Parameters.Select(parameter => parameter.Unit)];
        objective.Load(0, variant, start: []);
        for (var stage = 0; stage < data.Stages; stage++)
        {
            places[positions.Intercept[stage]] = (layout.Intercept(stage), Scale.Same);
            places[positions.ProcessDeviation[stage]] = (layout.Variance(stage), Scale.Squared);
        }

        foreach (var (survey, position) in positions.Catchability.Values.Index())
        {
            places[position] = (layout.LogCatchability(survey), Scale.Log);
        }

        foreach (var (effect, position) in positions.Effect.Index())
        {
            places[position] = (variant.PositionOf(effect, layout), Scale.Same);
        }
    }

    private enum Scale
    {
        Same,
        Squared,
        Log,
    }

    public override int Dimension => places.Length;

    public override double Evaluate(ReadOnlySpan<double> point, Span<double> gradient)
    {
        for (var i = 0; i < places.Length; i++)
        {
            this.point[places[i].Place] = places[i].Scale switch
            {
                Scale.Squared => point[i] * point[i],
                Scale.Log => Math.Log(point[i]),
                _ => point[i] / units[i],
            };
        }

        var value = objective.Evaluate(this.point, slopes);
        for (var i = 0; i < places.Length; i++)
        {
            gradient[i] =
                -slopes[places[i].Place].Value
                * places[i].Scale switch
                {
                    Scale.Squared => 2 * point[i],
                    Scale.Log => 1 / point[i],
                    _ => 1 / units[i],
                };
        }

        return -value.Value;
    }
}
