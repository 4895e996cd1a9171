using Shoal.Models.Inference;
using Shoal.Models.Regional;

namespace Shoal.Models.Tests.Regional;

/// <summary>Hostile data: every fit ends in a result or a warning, and other starts find nothing better without one.</summary>
public class RegionalStressTests(ITestOutputHelper output)
{
    private static readonly int TrialCount = Trials.Count(usually: 14);

    [Fact]
    public void Every_fit_is_sound_or_says_why_not()
    {
        var outcomes = Enumerable.Range(0, TrialCount).Select(trial => (Trial: trial, Outcome: Try(trial))).ToList();
        foreach (var (outcome, count) in outcomes.CountBy(each => each.Outcome).OrderByDescending(each => each.Value))
        {
            output.WriteLine($"{count} {outcome}");
        }

        Assert.Empty(outcomes.FindAll(each => each.Outcome.StartsWith("FAULT", StringComparison.Ordinal)));
    }

    private static string Try(int trial)
    {
        var random = new Random(trial);
        var model = Hostile(trial, random);
        var fit = model.Estimate(0.95);
        if (fit.Warnings.Count > 0)
        {
            return fit.Warnings[0].Code;
        }

        if (!fit.Estimates.Concat(fit.Quantities.Values.SelectMany(list => list))
            .All(each => double.IsFinite(each.Value + each.Lower + each.Upper)))
        {
            return "FAULT: a value is missing without a warning";
        }

        var gain = Enumerable.Range(0, 4)
            .Select(_ => model.Maximise([.. model.Parameters.Select(parameter => Scatter(parameter, random))]))
            .Select(other => other.Reason == Numerics.Optimisation.StopReason.Converged ? other.LogLikelihood - fit.LogLikelihood : 0)
            .Max();
        return gain > 0.01 ? $"FAULT: another start gains {gain:F2} under {model.Design.Catches}" : "clean";
    }

    private static double Scatter(Parameter parameter, Random random) => parameter.Support is Support.Real or Support.LogOfNonNegative
        ? parameter.Start + (2 * random.NextDouble()) - 1
        : parameter.Start * Math.Exp((2 * random.NextDouble()) - 1);

    private static RegionalModel Hostile(int trial, Random random)
    {
        var steps = random.Next(1, 5);
        var (model, _) = new Estuary(random.Next(1, 9), steps, random.Next(1, 4), random.Next(1, 7))
        {
            Catches = (CatchDistribution)(trial % 7),
            Noises = [.. Enum.GetValues<Noise>().Where(noise => (steps > 1 || noise < Noise.Survival) && random.Next(3) == 0)],
            ShareUnsampled = random.Next(3) * 0.25,
            LogCatch = new[] { -3, 0, 1, 2, 12 }[random.Next(5)],
            IsFree = random.Next(8) == 0,
        }.Draw(trial);
        Func<double, int, double> spoil = random.Next(8) switch
        {
            0 => (_, _) => 3,
            1 => (_, tow) => tow == 0 ? 1 : 0,
            2 => (fish, tow) => tow == 0 ? 1e6 : fish,
            3 => (fish, tow) => model.Design.Tows[tow].Cohort % 2 == 1 ? 0 : fish,
            4 => (fish, tow) => fish * Math.Pow(3, model.Design.Tows[tow].Step),
            _ => (fish, _) => fish,
        };
        return (RegionalModel)model.WithObserved([.. model.Observed.Select(spoil)]);
    }
}
