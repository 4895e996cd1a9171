using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using MathNet.Numerics;
using Shoal.Models.Covariates;
using Shoal.Models.Inference;
using Shoal.Models.LifeCycle;
using Shoal.Models.LifeCycle.Projection;
using Shoal.Numerics.Randomness;
using Shoal.Studies.Analyses;
using Shoal.Studies.Fitting;
using Shoal.Studies.Results;

namespace Shoal.Studies.LifeCycle.Projection;

[Description("Shows a life cycle's growth as each covariate moves over its range, and finds the value that holds the population steady.")]
internal sealed record SensitivitySettings : DependentSettings
{
    [Description("At how many values of each covariate to give the growth.")]
    [Range(2, 1001)]
    public int Points { get; init; } = 21;
}

/// <summary>The <c>sensitivity</c> kind for a life cycle.</summary>
internal sealed class SensitivityAnalysis(ILifeCycleSource source, int points, AnalysisContext context) : Analysis(context)
{
    public const string NoSteadyValue = "no-steady-value";

    private const int Draws = 4000;
    private const string NothingToMove = "The model has no effect on survival or recruitment, so there is no covariate to move.";

    public static Analysis? Prepare(SensitivitySettings settings, AnalysisContext context)
    {
        if (ILifeCycleSource.Of(settings, context) is not { } source)
        {
            return null;
        }

        if (!source.PossibleEffects.Any(effect => effect.ActsOnTransition))
        {
            context.Faults.Add(settings.At(nameof(settings.Model)), NothingToMove);
        }

        return new SensitivityAnalysis(source, settings.Points, context);
    }

    public override async Task RunAsync(IWork work, AnalysisResult result)
    {
        var fitted = await source.LoadFittedAsync(work, result);
        ScaledCovariate[] covariates = [.. fitted.Specification.Effects.Where(effect => effect.ActsOnTransition)
            .SelectMany(effect => effect.Inputs).DistinctBy(input => input.Name)];
        var curves = covariates.Length > 0
            ? await work.OnceAsync("curves", _ => Trace(fitted, covariates, work.Random))
            : throw new AnalysisException(NothingToMove);

        var level = fitted.Fit.Level;
        result.Set("covariates", curves.ToDictionary(curve => curve.Name, curve => new
        {
            least = curve.Values[0],
            most = curve.Values[^1],
            growthAtLeast = FitResults.Fields(curve.Growth[0]),
            growthAtMost = FitResults.Fields(curve.Growth[^1]),
            steady = new { estimate = curve.Steady.Value, curve.Steady.Lower, curve.Steady.Upper, withinRange = curve.SteadyIsInRange },
        }));
        result.Headline =
            $"{Prose.Count(curves.Length, "covariate")}, {curves.Count(curve => curve.SteadyIsInRange)} able to hold it steady";
        result.Findings.AddRange(
            curves.OrderByDescending(curve => Math.Abs(Math.Log(curve.Growth[^1].Value / curve.Growth[0].Value))).Select(Finding));
        result.Warnings.AddRange(Warnings(curves));
        result.Tables.Add(ResultTable.Of(
            "steady",
            $"The value that holds the population steady, with its {Prose.Percent(level)} interval",
            ["covariate", "least", "most", "steady", "lower", "upper"],
            curves.Select(each => new object?[]
            {
                each.Name, each.Values[0], each.Values[^1], each.Steady.Value, each.Steady.Lower, each.Steady.Upper,
            }),
            show: 40));
        result.Tables.Add(ResultTable.Of(
            "growth",
            "Growth at each value of each covariate",
            ["covariate", "value", .. ResultTable.EstimateColumns],
            curves.SelectMany(curve => curve.Values.Zip(curve.Growth, (value, growth) => new object?[] { curve.Name, value, growth }))));
        result.Figures.Add(new(
            "growth",
            "Growth as each covariate moves over its range",
            $"With {Prose.Percent(level)} intervals. The population holds steady where a curve meets the dashed line.",
            [.. curves.Select(curve => new Panel(
                curve.Name,
                new(curve.Name),
                new("Adults over the previous adults") { IsLog = true },
                [Layer.Of(Mark.Line, null, curve.Values.Zip(curve.Growth))]) { Reference = 1 })]));
        result.Method.Add(new(
            "Growth is that of one generation from the last estimated adults, without process error, with one covariate moved and the "
            + $"others at their means. Intervals come from {Draws:N0} draws of the parameters and of those adults."));
    }

    private static string Finding(Curve curve) =>
        $"As {curve.Name} goes from {Prose.Number(curve.Values[0])} to {Prose.Number(curve.Values[^1])}, growth goes from "
        + $"{Prose.Number(curve.Growth[0].Value)} to {Prose.Number(curve.Growth[^1].Value)}. "
        + (curve.SteadyIsInRange ? $"It is one at {Prose.Number(curve.Steady.Value)}." : "It is never one in that range.");

    private static IEnumerable<Warning> Warnings(Curve[] curves)
    {
        if (curves.Where(curve => double.IsFinite(curve.Steady.Value) && !curve.SteadyIsInRange).ToList() is [_, ..] beyond)
        {
            yield return new(Warning.Extrapolation, $"The steady value of {Warning.List(beyond.Select(curve => curve.Name))} is outside "
                + "the range that the model was fitted to, and may be impossible. "
                + "Project a scenario that moves several covariates instead.");
        }

        if (curves.Where(curve => double.IsNaN(curve.Steady.Lower + curve.Steady.Upper)).ToList() is [_, ..] open)
        {
            yield return new(NoSteadyValue, $"For {Warning.List(open.Select(curve => curve.Name))}, the steady value or an end of its "
                + $"interval is not within {GrowthResponse.Reach} standard deviations of the mean. "
                + "The effect is too weak or unsure to rely on.");
        }
    }

    private Curve[] Trace(FittedLifeCycle fitted, ScaledCovariate[] covariates, RandomKey random)
    {
        var uncertainty = ILifeCycleSource.UncertaintyOf(fitted);
        Projector[] draws = [.. Enumerable.Range(0, Draws).Select(draw => uncertainty.Draw(random.For(draw).Open()))];
        return [.. covariates.Select(covariate =>
        {
            var response = new GrowthResponse(fitted, covariate, draws);
            var values = Generate.LinearSpaced(points, covariate.Fitted.Min(), covariate.Fitted.Max());
            return new Curve(covariate.Name, values, [.. values.Select(response.Growth)], response.Steady());
        })];
    }

    private sealed record Curve(string Name, double[] Values, Estimate[] Growth, Estimate Steady)
    {
        public bool SteadyIsInRange => Steady.Value >= Values[0] && Steady.Value <= Values[^1];
    }
}
