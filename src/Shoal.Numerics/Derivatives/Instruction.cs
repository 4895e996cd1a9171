namespace Shoal.Numerics.Derivatives;

internal enum Operation
{
    Input,
    Constant,
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    Sqrt,
    Exp,
    Log,
    Log1P,
    Softplus,
    Logistic,
    LogGamma,
    LogNormalCdf,
}

/// <summary>One recorded operation on earlier nodes. A function of one argument names it on both sides.</summary>
internal readonly record struct Instruction(Operation Operation, int Left, int Right);
