using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Shoal.Numerics.Simd;

/// <summary>A zeroed array of vectors that starts on a cache line. In an ordinary array every 512-bit load would straddle two.</summary>
public readonly struct Aligned<T>
    where T : unmanaged
{
    private const int CacheLine = 64;

    private readonly byte[] bytes;
    private readonly int offset;

    public Aligned(int length)
        : this(length, isPinned: Unsafe.SizeOf<T>() > sizeof(double)) { }

    /// <param name="isPinned">
    /// Pinned memory is dear, since only a full collection frees it. Other memory is aligned until a collection moves it,
    /// which suits data that seldom outlive one, and single numbers, which cannot straddle a line.
    /// </param>
    internal Aligned(int length, bool isPinned)
    {
        Length = length;
        var size = checked((length * Unsafe.SizeOf<T>()) + CacheLine);
        (bytes, offset) = isPinned ? Arena.Take(size) : (new byte[size], 0);
        offset += (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(bytes, offset) & (CacheLine - 1));
    }

    public int Length { get; }

    public Span<T> Span
    {
        [MethodImpl(Compile.Inline)]
        get =>
            MemoryMarshal.CreateSpan(
                ref Unsafe.As<byte, T>(ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(bytes), offset)),
                Length
            );
    }

    public ref T this[int index]
    {
        [MethodImpl(Compile.Inline)]
        get => ref Span[index];
    }
}
