using System.Runtime.CompilerServices;
using Shoal.Numerics;
using Shoal.Numerics.Simd;

namespace Shoal.Models.Surveys.Kernels;

/// <summary>Class c has probability Phi(u[c - 1]) - Phi(u[c]), where each u is linear in the state's coefficients and the widths.</summary>
internal sealed class OrderedProbitKernel<T> : ClassKernel<T>
    where T : unmanaged, ILanes<T>
{
    private readonly LaneRows<T>[] thresholds;
    private readonly Aligned<T> curvatures;
    private readonly Aligned<T> slopes;

    public OrderedProbitKernel(OrderedProbitModel model)
        : base(model)
    {
        thresholds = new LaneRows<T>[model.Classes - 1];
        foreach (var c in Enumerable.Range(0, thresholds.Length))
        {
            thresholds[c] = LaneRows<T>.OfSites(
                model.Parts[0],
                Sites,
                [.. Enumerable.Range(0, model.Classes - 2).Select(i => i < c ? -1.0 : 0)]
            );
        }

        curvatures = new(2 * model.Classes);
        slopes = new(model.Classes * thresholds[0].Width);
    }

    [MethodImpl(Compile.Kernel)]
    protected override T AddShare(int block, int state, Span<T> score)
    {
        var upper = state > 0 ? thresholds[state - 1].Predictor(block, Values) : default;
        var lower = state < thresholds.Length ? thresholds[state].Predictor(block, Values) : default;
        var logShare =
            state == 0 ? T.LogNormalCdf(-lower)
            : state == thresholds.Length ? T.LogNormalCdf(upper)
            : OrderedProbitModel.LogBetween(upper, lower);
        for (var side = 0; side < 2; side++)
        {
            if (thresholds.ElementAtOrDefault(state - 1 + side) is { } rows)
            {
                var u = side == 0 ? upper : lower;
                var slope = T.Exp((u * u * -0.5) - Special.HalfLogTwoPi - logShare) * (1 - (2 * side));
                curvatures[(2 * state) + side] = -u * slope;
                Derivatives<T>.AddScaled(score, slope, rows.Row(block));
            }
        }

        score[..thresholds[0].Width].CopyTo(SlopeOf(state));
        return logShare;
    }

    [MethodImpl(Compile.Kernel)]
    protected override void AddShareHessian(int block, int state, T weight)
    {
        Sums.AddOuter(-weight, SlopeOf(state));
        for (var side = 0; side < 2; side++)
        {
            if (thresholds.ElementAtOrDefault(state - 1 + side) is { } rows)
            {
                Sums.AddOuter(weight * curvatures[(2 * state) + side], rows.Row(block));
            }
        }
    }

    private Span<T> SlopeOf(int state) => slopes.Span.Slice(state * thresholds[0].Width, thresholds[0].Width);
}
