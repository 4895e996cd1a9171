using System.ComponentModel;
using Shoal.Models.Inference;
using Shoal.Models.LifeCycle;
using Shoal.Models.Screening;
using Shoal.Studies.Analyses;
using Shoal.Studies.Binding;
using Shoal.Studies.Results;
using Shoal.Studies.Screening;

namespace Shoal.Studies.LifeCycle;

[Description("Correlates candidate covariates with a life cycle's raw rates, and with one another.")]
internal sealed record ScreeningSettings : DependentSettings
{
    [Description("The effects to screen. By default, those of the model; for a selection, its candidates too.")]
    public IReadOnlyList<EffectSettings> Candidates { get; init; } = [];

    [Description("The cohorts to use. By default, all that were fitted.")]
    public YearRange Cohorts { get; init; } = new();
}

/// <summary>The <c>screening</c> kind for a life cycle.</summary>
internal sealed class ScreeningAnalysis(
    ILifeCycleSource source,
    Effect[] candidates,
    YearRange cohorts,
    AnalysisContext context
) : Analysis(context)
{
    public static Analysis? Prepare(ScreeningSettings settings, AnalysisContext context)
    {
        if (ILifeCycleSource.Of(settings, context) is not { } source)
        {
            return null;
        }

        foreach (var given in settings.Candidates.Where(given => given.On == EffectTarget.Catchability))
        {
            context.Faults.Add(
                given.At(nameof(given.On)),
                "Screening compares candidates with transitions, so it takes none on catchability."
            );
        }

        Effect[] candidates =
            settings.Candidates.Count > 0
                ? source.LifeCycle.ReadEffects(settings.Candidates, [], context)
                : [.. source.PossibleEffects.Where(effect => effect.ActsOnTransition)];
        if (settings.Candidates.Count + candidates.Length == 0)
        {
            context.Faults.Add(settings.At(), "The model has no effects to screen. List some in \"candidates\".");
        }

        return new ScreeningAnalysis(source, candidates, settings.Cohorts, context);
    }

    public override async Task RunAsync(IWork work, AnalysisResult result)
    {
        var fitted = await source.LoadFittedAsync(work, result);
        var history = fitted.History;
        var logIndex = CorrectedLogIndices(fitted);
        int[] Transitions(int stage) =>
            [.. history.TransitionsFrom(stage).Where(t => cohorts.Contains(history.CohortOf(t)))];
        double[] Z(Effect effect) => [.. Transitions(effect.Stage).Select(t => effect[history.CohortOf(t)])];

        Report(
            result,
            [
                .. candidates.Select(effect =>
                {
                    var (r, pairs) = Collinearity.Between(
                        Z(effect),
                        [.. Transitions(effect.Stage).Select(t => logIndex[t + 1] - logIndex[t])]
                    );
                    return new Found(
                        effect.Label,
                        Fisher(r, pairs, fitted.Fit.Level),
                        pairs,
                        double.IsFinite(r) && !effect.HasExpectedSign(r)
                    );
                }),
            ],
            fitted.Fit.Level
        );
        new CollinearityResults(
            [
                .. candidates
                    .GroupBy(effect => effect.Stage)
                    .OrderBy(stage => stage.Key)
                    .Select(stage => new CovariateSet(
                        history.Stages[stage.Key],
                        [.. Transitions(stage.Key).Select(t => $"{history.CohortOf(t)}")],
                        [.. stage.Select(effect => effect.Label[(history.Stages[stage.Key].Length + 1)..])],
                        [.. stage.Select(Z)]
                    )),
            ],
            "cohort"
        ).AddTo(result);
    }

    /// <summary>By state, the mean log of its indices over their catchabilities; NaN where it has none.</summary>
    private static double[] CorrectedLogIndices(FittedLifeCycle fitted)
    {
        var byState = fitted
            .Specification.Indices.Where(index => index.Value > 0)
            .ToLookup(index => index.State, index => Math.Log(index.Value) - fitted.LogCatchability(index));
        return
        [
            .. Enumerable
                .Range(0, fitted.History.StateCount)
                .Select(state => byState[state].DefaultIfEmpty(double.NaN).Average()),
        ];
    }

    /// <summary>The interval from Fisher's z, whose variance is 1 / (n - 3).</summary>
    private static Estimate Fisher(double r, int pairs, double level)
    {
        var margin = pairs > 3 ? Estimate.Reach(level) / Math.Sqrt(pairs - 3) : double.NaN;
        return new(r, double.NaN, Math.Tanh(Math.Atanh(r) - margin), Math.Tanh(Math.Atanh(r) + margin));
    }

    private static void Report(AnalysisResult result, Found[] found, double level)
    {
        result.Add(
            new Fields(
                found.ToDictionary(
                    each => each.Label,
                    each => new CandidateFields(each.R.Value, each.R.Lower, each.R.Upper, each.Cohorts, each.WrongSign)
                )
            )
        );
        var strongest = found
            .Where(each => double.IsFinite(each.R.Value))
            .OrderByDescending(each => Math.Abs(each.R.Value))
            .Take(3)
            .Select(each => $"{each.Label} with a correlation of {Prose.Interval(each.R, level)}")
            .ToList();
        result.Findings.AddRange(
            strongest.Count > 0 ? [$"The raw rates follow these most closely: {string.Join("; ", strongest)}."] : []
        );
        if (found.Where(each => double.IsNaN(each.R.Lower)).Select(each => each.Label).ToList() is [_, ..] lacking)
        {
            result.Warnings.Add(
                new(
                    Warning.TooFewObservations,
                    $"There is no correlation, or no interval, for {Warning.List(lacking)}. "
                        + $"The first needs {Collinearity.FewestRows} differing cohorts with an index on both sides of the transition, and the "
                        + "second one more. Widen \"cohorts\" if you can."
                )
            );
        }

        result.Tables.Add(
            ResultTable.Of(
                "candidates",
                "Correlation with the log ratio of successive indices",
                ["candidate", "correlation", "lower", "upper", "cohorts", "wrong_sign"],
                found.Select(each =>
                    new object?[] { each.Label, each.R.Value, each.R.Lower, each.R.Upper, each.Cohorts, each.WrongSign }
                )
            )
        );
        result.Figures.Add(
            new(
                "candidates",
                "Correlation of each candidate with its transition",
                $"Pearson's r with {Prose.Percent(level)} intervals. It ignores the indices' errors and the other covariates, "
                    + "so it is a first look.",
                [
                    Panel.Forest(
                        "Correlation with the log ratio of successive indices",
                        [.. found.Select(each => (each.Label, each.R))]
                    ),
                ]
            )
        );
        result.Method.Add(
            new(
                "Each index was divided by its catchability. A transition's raw rate is the log of the next stage's index over its own.",
                Citation: "Tillotson and Brandon 2023, section 2.5"
            )
        );
    }

    private sealed record Found(string Label, Estimate R, int Cohorts, bool WrongSign);

    private sealed record Fields(Dictionary<string, CandidateFields> Candidates);

    private sealed record CandidateFields(double Correlation, double Lower, double Upper, int Cohorts, bool WrongSign);
}
