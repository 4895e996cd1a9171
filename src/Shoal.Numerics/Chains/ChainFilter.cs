using System.Runtime.CompilerServices;
using Shoal.Numerics.Simd;

namespace Shoal.Numerics.Chains;

/// <summary>
/// Solves a linear Gaussian chain, x[t] = slope[t] x[t-1] + forcing[t] + e[t] with e[t] ~ Normal(0, variance[t]) and x[-1] = 0, whose
/// states are observed with log density pull[t] x[t] - precision[t] x[t]^2 / 2.
/// </summary>
/// <remarks>
/// It is a Kalman filter in information form, run backwards, and it carries the shocks e[t] / variance[t], so a variance of zero is an ordinary value.
/// A precision may be zero (a gap) or negative (the curvature of a nonlinear chain).
/// </remarks>
public sealed class ChainFilter<T>(int length)
    where T : unmanaged, IReal<T>
{
    /// <summary>So many of <see cref="Retained"/> can be multiplied without underflow, and share a logarithm or a rescaling.</summary>
    private const int Run = 8;

    private readonly Aligned<T> slope = new(length);
    private readonly Aligned<T> variance = new(length);
    private readonly Aligned<T> precision = new(length);
    private readonly Aligned<T> retained = new(length);
    private readonly Aligned<T> stiffness = new(length);
    private readonly Aligned<T> stateVariance = new(length);
    private readonly Aligned<T> slack = new(length);

    public Span<T> Slope
    {
        [MethodImpl(Compile.Inline)]
        get => slope.Span;
    }

    public Span<T> Variance
    {
        [MethodImpl(Compile.Inline)]
        get => variance.Span;
    }

    public Span<T> Precision
    {
        [MethodImpl(Compile.Inline)]
        get => precision.Span;
    }

    /// <summary>
    /// 1 / (1 + variance[t] S[t]), where S[t] is the precision that observations from t on give x[t]: the share of a push on x[t] that
    /// the shock does not undo. The posterior is proper exactly when all are positive.
    /// </summary>
    public ReadOnlySpan<T> Retained
    {
        [MethodImpl(Compile.Inline)]
        get => retained.Span;
    }

    /// <summary>S[t] times <see cref="Retained"/>: the precision that observations from t on give the mean of x[t].</summary>
    public ReadOnlySpan<T> Stiffness
    {
        [MethodImpl(Compile.Inline)]
        get => stiffness.Span;
    }

    /// <summary>The posterior variance of each state, after <see cref="Smooth"/>.</summary>
    public ReadOnlySpan<T> StateVariance
    {
        [MethodImpl(Compile.Inline)]
        get => stateVariance.Span;
    }

    /// <summary>After <see cref="Smooth"/>, the share of a shock's response that is left once the earlier states have given way.</summary>
    public ReadOnlySpan<T> Slack
    {
        [MethodImpl(Compile.Inline)]
        get => slack.Span;
    }

    /// <summary>Call after setting the slopes, variances and precisions.</summary>
    [MethodImpl(Compile.Kernel)]
    public void Factor()
    {
        Span<T> slopes = Slope,
            variances = Variance,
            precisions = Precision,
            shares = retained.Span,
            stiffnesses = stiffness.Span;

        // The precision from later states is kept as a ratio, so that no step waits for the last one's division.
        T numerator = default;
        T denominator = 1;
        for (var t = slopes.Length - 1; t >= 0; t--)
        {
            var information = T.MultiplyAdd(precisions[t], denominator, numerator);
            var total = T.MultiplyAdd(variances[t], information, denominator);
            var reciprocal = 1 / total;
            shares[t] = denominator * reciprocal;
            stiffnesses[t] = information * reciprocal;
            numerator = slopes[t] * slopes[t] * information;
            denominator = total;
            if (t % Run == 0)
            {
                numerator *= reciprocal;
                denominator = 1;
            }
        }
    }

    /// <summary>
    /// Finds the posterior mode, in place: <paramref name="forcing"/> becomes the states, and <paramref name="pull"/> the shocks.
    /// </summary>
    [MethodImpl(Compile.Kernel)]
    public void Solve(Span<T> forcing, Span<T> pull)
    {
        Span<T> slopes = Slope,
            variances = Variance,
            shares = retained.Span,
            stiffnesses = stiffness.Span;
        T later = default,
            laterSlope = default;
        for (var t = slopes.Length - 1; t >= 0; t--)
        {
            later = T.MultiplyAdd(shares[t] * laterSlope, later, (shares[t] * pull[t]) - (stiffnesses[t] * forcing[t]));
            pull[t] = later;
            laterSlope = slopes[t];
        }

        T state = default;
        for (var t = 0; t < slopes.Length; t++)
        {
            var own = pull[t];
            pull[t] = own - (stiffnesses[t] * slopes[t] * state);
            state = T.MultiplyAdd(shares[t] * slopes[t], state, T.MultiplyAdd(variances[t], own, forcing[t]));
            forcing[t] = state;
        }
    }

    /// <summary>Sets <see cref="StateVariance"/> and <see cref="Slack"/>.</summary>
    [MethodImpl(Compile.Kernel)]
    public void Smooth()
    {
        Span<T> slopes = Slope,
            variances = Variance,
            shares = retained.Span,
            stiffnesses = stiffness.Span;
        Span<T> spreads = stateVariance.Span,
            slacks = slack.Span;
        T spread = default;
        for (var t = 0; t < slopes.Length; t++)
        {
            var carried = shares[t] * slopes[t];
            slacks[t] = 1 - (stiffnesses[t] * slopes[t] * slopes[t] * spread);
            spread = T.MultiplyAdd(carried * carried, spread, variances[t] * shares[t]);
            spreads[t] = spread;
        }
    }

    /// <summary>Half of log det(posterior precision) + log det(prior covariance), the volume term of the marginal likelihood.</summary>
    [MethodImpl(Compile.Kernel)]
    public T HalfLogDeterminant()
    {
        var shares = Retained;
        T sum = default;
        for (var first = 0; first < shares.Length; first += Run)
        {
            T product = 1;
            foreach (var share in shares.Slice(first, Math.Min(Run, shares.Length - first)))
            {
                product *= share;
            }

            sum += T.Log(product);
        }

        return sum * -0.5;
    }
}
