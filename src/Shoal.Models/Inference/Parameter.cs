using MathNet.Numerics.Statistics;

namespace Shoal.Models.Inference;

/// <summary>The values that a parameter may take.</summary>
public enum Support
{
    Real,

    /// <summary>Above zero.</summary>
    Positive,

    /// <summary>Strictly between 0 and 1.</summary>
    Probability,

    /// <summary>Strictly between -1 and 1.</summary>
    Correlation,

    /// <summary>Zero or more; zero is a valid optimum.</summary>
    StandardDeviation,

    /// <summary>Zero or more; zero is a valid optimum.</summary>
    Variance,

    /// <summary>The log of something that may be zero, so that minus infinity is a valid optimum.</summary>
    LogOfNonNegative,

    /// <summary>Strictly between 1 and 2, as is the power of a Tweedie distribution.</summary>
    OneToTwo,
}

/// <summary>Something that a model estimates, on the scale on which it is reported.</summary>
/// <param name="Family">The name without indices, such as <c>process_sd</c>.</param>
/// <param name="Index">The indices joined by colons, or null where the parameter is single.</param>
/// <param name="Start">Where a search begins. For <see cref="Support.LogOfNonNegative"/> it is also the typical size.</param>
public sealed record Parameter(string Family, string? Index, Support Support, double Start)
{
    public string Name => Index is null ? Family : $"{Family}[{Index}]";

    /// <summary>The prior, as text, when a study gives none; null takes the general default for the support.</summary>
    public string? DefaultPrior { get; init; }

    /// <summary>
    /// The order of its size, or for a variance that of its root. One suits the log scale. Where the data's units enter, give them here,
    /// so that the search, the default prior and what counts as zero do not depend on them.
    /// </summary>
    public double Unit { get; init; } = 1;

    /// <summary>The most that maximum likelihood may give it. There it has no standard error, as at zero.</summary>
    public double Ceiling { get; init; } = double.PositiveInfinity;

    /// <summary>
    /// Whether this positive parameter is searched for as -<see cref="Start"/> / value, because the model is linear in its
    /// reciprocal. Ridges are then straight, and infinity is within reach. It needs a <see cref="Ceiling"/> to stand for that.
    /// </summary>
    internal bool IsReciprocal { get; init; }

    /// <summary>
    /// The <see cref="Unit"/> of a covariate's coefficient: one over the covariate's spread, to the nearest power of ten.
    /// </summary>
    public static double UnitFor(IEnumerable<double> covariate)
    {
        double[] values = [.. covariate.Where(double.IsFinite)];
        var size = values.MaximumAbsolute();
        var spread = values.StandardDeviation();
        var isIndicator = values.All(value => value is 0 or 1);
        return isIndicator ? 1 : Math.Pow(10, -Math.Round(Math.Log10(spread > 1e-9 * size ? spread : size)));
    }
}
