using System.Collections.Concurrent;

namespace Shoal.Numerics.Simd;

/// <summary>
/// While it is open, its thread's <see cref="Aligned{T}"/> arrays are cut from a block that a later arena will use again, so none
/// may outlive it. Only a full collection frees pinned memory, which makes that dear for work that is repeated often.
/// </summary>
internal sealed class Arena : IDisposable
{
    private const int BlockBytes = 2 << 20;

    private static readonly ConcurrentQueue<byte[]> Spare = [];

    [ThreadStatic]
    private static Arena? current;

    private readonly Arena? outer = current;
    private readonly byte[] block = Spare.TryDequeue(out var spare)
        ? spare
        : GC.AllocateUninitializedArray<byte>(BlockBytes, pinned: true);

    private int used;

    public Arena() => current = this;

    /// <summary>Pinned zeros, from the thread's arena if it has one with room.</summary>
    public static (byte[] Bytes, int Start) Take(int length)
    {
        if (current is not { } arena || length > BlockBytes - arena.used)
        {
            return (GC.AllocateArray<byte>(length, pinned: true), 0);
        }

        arena.block.AsSpan(arena.used, length).Clear();
        arena.used += length;
        return (arena.block, arena.used - length);
    }

    public void Dispose()
    {
        current = outer;
        Spare.Enqueue(block);
    }
}
