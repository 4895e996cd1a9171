using Shoal.Models.AgeStructured;
using Shoal.Models.Inference;
using Shoal.Models.Yield;
using Shoal.Studies.Results;

namespace Shoal.Studies.AgeStructured;

/// <summary>An age-structured fit's findings, warnings and method, in words.</summary>
internal sealed class RunFindings(RunFit fitted, ReferencePoints points)
{
    public const string ProductivityUnresolved = "productivity-unresolved";

    private const int RecentYears = RunConditions.RecentYears;

    /// <summary>A brood is judged once this share of it has returned.</summary>
    private const double MostlyReturned = 0.8;

    /// <summary>An interval whose ends differ by more than this factor says little.</summary>
    private const double MaxUsefulRatio = 50;

    private readonly double level = fitted.Fit.Level;
    private readonly RunSpecification specification = fitted.Model.Specification;

    public void AddTo(AnalysisResult result)
    {
        AddCurve(result);
        AddRecent(result);
        result.Findings.AddRange(result.Glossary.Sentences(RunSpecification.Formula, fitted.Fit));
        AddWarnings(result);
        AddMethod(result);
    }

    public static bool IsVague(Estimate estimate) => !(estimate.Upper < MaxUsefulRatio * estimate.Lower);

    private string Spawners(Estimate estimate) => Quantity.Of(estimate, "spawners", "spawners").Describe(level);

    private void AddCurve(AnalysisResult result)
    {
        var productivity =
            $"When spawners are few, each gives "
            + $"{Quantity.Of(points.Productivity, "productivity", "recruits").Describe(level)} in average conditions.";
        result.Headline = $"productivity {Prose.Number(points.Productivity.Value)}";
        if (points.Productivity.Value <= 1)
        {
            result.Findings.Add($"{productivity} That is too few to replace it, so no harvest can be sustained.");
            return;
        }

        result.Headline += $", capacity {Prose.Number(points.Capacity.Value)}";
        result.Findings.Add($"{productivity} Unfished, the run would settle at {Spawners(points.Capacity)}.");
        result.Findings.Add(
            $"The sustained yield is greatest with {Spawners(points.Smsy)} and a harvest "
                + $"rate of {Quantity.Of(points.Umsy, "harvest rate", scale: QuantityScale.Probability).Describe(level)}."
        );
    }

    private void AddRecent(AnalysisResult result)
    {
        var years = fitted.Data.Years.TakeLast(RecentYears).ToList();
        var spawners = Math.Exp(years.Average(year => Math.Log(fitted.Spawners(year.Year).Value)));
        result.Findings.Add(
            $"From {years[0].Year} to {years[^1].Year} the geometric mean of spawners was about {Quantity.Of(Estimate.Bare(spawners), "").Rounded().Value}, "
                + $"and the harvest rate averaged {Prose.Percent(years.Average(fitted.HarvestRate))}."
        );
        var broods = fitted
            .Data.SpawnedBroods.Where(brood => fitted.ShareReturned(brood) >= MostlyReturned)
            .TakeLast(RecentYears)
            .ToList();
        if (broods.Count == RecentYears)
        {
            var replacing = broods.Count(brood => fitted.RecruitsPerSpawner(brood).Value >= 1);
            result.Findings.Add(
                $"Of the last {RecentYears} broods that have mostly returned, {broods[0]} to {broods[^1]}, "
                    + $"{(replacing == 0 ? "none" : replacing)} gave as many recruits as there were spawners."
            );
        }
    }

    private void AddWarnings(AnalysisResult result)
    {
        if (IsVague(points.Productivity))
        {
            result.Warnings.Add(
                Warning.Doubt(
                    ProductivityUnresolved,
                    "Spawners were seldom few enough to show the run's productivity, so that and the spawners and harvest rate "
                        + "at maximum sustained yield are poorly known. Do not set a harvest by them. Try "
                        + (specification.Curve == SpawnerCurve.BevertonHolt ? "\"curve\": \"ricker\", or " : "")
                        + "Bayesian inference with a prior on log_alpha from similar runs."
                )
            );
        }

        if (points.IsZeroInDoubt)
        {
            result.Warnings.Add(ReferencePoints.ZeroInDoubt("the run"));
        }

        if (points.Productivity.Value > 1 && points.Capacity.Lower != 0 && IsVague(points.Capacity))
        {
            result.Warnings.Add(
                Warning.Doubt(
                    "capacity-unresolved",
                    "The broods show too little of where the run would settle, so its capacity, and the yield and spawners at "
                        + "maximum sustained yield, are poorly known. Try Bayesian inference with a prior on log_b."
                )
            );
        }
    }

    private void AddMethod(AnalysisResult result)
    {
        var isRicker = specification.Curve == SpawnerCurve.Ricker;
        result.Method.Insert(
            0,
            new(
                $"The recruits R of brood c follow {(isRicker ? "Ricker's" : "Beverton and Holt's")} curve of its spawners S, and "
                    + $"return at ages {fitted.Data.Youngest} to {fitted.Data.Oldest} in shares p that vary by brood. Broods before "
                    + $"{fitted.Data.FirstYear} vary about one level. Harvest is taken as exact, escapement as lognormal, and the "
                    + "fish aged as a random sample of the run. "
                    + (
                        fitted.Fit.Posterior is null
                            ? "Recruits and shares are integrated out by Laplace's approximation. "
                            : ""
                    )
                    + "Reference points are those of the median curve, with the covariates at their means over the broods, and "
                    + (
                        fitted.Fit.Posterior is null
                            ? "their intervals are Wald's on the log scale."
                            : "are posterior medians."
                    ),
                [
                    $"log R[c] = log α + log S[c] − {(isRicker ? "b S[c]" : "log(1 + b S[c])")} + productivity[c] + e[c]",
                    specification.HasAutocorrelation ? "e[c] = φ e[c − 1] + Normal(0, σ²)" : "e[c] ~ Normal(0, σ²)",
                    "S[t] = (Σ R[t − a] p[t − a, a] − harvest[t]) / (1 − hatchery fraction[t])",
                ],
                "After the model of Skagit River steelhead by Scheuerell and others."
            )
        );
    }
}
