using Shoal.Numerics.Algebra;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Trend.Restricted;

/// <summary>Cholesky's factor of a covariance that may be singular, as at a correlation of one, for drawing from it.</summary>
internal static class SemidefiniteRoot
{
    /// <summary>A variable with less than this share of its variance left is a sum of those before it.</summary>
    private const double Tolerance = 1e-12;

    /// <summary>The factor, by columns, of the first <paramref name="count"/> variables.</summary>
    /// <param name="size">The order of the whole covariance.</param>
    public static double[] Of(double[] covariance, int size, int count)
    {
        var factor = new double[count * count];
        for (var j = 0; j < count; j++)
        {
            var column = factor.AsSpan((j * count) + j, count - j);
            covariance.AsSpan((j * size) + j, count - j).CopyTo(column);
            for (var k = 0; k < j; k++)
            {
                Vectors.AddMultiple(column, -factor[(k * count) + j], factor.AsSpan((k * count) + j, count - j));
            }

            var scale = column[0] > Tolerance * covariance[(j * size) + j] ? 1 / Math.Sqrt(column[0]) : 0;
            foreach (ref var entry in column)
            {
                entry *= scale;
            }
        }

        return factor;
    }

    /// <summary>Adds a normal draw with the factor's covariance.</summary>
    public static void AddDraw(double[] factor, RandomStream random, double[] values)
    {
        for (var j = 0; j < values.Length; j++)
        {
            Vectors.AddMultiple(values, random.NextNormal(), factor.AsSpan(j * values.Length, values.Length));
        }
    }
}
