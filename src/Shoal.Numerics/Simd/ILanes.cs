namespace Shoal.Numerics.Simd;

/// <summary>
/// A vector of doubles with one independent problem in each lane. No operation mixes lanes, and every width rounds alike, so a
/// result depends neither on its neighbours nor on the processor's width. A mask is a vector whose lanes have all bits set or none.
/// </summary>
public interface ILanes<TLanes> : IReal<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    static abstract int Count { get; }

    // Declared again because C# does not look for conversions in the interfaces that a constraint inherits.
    static abstract implicit operator TLanes(double value);

    static abstract TLanes operator &(TLanes left, TLanes right);

    static abstract TLanes operator |(TLanes left, TLanes right);

    static abstract TLanes operator ~(TLanes mask);

    /// <summary>A mask, clear where either side is NaN.</summary>
    static abstract TLanes LessThan(TLanes left, TLanes right);

    /// <summary>A mask, clear where either side is NaN.</summary>
    static abstract TLanes AtMost(TLanes left, TLanes right);

    static abstract TLanes Select(TLanes mask, TLanes whereSet, TLanes whereClear);

    /// <summary>One bit for each lane of a mask, the first lane lowest.</summary>
    static abstract int Bits(TLanes mask);

    static abstract TLanes Abs(TLanes x);

    /// <summary>Moves each lane's lowest twelve bits into its sign and exponent.</summary>
    static abstract TLanes ShiftIntoExponent(TLanes x);

    /// <summary>Moves each lane's sign and exponent into its lowest twelve bits.</summary>
    static abstract TLanes ShiftOutOfExponent(TLanes x);
}
