using Shoal.Models.AgeStructured;
using Shoal.Models.Inference;
using Shoal.Models.Yield;
using Shoal.Studies.Results;

namespace Shoal.Studies.AgeStructured;

/// <summary>The run through time, its curve, its broods and its ages.</summary>
internal static class RunFigures
{
    public static void AddTo(RunFit fitted, ReferencePoints points, AnalysisResult result)
    {
        var data = fitted.Data;
        var level = Prose.Percent(fitted.Fit.Level);
        result.Figures.Add(
            new(
                "spawners",
                "Spawners and harvest",
                $"The line is the estimated spawners, with its {level} interval. "
                    + (points.Smsy.Value > 0 ? "The dashed line is the spawners at maximum sustained yield." : ""),
                [
                    new(
                        null,
                        new("Year of return"),
                        new("Fish"),
                        [
                            Layer.Of(Mark.Line, "Spawners", ByYear(year => fitted.Spawners(year.Year))),
                            Layer.Of(Mark.Points, "Escapement counted", ByYear(year => year.Escapement)),
                            Layer.Of(Mark.Line, "Harvest", ByYear(year => year.Harvest)),
                        ]
                    )
                    {
                        Reference =
                            points.Smsy.Value > 0 && points.Smsy.Value < 2 * fitted.CurveSpawners[^1]
                                ? points.Smsy.Value
                                : null,
                    },
                ]
            )
        );
        result.Figures.Add(Curve(fitted, points, level));
        result.Figures.Add(
            new(
                "recruits",
                "Recruits by brood year",
                $"Each brood's adults of all ages, before harvest, with {level} intervals. Broods after "
                    + $"{data.LastYear - data.Oldest} have not all returned. Below the dashed line a brood did not replace its parents.",
                [
                    new(
                        "Recruits",
                        new("Brood year"),
                        new("Fish"),
                        [Layer.Of(Mark.Points, null, ByBrood(fitted.Recruits))]
                    ),
                    new(
                        "Recruits per spawner",
                        new("Brood year"),
                        new("Ratio") { IsLog = true },
                        [Layer.Of(Mark.Points, null, ByBrood(fitted.RecruitsPerSpawner))]
                    )
                    {
                        Reference = 1,
                    },
                ]
            )
        );
        result.Figures.Add(
            new(
                "residuals",
                "Good and bad broods",
                $"How far each brood's log recruits lie from what its spawners and covariates predict, with the {level} interval.",
                [
                    new(null, new("Brood year"), new("Residual"), [Layer.Of(Mark.Line, null, ByBrood(fitted.Residual))])
                    {
                        Reference = 0,
                    },
                ]
            )
            {
                IsDiagnostic = true,
            }
        );
        if (fitted.Effects.ToList() is [_, ..] effects)
        {
            result.Figures.Add(
                ShownEffect.Figure(
                    "effects",
                    "Effects on productivity",
                    effects.Select(each =>
                        result.Glossary.Show($"{RunSpecification.Formula}[{each.Term}]", each.Estimate)
                    ),
                    fitted.Fit.Level
                )
            );
        }

        result.Figures.Add(
            new(
                "ages",
                "Ages of the run",
                "Each age's share of the year's run: as fitted, and among the fish that were aged.",
                [
                    .. data.Ages.Select(
                        (age, a) =>
                            new Panel(
                                $"Age {age}",
                                new("Year of return"),
                                new("Share of the run"),
                                [
                                    Layer.Of(Mark.Line, "Fitted", ByYear(year => fitted.Share(year.Year, age))),
                                    Layer.Of(
                                        Mark.Points,
                                        "Aged",
                                        ByYear(year =>
                                            year.IsAged ? year.AgeCounts[a] / year.AgeCounts.Sum() : double.NaN
                                        )
                                    ),
                                ]
                            )
                    ),
                ]
            )
            {
                IsDiagnostic = true,
            }
        );

        IEnumerable<(double, T)> ByYear<T>(Func<ReturnYear, T> value) =>
            data.Years.Select(year => ((double)year.Year, value(year)));

        IEnumerable<(double, Estimate)> ByBrood(Func<int, Estimate> value) =>
            data.SpawnedBroods.Select(brood => ((double)brood, value(brood)));
    }

    private static Figure Curve(RunFit fitted, ReferencePoints points, string level) =>
        new(
            "curve",
            "Recruits against spawners",
            $"The curve is the median in average conditions, with its {level} interval. Points are the broods, as estimated. "
                + "Where the curve is above the line of replacement, the difference can be harvested.",
            [
                new(
                    null,
                    new("Spawners"),
                    new("Recruits"),
                    [
                        Layer.Of(Mark.Line, "Curve", fitted.CurveSpawners.Zip(points.Curve)),
                        Layer.Of(
                            Mark.Points,
                            "Broods",
                            fitted.Data.SpawnedBroods.Select(brood =>
                                (fitted.Spawners(brood).Value, fitted.Recruits(brood).Value)
                            )
                        ),
                        Layer.Of(
                            Mark.Line,
                            "Replacement",
                            fitted.CurveSpawners.Select(spawners => (spawners, spawners))
                        ),
                    ]
                ),
            ]
        );
}
