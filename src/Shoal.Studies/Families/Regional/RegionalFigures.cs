using Shoal.Models.Inference;
using Shoal.Studies.Results;

namespace Shoal.Studies.Regional;

/// <summary>The figures of a regional fit.</summary>
internal static class RegionalFigures
{
    private static readonly Axis CohortAxis = new("Cohort");
    private static readonly Axis IndexAxis = new("Abundance index") { IsLog = true };

    public static void AddTo(RegionalFit fit, AnalysisResult result)
    {
        var intervals = $"{Prose.Percent(fit.Fit.Level)} intervals";
        Figure?[] figures =
        [
            Effects(fit, "survival", "What acts on survival", result.Glossary),
            Effects(fit, "habitat", "What acts on movement", result.Glossary),
            Index(fit, intervals),
            Survival(fit, intervals),
            Regions(fit, intervals),
            Moves(fit, intervals),
        ];
        result.Figures.AddRange(figures.OfType<Figure>());
        result.Figures.Add(Catches(fit));
    }

    private static Figure? Effects(RegionalFit fit, string family, string title, Glossary glossary) =>
        fit.Effects(family) is [_, ..] effects
            ? ShownEffect.Figure(
                $"{family}-effects",
                title,
                effects.Select(each => glossary.Show($"{family}[{each.Term}]", each.Estimate)),
                fit.Fit.Level
            )
            : null;

    private static Figure Index(RegionalFit fit, string intervals) =>
        new(
            "index",
            "Abundance by cohort",
            $"The mean over {fit.Season} of the sum over regions, with {intervals}.",
            [
                new(
                    null,
                    CohortAxis,
                    IndexAxis,
                    [Layer.Of(Mark.Points, null, fit.Cohorts.Select(cohort => ((double)cohort.Year, cohort.Index)))]
                ),
            ]
        );

    private static Figure? Survival(RegionalFit fit, string intervals) =>
        fit.MeanSeasonSurvival is not { } mean
            ? null
            : new(
                "season-survival",
                $"Survival from {fit.Season}",
                $"The last total over the first, with {intervals}. Cohorts with few fish are drawn towards the geometric mean, the dashed line.",
                [
                    new(
                        null,
                        CohortAxis,
                        new("Survival"),
                        [
                            Layer.Of(
                                Mark.Points,
                                null,
                                fit.Cohorts.Select(each => ((double)each.Year, each.SeasonSurvival!))
                            ),
                        ]
                    )
                    {
                        Reference = mean.Value,
                    },
                ]
            );

    private static Figure? Regions(RegionalFit fit, string intervals) =>
        fit.Design.Regions.Count == 1
            ? null
            : new(
                "regions",
                "Abundance by region",
                $"At the start and the end of the season, with {intervals}. A gap is a cohort without tows.",
                [
                    .. fit
                        .Cells.GroupBy(cell => cell.Region)
                        .Select(region => new Panel(
                            region.Key,
                            CohortAxis,
                            IndexAxis,
                            [
                                .. region
                                    .Where(cell =>
                                        cell.Step == fit.Design.Steps[fit.Design.SeasonStart]
                                        || cell.Step == fit.Design.Steps[^1]
                                    )
                                    .GroupBy(cell => cell.Step)
                                    .Select(step => Layer.Of(Mark.Line, $"Step {step.Key}", WithGaps([.. step]))),
                            ]
                        )),
                ]
            );

    private static Figure? Moves(RegionalFit fit, string intervals) =>
        !fit.Moves.Any()
            ? null
            : new(
                "movement",
                "Where the survivors go",
                $"The share that moves to each region, or stays, from step {fit.Design.Steps[^2]} to the next, averaged over cohorts, with "
                    + $"{intervals}.",
                [
                    .. fit
                        .Moves.Where(move => move.Step == fit.Design.Steps[^2])
                        .GroupBy(move => move.From)
                        .Select(origin =>
                            Panel.Forest("Share", [.. origin.Select(move => (move.To, move.Share))]) with
                            {
                                Title = $"From {origin.Key}",
                            }
                        ),
                ]
            );

    /// <summary>A trend here is a change through the season that survival and movement have not explained.</summary>
    private static Figure Catches(RegionalFit fit)
    {
        var steps = new Axis("Step") { Categories = [.. fit.Design.Steps.Select(step => $"{step}")] };
        return new(
            "catches",
            "Catches and what the model expects",
            "The mean catch of a tow, over all cohorts. A few large catches can lift a point; a run of points on one side is a poor fit.",
            [
                .. fit
                    .Cells.GroupBy(cell => cell.Region)
                    .Select(region => new Panel(
                        region.Key,
                        steps,
                        new("Fish per tow"),
                        [
                            Layer.Of(Mark.Line, "Expected", PerTow(region, cell => cell.Expected)),
                            Layer.Of(Mark.Points, "Caught", PerTow(region, cell => cell.Caught)),
                        ]
                    )),
            ]
        );

        static IEnumerable<(double, double)> PerTow(IEnumerable<CellFit> cells, Func<CellFit, double> fish) =>
            cells
                .GroupBy(cell => cell.Step)
                .Select((step, i) => ((double)i, step.Sum(fish) / step.Sum(cell => cell.Tows)));
    }

    private static IEnumerable<(double, Estimate)> WithGaps(CellFit[] cells) =>
        cells.SelectMany(
            IEnumerable<(double, Estimate)> (cell, i) =>
                i > 0 && cell.Year > cells[i - 1].Year + 1
                    ? [(cell.Year - 1, Estimate.Bare(double.NaN)), (cell.Year, cell.Abundance)]
                    : [(cell.Year, cell.Abundance)]
        );
}
