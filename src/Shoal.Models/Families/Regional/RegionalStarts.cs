using System.Globalization;
using MathNet.Numerics.LinearAlgebra;
using Shoal.Models.Formulas;
using Shoal.Models.Inference;
using Shoal.Numerics.Optimisation;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Regional;

/// <summary>Where a regional fit begins. Every value scales with the units of effort, distance and the covariates.</summary>
internal static class RegionalStarts
{
    /// <summary>A survival of about 0.82 a step.</summary>
    private const double LogitSurvival = 1.5;

    /// <summary>At this multiple of its start, the dispersal distance is as good as infinite.</summary>
    private const double CompleteMixing = 1e7;

    /// <summary>At this multiple, distance hardly holds fish back.</summary>
    private const double FreeMixing = 30;

    /// <summary>A region twenty times as good as the others draws most of their fish.</summary>
    private const double FavouredLogQuality = 3;

    /// <summary>No more regions than this are each favoured in a start.</summary>
    private const int MaxDrifts = 6;

    /// <summary>A coefficient beyond this, odds of 400 to 1, has run off along a ridge.</summary>
    private const double ExtremeLogOdds = 6;

    /// <summary>With no more tows than this, the likelihood often has several peaks, and further starts cost little.</summary>
    private const int FewTows = 400;

    /// <summary>Enough to find a peak that draws a quarter of them, 19 times in 20.</summary>
    private const int MixtureStarts = 12;

    /// <summary>By cell, the log of catch over effort. Half a fish's worth of the cohort's own rate keeps empty cells finite.</summary>
    public static double[] LogAbundance(RegionalDesign design, IReadOnlyList<double> catches)
    {
        var cells = design.Cohorts.Count * design.CellsPerCohort;
        var caught = new double[cells];
        var effort = new double[cells];
        foreach (var tow in Enumerable.Range(0, catches.Count).Where(tow => !double.IsNaN(catches[tow])))
        {
            caught[design.Cell(design.Tows[tow])] += catches[tow];
            effort[design.Cell(design.Tows[tow])] += Math.Exp(design.Capture.Offsets[tow]);
        }

        var overall = (caught.Sum() + 0.5) / effort.Sum();
        double[] rates =
        [
            .. caught
                .Chunk(design.CellsPerCohort)
                .Zip(effort.Chunk(design.CellsPerCohort), (fish, towed) =>
                    (fish.Sum() + 0.5) / (towed.Sum() + (0.5 / overall))
                ),
        ];
        return
        [
            .. caught.Select(
                (fish, cell) => Math.Log((fish + 0.5) / (effort[cell] + (0.5 / rates[cell / design.CellsPerCohort])))
            ),
        ];
    }

    public static Parameter[] Parameters(RegionalLayout layout, double[][] logAbundance)
    {
        var design = layout.Design;
        double[] starts = [.. layout.Parameters.Select(parameter => parameter.Start)];
        double[] firstStates =
        [
            .. logAbundance.SelectMany(cohort =>
                design.Regions.Select(
                    (_, region) =>
                        design.Steps.Select((_, step) => cohort[(step * design.Regions.Count) + region]).Average()
                )
            ),
        ];
        (design.Initial is null ? firstStates : Regress(design.Initial, row => firstStates[row])).CopyTo(
            starts.AsSpan(layout.Initial)
        );
        Regress(design.Survival, _ => LogitSurvival).CopyTo(starts.AsSpan(layout.Survival));

        // About a fifth as many fish go to the nearest region as stay.
        var nearest = design.Distances?.SelectMany(from =>
            from.Where(distance => distance > 0 && double.IsFinite(distance)).Order().Take(1)
        );
        starts.AsSpan(layout.Dispersal).Fill(0.6 * nearest?.DefaultIfEmpty(1).Average() ?? 0);
        return
        [
            .. layout.Parameters.Select(
                (parameter, i) =>
                    parameter with
                    {
                        Start = starts[i],
                        DefaultPrior = Prior(parameter, starts[i]),
                        Ceiling = parameter.IsReciprocal ? CompleteMixing * starts[i] : parameter.Ceiling,
                    }
            ),
        ];
    }

    /// <summary>
    /// Fish that hardly move and fish that mix freely can explain the same catches, so the search always sets out from both.
    /// </summary>
    public static IEnumerable<double[]> Usual(RegionalModel model) =>
        model.Design.Distances is null ? [At(model, dispersal: 1)] : [At(model, dispersal: 1), At(model, FreeMixing)];

