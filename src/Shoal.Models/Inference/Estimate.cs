using MathNet.Numerics.Distributions;

namespace Shoal.Models.Inference;

/// <summary>A value with its uncertainty. What does not exist is NaN.</summary>
public sealed record Estimate(double Value, double StandardError, double Lower, double Upper)
{
    /// <summary>A value whose uncertainty is unknown.</summary>
    public static Estimate Bare(double value) => new(value, double.NaN, double.NaN, double.NaN);

    /// <summary>How many standard errors an interval at this level reaches to each side.</summary>
    public static double Reach(double level) => Normal.InvCDF(0, 1, 0.5 + (level / 2));

    /// <summary>The Wald interval of a value and standard error on the scale of a link, carried back to the natural scale.</summary>
    public static Estimate Wald(double value, double standardError, double level, Link link = Link.Identity)
    {
        var natural = link.Invert(value);
        var reach = Reach(level) * standardError;
        var slope = link switch
        {
            Link.Log => natural,
            Link.Logit => natural * (1 - natural),
            _ => 1,
        };
        return new(natural, slope * standardError, link.Invert(value - reach), link.Invert(value + reach));
    }
}
