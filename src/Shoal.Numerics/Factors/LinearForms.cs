using Shoal.Numerics.Derivatives;

namespace Shoal.Numerics.Factors;

/// <summary>
/// Finds the parts of a formula that are linear in its leaves. The leaves are the inputs, and any function of the parameters
/// alone that many factors read, such as the log of a standard deviation: that is hoisted out, and computed once.
/// </summary>
internal sealed class LinearForms : SparseSweep
{
    /// <summary>With fewer readers than this, a function is cheaper to compute in each factor's lane.</summary>
    private const int MinReadersToHoist = 8;

    private readonly Kind[] kinds;
    private readonly bool[] isLatent;
    private readonly Dictionary<int, int> hoisted = [];
    private readonly int parameterCount;

    public LinearForms(Formula formula, int parameterCount)
        : base(formula)
    {
        this.parameterCount = parameterCount;
        kinds = new Kind[formula.SlotCount];
        isLatent = new bool[formula.SlotCount];
        kinds.AsSpan(formula.InputCount..formula.FirstResult).Fill(Kind.Constant);
        isLatent.AsSpan(parameterCount..formula.InputCount).Fill(true);
        for (var slot = formula.FirstResult; slot < kinds.Length; slot++)
        {
            var instruction = formula.Instructions[slot - formula.FirstResult];
            var left = instruction.Left;
            var right = instruction.Right;
            isLatent[slot] = isLatent[left] || isLatent[right];
            kinds[slot] =
                IsLinear(instruction) && IsAffine(left) && IsAffine(right) ? Kind.Affine
                : !isLatent[slot] && Readers[slot] >= MinReadersToHoist ? Kind.Leaf
                : Kind.Nonlinear;
            if (kinds[slot] == Kind.Leaf)
            {
                hoisted.Add(slot, hoisted.Count);
            }
        }
    }

    private enum Kind : byte
    {
        Leaf,
        Constant,
        Affine,
        Nonlinear,
    }

    /// <summary>The parameters, the hoisted functions, and the number one.</summary>
    public int FixedLeafCount => parameterCount + hoisted.Count + 1;

    public bool IsConstant(int slot) => kinds[slot] == Kind.Constant;

    public bool IsLeaf(int slot) => kinds[slot] == Kind.Leaf;

    public bool IsAffine(int slot) => kinds[slot] != Kind.Nonlinear;

    /// <summary>Whether a slot depends on a latent variable.</summary>
    public bool IsLatent(int slot) => isLatent[slot];

    /// <summary>An end of a sweep that is not latent, as a multiple of one of the fixed leaves.</summary>
    public (int Leaf, double Weight) FixedLeaf(int slot, double weight) =>
        slot < parameterCount ? (slot, weight)
        : IsConstant(slot) ? (FixedLeafCount - 1, weight * Formula.ConstantAt(slot))
        : (parameterCount + hoisted[slot], weight);

    /// <summary>From the parameters to the hoisted functions.</summary>
    public Formula Hoisted() => Formula.Part(parameterCount, [.. hoisted.Keys]);

    /// <summary>The sweep goes through sums and constant multiples, and stops at leaves, constants and other operations.</summary>
    protected override bool TryExpand(int slot, out double byLeft, out double byRight)
    {
        var instruction = Formula.Instructions[slot - Formula.FirstResult];
        var (operation, left, right) = instruction;
        (byLeft, byRight) = operation switch
        {
            Operation.Add => (1.0, 1.0),
            Operation.Subtract => (1, -1),
            Operation.Negate => (-1, 0),
            _ => (IsConstant(right) ? Formula.ConstantAt(right) : 0, IsConstant(left) ? Formula.ConstantAt(left) : 0),
        };
        return !IsLeaf(slot) && IsLinear(instruction);
    }

    private bool IsLinear(Instruction instruction) =>
        instruction.Operation is Operation.Add or Operation.Subtract or Operation.Negate
        || (
            instruction.Operation == Operation.Multiply
            && (IsConstant(instruction.Left) || IsConstant(instruction.Right))
        );
}
