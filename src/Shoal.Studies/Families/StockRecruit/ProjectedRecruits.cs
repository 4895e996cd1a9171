using Shoal.Models.Covariates;
using Shoal.Models.Inference;
using Shoal.Models.Projection;
using Shoal.Models.StockRecruit;
using Shoal.Numerics.Derivatives;
using Shoal.Studies.Fitting;
using Shoal.Studies.Projection;
using Shoal.Studies.Results;

namespace Shoal.Studies.StockRecruit;

/// <summary>
/// Predicts each fitted year's recruits again from its own stock. They are not carried on into later stocks, since the two
/// need not be the same fish, nor in the same units.
/// </summary>
internal sealed class ProjectedRecruits(YearlyCovariates covariates, IModelSource source, WhatIfSettings settings)
    : PredictedModel<Unknowns>(source, settings)
{
    public override string Quantity => "recruitment";

    public override MethodNote Method =>
        new(
            "Each scenario edits the covariates of the fitted years, and each year keeps its estimated "
                + "stock. The result is the response on the curve, without process error and with the uncertainty of the parameters. "
                + "A change in one year's recruits is not carried into a later stock."
        );

    private bool IsLog => ((StockRecruitModel)Possible).Form != RecruitmentForm.Linear;

    public override string Subject(FittedModel fitted) => $"{(IsLog ? "geometric " : "")}mean {Quantity}";

    public override EditedCovariates Edit(Model model, Fit? fit, IReadOnlyList<CovariateEdit> edits) =>
        covariates.Table is null ? new([]) : FrameOf((StockRecruitModel)model).Describe(edits);

    protected override PredictedUnits UnitsOf(FittedModel fitted) =>
        PredictedUnits.ByYear(
            [.. ((StockRecruitModel)fitted.Model).Data.Broods.Select(brood => brood.Year)],
            IsLog ? Link.Log : Link.Identity
        ) with
        {
            IsGeometric = IsLog,
        };

    protected override Func<Unknowns, Term[]> Predictor(FittedModel fitted, IReadOnlyList<CovariateEdit> edits)
    {
        var model = (StockRecruitModel)fitted.Model;
        var frame = edits.Count == 0 ? null : FrameOf(model);
        return new EditedRecruits(model, frame?.Code([]), frame?.Code(edits)).Given;
    }

    protected override Propagate PropagationOf(FittedModel fitted)
    {
        var uncertainty = CalibratedIntervals.UncertaintyOf(
            (StockRecruitModel)fitted.Model,
            fitted.Whole.Model,
            fitted.Whole.Fit
        );
        return (link, onLink) => uncertainty.Of(onLink, link);
    }

    /// <summary>A model whose data are other analyses' results has no years until they have run, so any of the table's may be fitted.</summary>
    private EditableFrame FrameOf(StockRecruitModel model)
    {
        BroodKey[] years =
            model.Data.Broods.Count > 0
                ? [.. model.Data.Broods.Select((brood, t) => new BroodKey(model.Data.Labels?[t], brood.Year))]
                : [.. BroodKey.InOrder(covariates.Positions.Keys)];
        var values = covariates.ValuesIn(years);
        return new(new(covariates.Formula, values), values, Array.ConvertAll(years, key => key.Year));
    }
}
