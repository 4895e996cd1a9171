using Shoal.Models.Inference;
using Shoal.Models.Projection;
using Shoal.Studies.Results;

namespace Shoal.Studies.Projection;

/// <summary>
/// Each scenario's covariates as edited, and their difference from the fitted data (Tillotson and Brandon 2023, Figure 2;
/// Reclamation's Figures F.1-1 and F.1-2).
/// </summary>
/// <param name="edited">By scenario.</param>
internal sealed class CovariateResults(ScenarioRun run, IReadOnlyList<EditedCovariates> edited)
{
    public const string Unchanged = "scenario-unchanged";

    private const int MaxPanels = 12;
    private const int MaxLines = 10;
    private const int MaxSpeltOut = 3;

    /// <summary>The covariates that some scenario changes.</summary>
    private readonly string[] changed =
    [
        .. edited
            .SelectMany(each => each.Covariates)
            .Where(each => each.IsChanged)
            .Select(each => each.Name)
            .Distinct(),
    ];

    public void AddTo(AnalysisResult result)
    {
        result.Warnings.AddRange(Warnings());
        if (changed.Length == 0)
        {
            return;
        }

        foreach (var scenario in run.All)
        {
            run.Add(scenario, new Fields(changed.ToDictionary(name => name, name => Describe(scenario, name))));
        }

        if (
            run.All.Where(scenario => run.Scenarios[scenario].Edits.Count > 0).ToList() is
            { Count: <= MaxSpeltOut } scenarios
        )
        {
            result.Findings.AddRange(scenarios.Select(Finding).OfType<string>());
        }

        result.Tables.Add(
            ResultTable.Of(
                "covariates",
                "Each scenario's covariates, as fitted and as edited",
                ["scenario", "covariate", "cohort", "fitted", "edited", "difference"],
                from scenario in run.All
                from name in changed
                from row in Rows(scenario, name)
                select new object?[] { run.Name(scenario), name, row.Cohort, row.Fitted, row.Edited, row.Difference }
            )
        );
        if (edited[0].Covariates.All(each => each.Cohorts is not null))
        {
            result.Figures.Add(
                Figure("covariates", "The covariates under each scenario", row => row.Edited, reference: null)
            );
            result.Figures.Add(
                Figure(
                    "covariate-differences",
                    "The covariates less the fitted data",
                    row => row.Difference,
                    reference: 0
                )
            );
        }
    }

    /// <summary>A scenario may set a value where none was fitted, which has no difference.</summary>
    private double MeanDifference(int scenario, string name) =>
        Rows(scenario, name).Select(row => row.Difference).Where(double.IsFinite).DefaultIfEmpty(double.NaN).Average();

    private string? Finding(int scenario)
    {
        var moves = edited[scenario]
            .Covariates.Where(each => each.IsChanged)
            .Select(each => each.Name)
            .Distinct()
            .Select(name => (Label: run.Result.Words.Column(name), By: MeanDifference(scenario, name)))
            .Where(each => Math.Abs(each.By) > 0)
            .Select(each =>
                $"{(each.By > 0 ? "raises" : "lowers")} {each.Label.Name} by {Prose.Number(Math.Abs(each.By))} {each.Label.Unit}".TrimEnd()
            )
            .ToList();
        return moves.Count == 0
            ? null
            : $"Against the fitted data, {run.Quoted(scenario)} {string.Join(" and ", moves)} on average.";
    }

    private IEnumerable<Warning> Warnings()
    {
        var idle = run
            .All.Where(scenario => run.Scenarios[scenario].Edits.Count > 0)
            .Where(scenario => !edited[scenario].Covariates.Any(each => each.IsChanged))
            .ToList();
        if (idle.Count > 0)
        {
            yield return new(
                Unchanged,
                $"The edits of {run.Listed(idle)} leave every covariate as it was fitted. "
                    + "Check that they name cohorts that the model has."
            );
        }

        var beyond = run.All.SelectMany(
            scenario => edited[scenario].Covariates.Where(each => each.IsExtrapolated).DistinctBy(each => each.Name),
            (scenario, covariate) => (Scenario: scenario, Covariate: covariate)
        );
        foreach (var uses in beyond.GroupBy(each => each.Covariate.Name))
        {
            var covariate = uses.First().Covariate;
            yield return new(
                Warning.Extrapolation,
                $"{run.Listed(uses.Select(each => each.Scenario))} {(uses.Count() > 1 ? "take" : "takes")} "
                    + $"{uses.Key} outside its fitted range of {Prose.Number(covariate.Least)} to {Prose.Number(covariate.Most)}, "
                    + "where the model has seen no data. Treat those results with caution."
            );
        }
    }

    /// <summary>By cohort, the means over its rows.</summary>
    private IEnumerable<Row> Rows(int scenario, string name) =>
        from covariate in edited[scenario].Covariates
        where covariate.Name == name
        from row in Enumerable.Range(0, covariate.Fitted.Length)
        group (Fitted: covariate.Fitted[row], Edited: covariate.Edited[row]) by covariate.Cohorts?[row] into cohort
        orderby cohort.Key
        select new Row(cohort.Key, cohort.Average(each => each.Fitted), cohort.Average(each => each.Edited));

    private Figure Figure(string name, string title, Func<Row, double> of, double? reference) =>
        new(
            name,
            title,
            "In the covariate's own units, by fitted cohort; a mean where a cohort has several rows. A scenario that leaves a covariate "
                + "alone is not drawn"
                + (run.Scenarios.Count > MaxLines ? $", nor is any past the first {MaxLines}." : "."),
            [
                .. changed
                    .Take(MaxPanels)
                    .Select(covariate => new Panel(
                        null,
                        new("Cohort"),
                        new($"{run.Result.Words.Column(covariate)}"),
                        [
                            .. run
                                .All.Where(scenario =>
                                    scenario == 0
                                    || edited[scenario].Covariates.Any(each => each.Name == covariate && each.IsChanged)
                                )
                                .Take(MaxLines)
                                .Select(scenario =>
                                    Layer.Of(
                                        Mark.Line,
                                        run.Title(scenario),
                                        Rows(scenario, covariate).Select(row => ((double)row.Cohort!.Value, of(row)))
                                    )
                                ),
                        ]
                    )
                    {
                        Reference = reference,
                    }),
            ]
        );

    private sealed record Row(int? Cohort, double Fitted, double Edited)
    {
        public double Difference => Edited - Fitted;
    }

    private CovariateFields Describe(int scenario, string name) =>
        new(
            Rows(scenario, name).Select(row => row.Edited).DefaultIfEmpty(double.NaN).Average(),
            MeanDifference(scenario, name)
        );

    private sealed record Fields(Dictionary<string, CovariateFields> Covariates);

    private sealed record CovariateFields(double Mean, double Difference);
}
