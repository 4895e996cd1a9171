using Shoal.Models.Bayes;
using Shoal.Models.Inference;
using Shoal.Models.Projection;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.LifeCycle.Projection;

/// <summary>
/// Draws the parameters of a fit together with its last adults: from the posterior, if there is one. Otherwise the parameters are normal
/// about their estimates, and the adults normal about a mean that moves with them, so that the two keep their correlation.
/// </summary>
public sealed class FitUncertainty
{
    /// <summary>The share of a move over which its slope is taken.</summary>
    private const double Nudge = 1e-4;

    /// <summary>A drawn strength stops short of its limit, where b is infinite.</summary>
    private const double MaxSaturation = 1 - 1e-6;

    private readonly LifeCycleModel model;
    private readonly Posterior? posterior;
    private readonly FewCohorts? widening;
    private readonly double[] estimates;
    private readonly (double Mean, double Deviation) adults;

    /// <summary>The columns of a square root of the covariance, each with the change that it makes in the log adults.</summary>
    private readonly (double[] Parameters, double LogAdults)[] moves = [];

    /// <exception cref="ArithmeticException">The states have no mode near the estimates.</exception>
    public FitUncertainty(FittedLifeCycle fitted)
    {
        model = fitted.Model;
        posterior = fitted.Fit.Posterior;
        estimates = fitted.Fit.Values;
        if (posterior is not null)
        {
            return;
        }

        adults = fitted.LogAdultsGiven(estimates);
        var delta = new DeltaMethod(model, fitted.Fit);
        var slopes = delta.Linearise([delta.Unknowns.Reported(LifeCycleModel.Abundance)[^1]]).Single().Total;
        moves = Array.ConvertAll(JointDraws.Root(fitted.Fit.Covariance, estimates.Length), move =>
            (move, slopes.Sum(each => each.Slope * move[each.Parameter]))
        );
        if (!double.IsFinite(adults.Deviation + moves.Sum(move => move.LogAdults)))
        {
            throw new ArithmeticException(
                "The uncertainty of the model's last abundance cannot be computed. Try a simpler model."
            );
        }
    }

    /// <summary>Draws from a maximum-likelihood fit with the heavier tails that its few cohorts call for.</summary>
    internal FitUncertainty(FittedLifeCycle fitted, FewCohorts widening)
        : this(fitted)
    {
        if (posterior is null)
        {
            this.widening = widening;
            adults.Deviation = Math.Sqrt(Math.Pow(adults.Deviation, 2) + widening.AddedToLastAdults());
        }
    }

    public Projector Draw(RandomStream random)
    {
        if (posterior is not null)
        {
            var k = (int)random.NextBelow(posterior.Kept.Length);
            return new(
                model,
                posterior.ValuesAt(posterior.Kept[k]),
                Math.Log(posterior.Quantities[LifeCycleModel.Abundance][^1][k])
            );
        }

        var values = (double[])estimates.Clone();
        var logAdults = adults.Mean + (adults.Deviation * random.NextNormal());
        var scale = widening?.DrawScale(random) ?? 1;
        foreach (var move in moves)
        {
            var size = scale * random.NextNormal();
            logAdults += size * move.LogAdults;
            for (var i = 0; i < values.Length; i++)
            {
                values[i] += size * move.Parameters[i];
            }
        }

        widening?.DrawProcessErrors(values, scale, random);
        for (var stage = 0; stage < model.History.Stages.Count; stage++)
        {
            values[model.Positions.ProcessDeviation[stage]] = Math.Abs(values[model.Positions.ProcessDeviation[stage]]);
            FollowRidge(stage, values);
        }

        return new(model, values, logAdults);
    }

    /// <summary>
    /// The likelihood has a curved ridge in log b and the intercept, which a normal draw would leave. It is much nearer normal in the
    /// rate at the stage's usual abundance and in the strength s = dD/dx = bN / (1 - g bN) there, so the draw is carried over to those.
    /// An Allee effect is Beverton and Holt's form in 1 / N.
    /// </summary>
    private void FollowRidge(int stage, double[] values)
    {
        if (model.Positions.LogB[stage] is not { } logB || !double.IsFinite(estimates[logB]))
        {
            return;
        }

        var form = model.Specification.Density[stage];
        var x = model.Path.StageMeans[stage];
        double Shape(double[] from) =>
            model.Positions.Shape[stage] is { } i ? from[i]
            : form == DensityForm.Ricker ? 0
            : -1;
        var shape = Shape(estimates);
        var drawnShape = Shape(values);
        var change = values[logB] - estimates[logB];
        double Loss(double share) =>
            form.Loss(estimates[logB] + (share * change), shape + (share * (drawnShape - shape)), x).Value;

        var pressure = form.LogPressure(x);
        var strength = 1 / (Math.Exp(-estimates[logB] - pressure) - shape);
        var drawn =
            strength + (strength * (1 + (shape * strength)) * change) + (strength * strength * (drawnShape - shape));
        drawn = Math.Clamp(drawn, 0, drawnShape < 0 ? MaxSaturation / -drawnShape : double.MaxValue);
        values[logB] = Math.Log(drawn / (1 + (drawnShape * drawn))) - pressure;
        if (!model.Specification.IsLogit(stage))
        {
            var linearLoss = Loss(0) + ((Loss(Nudge) - Loss(0)) / Nudge);
            values[model.Positions.Intercept[stage]] += form.Loss(values[logB], drawnShape, x).Value - linearLoss;
        }
    }
}
