using Shoal.Models.Inference;
using Shoal.Models.Yield;
using Shoal.Numerics.Derivatives;

namespace Shoal.Models.StockRecruit;

/// <summary>The reference points of a density-dependent curve whose stock and recruits are in the same units.</summary>
internal static class StockYield
{
    /// <summary>By group. Where b may be zero, no number of spawners has an upper end.</summary>
    /// <param name="whole">The model with any random terms, and its fit.</param>
    public static ReferencePoints[] Of(StockRecruitModel model, (Model Model, Fit Fit) whole)
    {
        var fit = whole.Fit;
        var uncertainty = CalibratedIntervals.UncertaintyOf(model, whole.Model, fit);
        var curve = model.Form switch
        {
            RecruitmentForm.Ricker => YieldCurve.Ricker,
            RecruitmentForm.BevertonHolt => YieldCurve.BevertonHolt,
            _ => YieldCurve.HockeyStick,
        };
        return
        [
            .. model.Groups.Select(
                (_, g) =>
                {
                    var points = ReferencePoints.Of(uncertainty, curve, unknowns =>
                        (unknowns.Reported(StockRecruitModel.Level)[g], Term.Exp(unknowns.Parameters[model.ShapeOf(g)]))
                    );
                    return points with
                    {
                        Capacity = Open(points.Capacity),
                        Smsy = Open(points.Smsy),
                        Msy = Open(points.Msy),
                        Sgen = Open(points.Sgen),
                    };

                    Estimate Open(Estimate size) =>
                        size.Value == 0
                            ? size
                            : size with
                            {
                                Lower = points.Productivity.Lower <= 1 ? 0 : size.Lower,
                                Upper = double.IsNegativeInfinity(fit.Estimates[model.ShapeOf(g)].Lower)
                                    ? double.PositiveInfinity
                                    : size.Upper,
                            };
                }
            ),
        ];
    }
}
