using MathNet.Numerics;
using Shoal.Models.Covariates;
using Shoal.Models.Inference;
using Shoal.Models.LifeCycle;
using Shoal.Models.LifeCycle.Projection;
using Shoal.Models.Projection;
using Shoal.Numerics.Randomness;
using Shoal.Studies.Analyses;
using Shoal.Studies.Fitting;
using Shoal.Studies.Projection;
using Shoal.Studies.Results;
using Shoal.Studies.Sensitivity;

namespace Shoal.Studies.LifeCycle.Projection;

/// <summary>A life cycle's sensitivity follows the growth of one generation, and finds the value that holds the population steady.</summary>
/// <param name="points">How many values the curve over a covariate's whole range has.</param>
internal sealed class GrowthSweeper(ProjectedModel model, int points) : Sweeper(model)
{
    public const string NoSteadyValue = "no-steady-value";

    private const int Draws = 4000;

    public override string Quantity => "growth";

    public override string Others => "at their means";

    public override string Subject(FittedModel fitted) => "typical growth";

    public override async Task<IReadOnlyList<Contrast>> MeasureAsync(
        ScenarioRun run,
        string covariate,
        double[] values
    ) => await run.Work.OnceAsync(run.Step, _ =>
        {
            var typical = Responses(
                new((LifeCycleModel)run.Fitted.Model, run.Fitted.Fit),
                covariate,
                run.Work.Random
            ).Typical;
            return Array.ConvertAll(values, value => new Contrast(
                typical.Growth(value),
                typical.Change(values[0], value)
            ));
        });

    public override async Task DescribeAsync(SweptRun run)
    {
        var result = run.Result;
        var fitted = new FittedLifeCycle((LifeCycleModel)run.Fitted.Model, run.Fitted.Fit);
        var covariates = Inputs(fitted).Where(input => run.Sweeps.Any(sweep => sweep.Covariate == input.Name));
        var traced = await run.Work.MapAsync("curves", covariates, perItem: 1, covariate =>
            Trace(fitted, covariate, run.Work.Random)
        );
        Curve[] curves = [.. traced.Select(each => each.Typical)];

        var level = fitted.Fit.Level;
        result.Add(
            new Fields(traced.ToDictionary(each => each.Plain.Name, each => Describe(each.Plain, each.Typical)))
        );
        result.Headline =
            $"{Prose.Count(curves.Length, "covariate")}, {curves.Count(curve => curve.SteadyIsInRange)} able to hold it steady";
        result.Findings.AddRange(
            curves
                .OrderByDescending(curve => Math.Abs(Math.Log(curve.Growth[^1].Value / curve.Growth[0].Value)))
                .Select(curve => Finding(curve, result.Words.Column(curve.Name).Name, level))
        );
        result.Warnings.AddRange(Warnings(curves));
        result.Tables.AddRange(Tables(curves, "typical-", "in a typical year", level, show: 40));
        result.Tables.AddRange(
            Tables([.. traced.Select(each => each.Plain)], "", "without process error", level, show: 0)
        );
        result.Figures.Add(
            new(
                "growth",
                "Typical growth as each covariate moves over its range",
                $"With {Prose.Percent(level)} intervals. The population holds steady where a curve meets the dashed line.",
                [
                    .. curves.Select(curve => new Panel(
                        null,
                        new($"{result.Words.Column(curve.Name)}"),
                        new("Adults over the previous adults") { IsLog = true },
                        [Layer.Of(Mark.Line, null, curve.Values.Zip(curve.Growth))]
                    )
                    {
                        Reference = 1,
                    }),
                ]
            )
        );
        result.Method.Add(
            new(
                "Growth is that of one generation from the last estimated adults, with one covariate moved and the others at their means. "
                    + "Typical growth is its geometric mean over process error. "
                    + $"Intervals come from {Draws:N0} draws of the parameters and of those adults."
            )
        );
    }

    private static CovariateFields Describe(Curve plain, Curve typical) =>
        new(
            plain.Values[0],
            plain.Values[^1],
            plain.Growth[0],
            plain.Growth[^1],
            Steady(plain),
            new(typical.Growth[0], typical.Growth[^1], Steady(typical))
        );

    private static SteadyFields Steady(Curve curve) =>
        new(curve.Steady.Value, curve.Steady.Lower, curve.Steady.Upper, curve.SteadyIsInRange);

    private static string Finding(Curve curve, string label, double level) =>
        $"As {label} goes from {Prose.Number(curve.Values[0])} to {Prose.Number(curve.Values[^1])}, typical growth goes from "
        + $"{Prose.Interval(curve.Growth[0], level)} to {Prose.Interval(curve.Growth[^1], level)}. "
        + (
            !curve.SteadyIsInRange ? "Its estimate is never one in that range."
            : double.IsNaN(curve.Steady.Lower + curve.Steady.Upper)
                ? $"It is one at {Prose.Number(curve.Steady.Value)}, but that is very unsure."
            : $"It is one at {Prose.Interval(curve.Steady, level)}."
        );

