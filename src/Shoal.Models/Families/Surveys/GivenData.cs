using Shoal.Models.Formulas;
using Shoal.Models.Inference;
using Shoal.Models.Surveys.Kernels;

namespace Shoal.Models.Surveys;

/// <summary>
/// The states of the surveyed sites, given their own responses. A total's variance is that of the states given the parameters, plus that
/// which the parameters bring. The seasons of a group must belong to different sites, which makes their states independent.
/// </summary>
public sealed partial class GivenData
{
    private readonly Uncertainty uncertainty;
    private readonly SurveyModel model;
    private readonly SiteKernel kernel;

    /// <summary>By season and then measure, the moments of the state given the parameters, averaged over any draws of them.</summary>
    private readonly (double[] Means, double[] Variances) fitted;

    public GivenData(SurveyModel model, Fit fit)
    {
        this.model = model;
        uncertainty = new(model, fit);
        kernel = model.Kernel();
        var points = uncertainty.Realisations();
        var length = model.Survey.Layout.SeasonCount * model.Measures.Count;
        fitted = (new double[length], new double[length]);
        foreach (var states in points.Select(at => KernelAt(at).Condition(at.Values)))
        {
            for (var i = 0; i < length; i++)
            {
                fitted.Means[i] += states.Means[i] / points.Length;
                fitted.Variances[i] += states.Variances[i] / points.Length;
            }
        }
    }

    /// <summary>
    /// By season, the probability of a measure with its interval, or the abundance with the interval of the count itself.
    /// </summary>
    public Estimate[] Seasons(int measure)
    {
        int[][] each = [.. Enumerable.Range(0, model.Survey.Layout.SeasonCount).Select(season => new[] { season })];
        return model.MeasureLink == Link.Log ? Totals(each, measure) : Means(each, measure);
    }

    /// <summary>By group of seasons, the number of animals, or of sites in the state.</summary>
    public Estimate[] Totals(IReadOnlyList<int[]> groups, int measure) =>
        [
            .. Means(groups, measure)
                .Zip(groups, (mean, seasons) =>
                    CountInterval.Of(
                        mean.Value * seasons.Length,
                        Math.Pow(mean.StandardError * seasons.Length, 2) + Sum(fitted.Variances, seasons, measure),
                        least: seasons.Sum(season => model.Seen(season, measure)),
                        most: model.MeasureLink == Link.Log ? double.PositiveInfinity : seasons.Length,
                        uncertainty.Level
                    )
                ),
        ];

    /// <summary>Each group's share of the weighted total of the groups that have the same whole.</summary>
    public Estimate[] Shares(IReadOnlyList<(int[] Seasons, double Weight, int Whole)> groups)
    {
        var means = Split(fitted.Means, power: 1);
        var variances = Split(fitted.Variances, power: 2);
        var shares = uncertainty.OfNumbers(
            at => [.. Split(KernelAt(at).Condition(at.Values).Means, power: 1).Select(x => Math.Log(x.Own / x.Others))],
            Link.Logit
        );
        return
        [
            .. shares.Select(
                (share, i) =>
                {
                    var slope = share.Value * (1 - share.Value);
                    var fromStates =
                        (variances[i].Own / Math.Pow(means[i].Own, 2))
                        + (variances[i].Others / Math.Pow(means[i].Others, 2));
                    var error = Math.Sqrt(Math.Pow(share.StandardError / slope, 2) + fromStates);
                    return slope > 0
                        ? Estimate.Wald(Link.Logit.Apply(share.Value), error, uncertainty.Level, Link.Logit)
                        : share;
                }
            ),
        ];

        (double Own, double Others)[] Split(double[] bySeason, int power)
        {
            double[] own = [.. groups.Select(group => Math.Pow(group.Weight, power) * Sum(bySeason, group.Seasons, 0))];
            var wholes = groups
                .Zip(own)
                .AggregateBy(each => each.First.Whole, 0.0, (sum, each) => sum + each.Second)
                .ToDictionary();
            return [.. groups.Zip(own, (group, part) => (part, wholes[group.Whole] - part))];
        }
    }

    private Estimate[] Means(IReadOnlyList<int[]> groups, int measure) =>
        uncertainty.OfNumbers(
            at =>
            {
                var means = KernelAt(at).Condition(at.Values).Means;
                return
                [
                    .. groups.Select(seasons => model.MeasureLink.Apply(Sum(means, seasons, measure) / seasons.Length)),
                ];
            },
            model.MeasureLink
        );

    private SiteKernel KernelAt(Realisation at) => at.Effects.IsEmpty ? kernel : at.Effects.Apply(model).Kernel();

    private double Sum(double[] bySeason, int[] seasons, int measure)
    {
        var sum = 0.0;
        var measures = model.Measures.Count;
        foreach (var season in seasons)
        {
            sum += bySeason[(season * measures) + measure];
        }

        return sum;
    }
}
