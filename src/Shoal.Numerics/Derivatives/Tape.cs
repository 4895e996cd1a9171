using System.Runtime.InteropServices;

namespace Shoal.Numerics.Derivatives;

/// <summary>Records arithmetic on <see cref="Term"/>s. An operation repeated on the same operands is recorded once.</summary>
public sealed class Tape
{
    private readonly List<Instruction> nodes = [];
    private readonly Dictionary<Instruction, int> recorded = [];
    private int inputCount;

    internal int NodeCount => nodes.Count;

    internal Instruction this[int node] => nodes[node];

    /// <summary>Declares the next input.</summary>
    public Term Input() => new(this, Append(new(Operation.Input, inputCount++, 0)));

    /// <summary>Keeps only what the outputs need, ordered as inputs, constants and operations.</summary>
    public Formula Compile(params ReadOnlySpan<Term> outputs)
    {
        var results = new int[outputs.Length];
        for (var i = 0; i < results.Length; i++)
        {
            results[i] = NodeOf(outputs[i]);
        }

        var needed = FindNeeded(results);
        var slots = new int[nodes.Count];
        List<double> constants = [];
        for (var node = 0; node < nodes.Count; node++)
        {
            var (operation, left, _) = nodes[node];
            if (operation == Operation.Input)
            {
                slots[node] = left;
            }
            else if (operation == Operation.Constant && needed[node])
            {
                slots[node] = inputCount + constants.Count;
                constants.Add(TermAt(node).Value);
            }
        }

        List<Instruction> instructions = [];
        for (var node = 0; node < nodes.Count; node++)
        {
            var (operation, left, right) = nodes[node];
            if (operation > Operation.Constant && needed[node])
            {
                slots[node] = inputCount + constants.Count + instructions.Count;
                instructions.Add(new(operation, slots[left], slots[right]));
            }
        }

        return new(inputCount, [.. constants], [.. instructions], [.. results.Select(node => slots[node])]);
    }

    internal Term Record(Operation operation, Term left, Term right) =>
        new(this, Append(new(operation, NodeOf(left), NodeOf(right))));

    internal Term TermAt(int node) =>
        nodes[node] is (Operation.Constant, var high, var low)
            ? BitConverter.Int64BitsToDouble(((long)high << 32) | (uint)low)
            : new Term(this, node);

    private bool[] FindNeeded(int[] results)
    {
        var needed = new bool[nodes.Count];
        foreach (var node in results)
        {
            needed[node] = true;
        }

        for (var node = nodes.Count - 1; node >= 0; node--)
        {
            if (needed[node] && nodes[node].Operation > Operation.Constant)
            {
                needed[nodes[node].Left] = needed[nodes[node].Right] = true;
            }
        }

        return needed;
    }

    internal int NodeOf(Term term)
    {
        if (!term.IsKnown)
        {
            return term.Tape == this
                ? term.Node
                : throw new InvalidOperationException("The term was recorded on another tape.");
        }

        var bits = BitConverter.DoubleToInt64Bits(term.Value);
        return Append(new(Operation.Constant, (int)(bits >> 32), (int)bits));
    }

    private int Append(Instruction instruction)
    {
        ref var node = ref CollectionsMarshal.GetValueRefOrAddDefault(recorded, instruction, out var exists);
        if (!exists)
        {
            node = nodes.Count;
            nodes.Add(instruction);
        }

        return node;
    }
}
