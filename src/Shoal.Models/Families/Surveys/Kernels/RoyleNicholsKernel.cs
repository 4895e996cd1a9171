using System.Runtime.CompilerServices;
using MathNet.Numerics;
using Shoal.Numerics.Simd;

namespace Shoal.Models.Surveys.Kernels;

/// <summary>
/// At a site with detections m counts all animals, and own[m] = sum over detections of log(1 - (1 - r)^m) - log(m!). The sum stops when
/// its terms have become negligible in every lane. A site with none has the single term of no animal caught.
/// </summary>
internal sealed class RoyleNicholsKernel<T> : AbundanceKernel<T>
    where T : unmanaged, ILanes<T>
{
    private const int Bound = RoyleNicholsModel.Bound;

    /// <summary>How far the log of a term must fall below the largest for the rest of the sum to be lost in rounding.</summary>
    private const double NegligibleFall = 38;

    /// <summary>With r above exp(-<see cref="MaxLogit"/>), the product of this many probabilities cannot underflow.</summary>
    private const int HitsPerLog = 8;
    private const double MaxLogit = 80;

    private static readonly double[] LogFactorials =
    [
        .. Enumerable.Range(0, Bound + 1).Select(SpecialFunctions.FactorialLn),
    ];

    private readonly LaneRows<T> hits;

    /// <summary>By detection in the block: r, 1 - r, and for the latest m, (1 - r)^m and its complement.</summary>
    private readonly Aligned<(T Seen, T Missed, T AllMissed, T AnySeen)> chances;

    /// <summary>By term and detection, the slope of log(1 - (1 - r)^m) by the logit of r.</summary>
    private readonly Aligned<T> slopes;

    public RoyleNicholsKernel(RoyleNicholsModel model)
        : base(
            model,
            termsAt: site => HitsAt(model.Survey, site).Count(),
            canMiss: visit => model.Survey.Responses[visit] == 0,
            Bound
        )
    {
        hits = new(model.Detection, Sites, 1, (site, _, units) => units.AddRange(HitsAt(model.Survey, site)));
        chances = new(hits.MaxRowCount);
        slopes = new(hits.MaxRowCount * Bound);
    }

    protected override T CountsCaught(int block) => T.AtMost(LargestResponse(block), 0);

    [MethodImpl(Compile.Kernel)]
    protected override int ListTerms(int block, T tilt)
    {
        var count = hits.RowCount(block);
        var isEmpty = CountsCaught(block);
        for (var hit = 0; hit < count; hit++)
        {
            var logit = Lanes.Max(hits.Predictor(block, Values, hit), -MaxLogit);
            chances[hit] = (T.Logistic(logit), T.Logistic(-logit), 1, 0);
        }

        T largest = double.NegativeInfinity;
        T term;
        var m = 0;
        do
        {
            term =
                AddAnimal(++m, count)
                + (tilt * m)
                + (Clumping is null ? default : Clumping.At(m).Value)
                - LogFactorials[m];
            Terms[m - 1] = term = T.Select(isEmpty, m == 1 ? 0 : double.NegativeInfinity, term);
            largest = Lanes.Max(largest, term);
        } while (m < Bound && count > 0 && Lanes.Any(T.LessThan(largest - NegligibleFall, term)));

        if (States is not null && m == Bound)
        {
            States.ShareAtBound = Math.Max(States.ShareAtBound, Lanes.Sum(T.Exp(term - largest)));
        }

        return m;
    }

    [MethodImpl(Compile.Kernel)]
    protected override void AddOwnScore(int block, int term, T weight, Span<T> score)
    {
        var count = hits.RowCount(block);
        for (var hit = 0; hit < count; hit++)
        {
            Derivatives<T>.AddScaled(score[hits.First..], weight * slopes[(term * count) + hit], hits.Row(block, hit));
        }
    }

    [MethodImpl(Compile.Kernel)]
    protected override void AddOwnHessian(int block, int term, T weight)
    {
        var count = hits.RowCount(block);
        for (var hit = 0; hit < count; hit++)
        {
            var slope = slopes[(term * count) + hit];
            var curvature = slope * (chances[hit].Missed - (chances[hit].Seen * (term + 1)) - slope);
            Sums.AddOuter(weight * curvature, hits.Row(block, hit), hits.First);
        }
    }

    private static IEnumerable<int> HitsAt(Survey survey, int site) =>
        survey.Layout.VisitsTo(site).All.Where(visit => survey.Responses[visit] > 0);

    /// <summary>Steps to m animals, and returns the log probability that every detection happens.</summary>
    [MethodImpl(Compile.Kernel)]
    private T AddAnimal(int m, int count)
    {
        T sum = default;
        for (var first = 0; first < count; first += HitsPerLog)
        {
            T product = 1;
            for (var hit = first; hit < Math.Min(count, first + HitsPerLog); hit++)
            {
                ref var chance = ref chances[hit];
                chance.AnySeen = T.MultiplyAdd(chance.Seen, chance.AllMissed, chance.AnySeen);
                chance.AllMissed *= chance.Missed;
                product *= chance.AnySeen;
                slopes[((m - 1) * count) + hit] = chance.Seen * chance.AllMissed * m / chance.AnySeen;
            }

            sum += T.Log(product);
        }

        return sum;
    }
}
