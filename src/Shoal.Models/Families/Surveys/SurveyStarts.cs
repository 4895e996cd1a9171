using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using Shoal.Models.Inference;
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
            { Survey.Layout.PeriodCount: > 1 } => Scattered(model),
            _ => Steepened(model, best.Values).Concat(Scattered(model)),
        };

    /// <summary>The same scatter every time, so that a fit depends on its data alone.</summary>
    public static IEnumerable<double[]> Scattered(SurveyModel model)
    {
        var random = RandomKey.FromSeed(0).Open();
        var count = Math.Min(
            ScatteredStartsPerFormula * model.Parts.Count,
            VisitsForAllStarts / model.Survey.Layout.VisitCount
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
        double[] start = [.. peak];
        foreach (var part in model.Parts.Where(part => part.Process is { Grain: Grain.Site, Matrix.ColumnCount: > 1 }))
        {
            double[] predictors = [.. part.Predictors(peak)];
            var factor = SteepSpread / predictors.PopulationStandardDeviation();
            var empty = predictors.Average(predictor => Link.Logit.Invert(-predictor));
            var threshold = ArrayStatistics.QuantileInplace(predictors, empty);
            foreach (var i in part.Coefficients.All.Where(_ => factor > 1 && double.IsFinite(factor)))
            {
                start[i] = factor * (peak[i] - (threshold * part.Process.Scale.Constant[i - part.First]));
            }
        }

        return start.SequenceEqual(peak) ? [] : [start];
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
