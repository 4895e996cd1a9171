using Shoal.Models.Surveys.Kernels;
using Shoal.Models.Surveys.Laws;
using Shoal.Numerics.Derivatives;

namespace Shoal.Models.Surveys;

/// <summary>An N-mixture whose visits are passes in order, each of which removes the animals that it catches.</summary>
internal sealed class RemovalModel(Survey survey, Mixture mixture) : AbundanceModel(survey, mixture)
{
    public override double Cap => 1000 * Math.Max(1, MeanResponse);

    public override double Seen(int season, int measure) => Survey.Total(Survey.Layout.VisitsIn(season));

    public override SurveyModel With(Survey survey) => new RemovalModel(survey, Mixture);

    internal override SiteKernel Kernel<T>() => StatedKernel.OfSites(this);

    private protected override SiteLaw LawOf(int site, AbundancePrior prior, Term[] detection) =>
        new RemovalLaw(prior, detection);
}
