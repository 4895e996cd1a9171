using MathNet.Numerics.LinearAlgebra;
using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Simd;

namespace Shoal.Models.Inference;

/// <summary>
/// The uncertainty of a model's reported quantities, to first order. It adds the variance of the latent variables given the parameters
/// to that which the parameters bring, directly and by moving the latents' mode, as TMB's sdreport does.
/// </summary>
internal sealed class DeltaMethod
{
    private readonly Recording recording;
    private readonly Laplace? laplace;
    private readonly int parameterCount;
    private readonly double[] point;

    public DeltaMethod(Model model, double[] values)
    {
        recording = new(model, MaximumLikelihood.HeldAtBounds(model, values), hearsReports: true);
        (parameterCount, point) = (values.Length, values);
        if (recording.Guesses.Length > 0 && recording.Reports.Any())
        {
            laplace = new(recording.JointDensity(), recording.Guesses);
            var found = !double.IsNaN(laplace.FindMode(values));
            point = [.. values, .. laplace.Mode.ToArray().Select(latent => found ? latent : double.NaN)];
        }
    }

    /// <param name="flat">Moves of the parameters that the data cannot see. A quantity that they change has no standard error.</param>
    public Dictionary<string, Estimate[]> Quantities(Matrix<double> covariance, Vector<double>[] flat, double level)
    {
        if (!recording.Reports.Any())
        {
            return [];
        }

        var formula = recording.ReportedValues();
        var replay = new Replay<Dual<Lanes4>>(formula);
        var jacobian = Jacobian(replay, formula.OutputCount);
        var variances = laplace?.Variances(formula) ?? new double[formula.OutputCount];

        var fromParameters = (jacobian * covariance).PointwiseMultiply(jacobian).RowSums();
        return recording.Reports
            .Select((report, i) =>
            {
                var error = Math.Sqrt(Math.Max(0, variances[i] + fromParameters[i]));
                var unseen = flat.Any(direction => Math.Abs(jacobian.Row(i) * direction) > (1e-3 * error) + 1e-9);
                var value = replay.Output(i).Value;
                return (report.Quantity, Estimate: Estimate.Wald(value.Lane(0), unseen ? double.NaN : error, level, report.Link));
            })
            .GroupBy(each => each.Quantity, each => each.Estimate)
            .ToDictionary(group => group.Key, group => group.ToArray());
    }

    private double[] AlongParameter(int parameter)
    {
        double[] direction = [.. new double[parameterCount], .. laplace?.ModeSlope(parameter) ?? []];
        direction[parameter] = 1;
        return direction;
    }

    /// <summary>The total derivatives of the outputs, by output and then by parameter.</summary>
    private Matrix<double> Jacobian(Replay<Dual<Lanes4>> replay, int outputs)
    {
        var jacobian = Matrix<double>.Build.Dense(outputs, parameterCount);
        foreach (var batch in Enumerable.Range(0, parameterCount).Chunk(Lanes4.Count))
        {
            double[][] directions = [.. batch.Select(AlongParameter)];
            replay.Load(point, (input, lane) => lane < batch.Length ? directions[lane][input] : 0);
            replay.Forward();
            for (var output = 0; output < outputs; output++)
            {
                for (var lane = 0; lane < batch.Length; lane++)
                {
                    jacobian[output, batch[lane]] = replay.Output(output).SlopeIn(lane);
                }
            }
        }

        return jacobian;
    }
}
