using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Shoal.Numerics.Simd;

namespace Shoal.Numerics.Derivatives;

/// <summary>
/// A formula's first output and its gradient as one straight-line program, for a formula that is run very many times.
/// Like operations are gathered into runs, so that each run is a tight loop whose steps the processor overlaps.
/// </summary>
internal sealed class GradientProgram<T>
    where T : unmanaged, ILanes<T>
{
    private readonly int inputCount;
    private readonly Aligned<T> slots;
    private readonly Aligned<T> rightOperands;

    /// <summary>The results of each run take the next slots in turn.</summary>
    private readonly (Operation Operation, (int Left, int Right)[] Operands)[] runs;
    private readonly int firstResult;

    /// <summary>The slots of the value, and then of its derivatives.</summary>
    private readonly int[] outputs;

    public GradientProgram(Formula formula)
    {
        var tape = new Tape();
        Term[] inputs = [.. Enumerable.Range(0, formula.InputCount).Select(_ => tape.Input())];
        var value = formula.Record(inputs, formula.Outputs[..1])[0];
        var whole = tape.Compile([value, .. new Symbolic(tape, inputs).Gradient(value)]);
        inputCount = inputs.Length;
        firstResult = whole.FirstResult;
        var schedule = Schedule(whole).ToList();
        int[] places = [.. Enumerable.Range(0, whole.SlotCount)];
        foreach (var (turn, instruction) in schedule.SelectMany(run => run).Index())
        {
            places[firstResult + instruction] = firstResult + turn;
        }

        outputs = Array.ConvertAll(whole.Outputs, slot => places[slot]);
        runs =
        [
            .. schedule
                .Select(run => run.ConvertAll(i => whole.Instructions[i]))
                .Select(run =>
                    (run[0].Operation, run.Select(each => (places[each.Left], places[each.Right])).ToArray())
                ),
        ];
        rightOperands = new(whole.Instructions.Length);
        slots = new(whole.SlotCount);
        foreach (var (i, constant) in whole.Constants.Index())
        {
            slots[inputCount + i] = constant;
        }
    }

    /// <summary>Set these, then call <see cref="Run"/>.</summary>
    public Span<T> Inputs => slots.Span[..inputCount];

    /// <summary>Returns the value, and writes the gradient.</summary>
    [MethodImpl(Compile.Kernel)]
    public T Run(Span<T> gradient)
    {
        var all = slots.Span;
        ref var first = ref MemoryMarshal.GetReference(all);
        var next = firstResult;
        foreach (var (operation, operands) in runs)
        {
            var results = all.Slice(next, operands.Length);
            next += operands.Length;
            switch (operation)
            {
                case Operation.Multiply:
                    for (var i = 0; i < operands.Length; i++)
                    {
                        results[i] = At(ref first, operands[i].Left) * At(ref first, operands[i].Right);
                    }

                    break;
                case Operation.Add:
                    for (var i = 0; i < operands.Length; i++)
                    {
                        results[i] = At(ref first, operands[i].Left) + At(ref first, operands[i].Right);
                    }

                    break;
                case Operation.Subtract:
                    for (var i = 0; i < operands.Length; i++)
                    {
                        results[i] = At(ref first, operands[i].Left) - At(ref first, operands[i].Right);
                    }

                    break;
                default:
                    var rights = rightOperands.Span[..operands.Length];
                    for (var i = 0; i < operands.Length; i++)
                    {
                        results[i] = At(ref first, operands[i].Left);
                        rights[i] = At(ref first, operands[i].Right);
                    }

                    Elementwise<T>.Apply(operation, results, rights, results);
                    break;
            }
        }

        for (var i = 0; i < gradient.Length; i++)
        {
            gradient[i] = all[outputs[i + 1]];
        }

        return all[outputs[0]];
    }

    [MethodImpl(Compile.Inline)]
    private static ref T At(ref T first, int slot) => ref Unsafe.Add(ref first, (uint)slot);

    /// <summary>The instructions in runs. Each takes all that is ready of the cheapest operation, so the dear ones wait and gather.</summary>
    private static IEnumerable<List<int>> Schedule(Formula formula)
    {
        var ready = Array.ConvertAll(Enum.GetValues<Operation>(), _ => new List<int>());
        var awaited = new int[formula.Instructions.Length];
        var readers = Array.ConvertAll(awaited, _ => new List<int>());
        foreach (var (i, (operation, left, right)) in formula.Instructions.Index())
        {
            foreach (var operand in ((int[])[left, right]).Where(slot => slot >= formula.FirstResult))
            {
                readers[operand - formula.FirstResult].Add(i);
                awaited[i]++;
            }

            if (awaited[i] == 0)
            {
                ready[(int)operation].Add(i);
            }
        }

        while (Array.Find(ready, queue => queue.Count > 0) is { } cheapest)
        {
            List<int> run = [.. cheapest];
            cheapest.Clear();
            foreach (var reader in run.SelectMany(i => readers[i]))
            {
                if (--awaited[reader] == 0)
                {
                    ready[(int)formula.Instructions[reader].Operation].Add(reader);
                }
            }

            yield return run;
        }
    }
}
