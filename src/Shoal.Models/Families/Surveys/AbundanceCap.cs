using Shoal.Models.Inference;
using Shoal.Numerics.Optimisation;

namespace Shoal.Models.Surveys;

/// <summary>An N-mixture's likelihood may rise for ever as abundance grows and detection falls, so abundance has a cap.</summary>
internal static class AbundanceCap
{
    /// <summary>A fit near the cap that is this far below the peak cannot be brought within its likelihood region.</summary>
    private const double HopelessDrop = 20;

    /// <summary>The best fit with abundance held at its cap.</summary>
    /// <param name="floor">A first round at the cap whose log-likelihood is below this is not refined.</param>
    public static Maximum Hold(AbundanceModel model, Maximum peak, double floor = double.NegativeInfinity)
    {
        var values = peak.Values;
        var kernel = peak.Likelihood?.Kernel ?? model.Kernel();
        var move = model.MoreAndHarderToCatch();
        var level = model.Abundance.Coefficients.All.MaxBy(i => Math.Abs(move[i]));
        Maximum capped = new(values, double.NaN, StopReason.InvalidStart);

        // Holding one coefficient lets the slopes shift the mean a little, which a second round takes back.
        for (var round = 0; round < 2 && !(capped.LogLikelihood < floor && model.IsAtCap(capped.Values)); round++)
        {
            var distance = Math.Log(model.Cap / model.MeanAbundance(capped.Values));
            double[] start = [.. capped.Values.Zip(move, (value, step) => value + (distance * step))];
            capped = new Fitter(
                model,
                [.. start.Select((value, i) => i == level ? value : (double?)null)],
                kernel
            ).Climb(start);
        }

        return model.IsAtCap(capped.Values) && double.IsFinite(capped.LogLikelihood)
            ? capped
            : new Fitter(model, kernel: kernel).Climb(values);
    }

    /// <summary>Warns when the estimate is finite but the likelihood ratio cannot rule out an abundance at the cap.</summary>
    public static IEnumerable<Warning> Diagnose(SurveyModel model, Maximum maximum, double level)
    {
        if (
            model is AbundanceModel { IsHeldAtCap: true, HasDetections: true } counts
            && !counts.IsAtCap(maximum.Values)
            && Hold(counts, maximum, floor: maximum.LogLikelihood - HopelessDrop) is var capped
            && counts.IsAtCap(capped.Values)
            && 2 * (maximum.LogLikelihood - capped.LogLikelihood) < Math.Pow(Estimate.Reach(level), 2)
        )
        {
            yield return new(
                Warning.AbundanceBound,
                $"The data put no upper limit on abundance: {counts.Cap:N0} animals at a site, each "
                    + "rarely caught, fit nearly as well, so the intervals for abundance and detection are too narrow. Read abundance as a "
                    + "relative index, or try another mixture or more visits."
            );
        }
    }
}
