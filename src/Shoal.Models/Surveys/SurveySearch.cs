using MathNet.Numerics.LinearAlgebra;
using Shoal.Models.Inference;
using Shoal.Models.Surveys.Kernels;
using Shoal.Numerics.Optimisation;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Surveys;

/// <summary>Maximum likelihood for a survey model: several starts, a cap on abundance, and errors that allow for bounds.</summary>
internal sealed class SurveySearch
{
    /// <summary>Small surveys are the ones with several optima, and the ones that can afford more starts.</summary>
    private const int VisitsForAllStarts = 15_000;
    private const int ScatteredStartsPerFormula = 12;

    private static readonly double[] Leanings = [0, 1.5, -1.5];

    private readonly SurveyModel model;
    private readonly SiteKernel kernel;

    public SurveySearch(SurveyModel model)
    {
        (this.model, kernel) = (model, model.Kernel());
        kernel.AnticipatesHessian = true;
    }

    public Maximum Maximise(IReadOnlyList<double>? start, IReadOnlyList<double?>? held)
    {
        var best = Maximum.Best((start is null ? UsualStarts() : [start]).Select(each => Climb(each, held)));
        if (start is null && model.HasDetections && !(model is AbundanceModel runaway && runaway.IsAtCap(best.Values)))
        {
            best = Maximum.Best(ScatteredStarts().Select(each => Climb(each, held)).Prepend(best));
        }

        return held is null && model is NMixtureModel counts && counts.IsAtCap(best.Values) ? AtCap(counts, best.Values) : best;
    }

    public Fit Estimate(double level)
    {
        var maximum = Maximise(null, null);
        var (values, resolution) = (maximum.Values, new Resolution(model, maximum.Values, kernel));
        return new()
        {
            Values = values,
            Estimates = [.. model.Parameters.Select((parameter, i) => !model.HasDetections ? Inference.Estimate.Bare(double.NaN)
                : resolution.IsUnseen(i) ? Inference.Estimate.Bare(values[i])
                : parameter.Interval(values[i], Math.Sqrt(resolution.Covariance[i, i]), level))],
            LogLikelihood = maximum.LogLikelihood,
            ObservationCount = model.ObservationCount,
            Level = level,
            Covariance = resolution.Covariance.ToRowMajorArray(),
            Warnings = [.. SurveyWarnings.ForMaximum(model, maximum, resolution), .. Unbounded(maximum, level)],
        };
    }

    private Maximum Climb(IReadOnlyList<double> start, IReadOnlyList<double?>? held) =>
        MaximumLikelihood.Search(model, start, held, kernel);

    /// <summary>The parameters' own starts, then those of a common species that is hard to see, and then the reverse.</summary>
    private IEnumerable<IReadOnlyList<double>> UsualStarts() =>
        Leanings.Select(leaning => Moved(process => process.Scale.Constant * (process.Grain == Grain.Visit ? -leaning : leaning)));

    /// <summary>The same scatter every time, so that a fit depends on its data alone.</summary>
    private IEnumerable<double[]> ScatteredStarts()
    {
        var random = RandomKey.FromSeed(0).Open();
        var count = Math.Min(ScatteredStartsPerFormula * model.Parts.Count, VisitsForAllStarts / model.Survey.Layout.VisitCount);
        return Enumerable.Range(0, count).Select(start => Moved(process =>
        {
            var spread = (1 + (start % 4)) * (process.Link == Link.Logit ? 1 : 1.0 / 3);
            return process.Scale.Basis * Vector<double>.Build.Dense(process.Matrix.ColumnCount, _ => spread * random.NextNormal());
        }));
    }

    private double[] Moved(Func<Process, Vector<double>> move)
    {
        var point = Vector<double>.Build.DenseOfEnumerable(model.Parameters.Select(parameter => parameter.Start));
        foreach (var part in model.Parts)
        {
            point.SetSubVector(
                part.First, part.Coefficients.Count, point.SubVector(part.First, part.Coefficients.Count) + move(part.Process));
        }

        return [.. point];
    }

    /// <summary>The best fit with abundance held at its cap.</summary>
    private Maximum AtCap(AbundanceModel counts, double[] values)
    {
        var move = counts.MoreAndHarderToCatch();
        var level = counts.Abundance.Coefficients.All.MaxBy(i => Math.Abs(move[i]));
        Maximum capped = new(values, double.NaN, StopReason.InvalidStart);

        // Holding one coefficient lets the slopes shift the mean a little, which a second round takes back.
        for (var round = 0; round < 2; round++)
        {
            var distance = Math.Log(counts.Cap / counts.MeanAbundance(capped.Values));
            double[] start = [.. capped.Values.Zip(move, (value, step) => value + (distance * step))];
            capped = Climb(start, [.. start.Select((value, i) => i == level ? value : (double?)null)]);
        }

        return counts.IsAtCap(capped.Values) && double.IsFinite(capped.LogLikelihood) ? capped : Climb(values, null);
    }

    /// <summary>Warns when the estimate is finite but the likelihood ratio cannot rule out an abundance at the cap.</summary>
    private IEnumerable<Warning> Unbounded(Maximum maximum, double level)
    {
        if (model is NMixtureModel { HasDetections: true } counts && !counts.IsAtCap(maximum.Values)
            && AtCap(counts, maximum.Values) is var capped && counts.IsAtCap(capped.Values)
            && 2 * (maximum.LogLikelihood - capped.LogLikelihood) < Math.Pow(Inference.Estimate.Reach(level), 2))
        {
            yield return new(Warning.AbundanceBound, $"The data put no upper limit on abundance: {counts.Cap:N0} animals at a site, each "
                + "rarely caught, fit nearly as well, so the intervals for abundance and detection are too narrow. Read abundance as a "
                + "relative index, or try another mixture or more visits.");
        }
    }
}
