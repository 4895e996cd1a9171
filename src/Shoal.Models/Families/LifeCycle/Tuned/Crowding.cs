using System.Runtime.CompilerServices;
using Shoal.Numerics;
using Shoal.Numerics.Simd;

namespace Shoal.Models.LifeCycle.Tuned;

/// <summary>
/// Density dependence at one link, in a form that is well conditioned and serves both curves. With u the abundance over its stage's
/// geometric mean, the loss D relative to that at u = 1 is log(1 + w (u - 1)) for Beverton-Holt (shape 1) and w (u - 1) for Ricker
/// (shape 0). The strength w is the loss's slope in log abundance at u = 1, so b = 0 is w = 0, and Beverton-Holt's b = infinity is w = 1.
/// </summary>
internal struct Crowding<T>
    where T : unmanaged, IReal<T>
{
    /// <summary>u.</summary>
    public T Relative;

    /// <summary>dD/dx.</summary>
    public T Slope;

    /// <summary>d2D/dx2.</summary>
    public T Curvature;

    /// <summary>dD/dw.</summary>
    public T LossByStrength;

    /// <summary>d2D/dx dw.</summary>
    public T SlopeByStrength;

    /// <summary>The derivative of <see cref="Curvature"/> with respect to <see cref="Slope"/>, which gives the third derivatives.</summary>
    public T CurvatureBySlope;

    /// <summary>Sets the derivatives, given <see cref="Relative"/>.</summary>
    [MethodImpl(Compile.Inline)]
    public void Differentiate(in T strength, in T shape)
    {
        var relative = Relative;
        var reciprocal = 1 / T.MultiplyAdd(shape, strength * (relative - 1), 1);
        Slope = strength * relative * reciprocal;
        var saturation = 1 - (shape * Slope);
        Curvature = Slope * saturation;
        CurvatureBySlope = saturation + saturation - 1;
        LossByStrength = (relative - 1) * reciprocal;
        SlopeByStrength = relative * reciprocal * reciprocal;
    }
}
