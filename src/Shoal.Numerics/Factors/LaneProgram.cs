using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Simd;

namespace Shoal.Numerics.Factors;

/// <summary>
/// Runs a <see cref="Formula"/> over columns of inputs. Each instruction is applied to a block of vectors before the next is
/// read, so interpreting it costs next to nothing for each member, and the block's intermediate values stay in the cache.
/// </summary>
internal abstract class LaneProgram
{
    /// <param name="inputs">By input, where its column starts in the memory.</param>
    /// <param name="outputs">Likewise by output.</param>
    public static LaneProgram Of(Formula formula, int[] inputs, int[] outputs, int members, double[] memory) =>
        Lanes.Widest switch
        {
            8 => new LaneProgram<Lanes8>(formula, inputs, outputs, members, memory),
            4 => new LaneProgram<Lanes4>(formula, inputs, outputs, members, memory),
            2 => new LaneProgram<Lanes2>(formula, inputs, outputs, members, memory),
            _ => new LaneProgram<Lanes1>(formula, inputs, outputs, members, memory),
        };

    public abstract void Run();
}

/// <inheritdoc/>
internal sealed class LaneProgram<T> : LaneProgram
    where T : unmanaged, ILanes<T>
{
    /// <summary>Enough to hide the dispatch, and few enough that some thirty registers fit the first cache.</summary>
    private const int MaxMembersPerBlock = 128;

    /// <summary>Stands for a copy, since no input is an instruction.</summary>
    private const Operation Copy = Operation.Input;

    private readonly double[] memory;
    private readonly int vectorCount;
    private readonly int blockLength;
    private readonly Step[] steps;
    private readonly T[] registers;

    public LaneProgram(Formula formula, int[] inputs, int[] outputs, int members, double[] memory)
    {
        this.memory = memory;
        vectorCount = (members + T.Count - 1) / T.Count;
        blockLength = Math.Min(vectorCount, MaxMembersPerBlock / T.Count);
        var lastRead = new int[formula.SlotCount];
        foreach (var (i, (_, left, right)) in formula.Instructions.Index())
        {
            lastRead[left] = lastRead[right] = i;
        }

        // A result that is an output is computed in its column, and any other in the first register that is free.
        var places = new int?[formula.SlotCount];
        for (var slot = 0; slot < formula.FirstResult; slot++)
        {
            places[slot] =
                slot < formula.InputCount ? inputs[slot] / T.Count : ~((slot - formula.InputCount) * blockLength);
        }

        foreach (var (output, slot) in formula.Outputs.Index())
        {
            places[slot] ??= outputs[output] / T.Count;
        }

        var registerCount = formula.Constants.Length;
        Stack<int> free = [];
        List<Step> all = [];
        foreach (var (i, (operation, left, right)) in formula.Instructions.Index())
        {
            Release(left, i);
            if (right != left)
            {
                Release(right, i);
            }

            var target = places[formula.FirstResult + i] ??= free.TryPop(out var spare)
                ? spare
                : ~(registerCount++ * blockLength);
            all.Add(new(operation, places[left]!.Value, places[right]!.Value, target));
        }

        all.AddRange(
            formula
                .Outputs.Select(
                    (slot, output) =>
                        new Step(Copy, places[slot]!.Value, places[slot]!.Value, outputs[output] / T.Count)
                )
                .Where(step => step.Left != step.Target)
        );
        steps = [.. all];
        registers = new T[Math.Max(1, registerCount * blockLength)];
        foreach (var (i, constant) in formula.Constants.Index())
        {
            registers.AsSpan(i * blockLength, blockLength).Fill(constant);
        }

        void Release(int slot, int instruction)
        {
            if (slot >= formula.FirstResult && lastRead[slot] == instruction && places[slot] is < 0 and var register)
            {
                free.Push(register);
            }
        }
    }

    [MethodImpl(Compile.Kernel)]
    public override void Run()
    {
        ref var scratch = ref MemoryMarshal.GetArrayDataReference(registers);
        for (var first = 0; first < vectorCount; first += blockLength)
        {
            ref var columns = ref Unsafe.Add(
                ref Unsafe.As<double, T>(ref MemoryMarshal.GetArrayDataReference(memory)),
                first
            );
            nint count = Math.Min(blockLength, vectorCount - first);
            foreach (var step in steps)
            {
                ref var x = ref At(ref columns, ref scratch, step.Left);
                ref var y = ref At(ref columns, ref scratch, step.Right);
                ref var result = ref At(ref columns, ref scratch, step.Target);
                switch (step.Operation)
                {
                    case Operation.Multiply:
                        for (nint i = 0; i < count; i++)
                        {
                            Unsafe.Add(ref result, i) = Unsafe.Add(ref x, i) * Unsafe.Add(ref y, i);
                        }

                        break;
                    case Operation.Add:
                        for (nint i = 0; i < count; i++)
                        {
                            Unsafe.Add(ref result, i) = Unsafe.Add(ref x, i) + Unsafe.Add(ref y, i);
                        }

                        break;
                    case Operation.Subtract:
                        for (nint i = 0; i < count; i++)
                        {
                            Unsafe.Add(ref result, i) = Unsafe.Add(ref x, i) - Unsafe.Add(ref y, i);
                        }

                        break;
                    case Copy:
                        Block(ref x, count).CopyTo(Block(ref result, count));
                        break;
                    default:
                        Elementwise<T>.Apply(
                            step.Operation,
                            Block(ref x, count),
                            Block(ref y, count),
                            Block(ref result, count)
                        );
                        break;
                }
            }
        }
    }

    [MethodImpl(Compile.Inline)]
    private static ref T At(ref T columns, ref T scratch, int place) =>
        ref place >= 0 ? ref Unsafe.Add(ref columns, place) : ref Unsafe.Add(ref scratch, ~place);

    [MethodImpl(Compile.Inline)]
    private static Span<T> Block(ref T first, nint count) => MemoryMarshal.CreateSpan(ref first, (int)count);

    /// <summary>An operand or a target is a column's first vector, or the complement of a register's.</summary>
    private readonly record struct Step(Operation Operation, int Left, int Right, int Target);
}
