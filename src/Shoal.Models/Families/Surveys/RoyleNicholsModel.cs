using Shoal.Models.Surveys.Kernels;
using Shoal.Models.Surveys.Laws;
using Shoal.Numerics.Derivatives;

namespace Shoal.Models.Surveys;

/// <summary>Royle and Nichols' (2003) model of repeated detections, which are likelier where there are more animals.</summary>
public sealed class RoyleNicholsModel(Survey survey, Mixture mixture) : AbundanceModel(survey, mixture)
{
    /// <summary>The largest abundance that the sum reaches at a site with a detection.</summary>
    public const int Bound = 1000;

    /// <summary>With more probability than this at the bound, the sum has been cut short.</summary>
    private const double MaxShareAtBound = 1e-9;

    public override double Cap => Bound;

    public override SurveyModel With(Survey survey) => new RoyleNicholsModel(survey, Mixture);

    internal override bool IsHeldAtCap => false;

    public override bool IsAtCap(double[] values) =>
        base.IsAtCap(values) || Kernel().Condition(values).ShareAtBound > MaxShareAtBound;

    internal override SiteKernel Kernel<T>() => new RoyleNicholsKernel<T>(this);

    private protected override SiteLaw LawOf(int site, AbundancePrior prior, Term[] detection) =>
        new RoyleNicholsLaw(prior, detection);
}
