using Shoal.Numerics.Derivatives;

namespace Shoal.Models.LifeCycle;

/// <summary>How crowding lowers a transition's rate.</summary>
public enum DensityForm
{
    None,
    BevertonHolt,
    Ricker,
}

internal static class DensityForms
{
    /// <summary>D, the loss in log rate: log(1 + bN) for Beverton-Holt, and bN for Ricker.</summary>
    public static Term Loss(this DensityForm form, Term logB, Term logAbundance) => logB.Is(double.NegativeInfinity) ? 0 : form switch
    {
        DensityForm.BevertonHolt => Term.Softplus(logB + logAbundance),
        DensityForm.Ricker => Term.Exp(logB + logAbundance),
        _ => 0,
    };
}
