using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Shoal.Numerics.Simd;

namespace Shoal.Models.Surveys.Kernels;

/// <summary>Independent yes-or-no outcomes with a logit link. A filling row is a certain success, and so adds nothing.</summary>
internal sealed class Trials<T> : LaneRows<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Each row at most doubles the running product, so this many cannot overflow it.</summary>
    private const int RowsPerLog = 64;

    /// <summary>The Hessian of this many columns is summed in registers.</summary>
    private const int NarrowWidth = 4;

    private readonly int periods;

    /// <summary>By period and row of the latest block.</summary>
    private readonly Aligned<T> variances;
    private readonly Aligned<T> scratch;

    public Trials(Part part, ReadOnlySpan<int> sites, int periods, UnitLister list, double[]? extra = null)
        : base(part, sites, periods, list, extra)
    {
        this.periods = periods;
        variances = new(periods * MaxRowCount, isPinned: false);
        scratch = new(Math.Min(MaxRowCount, RowsPerLog));
    }

    /// <summary>
    /// The log probability of a block's outcomes; adds its gradient to <paramref name="score"/>, which covers all parameters.
    /// Each row gives min(z, 0) - log(1 + exp(-|z|)), and the logs are taken together.
    /// </summary>
    [MethodImpl(Compile.Inline)]
    public T Add(int block, ReadOnlySpan<T> parameters, Span<T> score, int period = 0)
    {
        var group = (block * periods) + period;
        var own = VariancesOf(group, period);
        T sum = default;
        for (var first = 0; first < own.Length; first += RowsPerLog)
        {
            sum += AddRows(
                ref Cells(group)[first * (Width + 1)],
                own.Slice(first, Math.Min(RowsPerLog, own.Length - first)),
                parameters.Slice(First, Width),
                score.Slice(First, Width)
            );
        }

        return sum;
    }

    /// <summary>Adds a multiple of the Hessian of what <see cref="Add"/> last gave for the period.</summary>
    [MethodImpl(Compile.Kernel)]
    public void AddHessian(int block, T weight, Derivatives<T> sums, int period = 0)
    {
        var group = (block * periods) + period;
        var own = VariancesOf(group, period);
        if (Width is > 0 and <= NarrowWidth)
        {
            AddNarrowHessian(ref MemoryMarshal.GetReference(Cells(group)), own, -weight, sums);
            return;
        }

        for (var row = 0; row < own.Length; row++)
        {
            sums.AddOuter(-weight * own[row], Row(group, row), First);
        }
    }

    [MethodImpl(Compile.Inline)]
    private Span<T> VariancesOf(int group, int period) => variances.Span.Slice(period * MaxRowCount, RowCount(group));

    /// <summary>Short passes let the processor overlap more rows than one long one would.</summary>
    /// <param name="own">Receives each row's variance.</param>
    [MethodImpl(Compile.Kernel)]
    private T AddRows(ref T first, Span<T> own, ReadOnlySpan<T> coefficients, Span<T> score)
    {
        nint stride = Width + 1;
        ref var beta = ref MemoryMarshal.GetReference(coefficients);
        var logits = scratch.Span[..own.Length];
        ref var x = ref first;
        foreach (ref var each in logits)
        {
            var logit = Unsafe.Add(ref x, stride - 1);
            for (nint i = 0; i < stride - 1; i++)
            {
                logit = T.MultiplyAdd(Unsafe.Add(ref x, i), Unsafe.Add(ref beta, i), logit);
            }

            each = logit;
            x = ref Unsafe.Add(ref x, stride);
        }

        for (var row = 0; row < own.Length; row++)
        {
            own[row] = LaneMath.InlineExp(-T.Abs(logits[row]));
        }

        T sum = default;
        T productLessOne = default;
        var residuals = logits;
        for (var row = 0; row < own.Length; row++)
        {
            var logit = logits[row];
            var odds = own[row];
            var likelier = 1 / (odds + 1);
            var isUnlikely = T.LessThan(logit, 0);
            sum += isUnlikely & logit;
            productLessOne = T.MultiplyAdd(productLessOne, odds, productLessOne + odds);
            residuals[row] = T.Select(isUnlikely, likelier, odds * likelier);
            own[row] = odds * likelier * likelier;
        }

        sum -= LaneMath.InlineLog1P(productLessOne);
        for (var column = 0; column < score.Length; column++)
        {
            var total = score[column];
            nint at = column;
            foreach (ref var residual in residuals)
            {
                total = T.MultiplyAdd(residual, Unsafe.Add(ref first, at), total);
                at += stride;
            }

            score[column] = total;
        }

        return sum;
    }

    /// <summary>A column that is not there is read as the last that is, and its sums are dropped.</summary>
    [MethodImpl(Compile.Kernel)]
    private void AddNarrowHessian(ref T x, Span<T> own, T weight, Derivatives<T> sums)
    {
        nint width = Width;
        var second = Math.Min(1, width - 1);
        T aa = default,
            ba = default,
            bb = default,
            ca = default,
            cb = default,
            cc = default;
        T da = default,
            db = default,
            dc = default,
            dd = default;
        foreach (ref var variance in own)
        {
            T a = x,
                b = Unsafe.Add(ref x, second);
            T weightedA = variance * a,
                weightedB = variance * b;
            aa = T.MultiplyAdd(a, weightedA, aa);
            ba = T.MultiplyAdd(b, weightedA, ba);
            bb = T.MultiplyAdd(b, weightedB, bb);
            if (width > 2)
            {
                T c = Unsafe.Add(ref x, 2),
                    d = Unsafe.Add(ref x, width - 1);
                var weightedC = variance * c;
                ca = T.MultiplyAdd(c, weightedA, ca);
                cb = T.MultiplyAdd(c, weightedB, cb);
                cc = T.MultiplyAdd(c, weightedC, cc);
                da = T.MultiplyAdd(d, weightedA, da);
                db = T.MultiplyAdd(d, weightedB, db);
                dc = T.MultiplyAdd(d, weightedC, dc);
                dd = T.MultiplyAdd(d, variance * d, dd);
            }

            x = ref Unsafe.Add(ref x, width + 1);
        }

        // Any call here would keep the sums in memory throughout the loop.
        sums.AddToEntry(First, First, weight, aa);
        if (width > 1)
        {
            sums.AddToEntry(First + 1, First, weight, ba);
            sums.AddToEntry(First + 1, First + 1, weight, bb);
        }

        if (width > 2)
        {
            sums.AddToEntry(First + 2, First, weight, ca);
            sums.AddToEntry(First + 2, First + 1, weight, cb);
            sums.AddToEntry(First + 2, First + 2, weight, cc);
        }

        if (width > 3)
        {
            sums.AddToEntry(First + 3, First, weight, da);
            sums.AddToEntry(First + 3, First + 1, weight, db);
            sums.AddToEntry(First + 3, First + 2, weight, dc);
            sums.AddToEntry(First + 3, First + 3, weight, dd);
        }
    }
}
