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
}
