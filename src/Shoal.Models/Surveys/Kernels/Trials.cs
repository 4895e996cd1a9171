using System.Runtime.CompilerServices;
using Shoal.Numerics.Simd;

namespace Shoal.Models.Surveys.Kernels;

/// <summary>Independent yes-or-no outcomes with a logit link. A filling row is a certain success, and so adds nothing.</summary>
internal sealed class Trials<T> : LaneRows<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Each row at most doubles the running product, so this many cannot overflow it.</summary>
    private const int RowsPerLog = 512;

    private readonly Aligned<T> variances;

    public Trials(Part part, ReadOnlySpan<int> sites, int periods, UnitLister list, double[]? extra = null)
        : base(part, sites, periods, list, extra, filler: double.PositiveInfinity) => variances = new(RowCount);

    /// <summary>
    /// The log probability of a group's outcomes; adds its gradient to <paramref name="score"/>, which covers all parameters.
    /// Each row gives min(z, 0) - log(1 + exp(-|z|)), and the logs are taken together.
    /// </summary>
    [MethodImpl(Compile.Kernel)]
    public T Add(int group, ReadOnlySpan<T> parameters, Span<T> score)
    {
        var rows = RowsOf(group);
        var own = score[First..];
        T sum = default;
        for (var first = rows.First; first < rows.End; first += RowsPerLog)
        {
            T productLessOne = default;
            for (var row = first; row < Math.Min(rows.End, first + RowsPerLog); row++)
            {
                var logit = Predictor(row, parameters);
                var odds = T.Exp(-T.Abs(logit));
                var (likelier, isUnlikely) = (1 / (odds + 1), T.LessThan(logit, 0));
                sum += isUnlikely & logit;
                productLessOne = T.MultiplyAdd(productLessOne, odds, productLessOne + odds);
                variances[row] = odds * likelier * likelier;
                Derivatives<T>.AddScaled(own, T.Select(isUnlikely, likelier, odds * likelier), Row(row));
            }

            sum -= T.Log1P(productLessOne);
        }

        return sum;
    }

    /// <summary>Adds a multiple of the Hessian of what <see cref="Add"/> last gave for the group.</summary>
    [MethodImpl(Compile.Kernel)]
    public void Curve(int group, T weight, Derivatives<T> sums)
    {
        var rows = RowsOf(group);
        for (var row = rows.First; row < rows.End; row++)
        {
            sums.Curve(-weight * variances[row], Row(row), First);
        }
    }
}
