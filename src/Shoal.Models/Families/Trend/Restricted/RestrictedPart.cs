using Shoal.Models.Inference;
using Shoal.Models.Trend.Fitting;

namespace Shoal.Models.Trend.Restricted;

/// <summary>A <see cref="RestrictedLikelihood"/> as a block of REML's kernel. It reports the covariances, if there are any.</summary>
internal sealed class RestrictedPart(TrendModel model, RestrictedLikelihood part) : LikelihoodBlock
{
    /// <summary>On a search scale: long enough that rounding leaves the Hessian's differences of differences four digits.</summary>
    private const double Step = 1e-3;

    /// <summary>A change of the log-likelihood below this share of it is rounding.</summary>
    private const double Rounding = 1e-11;

    /// <summary>The variables that have any effect. The variance of a series that its own means fit exactly has none.</summary>
    private readonly int[] informed =
    [
        .. Enumerable.Range(0, part.Variables.Length).Where(each => IsInformed(part, each)),
    ];

    public override int[] Parameters => part.Variables;

    public override IEnumerable<(string Quantity, int Index, int Output)> Reported =>
        model.CovarianceNames.Select((_, i) => (TrendQuantities.Covariance, i, Parameters.Length + i));

    /// <summary>Each slope is a difference, which costs only the groups that depend on its variable.</summary>
    public override double Evaluate(double[] values, int[] solved, Span<double> gradient)
    {
        part.SetAll(Array.ConvertAll(Parameters, parameter => values[parameter]));
        var value = part.LogLikelihood;
        foreach (var variable in gradient.IsEmpty ? [] : informed)
        {
            var parameter = Parameters[variable];
            var scale = TrendKernel.ScaleOf(model, parameter);
            var centre = scale.ToSearch(values[parameter]);

            // Beside a bound the difference is one-sided, and of the second order like the central one.
            var step = centre + Step > scale.Upper ? -Step : Step;
            var rise =
                step > 0 && centre - Step >= scale.Lower
                    ? At(centre + step) - At(centre - step)
                    : (4 * At(centre + step)) - At(centre + (2 * step)) - (3 * value);
            var slope = rise / (2 * step * scale.FromSearch(centre).Slope);

            // At a variance's floor, a spike is far narrower than that step.
            if (centre > 0 && centre < Step && scale.Support == Support.Variance)
            {
                var near = (At(2 * centre) - value) / values[parameter];
                slope = model.Parameters[parameter].IsSpike(values[parameter], near) ? near : slope;
            }

            gradient[parameter] += slope;
            part.Set(variable, values[parameter]);

            double At(double x)
            {
                part.Set(variable, scale.FromSearch(x).Value);
                return part.LogLikelihood;
            }
        }

        return value;
    }

    public override IEnumerable<Func<int, double>> Starts(int[] own, double[] best) =>
        TrendStarts.OfBlock(model, own, best, part.ObservationCount);

    public override double[] Outputs(double[] values) =>
        [.. Parameters.Select(parameter => values[parameter]), .. model.Covariances(values)];

    public override OutputSpread Spread(double[] values, int[] solved) =>
        new(new double[Parameters.Length + Reported.Count()], Parameters.Length);

    private static bool IsInformed(RestrictedLikelihood part, int variable)
    {
        var start = part.Point[variable];
        var atStart = part.LogLikelihood;
        part.Set(variable, start == 0 ? 0.5 : 2 * start);
        var change = Math.Abs(part.LogLikelihood - atStart);
        part.Set(variable, start);
        return !(change < Rounding * (1 + Math.Abs(atStart)));
    }
}
