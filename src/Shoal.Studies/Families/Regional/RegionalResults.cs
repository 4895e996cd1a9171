using Shoal.Models.Inference;
using Shoal.Models.Regional;
using Shoal.Studies.Results;

namespace Shoal.Studies.Regional;

/// <summary>The tables and the summary fields of a regional fit.</summary>
internal static class RegionalResults
{
    public static void AddTo(RegionalFit fit, AnalysisResult result)
    {
        var design = fit.Design;
        Summarise(fit, result);
        Table(
            "abundance",
            "Abundance index by cohort, step and region",
            ["cohort", "step", "region", "tows", "caught", "expected"],
            fit.Cells.Select(cell =>
                new object?[]
                {
                    cell.Year,
                    cell.Step,
                    cell.Region,
                    cell.Tows,
                    cell.Caught,
                    cell.Expected,
                    cell.Abundance,
                }
            )
        );
        Table(
            "totals",
            "Abundance index of all regions together",
            ["cohort", "step"],
            fit.Cohorts.SelectMany(cohort =>
                cohort.Totals.Select((total, step) => new object?[] { cohort.Year, design.Steps[step], total })
            )
        );
        Table(
            "index",
            $"Mean abundance index from {fit.Season}",
            ["cohort", "tows", "caught"],
            fit.Cohorts.Select(cohort =>
                new object?[] { cohort.Year, cohort.SeasonTows, cohort.SeasonFish, cohort.Index }
            )
        );
        Table(
            "season-survival",
            $"Survival from {fit.Season}",
            ["cohort", "tows", "caught"],
            fit.Cohorts.Where(cohort => cohort.SeasonSurvival is not null)
                .Select(cohort =>
                    new object?[] { cohort.Year, cohort.SeasonTows, cohort.SeasonFish, cohort.SeasonSurvival }
                ),
            show: 12
        );
        Table(
            "survival",
            "Survival over one step, by the step that is left",
            ["cohort", "step", "region"],
            fit.Cells.Where(cell => cell.Survival is not null)
                .Select(cell => new object?[] { cell.Year, cell.Step, cell.Region, cell.Survival })
        );
        Table(
            "movement",
            "Share of survivors that move or stay, by the step that is left, averaged over cohorts",
            ["step", "from", "to"],
            fit.Moves.Select(move => new object?[] { move.Step, move.From, move.To, move.Share }),
            show: 16
        );
        Table(
            "distribution",
            $"Each region's share of the fish at step {design.Steps[^1]}",
            ["cohort", "region"],
            fit.Cohorts.SelectMany(cohort =>
                cohort.Distribution.Select(
                    (share, region) => new object?[] { cohort.Year, design.Regions[region], share }
                )
            )
        );
        Table(
            "diversity",
            $"Effective number of regions at step {design.Steps[^1]}",
            ["cohort"],
            fit.Cohorts.Where(_ => design.Regions.Count > 1)
                .Select(cohort => new object?[] { cohort.Year, cohort.Diversity })
        );
        Table(
            "components",
            "Components of the catch: the mean in an average tow, and the share of tows",
            ["component", "quantity"],
            fit.Components.SelectMany(
                (each, k) => new object?[][] { [k + 1, "mean", each.Mean], [k + 1, "weight", each.Weight] }
            ),
            show: 6
        );

        void Table(string name, string title, string[] keys, IEnumerable<object?[]> rows, int show = 0)
        {
            if (
                ResultTable.Of(name, title, [.. keys, .. ResultTable.EstimateColumns], rows, show) is
                { RowCount: > 0 } table
            )
            {
                result.Tables.Add(table);
            }
        }
    }

    private static void Summarise(RegionalFit fit, AnalysisResult result) =>
        result.Add(
            new Fields(
                fit.Design.Catches,
                fit.Design.Regions,
                fit.Design.Steps,
                fit.Cohorts.ToDictionary(cohort => cohort.Year, cohort => cohort.Index),
                fit.MeanSeasonSurvival,
                fit.MeanSeasonSurvival is null
                    ? null
                    : fit.Cohorts.ToDictionary(cohort => cohort.Year, cohort => cohort.SeasonSurvival!),
                fit.Components.Any() ? fit.Components.Select(each => new ComponentFields(each.Mean, each.Weight)) : null
            )
        );

    private sealed record Fields(
        CatchDistribution Catches,
        IReadOnlyList<string> Regions,
        IReadOnlyList<int> Steps,
        Dictionary<int, Estimate> Index,
        [property: OmitNull] Estimate? MeanSeasonSurvival,
        [property: OmitNull] Dictionary<int, Estimate>? SeasonSurvival,
        [property: OmitNull] IEnumerable<ComponentFields>? Components
    );

    private sealed record ComponentFields(Estimate Mean, Estimate Weight);
}
