using System.Runtime.CompilerServices;

namespace Shoal.Numerics.Simd;

/// <summary>Instructions to the just-in-time compiler, for <see cref="MethodImplAttribute"/>.</summary>
public static class Compile
{
    /// <summary>A few instructions that belong in the caller's loop.</summary>
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>A hot loop, optimised on its first call: unoptimised, every vector operation in it would be a call.</summary>
    public const MethodImplOptions Kernel = MethodImplOptions.AggressiveOptimization;
}
