using Shoal.Models.Inference;

namespace Shoal.Models.StockRecruit;

/// <summary>A year's value from its tows, such as catch per volume or mean length.</summary>
public static class SampleMean
{
    /// <summary>
    /// The ratio R = sum(amount) / sum(size), with the variance n / (n - 1) sum((amount - R size)^2) / sum(size)^2 of a cluster sample.
    /// With sizes of one it is the plain mean. A single tow gives no standard error.
    /// </summary>
    public static Estimate Of(IReadOnlyList<(double Amount, double Size)> tows)
    {
        var count = tows.Count;
        var size = tows.Sum(tow => tow.Size);
        var ratio = tows.Sum(tow => tow.Amount) / size;
        var squares = tows.Sum(tow => Math.Pow(tow.Amount - (ratio * tow.Size), 2));
        return Estimate.Bare(ratio) with
        {
            StandardError = count > 1 ? Math.Sqrt(squares * count / (count - 1)) / size : double.NaN,
        };
    }
}
