using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using Shoal.Models.Inference;
using Shoal.Models.Surveys.Kernels;
using Shoal.Numerics.Optimisation;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Surveys;

/// <summary>Where the searches of a survey model begin.</summary>
internal static class SurveyStarts
{
    /// <summary>Small surveys are the ones with several optima, and the ones that can afford more starts.</summary>
    private const int VisitsForAllStarts = 15_000;
    private const int ScatteredStartsPerFormula = 12;

    /// <summary>
    /// An abundance model is not scattered if no move of a predictor has a larger standard error than this. In trials on
    /// real and simulated counts, scattering found no better or rival peak below twice as much.
    /// </summary>
    private const double WellDetermined = 0.15;

    /// <summary>The standard deviation among sites of a steep start's predictor. On real tows, 3 and 5 found fewer peaks.</summary>
    private const double SteepSpread = 8;

    /// <summary>The upper 1% point of chi-squared for <see cref="Bins"/> less the two that a fit takes.</summary>
    private const double MaxMisfit = 20;
    private const int Bins = 10;

    /// <summary>Among very many sites the slightest misfit is significant. Those that hid a peak were 0.09 a site or more.</summary>
    private const double MaxMisfitPerSite = 0.02;

    /// <summary>However large a survey, a formula that misses the shape of its occupancy can have several peaks.</summary>
    private const int MinScatteredOnMisfit = 12;

    private static readonly double[] Leanings = [0, 1.5, -1.5];

    /// <summary>The parameters' own starts, then those of a common species that is hard to see, and then the reverse.</summary>
    public static IEnumerable<double[]> Usual(SurveyModel model) =>
        Leanings.Select(leaning =>
            Moved(model, process => process.Scale.Constant * (process.Grain == Grain.Visit ? -leaning : leaning))
        );

    /// <summary>The starts that are worth a climb, given the best peak above the usual ones.</summary>
    public static IEnumerable<double[]> After(SurveyModel model, Maximum best) =>
        model switch
        {
            { HasDetections: false } => [],
            AbundanceModel counts => counts.IsAtCap(best.Values) || IsWellDetermined(model, best)
                ? []
                : Scattered(model),
            OccupancyModel { IsDynamic: false }
                when Misfit(model, best) > Math.Max(MaxMisfit, MaxMisfitPerSite * model.ObservationCount) => Steepened(
                    model,
                    best.Values
                )
                .Concat(Scattered(model, MinScatteredOnMisfit)),

            // Either of its two state formulas may miss its shape, and no one test shows it.
            MultistateModel => Scattered(model, MinScatteredOnMisfit),
            _ => Scattered(model),
        };

    /// <summary>The same scatter every time, so that a fit depends on its data alone.</summary>
    public static IEnumerable<double[]> Scattered(SurveyModel model, int minCount = 0)
    {
        var random = RandomKey.FromSeed(0).Open();
        var count = Math.Min(
            ScatteredStartsPerFormula * model.Parts.Count,
            Math.Max(minCount, VisitsForAllStarts / model.Survey.Layout.VisitCount)
        );
        return Enumerable
            .Range(0, count)
            .Select(start => Moved(model, process =>
                {
                    var spread = (1 + (start % 4)) * (process.Link == Link.Logit ? 1 : 1.0 / 3);
                    return process.Scale.Basis
                        * Vector<double>.Build.Dense(process.Matrix.ColumnCount, _ => spread * random.NextNormal());
                }));
    }

    /// <summary>
    /// Where occupancy is not monotone in a covariate, a gentle slope and a sharp threshold can both be peaks, however many
    /// the sites. The usual starts are flat, and tend to find only the first. This one ranks the sites as the peak does,
    /// and puts a threshold where it leaves the same share of them occupied.
    /// </summary>
    private static IEnumerable<double[]> Steepened(SurveyModel model, double[] peak)
    {
        var state = model.Parts[0];
        double[] predictors = [.. state.Predictors(peak)];
        var factor = SteepSpread / predictors.PopulationStandardDeviation();
        var empty = predictors.Average(predictor => Link.Logit.Invert(-predictor));
        var threshold = ArrayStatistics.QuantileInplace(predictors, empty);
        if (factor > 1 && double.IsFinite(factor) && state.Coefficients.Count > 1)
        {
            yield return
            [
                .. state.Process.Scale.Constant.Select((constant, i) => factor * (peak[i] - (threshold * constant))),
                .. peak[state.Coefficients.End..],
            ];
        }
    }

    /// <summary>
    /// After Hosmer and Lemeshow: with the sites in bins by their expected occupancy, the sum of each bin's squared score. A
    /// site's residual is its occupancy given its visits, less that expected.
    /// </summary>
    private static double Misfit(SurveyModel model, Maximum peak)
    {
        var state = model.Parts[0];
        var given = (peak.Likelihood?.Natural as SiteKernel ?? model.Kernel()).Condition(peak.Values).Means;
        int[] sites = [.. model.Survey.Sites];
        var expected = Array.ConvertAll(sites, site =>
            Link.Logit.Invert(state.Process.Matrix.Predictor(state.Process.RowOf(site), peak.Values))
        );
        Array.Sort(expected, sites);
        var bins = new (double Sum, double Squares)[Bins];
        for (var i = 0; i < sites.Length; i++)
        {
            var residual = given[sites[i]] - expected[i];
            bins[i * Bins / sites.Length].Sum += residual;
            bins[i * Bins / sites.Length].Squares += residual * residual;
        }

        return bins.Where(bin => bin.Squares > 0).Sum(bin => bin.Sum * bin.Sum / bin.Squares);
    }

    private static bool IsWellDetermined(SurveyModel model, Maximum best) =>
        best is { Reason: StopReason.Converged, Rivals: [] }
        && model.InformationAt(best.Values, best.Likelihood?.Natural).Moves.All(each => each.Error < WellDetermined);

    private static double[] Moved(SurveyModel model, Func<Process, Vector<double>> move)
    {
        double[] point = [.. model.Parameters.Select(parameter => parameter.Start)];
        foreach (var (process, first) in model.Parts)
        {
            foreach (var (column, shift) in move(process).Index())
            {
                point[first + column] += shift;
            }
        }

        return point;
    }
}
