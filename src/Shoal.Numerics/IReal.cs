namespace Shoal.Numerics;

/// <summary>
/// Arithmetic that a formula can be written in once and then run on one value, on SIMD lanes, with derivatives, or onto a tape.
/// </summary>
public interface IReal<T>
    where T : IReal<T>
{
    static abstract implicit operator T(double value);

    static abstract T operator +(T left, T right);

    static abstract T operator -(T left, T right);

    static abstract T operator *(T left, T right);

    static abstract T operator /(T left, T right);

    static abstract T operator -(T value);

    /// <summary>left * right + addend.</summary>
    static abstract T MultiplyAdd(T left, T right, T addend);

    static abstract T Sqrt(T x);

    static abstract T Exp(T x);

    static abstract T Log(T x);

    /// <summary>log(1 + x), accurate near zero.</summary>
    static abstract T Log1P(T x);

    /// <summary>log(1 + exp(x)), without overflow.</summary>
    static abstract T Softplus(T x);

    /// <summary>The inverse logit, 1 / (1 + exp(-x)).</summary>
    static abstract T Logistic(T x);

    /// <summary>log Gamma(x) for x above zero, or its derivative of the given order.</summary>
    static abstract T LogGamma(T x, int derivative = 0);

    /// <summary>The log of the standard normal distribution function, accurate far into both tails.</summary>
    static abstract T LogNormalCdf(T x);
}
