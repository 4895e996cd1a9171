using MathNet.Numerics;
using Shoal.Models.Inference;

namespace Shoal.Models.Surveys;

/// <summary>The ways in which a survey model can fail to say what it is asked.</summary>
internal static class SurveyWarnings
{
    /// <summary>A smaller part in a move than this is rounding.</summary>
    private const double Unmoved = 1e-6;

    /// <summary>At a size of 150, a negative binomial is nearly a Poisson.</summary>
    private const double MaxLogSize = 5;

    /// <summary>A class narrower than this on the probit scale holds under 0.4% of the sites.</summary>
    private const double MinClassWidth = 1e-2;

    /// <summary>The logit of 0.999.</summary>
    private static readonly double Extreme = SpecialFunctions.Logit(0.999);

    public static bool HasSingleVisits(SurveyModel model) =>
        model.Survey.Sites.All(site => model.Survey.Layout.VisitsTo(site).Count < 2);

    /// <summary>All the warnings of a maximum-likelihood fit, which names the reason for each parameter without a standard error.</summary>
    public static IEnumerable<Warning> ForMaximum(SurveyModel model, Maximum maximum, Information information)
    {
        HashSet<int> unseen = [.. information.Confounded];
        if (!model.HasDetections || HasSingleVisits(model))
        {
            unseen.Clear();
        }

        List<Warning> own = [.. General(model, maximum.Values), .. Explain(model, maximum.Values, unseen)];
        return FitWarnings.For(model, maximum, [.. unseen.Order()], information.IsMaximum).Concat(own);
    }

    /// <summary>A prior hides a likelihood that runs away, so that is looked for at the maximum and not at the posterior mean.</summary>
    public static IEnumerable<Warning> ForPosterior(SurveyModel model, double[] means) =>
        model is AbundanceModel && (IsCapped(model, means) || IsCapped(model, model.Maximise().Values))
            ? General(model, means).Append(Runaway("the data do not set the two levels"))
            : General(model, means);

    /// <summary>The warnings that hold under any kind of inference.</summary>
    private static IEnumerable<Warning> General(SurveyModel model, double[] values)
    {
        var layout = model.Survey.Layout;
        if (!model.HasDetections)
        {
            yield return new(
                Warning.NotIdentifiable,
                "There are no detections at all, so an absent species cannot be told from one that "
                    + "is never caught, and the data estimate nothing. Check \"response\" and \"cuts\", or add sites or years with a catch."
            );
        }
        else if (Enumerable.Range(0, layout.SeasonCount).All(season => layout.VisitsIn(season).Count < 2))
        {
            yield return new(
                Warning.NotIdentifiable,
                $"No site has two visits{(layout.PeriodCount > 1 ? " in one period" : "")}, and single visits "
                    + $"cannot separate detection from {model.Measures[0]}, except by the form of the model. Do not rely on either. Pool "
                    + "visits with a wider \"site\", such as a region in place of a station."
            );
        }

        foreach (var part in model.Parts.Where(part => part.Process.Link != Link.Log))
        {
            var extreme = part.Process.Link == Link.Logit ? Extreme : Estimate.Reach(0.998);
            if (part.Predictors(values).All(predictor => Math.Abs(predictor) > extreme) && !IsCapped(model, values))
            {
                yield return AtBound(part, "everywhere");
            }
        }

        if (model is AbundanceModel { IsInflated: true } && Math.Abs(values[^1]) > Extreme)
        {
            yield return new(
                Warning.ProbabilityAtBound,
                "The probability behind logit_zero is within 0.001 of 0 or 1. The "
                    + "mixture without structural zeros fits as well."
            );
        }
    }

    private static bool IsCapped(SurveyModel model, double[] values) =>
        model is AbundanceModel { HasDetections: true } counts && counts.IsAtCap(values);

    /// <summary>Takes from the unseen parameters those that lie at a bound, and so leaves those that lie on a ridge.</summary>
    private static IEnumerable<Warning> Explain(SurveyModel model, double[] values, HashSet<int> unseen)
    {
        if (IsCapped(model, values))
        {
            var counts = (AbundanceModel)model;
            var move = counts.MoreAndHarderToCatch();
            unseen.RemoveWhere(i => Math.Abs(move[i]) > Unmoved);
            yield return Runaway(
                $"this is the fit at the cap of {counts.Cap:N0} animals at a site, and neither level means anything"
            );
        }

        foreach (var part in model.Parts.Where(part => part.Coefficients.All.Any(unseen.Contains)))
        {
            var extreme = part.Process.Link == Link.Identity ? Estimate.Reach(0.998) : Extreme;
            var atBound = part.Predictors(values)
                .Count(predictor => (part.Process.Link == Link.Log ? -predictor : Math.Abs(predictor)) > extreme);
            int[] lost = [.. part.Coefficients.All.Where(i => atBound > 0 && unseen.Remove(i))];
            var where =
                $"in {atBound:N0} of its {part.Process.Matrix.RowCount:N0} rows, so {Names(lost)} can have no standard error";
            if (lost.Length > 0 && part.Process.Link == Link.Log)
            {
                yield return new(
                    Warning.ParameterAtZero,
                    $"Abundance is estimated at zero {where}. Merge levels without a catch with others."
                );
            }
            else if (lost.Length > 0 && atBound < part.Process.Matrix.RowCount)
            {
                yield return AtBound(part, where);
            }
        }

        foreach (var (i, parameter) in model.Parameters.Index())
        {
            var reason = (parameter.Family, values[i]) switch
            {
                ("log_size", > MaxLogSize) =>
                    "has grown without limit: abundance varies no more than a Poisson's, and that mixture fits as well",
                ("class_width", < MinClassWidth) =>
                    "is zero: no site needs that class. Merge it with a neighbour by removing a cut",
                _ => null,
            };
            if (parameter.Family == "logit_zero" && Math.Abs(values[i]) > Extreme)
            {
                unseen.Remove(i);
            }
            else if (reason is not null && unseen.Remove(i))
            {
                yield return new(Warning.ParameterAtZero, $"{parameter.Name} {reason}.");
            }
        }

        string Names(int[] positions) => Warning.List(positions.Select(i => model.Parameters[i].Name));
    }

    private static Warning Runaway(string consequence) =>
        new(
            Warning.AbundanceBound,
            "The likelihood keeps rising as abundance grows and "
                + $"detection falls, so {consequence}. Slopes and relative abundance can still be read. Try another mixture, or more visits."
        );

    private static Warning AtBound(Part part, string where) =>
        new(
            Warning.ProbabilityAtBound,
            $"The probability from \"{part.Process.Name}\" is within 0.001 of 0 or 1 {where}. Such an estimate "
                + "is the edge of what the data allow, and is not a certainty. Try fewer terms, more visits, or Bayesian inference."
        );
}
