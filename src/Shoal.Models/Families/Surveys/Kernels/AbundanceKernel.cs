using System.Runtime.CompilerServices;
using Shoal.Numerics.Simd;

namespace Shoal.Models.Surveys.Kernels;

/// <summary>
/// Sums over a whole number m at each site the terms exp(own[m] + thinning(m) + g(m)), and adds any structural zero. See
/// <see cref="Thinning{T}"/>, and for g, which is zero for the Poisson, <see cref="ClumpingTable{T}"/>.
/// </summary>
internal abstract class AbundanceKernel<T> : SiteKernel<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>A term with a smaller share than this in every lane leaves the derivatives as they are.</summary>
    private const double Negligible = 1e-16;

    private readonly bool isInflated;
    private readonly int logSize;
    private readonly Thinning<T> thinning;
    private readonly Aligned<T> largestResponse;
    private readonly Aligned<T> terms;
    private readonly Aligned<T> meanScore;
    private readonly Aligned<T> scratch;
    private readonly Aligned<Posterior> posterior = new(1);

    /// <param name="termsAt">By site, a measure of the work of its sum. Sites are taken in rising order of it.</param>
    /// <param name="canMiss">Whether a visit can miss an animal.</param>
    /// <param name="maxCount">The largest m, which is also no less than the number of terms less one.</param>
    protected AbundanceKernel(AbundanceModel model, Func<int, int> termsAt, Func<int, bool> canMiss, int maxCount)
        : base(model, site => ((long)termsAt(site) << 32) + model.Survey.Layout.VisitsTo(site).Count)
    {
        isInflated = model.IsInflated;
        logSize = model.LogSize;
        thinning = new(model, Sites, canMiss);
        largestResponse = Pack((site, _) => model.Survey.Largest(model.Survey.Layout.VisitsTo(site)));
        terms = new(maxCount + 1, isPinned: false);
        meanScore = new(Dimension);
        scratch = new(Dimension);
        Clumping = model.IsClumped ? new(maxCount) : null;
    }

    /// <summary>The block's terms: their logs as they are listed, and afterwards their shares of the sum.</summary>
    protected Span<T> Terms
    {
        [MethodImpl(Compile.Inline)]
        get => terms.Span;
    }

    protected ClumpingTable<T>? Clumping { get; }

    /// <summary>Whether the gradient of the own part differs between terms. If not, the part must be linear in the parameters.</summary>
    protected virtual bool OwnScoreVaries => true;

    [MethodImpl(Compile.Inline)]
    protected T LargestResponse(int block) => largestResponse[block];

    /// <summary>The mask of lanes in which m counts the animals caught.</summary>
    protected abstract T CountsCaught(int block);

    /// <summary>Writes own[m] + m tilt + g(m) into <see cref="Terms"/>, for m upward from the largest response; returns how many.</summary>
    protected abstract int ListTerms(int block, T tilt);

    /// <summary>Adds a multiple of the gradient of the term's own part to a score.</summary>
    protected abstract void AddOwnScore(int block, int term, T weight, Span<T> score);

    /// <summary>Adds a multiple of the Hessian of the term's own part.</summary>
    protected virtual void AddOwnHessian(int block, int term, T weight) { }

    protected override void Prepare(ReadOnlySpan<double> point) => Clumping?.Reset(point[logSize]);

    [MethodImpl(Compile.Kernel)]
    protected sealed override T Add(int block)
    {
        thinning.MoveTo(block, Values, CountsCaught(block));
        var count = ListTerms(block, thinning.Current.Tilt);
        ref var given = ref posterior[0];
        var logLikelihood = Weigh(block, count, ref given) - thinning.Current.Level;
        thinning.WriteScore(meanScore.Span, given.Mean, given.ClumpingSlope);
        for (var term = 0; term < (OwnScoreVaries ? count : 1); term++)
        {
            if (!OwnScoreVaries || Matters(term))
            {
                AddOwnScore(block, term, OwnScoreVaries ? terms[term] : 1, meanScore.Span);
            }
        }

        // The chance, given the responses, that the site is not a structural zero.
        T habitable = 1;
        if (isInflated)
        {
            logLikelihood = Inflate(block, logLikelihood, out habitable);
        }

        Sums.AddGradient(habitable, meanScore.Span);
        if (WantsHessian)
        {
            thinning.AddHessian(block, habitable, given.Mean, given.ClumpingCurvature, Sums);
            if (count > 1)
            {
                AddCovariance(block, count, habitable, in given);
            }
        }

        if (States is not null)
        {
            RecordAbundance(block, habitable, in given);
        }

        return logLikelihood;
    }

    [MethodImpl(Compile.Inline)]
    private bool Matters(int term) => Lanes.Any(T.LessThan(Negligible, terms[term]));

    /// <summary>Turns the terms into shares and takes their moments; returns the log of their sum.</summary>
    [MethodImpl(Compile.Kernel)]
    private T Weigh(int block, int count, ref Posterior given)
    {
        given = default;
        given.Mean = largestResponse[block];
        var logSum = terms[0];

        // Most sites did not catch animals on two visits, and have a single term.
        if (count == 1)
        {
            terms[0] = 1;
        }
        else
        {
            logSum = Normalise(Terms[..count], ref given);
        }

        for (var term = 0; term < count && Clumping is not null; term++)
        {
            if (Matters(term))
            {
                var (_, slope, curvature) = Clumping.At(largestResponse[block] + term);
                given.ClumpingSlope += terms[term] * slope;
                given.ClumpingCurvature += terms[term] * curvature;
            }
        }

        return logSum;
    }

    [MethodImpl(Compile.Kernel)]
    private static T Normalise(Span<T> shares, ref Posterior given)
    {
        T largest = double.NegativeInfinity;
        foreach (var term in shares)
        {
            largest = Lanes.Max(largest, term);
        }

        T total = default;
        foreach (ref var term in shares)
        {
            total += term = LaneMath.InlineExp(term - largest);
        }

        var reciprocal = 1 / total;
        T first = default;
        T second = default;
        for (var i = 0; i < shares.Length; i++)
        {
            var share = shares[i] *= reciprocal;
            first += share * i;
            second += share * i * i;
        }

        given.Mean += first;
        given.Variance = Lanes.Max(second - (first * first), 0);
        return largest + T.Log(total);
    }

    [MethodImpl(Compile.Kernel)]
    private T Inflate(int block, T logLikelihood, out T habitable)
    {
        var last = Dimension - 1;
        var logit = Values[last];
        var zero = T.Logistic(logit);
        var isEmpty = T.AtMost(largestResponse[block], 0);
        habitable = T.Select(isEmpty, T.Logistic(logLikelihood - logit), 1);
        Sums.AddGradient(1 - habitable - zero, [1], last);
        if (WantsHessian)
        {
            meanScore.Span.CopyTo(scratch.Span);
            scratch[last] = -1;
            Sums.AddOuter(habitable * (1 - habitable), scratch.Span);
            Sums.AddToEntry(last, last, -zero, 1 - zero);
        }

        return T.Select(isEmpty, logit + T.Softplus(logLikelihood - logit), logLikelihood) - T.Softplus(logit);
    }

    /// <summary>The covariance of the terms' scores. Where they vary only with m and the slope of g, it follows from theirs.</summary>
    [MethodImpl(Compile.Kernel)]
    private void AddCovariance(int block, int count, T habitable, in Posterior given)
    {
        if (OwnScoreVaries)
        {
            AddCovarianceByTerm(block, count, habitable);
            return;
        }

        Sums.AddOuter(habitable * given.Variance, thinning.TiltGradient);
        if (Clumping is null)
        {
            return;
        }

        T covariance = default;
        T variance = default;
        for (var term = 0; term < count; term++)
        {
            if (Matters(term))
            {
                var m = largestResponse[block] + term;
                var excess = Clumping.At(m).Slope - given.ClumpingSlope;
                covariance += terms[term] * excess * (m - given.Mean);
                variance += terms[term] * excess * excess;
            }
        }

        Sums.AddCrossWithLast(habitable * covariance, thinning.TiltGradient[..(logSize + 1)]);
        Sums.AddToEntry(logSize, logSize, habitable, variance);
    }

    [MethodImpl(Compile.Kernel)]
    private void AddCovarianceByTerm(int block, int count, T habitable)
    {
        for (var term = 0; term < count; term++)
        {
            if (Matters(term))
            {
                var m = largestResponse[block] + term;
                thinning.WriteScore(scratch.Span, m, Clumping is null ? default : Clumping.At(m).Slope);
                AddOwnScore(block, term, 1, scratch.Span);
                Derivatives<T>.AddScaled(scratch.Span, -1, meanScore.Span);
                Sums.AddOuter(habitable * terms[term], scratch.Span);
                AddOwnHessian(block, term, habitable * terms[term]);
            }
        }
    }

    [MethodImpl(Compile.Kernel)]
    private void RecordAbundance(int block, T habitable, in Posterior given)
    {
        // The animals never caught are Poisson, or negative binomial with size k + m.
        var inverseSize = thinning.Current.InverseSize;
        var uncaught = CountsCaught(block) & T.Exp(thinning.Current.Tilt);
        var growth = 1 + (uncaught * inverseSize);
        var hidden = uncaught * (1 + (given.Mean * inverseSize));
        var mean = given.Mean + hidden;
        var variance = (given.Variance * growth * growth) + (hidden * growth);
        Record(block, 0, 0, habitable * mean, habitable * (variance + ((1 - habitable) * mean * mean)));
    }

    /// <summary>Given the responses, the mean and variance of m and the means of the derivatives of g.</summary>
    private struct Posterior
    {
        public T Mean;
        public T Variance;
        public T ClumpingSlope;
        public T ClumpingCurvature;
    }
}
