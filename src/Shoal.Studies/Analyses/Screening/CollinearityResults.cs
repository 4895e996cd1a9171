using Shoal.Models.Inference;
using Shoal.Models.Screening;
using Shoal.Studies.Results;

namespace Shoal.Studies.Screening;

/// <summary>Covariates that would enter a model together, such as those of one transition or one formula.</summary>
/// <param name="RowLabels">What each row is called, such as its cohort or site, complete or not.</param>
/// <param name="Columns">By covariate, a value for each row; NaN where it is missing.</param>
internal sealed record CovariateSet(
    string Name,
    IReadOnlyList<string> RowLabels,
    IReadOnlyList<string> Covariates,
    IReadOnlyList<double[]> Columns
);

/// <summary>The part of a screening that is the same for every family: how the covariates of each set repeat one another.</summary>
/// <param name="rowRole">The header of the rows' labels in the table of scores, such as <c>cohort</c>.</param>
internal sealed class CollinearityResults(IReadOnlyList<CovariateSet> sets, string rowRole)
{
    public const string Correlated = "correlated-covariates";
    public const string Inflated = "variance-inflation";

    private const int PairsShown = 12;

    private readonly List<(CovariateSet Set, Collinearity Found)> screened =
    [
        .. from set in sets
        let found = Collinearity.Of(set.Covariates, set.Columns)
        where found is not null
        select (set, found),
    ];

    private List<string> CorrelatedPairs =>
        [
            .. from each in screened
            from pair in each.Found.Pairs
            where IsHigh(pair.Correlation)
            select $"{pair.First} and {pair.Second} (r = {Prose.Number(pair.Correlation, 2)})",
        ];

    public void AddTo(AnalysisResult result)
    {
        result.Add(new Fields(screened.ToDictionary(each => each.Set.Name, each => Describe(each.Found))));
        var pairs = CorrelatedPairs;
        result.Headline =
            $"{Prose.Count(sets.Sum(set => set.Covariates.Count), "covariate")}, {Prose.Count(pairs.Count, "correlated pair")}";
        result.Findings.Add(
            pairs.Count == 0
                ? $"No two covariates that would act together were found to be correlated beyond {Collinearity.HighCorrelation}."
                : $"A model will find it hard to tell apart {Warning.List(pairs, 3)}."
        );
        result.Warnings.AddRange(Warnings());
        result.Tables.AddRange(Tables());
        result.Figures.AddRange(Figures());
        result.Method.Add(
            new(
                "Correlations are Pearson's, over the rows that have every covariate of a set. A covariate's variance inflation comes from its "
                    + "regression on the others of its set. Principal components are those of the correlation matrix.",
                ["inflation = 1 / (1 − R²)"]
            )
        );
    }

    private static bool IsHigh(double correlation) => Math.Abs(correlation) > Collinearity.HighCorrelation;

    private static SetFields Describe(Collinearity found) =>
        new(
            found.Rows.Count,
            ByName(found, found.Correlations.EnumerateRows().Select(row => ByName(found, row))),
            ByName(found, found.Inflation),
            found.Components.Select(each => new ComponentFields(
                each.Variance,
                each.Share,
                ByName(found, each.Loadings)
            ))
        );

    private static Dictionary<string, T> ByName<T>(Collinearity found, IEnumerable<T> values) =>
        found.Names.Zip(values).ToDictionary();

    private IEnumerable<Warning> Warnings()
    {
        if (CorrelatedPairs is [_, ..] pairs)
        {
            yield return new(
                Correlated,
                $"Correlated beyond {Collinearity.HighCorrelation}: {Warning.List(pairs)}. "
                    + "Keep one of each pair in a model, or use a principal component."
            );
        }

        foreach (var (set, found) in screened)
        {
            var inflated = found
                .Names.Zip(found.Inflation)
                .Where(each => each.Second > Collinearity.HighInflation)
                .Select(each =>
                    $"{each.First} ({(double.IsFinite(each.Second) ? Prose.Number(each.Second) : "infinite")})"
                )
                .ToList();
            if (inflated.Count > 0)
            {
                yield return new(
                    Inflated,
                    $"In {set.Name}, variance inflation exceeds {Collinearity.HighInflation} for "
                        + $"{Warning.List(inflated)}. The other covariates nearly determine these: remove some, or use principal components."
                );
            }

            if (found.Rows.Count < set.RowLabels.Count)
            {
                yield return new(
                    Warning.RowsDropped,
                    $"In {set.Name}, a covariate is missing at {rowRole} "
                        + $"{Warning.List(Enumerable.Range(0, set.RowLabels.Count).Except(found.Rows).Select(row => set.RowLabels[row]))}, "
                        + "so the correlations leave those rows out. Fill in the values, or screen without that covariate."
                );
            }
        }

        foreach (var set in sets.Except(screened.Select(each => each.Set)))
        {
            yield return new(
                Warning.TooFewObservations,
                $"The covariates of {set.Name} have no correlations: each must vary over at least "
                    + $"{Collinearity.FewestRows} rows that have them all. Remove those that are constant or mostly missing."
            );
        }
    }

