using Shoal.Models.Surveys.Kernels;
using Shoal.Models.Surveys.Laws;
using Shoal.Numerics.Derivatives;

namespace Shoal.Models.Surveys;

/// <summary>
/// Occupancy in one period (MacKenzie et al. 2002) or through several (MacKenzie et al. 2003). The first process gives occupancy in the
/// first period.
/// </summary>
public sealed class OccupancyModel(Survey survey) : SurveyModel(survey)
{
    public override IReadOnlyList<string> Measures { get; } = [ProcessNames.Occupancy];

    public bool IsDynamic => Survey.Layout.PeriodCount > 1;

    public override SurveyModel With(Survey survey) => new OccupancyModel(survey);

    /// <summary>The first period may have been surveyed with other gear, and so have a formula of its own.</summary>
    internal Part DetectionIn(int period) =>
        Parts.FirstOrDefault(part => period == 0 && part.Process.Name == ProcessNames.DetectionFirst) ?? this[ProcessNames.Detection];

    internal override SiteKernel Kernel<T>() => new OccupancyKernel<T>(this);

    private protected override Func<int, SiteLaw> Laws(Term[] parameters)
    {
        var (layout, first, later) = (Survey.Layout, DetectionIn(0), DetectionIn(1));
        var (colonization, persistence) = IsDynamic ? (this[ProcessNames.Colonization], this[ProcessNames.Persistence]) : (null, null);
        return site =>
        {
            var seasons = layout.Seasons(site);
            var steps = seasons with { Count = seasons.Count - 1 };
            return new OccupancyLaw(
                Parts[0].At(site, parameters),
                colonization?.At(steps, parameters) ?? [],
                persistence?.At(steps, parameters) ?? [],
                [.. seasons.All.Select((season, period) => (period == 0 ? first : later).At(layout.VisitsIn(season), parameters))]);
        };
    }
}
