namespace Shoal.Models.Inference;

/// <summary>Several outputs, each a mixture of t or normal distributions with the same weights.</summary>
/// <param name="weights">By component. With none, every quantile is NaN.</param>
internal sealed class OutputMixture(StudentMixture table, double[] weights, int outputCount)
{
    /// <summary>By output and then by component.</summary>
    private readonly double[] centres = new double[outputCount * weights.Length];

    private readonly double[] scales = new double[outputCount * weights.Length];

    public void Set(int component, int output, double centre, double variance)
    {
        centres[(output * weights.Length) + component] = centre;
        scales[(output * weights.Length) + component] = Math.Sqrt(Math.Max(0, variance));
    }

    /// <summary>From a share to that quantile of an output.</summary>
    public Func<double, double> Quantiles(int output) =>
        share =>
            weights.Length == 0
                ? double.NaN
                : table.Quantile(
                    weights,
                    centres.AsSpan(output * weights.Length, weights.Length),
                    scales.AsSpan(output * weights.Length, weights.Length),
                    share
                );
}
