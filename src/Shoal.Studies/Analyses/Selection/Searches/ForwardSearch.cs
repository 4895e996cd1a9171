using Shoal.Models.Inference;
using Shoal.Models.Selection;
using Shoal.Studies.Analyses;
using Shoal.Studies.Input;
using Shoal.Studies.Results;

namespace Shoal.Studies.Selection.Searches;

/// <summary>The forward and two-by-two methods, which add one candidate at each step until none is left to add.</summary>
/// <param name="looksAhead">Whether a step judges each candidate in pairs as well as alone, as two-by-two does.</param>
internal sealed class ForwardSearch(bool looksAhead, Criterion criterion, double level, SelectionStyle style)
    : Search(style)
{
    /// <summary>Maunder keeps the covariates up to the last step whose AICc is within this of the best.</summary>
    private const double Margin = 4;

    /// <summary>Every fit stays in memory, since a later step may need it again.</summary>
    private const int MaxModels = 250_000;

    public override string Method =>
        looksAhead
            ? "At each step every remaining candidate was fitted alone and in pairs on top of those chosen, and the one with the "
                + "greatest summed Akaike weight was added."
            : $"At each step the candidate that gave the lowest {criterion.Label} was added, unless its coefficient went against "
                + "a stated sign.";

    public static Search Prepare(
        SelectionSettings settings,
        ModelSet models,
        SelectionStyle style,
        double level,
        Faults faults
    )
    {
        var search = new ForwardSearch(settings.Method == SelectionMethod.TwoByTwo, settings.Criterion, level, style);
        if (search.MaxFits(models.Candidates.Count) is var most and > MaxModels)
        {
            faults.Add(
                settings.At(nameof(settings.Method)),
                $"This search holds up to {most:N0} models, more than the limit of "
                    + $"{MaxModels:N0}. Use fewer candidates, or the stochastic method."
            );
        }

        return search;
    }

    public override async Task<SearchTally> RunAsync(ModelSet models, IWork work, AnalysisResult result)
    {
        var fitted = (await FitAsync(models, [models.Base], work, "base")).ToDictionary(fit => fit.Model.Key());
        var basis = fitted[models.Base.Key()];
        List<Step> steps = [];
        for (var current = models.Base; ; current = steps[^1].Fit.Model)
        {
            int[] remaining =
            [
                .. Enumerable
                    .Range(0, models.Candidates.Count)
                    .Except(current.Candidates)
                    .Where(candidate => models.Allows(current.Adding(candidate).Candidates)),
            ];
            Submodel[] tried =
            [
                .. Additions(remaining).Select(current.Adding).Where(model => models.Allows(model.Candidates)),
            ];
            Submodel[] unseen = [.. tried.Where(model => !fitted.ContainsKey(model.Key()))];
            foreach (var fit in await FitAsync(models, unseen, work, $"step-{steps.Count + 1}"))
            {
                fitted[fit.Model.Key()] = fit;
            }

            var round = ModelAverage.Of(models, tried.Select(model => fitted[model.Key()]));
            if (
                Choose(models, remaining.Select(each => new Step(each, fitted[current.Adding(each).Key()], round)))
                is not { } step
            )
            {
                break;
            }

            steps.Add(step);
        }

        Report(models, basis, steps, result);
        var ranked = Style.RanksPathOnly ? steps.Select(step => step.Fit).Prepend(basis) : fitted.Values;
        return SearchTally.Of(models, [.. fitted.Values.Select(fit => (fit, 1))], ranked, work.Random.For("sample"));
    }

    protected override (string Size, double Seconds) Cost(ModelSet models)
    {
        var most = MaxFits(models.Candidates.Count);
        var largest = models.Base.Adding([.. Enumerable.Range(0, models.Candidates.Count)]);
        return ($"up to {Prose.Count(most, "model")}", most * models.Seconds(largest));
    }

    /// <summary>The base model and n single additions, and then at each step the remaining candidates singly, or else in pairs.</summary>
    private long MaxFits(long n) => 1 + (looksAhead ? n + ((n + 1) * n * (n - 1) / 6) : n * (n + 1) / 2);

    private IEnumerable<int[]> Additions(int[] remaining) =>
        remaining.SelectMany(
            (first, i) =>
                remaining.Skip(i + 1).Where(_ => looksAhead).Select(second => new[] { first, second }).Prepend([first])
        );

    private Step? Choose(ModelSet models, IEnumerable<Step> options)
    {
        var ranked = options.Where(option => double.IsFinite(option.Fit.Score));
        return looksAhead
            ? ranked.MaxBy(option => option.Weight)
            : ranked
                .Where(option => models.HasExpectedSign(option.Added, EffectOf(option).Value))
                .MinBy(option => option.Fit.Score);
    }

    private Estimate EffectOf(Step step) =>
        looksAhead ? step.Round.EffectWherePresent(step.Added, level) : step.Fit.EstimateOf(step.Added, level);

    private void Report(ModelSet models, SubmodelFit basis, List<Step> steps, AnalysisResult result)
    {
        double[] scores = [basis.Score, .. steps.Select(step => step.Fit.Score)];
        var least = scores.Where(double.IsFinite).DefaultIfEmpty().Min();
        var best = Array.IndexOf(scores, least);
        var last = Array.FindLastIndex(scores, each => each <= least + Margin);
        string[] added = [.. steps.Select(step => models.Candidates[step.Added])];
        result.Add(
            new Fields(
                criterion.Aicc(basis.Score),
                criterion.Qaicc(basis.Score),
                steps.Zip(added, Describe),
                best,
                last
            )
        );
        result.Findings.Add(
            $"{criterion.Label} is lowest at step {best} of {steps.Count}, and step {last} is the last within "
                + $"{Margin} of it{(last > best && best >= 0 ? $", which also brings in {Warning.List(added[best..last])}" : "")}."
        );
        result.Tables.Add(
            ResultTable.Of(
                "steps",
                looksAhead
                    ? "The steps, with each model-averaged effect as it entered"
                    : "The steps, with each effect as it entered",
                [
                    "step",
                    "added",
                    "logLik",
                    "parameters",
                    criterion.Key,
                    $"delta_{criterion.Key}",
                    "weight",
                    .. ResultTable.EstimateColumns,
                ],
                steps
                    .Select(
                        (step, i) =>
                            new object?[]
                            {
                                i + 1,
                                added[i],
                                step.Fit.LogLikelihood,
                                step.Fit.Parameters,
                                step.Fit.Score,
                                step.Fit.Score - least,
                                step.Weight,
                                EffectOf(step),
                            }
                    )
                    .Prepend([
                        0,
                        null,
                        basis.LogLikelihood,
                        basis.Parameters,
                        basis.Score,
                        basis.Score - least,
                        null,
                        Estimate.Bare(double.NaN),
                    ]),
                show: last + 2
            )
        );
        result.Figures.Add(
            new(
                "steps",
                $"{criterion.Label} at each step",
                $"Steps run downward. The dashed line is {Margin} above the best.",
                [
                    Panel.Forest(
                        criterion.Label,
                        [.. added.Prepend("base model").Zip(scores.Select(Estimate.Bare))],
                        least + Margin
                    ),
                ]
            )
        );
    }

    private StepFields Describe(Step step, string added) =>
        new(
            added,
            criterion.Aicc(step.Fit.Score),
            criterion.Qaicc(step.Fit.Score),
            step.Fit.LogLikelihood,
            step.Weight,
            EffectOf(step)
        );

    /// <param name="Fit">Of the model with that one candidate added.</param>
    /// <param name="Round">Over all the models that the step tried.</param>
    private sealed record Step(int Added, SubmodelFit Fit, ModelAverage Round)
    {
        public double Weight => Round.Importance(Added);
    }

    private sealed record Fields(
        [property: OmitNull] double? BaseAicc,
        [property: OmitNull] double? BaseQaicc,
        IEnumerable<StepFields> Steps,
        int BestStep,
        int LastStepWithin4
    );

    private sealed record StepFields(
        string Added,
        [property: OmitNull] double? Aicc,
        [property: OmitNull] double? Qaicc,
        double LogLik,
        double Weight,
        Estimate Effect
    );
}
