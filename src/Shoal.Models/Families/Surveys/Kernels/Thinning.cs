using System.Runtime.CompilerServices;
using Shoal.Numerics.Simd;

namespace Shoal.Models.Surveys.Kernels;

/// <summary>
/// The part m (a + S - D) - k D that all the terms of an <see cref="AbundanceKernel{T}"/> have, for one block at a time. Here
/// a is the log of mean abundance, S the log probability that an animal escapes the visits that can miss it, k the negative
/// binomial's size, and D = log(1 + mu / k). Where m counts the animals caught, mu = exp(a) (1 - exp(S)); where it counts
/// all, mu = exp(a). For the Poisson, D is zero and k D is mu.
/// </summary>
internal sealed class Thinning<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>1 - exp(S) loses its digits as S nears zero, so within this its series takes over.</summary>
    private const double SeriesRange = 1e-3;

    /// <summary>Keeps the square of the odds of being missed finite.</summary>
    private const double MinSeen = 1e-150;

    private readonly bool isClumped;
    private readonly int logSize;
    private readonly LaneRows<T> abundance;
    private readonly Trials<T> misses;
    private readonly Aligned<Site> current = new(1);

    /// <summary>The gradients of S, of log(mu / k) and of a + S - D.</summary>
    private readonly Aligned<T> missGradient;
    private readonly Aligned<T> crowdGradient;
    private readonly Aligned<T> tiltGradient;

    /// <param name="canMiss">Whether a visit enters S.</param>
    public Thinning(AbundanceModel model, ReadOnlySpan<int> sites, Func<int, bool> canMiss)
    {
        isClumped = model.IsClumped;
        logSize = model.LogSize;
        abundance = LaneRows<T>.OfSites(model.Abundance, sites);
        misses = new(model.Detection, sites, 1, (site, _, units) =>
        {
            var visits = model.Survey.Layout.VisitsTo(site);
            for (var visit = visits.First; visit < visits.End; visit++)
            {
                if (canMiss(visit))
                {
                    units.Add(~visit);
                }
            }
        });
        missGradient = new(model.ParameterCount);
        crowdGradient = new(model.ParameterCount);
        tiltGradient = new(model.ParameterCount);
    }

    public ref readonly Site Current
    {
        [MethodImpl(Compile.Inline)]
        get => ref current[0];
    }

    public ReadOnlySpan<T> TiltGradient
    {
        [MethodImpl(Compile.Inline)]
        get => tiltGradient.Span;
    }

    /// <param name="countsCaught">The mask of lanes in which m counts the animals caught.</param>
    [MethodImpl(Compile.Kernel)]
    public void MoveTo(int block, ReadOnlySpan<T> values, T countsCaught)
    {
        var logMean = abundance.Predictor(block, values);
        var mean = LaneMath.InlineExp(logMean);
        foreach (ref var slope in missGradient.Span)
        {
            slope = default;
        }

        var logMissed = misses.Add(block, values, missGradient.Span);
        var missed = LaneMath.InlineExp(logMissed);
        var series = -logMissed * (1 + (logMissed * (0.5 + (logMissed * ((1.0 / 6) + (logMissed * (1.0 / 24)))))));
        var seen = T.Select(
            countsCaught,
            Lanes.Max(T.Select(T.LessThan(-SeriesRange, logMissed), series, 1 - missed), MinSeen),
            1
        );
        ref var site = ref current[0];
        site.Level = site.LevelSlope = mean * seen;
        site.Tilt = logMean + logMissed;
        site.MissOdds = countsCaught & (missed / seen);
        if (isClumped)
        {
            Clump(values[logSize], ref site);
        }

        WriteGradients(abundance.Row(block), in site);
    }

    /// <summary>Writes the gradient of this part and of g, which is linear in m and in the slope of g.</summary>
    [MethodImpl(Compile.Kernel)]
    public void WriteScore(Span<T> score, T m, T clumpingSlope)
    {
        var tilt = tiltGradient.Span[..score.Length];
        var crowd = crowdGradient.Span[..score.Length];
        var byCrowd = -Current.LevelSlope;
        for (var i = 0; i < score.Length; i++)
        {
            score[i] = T.MultiplyAdd(byCrowd, crowd[i], m * tilt[i]);
        }

        if (isClumped)
        {
            score[logSize] += clumpingSlope - Current.Level;
        }
    }

    /// <summary>Adds a multiple of their Hessian, which is linear in m and in the curvature of g.</summary>
    [MethodImpl(Compile.Kernel)]
    public void AddHessian(int block, T weight, T m, T clumpingCurvature, Derivatives<T> sums)
    {
        // k + m, times the slope of D by log(mu / k).
        ref readonly var site = ref Current;
        var byCrowd = weight * site.LevelSlope * (1 + (m * site.InverseSize));
        sums.AddOuter(-byCrowd * (1 - (site.LevelSlope * site.InverseSize)), crowdGradient.Span);
        sums.AddOuter(
            byCrowd * site.MissOdds * (1 + site.MissOdds),
            missGradient.Span.Slice(misses.First, misses.Width),
            misses.First
        );
        misses.AddHessian(block, (weight * m) + (byCrowd * site.MissOdds), sums);
        if (isClumped)
        {
            sums.AddCrossWithLast(-weight * site.LevelSlope, crowdGradient.Span[..(logSize + 1)]);
            sums.AddToEntry(logSize, logSize, weight, clumpingCurvature - site.Level);
        }
    }

    /// <summary>Turns the Poisson's quantities into the negative binomial's.</summary>
    [MethodImpl(Compile.Kernel)]
    private static void Clump(T logSize, ref Site site)
    {
        site.InverseSize = T.Exp(-logSize);
        var ratio = site.LevelSlope * site.InverseSize;
        var crowding = T.Log1P(ratio);
        site.Level = crowding / site.InverseSize;
        site.Tilt -= crowding;
        site.LevelSlope /= 1 + ratio;
    }

    /// <param name="covariates">The gradient of a, whose coefficients come first.</param>
    [MethodImpl(Compile.Kernel)]
    private void WriteGradients(ReadOnlySpan<T> covariates, in Site site)
    {
        var miss = missGradient.Span;
        var crowd = crowdGradient.Span[..miss.Length];
        var tilt = tiltGradient.Span[..miss.Length];
        var byMiss = -site.MissOdds;
        var byCrowd = -site.LevelSlope * site.InverseSize;
        for (var i = 0; i < miss.Length; i++)
        {
            var direct = i < covariates.Length ? covariates[i] : default;
            crowd[i] = isClumped && i == logSize ? -1 : T.MultiplyAdd(byMiss, miss[i], direct);
            tilt[i] = T.MultiplyAdd(byCrowd, crowd[i], miss[i] + direct);
        }
    }

    public struct Site
    {
        /// <summary>k D.</summary>
        public T Level;

        /// <summary>Its slope by log(mu), which is k mu / (k + mu).</summary>
        public T LevelSlope;

        /// <summary>a + S - D.</summary>
        public T Tilt;

        /// <summary>Minus the slope of log(mu) by S.</summary>
        public T MissOdds;
        public T InverseSize;
    }
}
