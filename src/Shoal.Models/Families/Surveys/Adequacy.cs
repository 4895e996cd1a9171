using Shoal.Models.Inference;
using Shoal.Models.Surveys.Laws;
using Shoal.Numerics.Optimisation;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Surveys;

/// <summary>
/// Sums of squared Pearson residuals. A single detection says little about fit, so each season's total is judged as well.
/// </summary>
public sealed record Discrepancy(double Visits, double Totals);

/// <summary>Sums over the sites that were held out of a fit.</summary>
public sealed record HeldOutScore(int Sites, int Visits, double LogDensity, double SquaredError);

/// <summary>How well a survey model describes its own data, and predicts data that it has not seen.</summary>
public static class Adequacy
{
    /// <summary>Keeps a residual finite where a probability has reached its bound.</summary>
    private const double MinVariance = 1e-9;

    public static Discrepancy Pearson(SurveyModel model, double[] values)
    {
        var survey = model.Survey;
        var (visits, totals) = Expect(model, values);
        return new(
            visits.Select((moments, visit) => Squared(survey.Responses[visit], moments)).Sum(),
            totals.Select((moments, season) => Squared(survey.Total(survey.Layout.VisitsIn(season)), moments)).Sum()
        );

        static double Squared(double observed, Moments expected) =>
            (observed - expected.Mean) * (observed - expected.Mean) / (expected.Variance + MinVariance);
    }

    /// <summary>One replicate of the parametric bootstrap: simulates, refits and measures. Null if the refit fails.</summary>
    public static Discrepancy? Replicate(SurveyModel model, double[] values, RandomStream random)
    {
        var simulated = (SurveyModel)Simulator.Simulate(model, values, random);
        var refit = simulated.HasDetections ? Refit(simulated, values) : null;
        return refit is null ? null
            : Pearson(simulated, refit) is var found && double.IsFinite(found.Visits + found.Totals) ? found
            : null;
    }

    /// <summary>
    /// Fits the other sites and scores these, by their joint density and by each response's error. Null if the fit fails.
    /// </summary>
    public static HeldOutScore? HoldOut(SurveyModel model, IReadOnlyList<int> sites)
    {
        var survey = model.Survey;
        var training = model.With(survey with { Sites = [.. survey.Sites.Except(sites)] });
        if (!training.HasDetections || Refit(training, start: null) is not { } values)
        {
            return null;
        }

        int[] visits = [.. sites.SelectMany(site => survey.Layout.VisitsTo(site).All)];
        var densities = model.Kernel().Condition(values).LogLikelihoods;
        var expected = Expect(model, values).Visits;
        var squaredError = visits.Sum(visit => Math.Pow(survey.Responses[visit] - expected[visit].Mean, 2));
        return new(sites.Count, visits.Length, sites.Sum(site => densities[site]), squaredError);
    }

    /// <summary>The moments of every visit's response and of every season's total, before any is seen.</summary>
    internal static (Moments[] Visits, Moments[] Totals) Expect(SurveyModel model, double[] values)
    {
        var layout = model.Survey.Layout;
        var lawOf = model.Laws(values);
        var visits = new Moments[layout.VisitCount];
        var totals = new Moments[layout.SeasonCount];
        for (var site = 0; site < layout.SiteCount; site++)
        {
            lawOf(site)
                .ExpectResponses(visits.AsSpan(layout.VisitsTo(site).First), totals.AsSpan(layout.Seasons(site).First));
        }

        return (visits, totals);
    }

    private static double[]? Refit(SurveyModel model, double[]? start) =>
        model.Maximise(start) is { Reason: StopReason.Converged } maximum ? maximum.Values : null;
}
