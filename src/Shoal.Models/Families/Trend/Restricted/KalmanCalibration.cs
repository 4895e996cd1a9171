using Shoal.Models.Inference;

namespace Shoal.Models.Trend.Restricted;

/// <summary>Calibrated intervals by the Kalman filter: given each draw of the <see cref="VariancePosterior"/>, an output is exactly t.</summary>
internal static class KalmanCalibration
{
    public static Fit Calibrate(TrendModel model, Fit fit)
    {
        var calibrated = new CalibratedFit(model, fit);
        var tables = new StudentTables();
        foreach (var part in RestrictedLikelihood.PartsOf(model))
        {
            var mixture = VariancePosterior.Of(model, part);
            foreach (var block in part.Blocks)
            {
                var outputs = new OutputMixture(
                    tables[mixture.DegreesOfFreedom],
                    mixture.Weights(),
                    block.Outputs.Count
                );
                foreach (var (i, draw) in mixture.Draws.Index())
                {
                    var (means, variances) = part.Moments(block, draw);
                    for (var output = 0; output < means.Length; output++)
                    {
                        outputs.Set(i, output, means[output], variances[output]);
                    }
                }

                foreach (var (output, mean) in block.Block.Parameters.Where(block.Block.CanSolve).Index())
                {
                    calibrated.SetParameter(mean, outputs.Quantiles(output));
                }

                foreach (
                    var (quantity, index, output) in block.Outputs.Reported.Where(each =>
                        each.Quantity != TrendQuantities.Covariance
                    )
                )
                {
                    calibrated.SetQuantity(quantity, index, outputs.Quantiles(output));
                }
            }
        }

        return calibrated.ToFit();
    }
}
