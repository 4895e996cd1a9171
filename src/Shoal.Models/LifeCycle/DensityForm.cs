using Shoal.Numerics.Derivatives;

namespace Shoal.Models.LifeCycle;

/// <summary>How crowding lowers a transition's rate.</summary>
public enum DensityForm
{
    None,
    BevertonHolt,
    Ricker,

    /// <summary>Has a shape g: Beverton-Holt at -1, Ricker at 0 and Schaefer at 1.</summary>
    DerisoSchnute,
}

internal static class DensityForms
{
    /// <summary>D, the loss in log rate: log(1 + bN), bN, or -log(1 - b g N) / g. The last is NaN where b g N exceeds one.</summary>
    public static Term Loss(this DensityForm form, Term logB, Term shape, Term logAbundance) => form switch
    {
        _ when form == DensityForm.None || logB.Is(double.NegativeInfinity) => 0,
        DensityForm.BevertonHolt => Term.Softplus(logB + logAbundance),
        DensityForm.DerisoSchnute when !shape.Is(0) => -Term.Log1P(-shape * Term.Exp(logB + logAbundance)) / shape,
        _ => Term.Exp(logB + logAbundance),
    };
}
