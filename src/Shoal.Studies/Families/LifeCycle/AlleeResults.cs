using MathNet.Numerics;
using Shoal.Models.Inference;
using Shoal.Models.LifeCycle;
using Shoal.Studies.Results;

namespace Shoal.Studies.LifeCycle;

/// <summary>For each stage with an Allee effect, the abundance b at which scarcity halves its rate.</summary>
internal sealed class AlleeResults(FittedLifeCycle fitted)
{
    private const int CurvePoints = 81;

    /// <summary>The curve starts this many times below the least fitted abundance, since a decline leads there.</summary>
    private const double Beyond = 3;

    private readonly LifeHistory history = fitted.History;

    public void AddTo(AnalysisResult result)
    {
        int[] stages =
        [
            .. Enumerable
                .Range(0, history.Stages.Count)
                .Where(stage => fitted.Specification.Density[stage] == DensityForm.Allee),
        ];
        if (stages.Length == 0)
        {
            return;
        }

        result.Add(new Fields(stages.ToDictionary(stage => history.Stages[stage], Halving)));
        result.Findings.AddRange(stages.Select(Finding));
        result.Figures.Add(
            new(
                "allee",
                "The Allee effect",
                "The curve is the rate at mean covariates, which falls as fish become scarce. Points are the estimates for each cohort.",
                [.. stages.Where(stage => history.TransitionsFrom(stage).Any()).Select(Curve)]
            )
        );
    }

    private Estimate Halving(int stage) =>
        EffectProse.Exponential(fitted.Fit.Estimates[fitted.Model.Positions.LogB[stage]!.Value]);

    private string Rate(int stage) =>
        stage == history.LastStage ? "recruitment per adult" : $"survival of {history.Stages[stage]}";

    private double Least(int stage) =>
        history.TransitionsFrom(stage).Select(state => fitted.Abundance[state].Value).DefaultIfEmpty().Min();

    private string Finding(int stage) =>
        Halving(stage) is { Value: > 0 } halving
            ? $"Scarcity halves {Rate(stage)} when {history.Stages[stage]} fall to {Prose.Interval(halving, fitted.Fit.Level)}."
                + (
                    halving.Value < Least(stage)
                        ? " The fitted cohorts were never so few, so that rests on the curve's form."
                        : ""
                )
            : $"The data show no Allee effect on {Rate(stage)}, with {history.Stages[stage]} as few as {Prose.Number(Least(stage))}. "
                + "They cannot rule one out below that.";

    private Panel Curve(int stage)
    {
        var points = history
            .TransitionsFrom(stage)
            .Select(t => (Abundance: fitted.Abundance[t].Value, fitted.VitalRates[t].Value))
            .ToList();
        var grid = Generate.LogSpaced(
            CurvePoints,
            Math.Log10(Least(stage) / Beyond),
            Math.Log10(points.Max(point => point.Abundance))
        );
        return new(
            null,
            new($"{Prose.Capital(history.Stages[stage])} (index units)") { IsLog = true },
            new(Prose.Capital(Rate(stage))) { IsLog = true },
            [
                Layer.Of(Mark.Line, null, grid.Select(n => (n, fitted.Survivors(stage, n) / n))),
                Layer.Of(Mark.Points, null, points),
            ]
        );
    }

    private sealed record Fields(Dictionary<string, Estimate> HalvingAbundance);
}
