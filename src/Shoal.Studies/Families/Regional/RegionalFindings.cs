using MathNet.Numerics.Statistics;
using Shoal.Models.Inference;
using Shoal.Models.Regional;
using Shoal.Studies.Results;

namespace Shoal.Studies.Regional;

/// <summary>What a regional fit found, and how much its data can say, in plain sentences.</summary>
internal static class RegionalFindings
{
    /// <summary>Even as Poisson counts, fewer fish than this cannot give a ratio of two steps to within a factor of three.</summary>
    private const int FewFish = 30;

    public static void AddTo(RegionalFit fit, AnalysisResult result)
    {
        var evidence = new SurvivalEvidence(fit);
        result.Findings.AddRange(Effects(fit, "survival", result.Glossary));
        result.Findings.AddRange(Effects(fit, "habitat", result.Glossary));
        result.Findings.AddRange(new[] { Survival(fit, evidence), Components(fit) }.OfType<string>());
        result.Findings.AddRange([Evidence(fit), Caveat(fit)]);
        result.Warnings.AddRange(Overdispersion(fit).Concat(evidence.Warnings));
        if (fit.MeanSeasonSurvival is { } mean)
        {
            var isMeasured = evidence.Objection(mean) is null;
            result.Add(new Fields(isMeasured));
            result.Headline =
                $"season survival {(isMeasured ? Prose.Number(mean.Value, 2) : "not measured")}, {result.Headline}";
        }
    }

    private static IEnumerable<string> Effects(RegionalFit fit, string part, Glossary glossary) =>
        fit.Effects(part).Length > 0 ? glossary.Sentences(part, fit.Fit) : [];

    private static string? Survival(RegionalFit fit, SurvivalEvidence evidence)
    {
        if (fit.MeanSeasonSurvival is not { } mean)
        {
            return null;
        }

        if (evidence.Objection(mean) is { } objection)
        {
            return $"This fit does not measure survival from {fit.Season}: {objection}. Do not quote the survival in its tables.";
        }

        Estimate[] cohorts = [.. fit.Cohorts.Select(cohort => cohort.SeasonSurvival!)];
        var spread =
            cohorts.Length == 1
                ? ""
                : $" Cohorts' estimates run from {Prose.Number(cohorts.Min(each => each.Value), 2)} to "
                    + $"{Prose.Number(cohorts.Max(each => each.Value), 2)}, and the median width of their intervals is "
                    + $"{Prose.Number(cohorts.Select(each => each.Upper - each.Lower).Median(), 2)}.";
        var apparent = fit.Design.Noises.Contains(Noise.State)
            ? " The state's own error is part of this ratio, so it can exceed one."
            : "";
        return $"Survival from {fit.Season} is {Prose.Interval(mean, fit.Fit.Level)} in a typical cohort.{spread}{apparent}";
    }

    private static string? Components(RegionalFit fit)
    {
        var parts = fit
            .Components.Select(each => $"{Prose.Number(each.Mean.Value)} ({Prose.Percent(each.Weight.Value)} of tows)")
            .ToList();
        return parts.Count == 0
            ? null
            : $"In an average tow the mixture's components have means of {string.Join(" and ", parts)}.";
    }

    private static string Evidence(RegionalFit fit)
    {
        var catches = fit.Model.Observed;
        var largest = catches.OrderDescending().Take((int)Math.Ceiling(catches.Count / 100.0)).Sum() / catches.Sum();
        var sparse = fit.Cohorts.Count(cohort => cohort.SeasonFish < FewFish);
        return $"The fit rests on {Prose.Count((long)catches.Sum(), "fish", "fish")} in {Prose.Count(catches.Count, "tow")}, of which "
            + $"{Prose.Percent(catches.Count(fish => fish == 0) / (double)catches.Count)} caught nothing"
            + (catches.Count >= 100 ? $"; the largest 1% of the tows hold {Prose.Percent(largest)} of the fish." : ".")
            + (
                sparse == 0
                    ? ""
                    : $" In {sparse} of {Prose.Count(fit.Cohorts.Length, "cohort")} the season's tows caught fewer than "
                        + $"{FewFish} fish, so the estimates there owe more to the model than to the catches."
            );
    }

    private static string Caveat(RegionalFit fit) =>
        "Abundance is an index, because tows measure only abundance times capture."
        + (
            fit.Design.Steps.Count == 1
                ? ""
                : " Any change in capture through the season that the capture formula lacks, and any movement "
                    + "out of the surveyed water, is counted as survival, and so is a covariate's effect on either."
        );

    /// <summary>Pearson's statistic, which for Poisson catches is about one for each tow.</summary>
    private static IEnumerable<Warning> Overdispersion(RegionalFit fit)
    {
        var ratio = fit
            .Expected.Zip(fit.Model.Observed, (mean, fish) => (fish - mean) * (fish - mean) / mean)
            .Average();
        return fit.Design.Catches == CatchDistribution.Poisson && ratio > 1.5
            ?
            [
                new(
                    "overdispersion",
                    $"The catches vary {Prose.Number(ratio, 2)} times as much as Poisson counts would, so every interval "
                        + $"is too narrow. Try \"catches\": \"negative-binomial\"."
                ),
            ]
            : [];
    }

    private sealed record Fields(bool SurvivalIsMeasured);
}
