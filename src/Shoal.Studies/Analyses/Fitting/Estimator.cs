using Shoal.Models.Bayes;
using Shoal.Models.Inference;
using Shoal.Studies.Analyses;
using Shoal.Studies.Input;

namespace Shoal.Studies.Fitting;

/// <summary>Fits any model by the inference that a study asks for, fanning out chains, profiles and bootstrap replicates.</summary>
internal sealed class Estimator
{
    private const string Unbounded = "interval-unbounded";
    private const long MaxDrawnValues = 20_000_000;

    private readonly FitSettings settings;
    private readonly Dictionary<string, Prior> priors = [];

    /// <summary>Validates the settings against the model's parameters.</summary>
    public Estimator(FitSettings settings, IReadOnlyList<Parameter> parameters, Faults faults)
    {
        this.settings = settings;
        if (settings.Inference != InferenceMethod.Bayes)
        {
            // Where the study says "ml" in so many words, priors that it inherits through "extends" are meant to lie idle.
            foreach (
                var key in new[] { nameof(settings.Priors), nameof(settings.Sampler) }.Where(key =>
                    settings.Gives(key) && !settings.Gives(nameof(settings.Inference))
                )
            )
            {
                faults.Add(
                    settings.At(key),
                    "This has no effect under maximum likelihood. Add \"inference\": \"bayes\", or remove it."
                );
            }

            return;
        }

        if ((long)settings.Sampler.Chains * settings.Sampler.Draws * parameters.Count > MaxDrawnValues)
        {
            faults.Add(
                settings.At(nameof(settings.Sampler)),
                $"Chains times draws times the {parameters.Count} parameters may be {MaxDrawnValues:N0} at most."
            );
        }

        var keyed = parameters
            .SelectMany(ParameterPrior.Keys, (parameter, each) => (each.Key, parameter))
            .ToLookup(each => each.Key, each => each.parameter);
        foreach (var (key, text) in settings.Priors)
        {
            if (ReadPrior(key, text, keyed) is { } fault)
            {
                faults.Add(settings.At(nameof(settings.Priors), key), fault);
            }
        }
    }

    /// <summary>Fits the model, and stores the fit as the given step.</summary>
    public Task<Fit> FitAsync(Model model, IWork work, string step) =>
        (settings.Inference, settings.Intervals) switch
        {
            (InferenceMethod.Bayes, _) => SampleAsync(model, work, step),
            (_, IntervalMethod.Profile) => ProfileAsync(model, work, step),
            (_, IntervalMethod.Bootstrap) => BootstrapAsync(model, work, step),
            _ => EstimateAsync(model, work, step),
        };

    private static Fit WithIntervals(
        Model model,
        Fit fit,
        IEnumerable<(double Lower, double Upper)> ends,
        params Warning[] warnings
    )
    {
        Estimate[] estimates =
        [
            .. fit.Estimates.Zip(ends, (estimate, end) => estimate with { Lower = end.Lower, Upper = end.Upper }),
        ];
        return Checked(model, fit with { Estimates = estimates, Warnings = [.. fit.Warnings, .. warnings] }, _ => true);
    }

    /// <summary>Warns of intervals that lack an end, or that span so many powers of ten that they might as well.</summary>
    /// <param name="isDue">Whether an estimate should have an interval at all.</param>
    private static Fit Checked(Model model, Fit fit, Func<Estimate, bool> isDue)
    {
        string[] open =
        [
            .. model.Parameters.Where((parameter, i) => IsOpen(parameter, fit.Estimates[i])).Select(each => each.Name),
        ];
        var message =
            $"The interval has no useful end on one side of {Warning.List(open)}: the data say little of it. "
            + "Try a model without it, or Bayesian inference.";
        var others = fit.Warnings.Where(warning => warning.Code != Unbounded);
        return fit with { Warnings = [.. open.Length == 0 ? others : others.Append(new(Unbounded, message))] };

        bool IsOpen(Parameter parameter, Estimate estimate) =>
            isDue(estimate)
            && (
                !double.IsFinite(estimate.Lower + estimate.Upper)
                || (
                    parameter.Support is Support.Positive or Support.StandardDeviation or Support.Variance
                    && estimate.Value > 0
                    && estimate.Upper > 1e12 * estimate.Value
                )
            );
    }

