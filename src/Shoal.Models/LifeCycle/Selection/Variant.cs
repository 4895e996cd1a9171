using Shoal.Models.Inference;

namespace Shoal.Models.LifeCycle.Selection;

/// <summary>A base model with some candidates added, and a density form for each stage.</summary>
/// <param name="Candidates">Positions among the search's candidates, ascending.</param>
public sealed record Variant(int[] Candidates, DensityForm[] Density)
{
    /// <summary>A stage whose transition loses the base model's effects.</summary>
    public int? ClearedStage { get; init; }

    public bool HasDensityDependence => Array.Exists(Density, form => form != DensityForm.None);

    /// <summary>Equal for equal variants.</summary>
    public string Key => $"{string.Join(' ', Candidates)}/{string.Join(' ', Density)}/{ClearedStage}";

    /// <summary>The variant with further candidates.</summary>
    public Variant Adding(params int[] others) => this with { Candidates = [.. Candidates.Concat(others).Order()] };
}

/// <summary>As much of a variant's fit as a search needs.</summary>
/// <param name="Coefficients">Of its candidates, in their order.</param>
/// <param name="StandardErrors">Of those coefficients, from the observed Hessian over all parameters.</param>
/// <param name="Converged">False for a failed fit, whose figures mean nothing.</param>
public sealed record VariantFit(
    Variant Variant, double LogLikelihood, int Parameters, int Observations, double[] Coefficients, double[] StandardErrors, bool Converged)
{
    /// <summary>NaN for a failed fit, and where there are too many parameters for it to exist.</summary>
    public double Aicc => Converged ? Criteria.Aicc(LogLikelihood, Parameters, Observations) : double.NaN;

    /// <summary>The estimate for one of its candidates.</summary>
    public Estimate EstimateOf(int candidate, double level)
    {
        var i = Array.IndexOf(Variant.Candidates, candidate);
        return Converged ? Estimate.Wald(Coefficients[i], StandardErrors[i], level) : Estimate.Bare(double.NaN);
    }
}