    private static IEnumerable<ResultTable> Tables(Curve[] curves, string prefix, string when, double level, int show)
    {
        yield return ResultTable.Of(
            $"{prefix}steady",
            $"The value that holds the population steady {when}, with its {Prose.Percent(level)} interval",
            ["covariate", "least", "most", "steady", "lower", "upper"],
            curves.Select(each =>
                new object?[]
                {
                    each.Name,
                    each.Values[0],
                    each.Values[^1],
                    each.Steady.Value,
                    each.Steady.Lower,
                    each.Steady.Upper,
                }
            ),
            show
        );
        yield return ResultTable.Of(
            $"{prefix}growth",
            $"Growth {when} at each value of each covariate",
            ["covariate", "value", .. ResultTable.EstimateColumns],
            curves.SelectMany(curve =>
                curve.Values.Zip(curve.Growth, (value, growth) => new object?[] { curve.Name, value, growth })
            )
        );
    }

    private static IEnumerable<Warning> Warnings(Curve[] curves)
    {
        if (
            curves.Where(curve => double.IsFinite(curve.Steady.Value) && !curve.SteadyIsInRange).ToList()
            is [_, ..] beyond
        )
        {
            yield return new(
                Warning.Extrapolation,
                $"The steady value of {Warning.List(beyond.Select(curve => curve.Name))} is outside "
                    + "the range that the model was fitted to, and may be impossible. "
                    + "Project a scenario that moves several covariates instead."
            );
        }

        if (curves.Where(curve => double.IsNaN(curve.Steady.Lower + curve.Steady.Upper)).ToList() is [_, ..] open)
        {
            yield return new(
                NoSteadyValue,
                $"For {Warning.List(open.Select(curve => curve.Name))}, the steady value or an end of its "
                    + $"interval is not within {GrowthResponse.Reach} standard deviations of the mean. "
                    + "The effect is too weak or unsure to rely on."
            );
        }
    }

    private static IEnumerable<ScaledCovariate> Inputs(FittedLifeCycle fitted) =>
        fitted
            .Specification.Effects.Where(effect => effect.ActsOnTransition)
            .SelectMany(effect => effect.Inputs)
            .DistinctBy(input => input.Name);

    /// <summary>They are one and the same where good and bad years cancel.</summary>
    private static (GrowthResponse Plain, GrowthResponse Typical) Responses(
        FittedLifeCycle fitted,
        string name,
        RandomKey random
    )
    {
        var uncertainty = ILifeCycleSource.UncertaintyOf(fitted);
        Projector[] draws = [.. Enumerable.Range(0, Draws).Select(draw => uncertainty.Draw(random.For(draw).Open()))];
        var covariate = Inputs(fitted).First(input => input.Name == name);
        var plain = new GrowthResponse(fitted, covariate, draws);
        return (plain, fitted.IsLogLinear ? plain : new(fitted, covariate, draws) { IsTypical = true });
    }

    private Curves Trace(FittedLifeCycle fitted, ScaledCovariate covariate, RandomKey random)
    {
        var responses = Responses(fitted, covariate.Name, random);
        var values = Generate.LinearSpaced(points, covariate.Fitted.Min(), covariate.Fitted.Max());
        var plain = Follow(responses.Plain);
        return new(plain, responses.Typical == responses.Plain ? plain : Follow(responses.Typical));

        Curve Follow(GrowthResponse response) =>
            new(covariate.Name, values, [.. values.Select(response.Growth)], response.Steady());
    }

    /// <param name="Plain">Without process error.</param>
    /// <param name="Typical">The geometric mean over it.</param>
    private sealed record Curves(Curve Plain, Curve Typical);

    private sealed record Curve(string Name, double[] Values, Estimate[] Growth, Estimate Steady)
    {
        public bool SteadyIsInRange => Steady.Value >= Values[0] && Steady.Value <= Values[^1];
    }

    private sealed record Fields(Dictionary<string, CovariateFields> Covariates);

    private sealed record CovariateFields(
        double Least,
        double Most,
        Estimate GrowthAtLeast,
        Estimate GrowthAtMost,
        SteadyFields Steady,
        TypicalFields Typical
    );

    private sealed record TypicalFields(Estimate GrowthAtLeast, Estimate GrowthAtMost, SteadyFields Steady);

    private sealed record SteadyFields(double Estimate, double Lower, double Upper, bool WithinRange);
}
