using Shoal.Models.Surveys.Kernels;
using Shoal.Models.Surveys.Laws;
using Shoal.Numerics.Derivatives;

namespace Shoal.Models.Surveys;

/// <summary>
/// Sites that are empty, low or high, through periods (MacKenzie et al. 2009). The first period is as in a
/// <see cref="MultistateModel"/>. From class m, a site is next occupied with one probability, and is then high with another:
/// <code>P(next = 0, 1, 2) = 1 - occupied[m], occupied[m] (1 - high[m]), occupied[m] high[m]</code>
/// </summary>
internal sealed class DynamicMultistateModel(Survey survey) : ClassModel(survey, classes: 3)
{
    /// <summary>By the class that a step leaves, the names of its two formulas.</summary>
    public static IReadOnlyList<(string Occupied, string High)> Steps { get; } =
    [
        (ProcessNames.Colonization, "high_after_empty"),
        ("persistence_low", "high_after_low"),
        ("persistence_high", "high_after_high"),
    ];

    public override IReadOnlyList<string> Measures { get; } = [ProcessNames.Occupancy, "low", "high"];

    public override SurveyModel With(Survey survey) => new DynamicMultistateModel(survey);

    internal override SiteKernel Kernel<T>() => StatedKernel.OfSites(this);

    private protected override Func<int, SiteLaw> Laws(Term[] parameters)
    {
        var lawOf = VisitLaws(parameters);
        var steps = Steps.Select(names => (Occupied: this[names.Occupied], High: this[names.High])).ToList();
        return site =>
        {
            var seasons = Survey.Layout.Seasons(site);
            var first = LogShares(site, parameters);
            var chain = new HiddenChain(
                Shares(Parts[0].At(site, parameters), Parts[1].At(site, parameters)),
                seasons.Count,
                (step, from) =>
                    Shares(
                        steps[from].Occupied.At(seasons.First + step, parameters),
                        steps[from].High.At(seasons.First + step, parameters)
                    )
            );
            return new ClassChainLaw(
                chain,
                [.. seasons.All.Select(season => lawOf(Survey.Layout.VisitsIn(season), first))]
            );
        };
    }

    private static Term[] Shares(Term occupied, Term high) =>
        [
            Term.Logistic(-occupied),
            Term.Logistic(occupied) * Term.Logistic(-high),
            Term.Logistic(occupied) * Term.Logistic(high),
        ];
}
