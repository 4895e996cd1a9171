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
    {
        Length = length;
        var size = checked((length * Unsafe.SizeOf<T>()) + CacheLine);

        // Pinned memory is dear, and single numbers cannot straddle a line.
        if (Unsafe.SizeOf<T>() <= sizeof(double))
        {
            bytes = new byte[size];
            return;
        }

        (bytes, offset) = Arena.Take(size);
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
