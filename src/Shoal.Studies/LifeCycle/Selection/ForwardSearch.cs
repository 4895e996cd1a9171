using Shoal.Models.Inference;
using Shoal.Models.LifeCycle.Selection;
using Shoal.Studies.Analyses;
using Shoal.Studies.Input;
using Shoal.Studies.Results;

namespace Shoal.Studies.LifeCycle.Selection;

/// <summary>The forward and two-by-two methods, which add one candidate at each step until none is left to add.</summary>
/// <param name="looksAhead">Whether a step judges each candidate in pairs as well as alone, as two-by-two does.</param>
internal sealed class ForwardSearch(bool looksAhead, BarredPairs barred, double level) : Search
{
    /// <summary>Maunder keeps the covariates up to the last step whose AICc is within this of the best.</summary>
    private const double Margin = 4;

    /// <summary>Every fit stays in memory, since a later step may need it again.</summary>
    private const int MostModels = 250_000;

    public override string Method => looksAhead
        ? "At each step every remaining candidate was fitted alone and in pairs on top of those chosen, and the one with the greatest "
            + "summed Akaike weight was added."
        : "At each step the candidate that gave the lowest AICc, among those whose own coefficient had the stated sign, was added.";

    public static Search Prepare(SelectionSettings settings, BarredPairs barred, double level, Faults faults)
    {
        var search = new ForwardSearch(settings.Method == SelectionMethod.TwoByTwo, barred, level);
        if (search.Most(settings.Candidates.Count) is var most and > MostModels)
        {
            faults.Add(settings.At(nameof(settings.Method)), $"This search holds up to {most:N0} models, more than the limit of "
                + $"{MostModels:N0}. Use fewer candidates, or the stochastic method.");
        }

        return search;
    }

    public override string Outlook(VariantFitter fitter)
    {
        var most = Most(fitter.Candidates.Count);
        var largest = fitter.Plain.Adding([.. Enumerable.Range(0, fitter.Candidates.Count)]);
        return $"up to {Prose.Count(most, "model")}, {Duration(most * fitter.Seconds(largest))}";
    }

    public override async Task<Tally> RunAsync(VariantFitter fitter, IWork work, AnalysisResult result)
    {
        var fitted = (await FitAsync(fitter, [fitter.Plain], work, "base")).ToDictionary(fit => fit.Variant.Key);
        var basis = fitted[fitter.Plain.Key];
        List<Step> steps = [];
        for (var current = fitter.Plain; ; current = steps[^1].Fit.Variant)
        {
            int[] remaining = [.. Enumerable.Range(0, fitter.Candidates.Count).Except(current.Candidates)
                .Where(candidate => barred.Allows(current.Adding(candidate).Candidates))];
            Variant[] tried = [.. Additions(remaining).Select(current.Adding).Where(variant => barred.Allows(variant.Candidates))];
            Variant[] unseen = [.. tried.Where(variant => !fitted.ContainsKey(variant.Key))];
            foreach (var fit in await FitAsync(fitter, unseen, work, $"step-{steps.Count + 1}"))
            {
                fitted[fit.Variant.Key] = fit;
            }

            var round = Averaging.Of(fitter, tried.Select(variant => fitted[variant.Key]));
            if (Choose(fitter, remaining.Select(each => new Step(each, fitted[current.Adding(each).Key], round))) is not { } step)
            {
                break;
            }

            steps.Add(step);
        }

        Report(fitter, basis, steps, result);
        return Tally.Of(
            fitter, [.. fitted.Values.Select(fit => (fit, 1))], [basis, .. steps.Select(step => step.Fit)], work.Random.For("sample"));
    }

    /// <summary>The base model and n single additions, and then at each step the remaining candidates singly, or else in pairs.</summary>
    private long Most(long n) => 1 + (looksAhead ? n + ((n + 1) * n * (n - 1) / 6) : n * (n + 1) / 2);

    private IEnumerable<int[]> Additions(int[] remaining) => remaining.SelectMany((first, i) =>
        remaining.Skip(i + 1).Where(_ => looksAhead).Select(second => new[] { first, second }).Prepend([first]));

    private Step? Choose(VariantFitter fitter, IEnumerable<Step> options)
    {
        var ranked = options.Where(option => double.IsFinite(option.Fit.Aicc));
        return looksAhead
            ? ranked.MaxBy(option => option.Round.Importance(option.Added))
            : ranked.Where(option => fitter.Candidates[option.Added].HasExpectedSign(EffectOf(option).Value))
                .MinBy(option => option.Fit.Aicc);
    }

    private Estimate EffectOf(Step step) =>
        looksAhead ? step.Round.EffectWherePresent(step.Added, level) : step.Fit.EstimateOf(step.Added, level);

    private void Report(VariantFitter fitter, VariantFit basis, List<Step> steps, AnalysisResult result)
    {
        double[] aicc = [basis.Aicc, .. steps.Select(step => step.Fit.Aicc)];
        var least = aicc.Where(double.IsFinite).DefaultIfEmpty().Min();
        var (best, last) = (Array.IndexOf(aicc, least), Array.FindLastIndex(aicc, each => each <= least + Margin));
        string[] added = [.. steps.Select(step => fitter.Candidates[step.Added].Label)];
        result.Set("baseAicc", basis.Aicc);
        result.Set("steps", steps.Zip(added, (step, label) => new
        {
            added = label,
            step.Fit.Aicc,
            logLik = step.Fit.LogLikelihood,
            weight = step.Round.Importance(step.Added),
            effect = Fitting.FitResults.Fields(EffectOf(step)),
        }));
        result.Set("bestStep", best);
        result.Set("lastStepWithin4", last);
        result.Findings.Add($"AICc is lowest at step {best} of {steps.Count}, and step {last} is the last within {Margin} of it"
            + (last > best && best >= 0 ? $", which also brings in {Warning.List(added[best..last])}." : "."));
        result.Tables.Add(ResultTable.Of(
            "steps",
            looksAhead ? "The steps, with each model-averaged effect as it entered" : "The steps, with each effect as it entered",
            ["step", "added", "logLik", "parameters", "aicc", "delta_aicc", "weight", .. ResultTable.EstimateColumns],
            steps.Select((step, i) => new object?[]
            {
                i + 1, added[i], step.Fit.LogLikelihood, step.Fit.Parameters, step.Fit.Aicc, step.Fit.Aicc - least,
                step.Round.Importance(step.Added), EffectOf(step),
            }).Prepend([0, null, basis.LogLikelihood, basis.Parameters, basis.Aicc, basis.Aicc - least, null, Estimate.Bare(double.NaN)]),
            show: last + 2));
        result.Figures.Add(new("steps", "AICc at each step", $"Steps run downward. The dashed line is {Margin} above the best.", [
            Panel.Forest("AICc", [.. added.Prepend("base model").Zip(aicc.Select(Estimate.Bare))], least + Margin)]));
    }

    /// <param name="Fit">Of the model with that one candidate added.</param>
    /// <param name="Round">Over all the models that the step tried.</param>
    private sealed record Step(int Added, VariantFit Fit, Averaging Round);
}
