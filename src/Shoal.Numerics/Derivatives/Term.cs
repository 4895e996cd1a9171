using Shoal.Numerics.Simd;

namespace Shoal.Numerics.Derivatives;

/// <summary>
/// A number in a model's equations. Arithmetic on known numbers is carried out at once; arithmetic on a <see cref="Tape"/>'s inputs
/// is recorded, to be replayed with derivatives at any point. The equations therefore cannot branch on an input's value.
/// </summary>
public readonly struct Term : IReal<Term>
{
    private readonly double value;

    internal Term(Tape tape, int node) => (Tape, Node) = (tape, node);

    private Term(double value) => this.value = value;

    /// <summary>Whether the number is known now, as opposed to recorded.</summary>
    public bool IsKnown => Tape is null;

    /// <summary>The number, which must be known.</summary>
    public double Value =>
        IsKnown ? value : throw new InvalidOperationException("A recorded term has no value until it is replayed.");

    internal Tape? Tape { get; }

    internal int Node { get; }

    public static implicit operator Term(double value) => new(value);

    public static Term operator +(Term left, Term right) =>
        left.IsKnown && right.IsKnown ? left.value + right.value
        : left.Is(0) ? right
        : right.Is(0) ? left
        : Record(Operation.Add, left, right);

    public static Term operator -(Term left, Term right) =>
        left.IsKnown && right.IsKnown ? left.value - right.value
        : right.Is(0) ? left
        : Record(Operation.Subtract, left, right);

    public static Term operator *(Term left, Term right) =>
        left.Is(0) || right.Is(0) ? 0
        : left.IsKnown && right.IsKnown ? left.value * right.value
        : left.Is(1) ? right
        : right.Is(1) ? left
        : Record(Operation.Multiply, left, right);

    public static Term operator /(Term left, Term right) =>
        left.IsKnown && right.IsKnown ? left.value / right.value
        : right.IsKnown ? left * (1 / right.value)
        : Record(Operation.Divide, left, right);

    public static Term operator -(Term value) => value.IsKnown ? -value.value : Record(Operation.Negate, value);

    public static Term MultiplyAdd(Term left, Term right, Term addend) => (left * right) + addend;

    public static Term Sqrt(Term x) => x.IsKnown ? Math.Sqrt(x.value) : Record(Operation.Sqrt, x);

    public static Term Exp(Term x) => x.IsKnown ? Math.Exp(x.value) : Record(Operation.Exp, x);

    public static Term Log(Term x) => x.IsKnown ? Math.Log(x.value) : Record(Operation.Log, x);

    public static Term Log1P(Term x) => x.IsKnown ? Lanes1.Log1P(x.value).Value : Record(Operation.Log1P, x);

    public static Term Softplus(Term x) => x.IsKnown ? Lanes1.Softplus(x.value).Value : Record(Operation.Softplus, x);

    public static Term Logistic(Term x) => x.IsKnown ? Lanes1.Logistic(x.value).Value : Record(Operation.Logistic, x);

    public static Term LogGamma(Term x, int derivative = 0) =>
        x.IsKnown ? Special.LogGamma(x.value, derivative)
        : derivative == 0 ? Record(Operation.LogGamma, x)
        : throw new NotSupportedException("A tape records log Gamma itself; replay it for the derivatives.");

    public static Term LogNormalCdf(Term x) =>
        x.IsKnown ? Special.LogNormalCdf(x.value) : Record(Operation.LogNormalCdf, x);

    /// <summary>
    /// The log of the sum over j from 1 of exp(j z) / (j! Gamma(j a)), which is the series in Tweedie's density. It has only first
    /// derivatives, so neither argument may depend on a latent variable.
    /// </summary>
    internal static Term LogWright(Term z, Term a) =>
        z.IsKnown && a.IsKnown ? Wright.Log(z.value, a.value).Value : Record(Operation.LogWright, z, a);

    /// <summary>Log Gamma, or one of its first three derivatives.</summary>
    internal static Term Polygamma(Term x, int derivative) =>
        x.IsKnown ? Special.LogGamma(x.value, derivative) : Record(Operation.LogGamma + derivative, x);

    /// <summary>log(1 / (1 + exp(-x))), without underflow.</summary>
    public static Term LogLogistic(Term x) => -Softplus(-x);

    /// <summary>log(exp(left) + exp(right)), without overflow.</summary>
    public static Term LogSumExp(Term left, Term right) =>
        left.Is(double.NegativeInfinity) ? right
        : right.Is(double.NegativeInfinity) ? left
        : left + Softplus(right - left);

    public static Term Square(Term x) => x * x;

    /// <summary>The w for which w + log(w) = z: Winitzki's approximation, good to 2%, and two Newton steps.</summary>
    internal static Term WrightOmega(Term z)
    {
        var rough = Softplus(z);
        var omega = rough * (1 - (Log1P(rough) / (2 + rough)));
        for (var step = 0; step < 2; step++)
        {
            omega *= (1 + z - Log(omega)) / (1 + omega);
        }

        return omega;
    }

    /// <summary>
    /// A constant on the tape of <paramref name="other"/>, which is recorded even if it is zero, so that factors which differ only
    /// in such constants keep one shape.
    /// </summary>
    internal static Term Beside(Term other, double constant) =>
        other.Tape is { } tape ? new Term(tape, tape.NodeOf(constant)) : constant;

    /// <summary>Whether the number is known and equals <paramref name="number"/>.</summary>
    public bool Is(double number) => IsKnown && value == number;

    private static Term Record(Operation operation, Term x) => Record(operation, x, x);

    internal static Term Record(Operation operation, Term left, Term right) =>
        (left.Tape ?? right.Tape)!.Record(operation, left, right);
}