    private IEnumerable<ResultTable> Tables()
    {
        yield return ResultTable.Of(
            "correlations",
            "Correlations between covariates",
            ["set", "first", "second", "correlation", "flagged"],
            from each in screened
            from pair in each.Found.Pairs
            select new object?[] { each.Set.Name, pair.First, pair.Second, pair.Correlation, IsHigh(pair.Correlation) }
        );
        yield return ResultTable.Of(
            "inflation",
            "Variance inflation",
            ["set", "covariate", "inflation", "flagged"],
            screened.SelectMany(each =>
                each.Found.Names.Zip(each.Found.Inflation, (name, factor) =>
                    new object?[] { each.Set.Name, name, factor, factor > Collinearity.HighInflation }
                )
            )
        );
        var components = screened.SelectMany(each =>
            each.Found.Components.Select((component, i) => (each.Set, each.Found, Number: i + 1, component))
        );
        yield return ResultTable.Of(
            "components",
            "Loadings of the principal components",
            ["set", "component", "share_of_variance", "covariate", "loading"],
            components.SelectMany(each =>
                each.Found.Names.Zip(each.component.Loadings, (name, loading) =>
                    new object?[] { each.Set.Name, each.Number, each.component.Share, name, loading }
                )
            )
        );
        yield return ResultTable.Of(
            "scores",
            "Scores of the principal components",
            ["set", "component", rowRole, "score"],
            components.SelectMany(each =>
                each.Found.Rows.Zip(each.component.Scores, (row, score) =>
                    new object?[] { each.Set.Name, each.Number, each.Set.RowLabels[row], score }
                )
            )
        );
    }

    private IEnumerable<Figure> Figures()
    {
        var several = screened.Where(each => each.Found.Names.Count > 1).ToList();
        if (several.Count == 0)
        {
            yield break;
        }

        var strongest = several
            .SelectMany(each => each.Found.Pairs)
            .OrderByDescending(pair => Math.Abs(pair.Correlation))
            .Take(PairsShown);
        yield return new(
            "correlations",
            "The most strongly correlated pairs",
            "Beyond the dashed line, two covariates obscure each other's effects. The sign of each correlation follows its pair.",
            [
                Panel.Forest(
                    "Size of the correlation",
                    [
                        .. strongest.Select(pair =>
                            (
                                $"{pair.First}, {pair.Second} ({(pair.Correlation < 0 ? '−' : '+')})",
                                Estimate.Bare(Math.Abs(pair.Correlation))
                            )
                        ),
                    ],
                    Collinearity.HighCorrelation
                ),
            ]
        );
        yield return new(
            "components",
            "Variance explained by the principal components",
            "Where the first component holds most of the variance, it can stand for the whole set in a model.",
            [
                .. several.Select(each => new Panel(
                    each.Set.Name,
                    new("Component"),
                    new("Share of variance"),
                    [
                        Layer.Of(
                            Mark.Bars,
                            null,
                            each.Found.Components.Select((component, i) => (i + 1.0, component.Share))
                        ),
                    ]
                )),
            ]
        );
    }

    private sealed record Fields(Dictionary<string, SetFields> Collinearity);

    private sealed record SetFields(
        int Rows,
        Dictionary<string, Dictionary<string, double>> Correlation,
        Dictionary<string, double> Inflation,
        IEnumerable<ComponentFields> Components
    );

    private sealed record ComponentFields(double Variance, double Share, Dictionary<string, double> Loadings);
}
