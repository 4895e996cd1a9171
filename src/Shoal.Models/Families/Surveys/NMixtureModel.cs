using Shoal.Models.Surveys.Kernels;
using Shoal.Models.Surveys.Laws;
using Shoal.Numerics.Derivatives;

namespace Shoal.Models.Surveys;

/// <summary>Royle's (2004) N-mixture model of repeated counts. Its sum over all abundances is exact: see <see cref="Overlaps"/>.</summary>
public sealed class NMixtureModel : AbundanceModel
{
    /// <summary>The largest total count of one site. The work of <see cref="Overlaps"/> grows with its square.</summary>
    public const int MostAtOneSite = 100_000;

    private readonly Lazy<double[][]> overlaps;

    public NMixtureModel(Survey survey, Mixture mixture)
        : this(survey, mixture, null) { }

    private NMixtureModel(Survey survey, Mixture mixture, Lazy<double[][]>? overlaps)
        : base(survey, mixture) =>
        this.overlaps = overlaps
            ?? new(() =>
                [
                    .. Enumerable
                        .Range(0, survey.Layout.SiteCount)
                        .Select(site => Overlaps.LogWays(survey.ResponsesOf(survey.Layout.VisitsTo(site)))),
                ]
            );

    public override double Cap => 1000 * Math.Max(1, MeanResponse);

    public override SurveyModel With(Survey survey) =>
        new NMixtureModel(survey, Mixture, survey.Responses == Survey.Responses ? overlaps : null);

    internal double[] LogWays(int site) => overlaps.Value[site];

    internal override SiteKernel Kernel<T>() => new NMixtureKernel<T>(this);

    private protected override SiteLaw LawOf(int site, AbundancePrior prior, Term[] detection) =>
        new NMixtureLaw(prior, detection, counts =>
            Survey.ResponsesOf(Survey.Layout.VisitsTo(site)).SequenceEqual(counts)
                ? LogWays(site)
                : Overlaps.LogWays(counts)
        );
}
