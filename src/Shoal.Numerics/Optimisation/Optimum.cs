namespace Shoal.Numerics.Optimisation;

/// <summary>Why a search ended.</summary>
public enum StopReason
{
    /// <summary>A further step would gain less than the tolerance.</summary>
    Converged,

    /// <summary>The steps ran out while the value was still improving.</summary>
    StepLimit,

    /// <summary>The gradient promises a gain that no step delivers.</summary>
    NoProgress,

    /// <summary>The function has no finite value or gradient at the start.</summary>
    InvalidStart,
}

/// <summary>Where a search ended, and why.</summary>
public sealed record Optimum(double[] Point, double Value, StopReason Reason, int Steps);
