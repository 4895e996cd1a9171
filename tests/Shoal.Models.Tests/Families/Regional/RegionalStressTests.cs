using Shoal.Models.Inference;
using Shoal.Models.Regional;

namespace Shoal.Models.Tests.Regional;

/// <summary>
/// Hostile data: a warning excuses only what it explains. A missing number needs one that says so, and a higher peak is a fault
/// unless the fit admits that it did not converge or that its approximation is rough.
/// </summary>
[RunsLong]
public class RegionalStressTests(ITestOutputHelper output)
{
    private const string Searched = "searched again";

    private static readonly string[] ExplainAGap =
    [
        Warning.NotConverged,
        Warning.NotIdentifiable,
        Warning.VarianceAtZero,
        Warning.ParameterAtZero,
        Warning.ProbabilityAtBound,
        Warning.NoiseBound,
    ];

    private static readonly string[] ExplainAHigherPeak = [Warning.NotConverged, Warning.RoughApproximation];

    [Fact]
    public void Every_fit_is_sound_or_says_why_not()
    {
        var outcomes = Trials.Seeds(usually: 14).Select(trial => (Trial: trial, Outcome: Try(trial))).ToList();
        output.WriteLine(string.Join('\n', outcomes.CountBy(each => each.Outcome)));

        Assert.Empty(outcomes.FindAll(each => each.Outcome.StartsWith("FAULT", StringComparison.Ordinal)));

        // Five data sets in eight are spoilt, and many of those have no peak. At least the share that is not must be searched again.
        Assert.True(
            outcomes.Count < 10 || 8 * outcomes.Count(each => each.Outcome == Searched) >= 3 * outcomes.Count,
            "Too many were excused."
        );
    }

    private static string Try(int trial)
    {
        var random = new Random(trial);
        var model = Hostile(trial, random);
        var fit = model.Estimate(0.95);
        string[] codes = [.. fit.Warnings.Select(warning => warning.Code)];
        if (
            !codes.Intersect(ExplainAGap).Any()
            && !fit
                .Estimates.Concat(fit.Quantities.Values.SelectMany(list => list))
                .All(each => double.IsFinite(each.Value + each.Lower + each.Upper))
        )
        {
            return "FAULT: a value is missing without a warning";
        }

        if ((model.IsBlank ? "blank" : codes.Intersect(ExplainAHigherPeak).FirstOrDefault()) is { } excuse)
        {
            return excuse;
        }

        var gain = Enumerable
            .Range(0, 4)
            .Select(_ =>
                MaximumLikelihood.Search(
                    model,
                    [.. model.Parameters.Select(parameter => parameter.Scatter((2 * random.NextDouble()) - 1))]
                )
            )
            .Max(other =>
                other.Reason == Numerics.Optimisation.StopReason.Converged ? other.LogLikelihood - fit.LogLikelihood : 0
            );
        return gain > 0.01 ? $"FAULT: another start gains {gain:F2} under {model.Design.Catches}" : Searched;
    }

    private static RegionalModel Hostile(int trial, Random random)
    {
        var steps = random.Next(1, 5);
        var (model, _) = new Estuary(random.Next(1, 9), steps, random.Next(1, 4), random.Next(1, 7))
        {
            Catches = (CatchDistribution)(trial % 7),
            Noises =
            [
                .. Enum.GetValues<Noise>().Where(noise => (steps > 1 || noise < Noise.Survival) && random.Next(3) == 0),
            ],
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
