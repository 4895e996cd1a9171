using System.Runtime.CompilerServices;
using Shoal.Numerics.Simd;

namespace Shoal.Models.Surveys.Kernels;

/// <summary>m counts the different animals caught, and own[m] = log(ways[m]) + sum(count * logit of detection).</summary>
internal sealed class NMixtureKernel<T> : AbundanceKernel<T>
    where T : unmanaged, ILanes<T>
{
    private readonly int[] starts;
    private readonly Aligned<T> logWays;
    private readonly Run detection;

    /// <summary>By block, the sum over visits of the count times each column of detection, and then times its offset.</summary>
    private readonly Aligned<T> caught;

    public NMixtureKernel(NMixtureModel model)
        : base(model, termsAt: site => model.LogWays(site).Length, canMiss: _ => true, MaxCaught(model))
    {
        var survey = model.Survey;
        var matrix = model.Detection.Process.Matrix;
        detection = model.Detection.Coefficients;
        starts = new int[BlockCount + 1];
        for (var block = 0; block < BlockCount; block++)
        {
            starts[block + 1] = starts[block] + model.LogWays(Sites[((block + 1) * T.Count) - 1]).Length;
        }

        logWays = new(starts[^1], isPinned: false);
        logWays.Span.Fill(double.NegativeInfinity);
        for (var i = 0; i < Sites.Length; i++)
        {
            Lanes.Scatter(model.LogWays(Sites[i]), logWays.Span[starts[i / T.Count]..], i % T.Count);
        }

        caught = Pack(SumCaught, detection.Count + 1);

        double SumCaught(int site, int column)
        {
            var visits = survey.Layout.VisitsTo(site);
            var sum = 0.0;
            for (var visit = visits.First; visit < visits.End; visit++)
            {
                sum +=
                    survey.Responses[visit]
                    * (column < detection.Count ? matrix.Row(visit)[column] : matrix.Offset(visit));
            }

            return sum;
        }
    }

    protected override bool OwnScoreVaries => false;

    protected override T CountsCaught(int block) => ~default(T);

    [MethodImpl(Compile.Kernel)]
    protected override int ListTerms(int block, T tilt)
    {
        var sums = CaughtIn(block);
        var logOdds = sums[^1];
        for (var i = 0; i < detection.Count; i++)
        {
            logOdds = T.MultiplyAdd(sums[i], Values[detection.First + i], logOdds);
        }

        var ways = logWays.Span[starts[block]..starts[block + 1]];
        var terms = Terms[..ways.Length];
        var m = LargestResponse(block);
        for (var term = 0; term < ways.Length; term++, m += 1)
        {
            terms[term] = ways[term] + T.MultiplyAdd(m, tilt, logOdds);
        }

        for (var term = 0; term < ways.Length && Clumping is not null; term++)
        {
            terms[term] += Clumping.At(LargestResponse(block) + term).Value;
        }

        return ways.Length;
    }

    [MethodImpl(Compile.Kernel)]
    protected override void AddOwnScore(int block, int term, T weight, Span<T> score) =>
        Derivatives<T>.AddScaled(score[detection.First..], weight, CaughtIn(block)[..^1]);

    private static int MaxCaught(NMixtureModel model) =>
        (int)
            model.Survey.Sites.Max(site =>
                Math.Min(model.Seen(site, 0), NMixtureModel.MostAtOneSite) + model.LogWays(site).Length
            );

    [MethodImpl(Compile.Inline)]
    private Span<T> CaughtIn(int block) => caught.Span.Slice(block * (detection.Count + 1), detection.Count + 1);
}
