namespace Shoal.Numerics.Derivatives;

/// <summary>Recorded arithmetic from inputs to outputs. It is immutable; a <see cref="Replay{T}"/> runs it.</summary>
public sealed class Formula
{
    private const int NotQuadratic = 3;

    internal Formula(int inputCount, double[] constants, Instruction[] instructions, int[] outputs) =>
        (InputCount, Constants, Instructions, Outputs) = (inputCount, constants, instructions, outputs);

    public int InputCount { get; }

    public int OutputCount => Outputs.Length;

    internal double[] Constants { get; }

    internal Instruction[] Instructions { get; }

    internal int[] Outputs { get; }

    internal int FirstResult => InputCount + Constants.Length;

    internal int SlotCount => FirstResult + Instructions.Length;

    /// <summary>
    /// How the outputs depend on the inputs from <paramref name="first"/> on: how far from its diagonal their Hessian reaches,
    /// and whether they are polynomials of degree two at most.
    /// </summary>
    internal (int Bandwidth, bool IsQuadratic) Structure(int first)
    {
        var (slots, bandwidth) = Trace(first);
        return (bandwidth, Outputs.All(slot => slots[slot].Degree < NotQuadratic));
    }

    /// <summary>By output, the run of inputs from <paramref name="first"/> on that it may depend on, counted from that one.</summary>
    internal (int First, int Count)[] Reaches(int first)
    {
        var slots = Trace(first).Slots;
        return [.. Outputs.Select(slot => slots[slot])
            .Select(slot => slot.Degree == 0 ? (0, 0) : (slot.Lowest - first, slot.Highest - slot.Lowest + 1))];
    }

    private ((int Lowest, int Highest, int Degree)[] Slots, int Bandwidth) Trace(int first)
    {
        var slots = new (int Lowest, int Highest, int Degree)[SlotCount];
        for (var slot = 0; slot < FirstResult; slot++)
        {
            slots[slot] = slot >= first && slot < InputCount ? (slot, slot, 1) : (int.MaxValue, -1, 0);
        }

        var bandwidth = 0;
        for (var i = 0; i < Instructions.Length; i++)
        {
            var (left, right) = (slots[Instructions[i].Left], slots[Instructions[i].Right]);
            var (lowest, highest) = (Math.Min(left.Lowest, right.Lowest), Math.Max(left.Highest, right.Highest));
            var (degree, isLinear) = Instructions[i].Operation switch
            {
                Operation.Add or Operation.Subtract or Operation.Negate => (Math.Max(left.Degree, right.Degree), true),
                Operation.Multiply => (Math.Min(left.Degree + right.Degree, NotQuadratic), left.Degree == 0 || right.Degree == 0),
                _ => right.Degree == 0 ? (left.Degree, true) : (NotQuadratic, false),
            };
            slots[FirstResult + i] = (lowest, highest, degree);
            bandwidth = isLinear ? bandwidth : Math.Max(bandwidth, highest - lowest);
        }

        return (slots, bandwidth);
    }
}
