namespace Shoal.Numerics.Derivatives;

/// <summary>Recorded arithmetic from inputs to outputs. It is immutable; a <see cref="Replay{T}"/> runs it.</summary>
public sealed class Formula
{
    internal Formula(int inputCount, double[] constants, Instruction[] instructions, int[] outputs)
    {
        InputCount = inputCount;
        Constants = constants;
        Instructions = instructions;
        Outputs = outputs;
    }

    public int InputCount { get; }

    public int OutputCount => Outputs.Length;

    internal double[] Constants { get; }

    internal Instruction[] Instructions { get; }

    internal int[] Outputs { get; }

    internal int FirstResult => InputCount + Constants.Length;

    internal int SlotCount => FirstResult + Instructions.Length;

    internal bool HasSecondDerivatives =>
        !Array.Exists(Instructions, instruction => instruction.Operation == Operation.LogWright);

    internal double ConstantAt(int slot) => Constants[slot - InputCount];

    /// <summary>By output, the inputs that it reads.</summary>
    internal int[][] InputsOfOutputs()
    {
        var inputs = new int[SlotCount][];
        for (var slot = 0; slot < SlotCount; slot++)
        {
            inputs[slot] =
                slot < InputCount ? [slot]
                : slot < FirstResult ? []
                :
                [
                    .. inputs[Instructions[slot - FirstResult].Left]
                        .Union(inputs[Instructions[slot - FirstResult].Right]),
                ];
        }

        return Array.ConvertAll(Outputs, slot => inputs[slot]);
    }

    /// <summary>The formula of some slots that depend only on the first inputs.</summary>
    internal Formula Part(int inputCount, int[] slots)
    {
        var tape = new Tape();
        return tape.Compile(Record([.. Enumerable.Range(0, inputCount).Select(_ => tape.Input())], slots));
    }

    /// <summary>Some slots, computed again from these values of the first inputs.</summary>
    internal Term[] Record(Term[] inputs, int[] slots)
    {
        var isNeeded = new bool[SlotCount];
        Array.ForEach(slots, slot => isNeeded[slot] = true);
        for (var slot = SlotCount - 1; slot >= FirstResult; slot--)
        {
            if (isNeeded[slot])
            {
                isNeeded[Instructions[slot - FirstResult].Left] = isNeeded[Instructions[slot - FirstResult].Right] =
                    true;
            }
        }

        var terms = inputs.Index().ToDictionary();
        for (var slot = InputCount; slot < SlotCount; slot++)
        {
            if (isNeeded[slot])
            {
                terms[slot] =
                    slot < FirstResult
                        ? ConstantAt(slot)
                        : Symbolic.Apply(
                            Instructions[slot - FirstResult].Operation,
                            terms[Instructions[slot - FirstResult].Left],
                            terms[Instructions[slot - FirstResult].Right]
                        );
            }
        }

        return Array.ConvertAll(slots, slot => terms[slot]);
    }
}
