using Shoal.Models.Inference;
using Shoal.Studies.Results;

namespace Shoal.Studies.Fitting;

/// <summary>A parameter as it stands under <c>estimates</c>: a <see cref="Quantity"/> and, under Bayes, its diagnostics.</summary>
internal sealed record EstimateFields(
    double Estimate,
    double Se,
    double Lower,
    double Upper,
    string Label,
    string? Unit,
    QuantityScale Scale
)
{
    /// <summary>The share of the draws above zero.</summary>
    [OmitNull]
    public double? Evidence { get; init; }

    [OmitNull]
    public double? Rhat { get; init; }

    [OmitNull]
    public double? Ess { get; init; }

    [OmitNull]
    public double? TailEss { get; init; }

    [OmitNull]
    public double? Mcse { get; init; }

    public static EstimateFields Of(Estimate estimate, Meaning meaning) =>
        new(
            estimate.Value,
            estimate.StandardError,
            estimate.Lower,
            estimate.Upper,
            meaning.Label,
            meaning.Unit,
            meaning.Scale
        );
}
