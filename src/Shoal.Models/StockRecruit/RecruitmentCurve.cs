using Shoal.Numerics.Derivatives;

namespace Shoal.Models.StockRecruit;

/// <summary>How the response R depends on the stock S.</summary>
public enum RecruitmentForm
{
    /// <summary>log R = log a + log S - b S.</summary>
    Ricker,

    /// <summary>log R = log a + log S - log(1 + b S).</summary>
    BevertonHolt,

    /// <summary>log R = log a + log S.</summary>
    Proportional,

    /// <summary>R = intercept + slope S.</summary>
    Linear,
}

/// <summary>A form with values for its coefficients. It gives log R, or R itself for the linear form.</summary>
/// <param name="Level">log a, or the intercept, with the effects of covariates added.</param>
/// <param name="Shape">b, or the slope.</param>
internal readonly record struct RecruitmentCurve(RecruitmentForm Form, Term Level, Term Shape)
{
    /// <summary>The curve at a stock, with its first two derivatives along log S.</summary>
    public (Term Value, Term Slope, Term Bend) At(double logStock)
    {
        var density = Shape * Math.Exp(logStock);
        switch (Form)
        {
            case RecruitmentForm.Linear:
                return (Level + density, density, density);
            case RecruitmentForm.Ricker:
                return (Level + logStock - density, 1 - density, -density);
            default:
                var slope = 1 / (1 + density);
                return (Level + logStock - Term.Log1P(density), slope, slope * (slope - 1));
        }
    }
}