    /// <returns>What is wrong with it, or null.</returns>
    private string? ReadPrior(string key, string text, ILookup<string, Parameter> keyed)
    {
        try
        {
            var prior = priors[key] = Prior.Parse(text);
            return !keyed.Contains(key)
                    ? $"The model has no parameter \"{key}\". {Spelling.Suggest(key, keyed.Select(each => each.Key))}"
                : keyed[key].FirstOrDefault(parameter => !prior.Suits(parameter.Support)) is { } unsuited
                    ? $"{prior} gives weight to values that {key} cannot take. Use one of these, within its range: "
                        + $"{string.Join(", ", Prior.Suiting(unsuited.Support))}."
                : null;
        }
        catch (FormatException error)
        {
            return error.Message;
        }
    }

    private async Task<Fit> EstimateAsync(Model model, IWork work, string step) =>
        await work.OnceAsync(step, _ =>
            Checked(model, model.Estimate(settings.Level), wald => double.IsFinite(wald.StandardError))
        )
            is var fit
        && double.IsFinite(fit.LogLikelihood)
            ? fit
            : throw new AnalysisException(
                "The likelihood could not be computed for these data. Check them for extreme values, or try a simpler model."
            );

    private async Task<Fit> SampleAsync(Model model, IWork work, string step)
    {
        var sampler = new PosteriorSampler(
            model,
            ParameterPrior.Assign(model.Parameters, priors),
            settings.Sampler.ToOptions(),
            settings.Sampler.Chains,
            work.Random.For(step)
        );
        try
        {
            var plan = await work.OnceAsync($"{step}-plan", sampler.Plan);
            var chains = await work.FanOut($"{step}-chains", sampler.Items(plan), (item, cancellation) =>
                    sampler.Run(plan, item, cancellation)
                )
                .SelectMany(item => item)
                .ToListAsync();
            return await work.OnceAsync(step, _ => sampler.Summarise(chains, settings.Level));
        }
        catch (ArithmeticException error)
        {
            throw new AnalysisException(error.Message);
        }
    }

    private async Task<Fit> ProfileAsync(Model model, IWork work, string step)
    {
        var fit = await EstimateAsync(model, work, $"{step}-wald");

        // A profile is measured down from the peak, so without one it has no ends.
        var hasPeak = fit.Warnings.All(warning => warning.Code != Warning.NotConverged);
        var intervals = await work.MapAsync($"{step}-profile", Enumerable.Range(0, fit.Values.Length), perItem: 1, i =>
            hasPeak ? ProfileInterval.Of(model, fit, i) : (double.NaN, double.NaN)
        );
        return await work.OnceAsync(step, _ => WithIntervals(model, fit, intervals));
    }

    private async Task<Fit> BootstrapAsync(Model model, IWork work, string step)
    {
        var fit = await EstimateAsync(model, work, $"{step}-wald");
        if (model.IsBlank)
        {
            return await work.OnceAsync(step, _ => fit);
        }

        var replicates = await work.RefitAsync(
            $"{step}-bootstrap",
            model,
            Enumerable.Range(0, settings.Bootstraps),
            replicate => Bootstrap.Draw(model, fit, work.Random.For("bootstrap").For(replicate).Open())
        );
        double[][] refits = [.. replicates.Select(each => each.Values).OfType<double[]>()];
        var blank = replicates.Count(each => each.IsBlank);
        if (refits.Length < Math.Max(1, (replicates.Count - blank) / 2))
        {
            throw new AnalysisException(
                $"Only {refits.Length} of {settings.Bootstraps} bootstrap refits converged, too few for intervals. "
                    + "Try a simpler model."
            );
        }

        var intervals = fit
            .Values.Select((_, i) => Posterior.Summarise(refits.Select(values => values[i]), fit.Level))
            .Select(each => (each.Lower, each.Upper))
            .ToList();
        return await work.OnceAsync(step, _ =>
            WithIntervals(model, fit, intervals, LeftOut(blank, replicates.Count - blank - refits.Length))
        );
    }

    /// <summary>
    /// Counts the replicates that gave no estimates. More blank ones than a tail of the interval holds put its end in
    /// doubt.
    /// </summary>
    private Warning[] LeftOut(int blank, int unconverged)
    {
        List<Warning> warnings = [];
        if (blank > 0)
        {
            warnings.Add(
                new(
                    Warning.RefitsFailed,
                    $"{blank} of {settings.Bootstraps} bootstrap data sets had no "
                        + "detections, so they estimate nothing and are left out of the intervals, which may then be too "
                        + "narrow. Try \"intervals\": \"profile\"."
                )
                {
                    DoubtsFindings = blank > settings.Bootstraps * (1 - settings.Level) / 2,
                }
            );
        }

        if (unconverged > 0)
        {
            warnings.Add(
                new(
                    Warning.RefitsFailed,
                    $"{unconverged} of {settings.Bootstraps} bootstrap refits did not converge, and "
                        + "are left out of the intervals."
                )
            );
        }

        return [.. warnings];
    }
}