    /// <summary>
    /// Each way for fish to drift among the regions can be a peak, and so can high and low survival. The more the signs of
    /// that, the more of these starts are tried.
    /// </summary>
    public static IEnumerable<double[]> Restarts(RegionalModel model, Maximum best)
    {
        var design = model.Design;
        var hasFewTows = design.Tows.Count <= FewTows;
        var isTroubled =
            hasFewTows
            || best.Reason != StopReason.Converged
            || model.Layout.Catches is PoissonMixtureCatch
            || design.Noises.Contains(Noise.HabitatYear)
            || model.Parameters.Zip(best.Values, IsExtreme).Contains(true);
        double[][] nearby =
            isTroubled || best.Rivals.Count > 0
                ?
                [
                    At(model, dispersal: 0.4, logitSurvival: 1, spread: 0.7),
                    At(model, dispersal: 3, logitSurvival: 3, spread: 1.5),
                ]
                : [];
        var drifts =
            from region in Enumerable.Range(
                0,
                isTroubled && design.Distances is not null ? Math.Min(design.Regions.Count, MaxDrifts) : 0
            )
            from dispersal in (double[])[1, FreeMixing]
            select At(model, dispersal, favoured: region);
        return nearby
            .Concat(isTroubled ? Beside(model, best) : [])
            .Concat(drifts)
            .Concat(hasFewTows ? Scattered(model) : [])
            .Concat(hasFewTows && model.Layout.Catches is PoissonMixtureCatch ? Reassigned(model, best) : []);

        static bool IsExtreme(Parameter parameter, double value) =>
            parameter.IsAtCeiling(value)
            || (parameter.Family is "survival" or "habitat" && Math.Abs(value) > ExtremeLogOdds * parameter.Unit);
    }

    /// <summary>The best peak with survival at a half, where its slope is greatest; and with every preference in movement twice as sharp.</summary>
    private static IEnumerable<double[]> Beside(RegionalModel model, Maximum best)
    {
        if (!double.IsFinite(best.LogLikelihood))
        {
            yield break;
        }

        yield return Changed((parameter, value) => parameter.Family == "survival" ? 0 : value);
        if (model.Design.Distances is not null)
        {
            yield return Changed(
                (parameter, value) =>
                    parameter.Family switch
                    {
                        "habitat" or "habitat_year_sd" => 2 * value,
                        "dispersal_distance" => value / 2,
                        _ => value,
                    }
            );
        }

        double[] Changed(Func<Parameter, double, double> change) => [.. model.Parameters.Zip(best.Values, change)];
    }

    /// <param name="dispersal">What the usual dispersal distance is multiplied by.</param>
    /// <param name="spread">Likewise for the widths in the distribution of catches.</param>
    /// <param name="favoured">A region whose habitat is better than the rest.</param>
    private static double[] At(
        RegionalModel model,
        double dispersal,
        double logitSurvival = LogitSurvival,
        double spread = 1,
        int? favoured = null
    )
    {
        var layout = model.Layout;
        var regions = model.Design.Regions.Count;
        double[] start = [.. model.Parameters.Select(parameter => parameter.Start)];
        Regress(model.Design.Survival, _ => logitSurvival).CopyTo(start.AsSpan(layout.Survival));
        Regress(model.Design.Habitat, row => LogQuality(row % regions) - LogQuality(0))
            .CopyTo(start.AsSpan(layout.Habitat));
        foreach (var i in RegionalLayout.Positions(layout.Dispersal))
        {
            start[i] *= dispersal;
        }

        foreach (
            var i in RegionalLayout.Positions(layout.Shape).Where(i => model.Parameters[i].Support != Support.Real)
        )
        {
            start[i] *= spread;
        }

        return start;

        double LogQuality(int region) => region == favoured ? FavouredLogQuality : 0;
    }

    /// <summary>
    /// A fixed set of starts that move every parameter at once, and survival ever further, as its logit has flat reaches.
    /// </summary>
    private static IEnumerable<double[]> Scattered(RegionalModel model) =>
        from start in Enumerable.Range(0, 8)
        let random = RandomKey.FromSeed(start).Open()
        select model
            .Parameters.Select(parameter =>
                parameter.Support == Support.Real
                    ? parameter.Start
                        + (parameter.Unit * (parameter.Family == "survival" ? 1 + start : 1) * random.NextNormal())
                    : Math.Min(parameter.Ceiling, parameter.Start * Math.Exp(random.NextNormal()))
            )
            .ToArray();

    /// <summary>
    /// Under a mixture, a cell whose tows are alike may belong to either component, and each choice is a peak. Moving survival
    /// away from the best peak changes which cells look high and which low.
    /// </summary>
    private static IEnumerable<double[]> Reassigned(RegionalModel model, Maximum best) =>
        from start in Enumerable.Range(0, double.IsFinite(best.LogLikelihood) ? MixtureStarts : 0)
        let random = RandomKey.FromSeed(start).Open()
        select model
            .Parameters.Zip(best.Values, (parameter, value) =>
                parameter.Family == "survival" ? value + (parameter.Unit * random.NextNormal()) : value
            )
            .ToArray();

    /// <summary>The general defaults would depend on the units of distance, and would put most of survival's weight at 0 and 1.</summary>
    private static string? Prior(Parameter parameter, double start) =>
        parameter.Name switch
        {
            "dispersal_distance" => string.Create(
                CultureInfo.InvariantCulture,
                $"lognormal({Math.Log(start):F2}, 1.5)"
            ),
            "survival[intercept]" => "normal(0, 2.5)",
            _ => null,
        };

    private static double[] Regress(Predictor predictor, Func<int, double> target) =>
        predictor.Names.Count == 0 || predictor.Rows.Count == 0
            ? new double[predictor.Names.Count]
            : new LeastSquares(Matrix<double>.Build.DenseOfRowArrays(predictor.Rows))
                .Solve(predictor.Offsets.Select((offset, row) => target(row) - offset))
                .Coefficients;
}
