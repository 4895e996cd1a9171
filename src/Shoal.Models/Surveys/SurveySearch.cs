using MathNet.Numerics.LinearAlgebra;
using Shoal.Models.Inference;
using Shoal.Models.Surveys.Kernels;
using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Optimisation;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Surveys;

/// <summary>Maximum likelihood for a survey model: several starts, a cap on abundance, and errors that allow for bounds.</summary>
internal sealed class SurveySearch(SurveyModel model)
{
    /// <summary>Small surveys are the ones with several optima, and the ones that can afford more starts.</summary>
    private const int VisitsForAllStarts = 40_000;
    private const int MostScatteredStarts = 40;

    private readonly SiteKernel kernel = model.Kernel();

    public Maximum Maximise(IReadOnlyList<double>? start, IReadOnlyList<double?>? held)
    {
        var best = (start is null ? Starts() : [start]).Select(each => Climb(each, held)).Aggregate(Better);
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
            Warnings = [.. SurveyWarnings.For(model, maximum, resolution).Concat(Unbounded(maximum, level))],
        };
    }

    /// <summary>A later start must win by more than rounding, so that the choice among equal optima is steady.</summary>
    private static Maximum Better(Maximum best, Maximum next)
    {
        var margin = next.Reason == best.Reason ? 1e-7 : next.Reason == StopReason.Converged ? -1e-4 : 1e-4;
        return !double.IsFinite(best.LogLikelihood) || next.LogLikelihood > best.LogLikelihood + margin ? next : best;
    }

    private Maximum Climb(IReadOnlyList<double> start, IReadOnlyList<double?>? held) =>
        MaximumLikelihood.Search(new WithKernel(model, kernel), start, held);

    /// <summary>The usual start, one for a common species that is hard to see, one for the reverse, and then a fixed scatter.</summary>
    private IEnumerable<IReadOnlyList<double>> Starts()
    {
        var usual = Vector<double>.Build.DenseOfEnumerable(model.Parameters.Select(parameter => parameter.Start));
        var commoner = Vector<double>.Build.Dense(usual.Count);
        foreach (var (process, first) in model.Parts)
        {
            commoner.SetSubVector(first, process.Matrix.ColumnCount, process.Scale.Constant * (process.Grain == Grain.Visit ? -1.5 : 1.5));
        }

        var random = RandomKey.FromSeed(0).Open();
        var scattered = Enumerable.Range(0, Math.Min(MostScatteredStarts, VisitsForAllStarts / model.Survey.Layout.VisitCount)).Select(start =>
        {
            var point = usual.Clone();
            foreach (var (process, first) in model.Parts)
            {
                var move = process.Scale.Basis * Vector<double>.Build.Dense(process.Matrix.ColumnCount, _ => (1 + (start % 4)) * random.NextNormal());
                point.SetSubVector(first, move.Count, usual.SubVector(first, move.Count) + (process.Link == Link.Logit ? move : move / 3));
            }

            return point;
        });
        return new[] { usual, usual + commoner, usual - commoner }.Concat(scattered).Select(point => point.ToArray());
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
                + "rarely caught, fit nearly as well, so the intervals for abundance and detection are too narrow. "
                + "Read abundance as a relative index, or try another mixture or more visits.");
        }
    }

    /// <summary>The model with one kernel for all its searches, which would otherwise each pack the data afresh.</summary>
    private sealed class WithKernel(Model model, SmoothFunction kernel) : Model
    {
        public override IReadOnlyList<Parameter> Parameters => model.Parameters;

        public override IReadOnlyList<double> Observed => model.Observed;

        public override void State(Joint joint, ReadOnlySpan<Term> parameters) => model.State(joint, parameters);

        public override Model WithObserved(IReadOnlyList<double> observed) => model.WithObserved(observed);

        public override SmoothFunction CreateKernel() => kernel;
    }
}
