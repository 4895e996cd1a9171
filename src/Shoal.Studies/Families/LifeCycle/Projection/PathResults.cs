using Shoal.Models.Inference;
using Shoal.Models.LifeCycle;
using Shoal.Models.LifeCycle.Projection;
using Shoal.Models.Projection;
using Shoal.Studies.Projection;
using Shoal.Studies.Results;

namespace Shoal.Studies.LifeCycle.Projection;

/// <summary>What a life cycle adds to a projection: the path without process error, as Tillotson and Brandon (2023) give it.</summary>
/// <param name="paths">By scenario.</param>
/// <param name="cohorts">By projected year, the one that it replays, or else its own.</param>
/// <param name="settles">Whether the futures start from the level to which crowding draws the population.</param>
internal sealed class PathResults(
    SimulatedRun futures,
    FittedLifeCycle fitted,
    ProjectedPath[] paths,
    IReadOnlyList<int> cohorts,
    bool settles
)
{
    /// <summary>A path without process error whose growth is further than this share from the median's earns a word of caution.</summary>
    private const double NotableGap = 0.02;

    private readonly ScenarioRun run = futures.Run;
    private readonly ProjectedPath reference = paths[futures.Run.Reference];
    private readonly int[] years = futures.Years[1..];

    public void AddTo(AnalysisResult result)
    {
        foreach (var (scenario, path) in paths.Index())
        {
            AddFields(scenario, path);
        }

        result.Findings.AddRange(Findings());
        result.Tables.AddRange(Tables());
        result.Figures.Add(Figure());
        result.Method.AddRange(Method());
    }

    private static double GrowthRatio(ProjectedPath path, ProjectedPath other) =>
        path.GeometricMeanGrowth() / other.GeometricMeanGrowth();

    private void AddFields(int scenario, ProjectedPath path)
    {
        var growth = cohorts
            .Index()
            .GroupBy(year => year.Item, year => path.LogGrowth(year.Index))
            .ToDictionary(cohort => cohort.Key, cohort => Math.Exp(cohort.Average()));
        run.Add(
            scenario,
            new Fields(
                growth,
                path.GeometricMeanGrowth(),
                GrowthRatio(path, paths[0]),
                GrowthRatio(path, reference),
                path.AbundanceRatio(reference),
                years.Zip(path.LogAdults.Select(Math.Exp)).ToDictionary(),
                new(ByYear(each => each.Lower), ByYear(each => each.Value), ByYear(each => each.Upper))
            )
        );
        if (run.Groups is null)
        {
            run.Add(scenario, new GroupGrowthFields([]));
        }

        Dictionary<int, double> ByYear(Func<Estimate, double> end) =>
            futures.ByYear(futures[scenario], year => end(year.Abundance), first: 1);
    }

    private IEnumerable<string> Findings()
    {
        if (settles)
        {
            yield return "Crowding draws the population towards a level, and the futures start from that level, not from the last count.";
        }

        if (
            !fitted.IsLogLinear
            && Math.Abs((reference.GeometricMeanGrowth() / futures[run.Reference].Growth.Value) - 1) > NotableGap
        )
        {
            yield return $"The path without process error, which multiplies by {Prose.Number(reference.GeometricMeanGrowth())} a year, "
                + "is not a typical future: good and bad years do not cancel.";
        }
    }

    private IEnumerable<ResultTable> Tables()
    {
        yield return ResultTable.Of(
            "scenarios",
            "Each scenario, without process error",
            [
                "scenario",
                "geometric_mean_growth",
                "ratio_to_baseline",
                "ratio_to_reference",
                "abundance_ratio_to_reference",
                "final_abundance",
            ],
            paths.Select(
                (path, scenario) =>
                    new object?[]
                    {
                        run.Name(scenario),
                        path.GeometricMeanGrowth(),
                        GrowthRatio(path, paths[0]),
                        GrowthRatio(path, reference),
                        path.AbundanceRatio(reference),
                        Math.Exp(path.LogAdults[^1]),
                    }
            ),
            show: 40
        );
        yield return ResultTable.Of(
            "paths",
            "Projected paths, without process error",
            [
                "scenario",
                "year",
                "cohort",
                "abundance",
                "growth",
                "abundance_ratio_to_reference",
                "growth_ratio_to_reference",
            ],
            paths.SelectMany(
                (path, scenario) =>
                    cohorts.Select(
                        (cohort, year) =>
                            new object?[]
                            {
                                run.Name(scenario),
                                years[year],
                                cohort,
                                Math.Exp(path.LogAdults[year]),
                                Math.Exp(path.LogGrowth(year)),
                                Math.Exp(path.LogAdults[year] - reference.LogAdults[year]),
                                Math.Exp(path.LogGrowth(year) - reference.LogGrowth(year)),
                            }
                    )
            )
        );
    }

    private Figure Figure() =>
        new(
            "paths",
            "Abundance without process error",
            "One path for each scenario. It need not be a typical one.",
            [
                new(
                    null,
                    new("Year"),
                    new(futures.Model.AxisTitle) { IsLog = true },
                    [
                        .. paths.Select(
                            (path, scenario) =>
                                Layer.Of(
                                    Mark.Line,
                                    run.Title(scenario),
                                    years.Zip(path.LogAdults, (year, log) =>
                                        ((double)year, futures.Plottable(Math.Exp(log)))
                                    )
                                )
                        ),
                    ]
                ),
            ]
        );

    private IEnumerable<MethodNote> Method()
    {
        var horizon = futures.Horizon;
        yield return new(
            $"The path without process error starts from the {(horizon.Start is null ? "last estimated" : "given")} adults. "
                + (
                    horizon.Covariates == CovariateSource.Recycle
                        ? "The fitted years are replayed in order"
                        : "It meets average conditions"
                )
                + (settles ? $", after {Projector.SettlingYears} years at the means. " : ". ")
                + "Growth is adults over the previous adults, and its means are geometric. "
                + "A scenario changes only the covariates that it names.",
            Citation: "Tillotson and Brandon 2023, section 2.2"
        );
        yield return new(
            $"Each of {horizon.Simulations:N0} simulations drew "
                + (futures.Model.Settings.Average ? "a model of the search by its Akaike weight, " : "")
                + (horizon.Start is null ? "the parameters, the last adults" : "the parameters")
                + (
                    horizon.Covariates == CovariateSource.Resample
                        ? ", a whole fitted year of covariates for each future year"
                        : ""
                )
                + (fitted.Learnt.Count > 0 ? ", the random covariates" : "")
                + " and the process errors. Every scenario met the same draws, so differences between scenarios are paired."
        );
    }

    private sealed record Fields(
        Dictionary<int, double> Growth,
        double GeometricMeanGrowth,
        double RatioToBaseline,
        double RatioToReference,
        double AbundanceRatioToReference,
        Dictionary<int, double> Abundance,
        IntervalFields AbundanceInterval
    );

    private sealed record IntervalFields(
        Dictionary<int, double> Lower,
        Dictionary<int, double> Median,
        Dictionary<int, double> Upper
    );
}
