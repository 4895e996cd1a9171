using Shoal.Models.Inference;
using Shoal.Models.Projection;
using Shoal.Studies.Analyses;
using Shoal.Studies.Fitting;
using Shoal.Studies.Projection;
using Shoal.Studies.Results;

namespace Shoal.Studies.Sensitivity;

/// <summary>One covariate, set to each percentile in turn.</summary>
/// <param name="Values">By percentile, its mean where it was set, in the user's units.</param>
/// <param name="Outcomes">By percentile, with the paired difference from the lowest.</param>
internal sealed record Sweep(string Covariate, double[] Values, IReadOnlyList<Contrast> Outcomes)
{
    /// <summary>From the lowest percentile to the highest.</summary>
    public Estimate Change => Outcomes[^1].Difference;
}

/// <summary>A <see cref="Sweep"/> as it stands in the summary.</summary>
internal sealed record SweepFields(double From, double To, Estimate Change)
{
    [OmitNull]
    public IEnumerable<Point>? Points { get; init; }

    public static SweepFields Of(Sweep sweep) => new(sweep.Values[0], sweep.Values[^1], sweep.Change);

    internal sealed record Point(double Percentile, double Value, Estimate Outcome, Estimate Difference);
}

/// <summary>The sweeps of a sensitivity, with all that its results are written from.</summary>
/// <param name="Sweeps">The greatest change first.</param>
internal sealed record SweptRun(
    FittedModel Fitted,
    double[] Percentiles,
    IReadOnlyList<Sweep> Sweeps,
    IWork Work,
    AnalysisResult Result
)
{
    public double Level => Fitted.Fit.Level;

    /// <summary>A row for each covariate and percentile: those two, the covariate's value, and some cells of the outcome there.</summary>
    public IEnumerable<object?[]> Rows(Func<Contrast, IEnumerable<object?>> cells) =>
        from sweep in Sweeps
        from i in Enumerable.Range(0, Percentiles.Length)
        select (object?[])[sweep.Covariate, Percentiles[i], sweep.Values[i], .. cells(sweep.Outcomes[i])];
}

/// <summary>A <see cref="ProjectedModel"/> whose sensitivity measures something else, or reports more.</summary>
internal interface IHasSweeper
{
    Sweeper Sweeper(SensitivitySettings settings);
}

/// <summary>What a sensitivity measures. For any model, that is the headline quantity of its projection.</summary>
internal class Sweeper(ProjectedModel model)
{
    public virtual string Quantity => model.Quantity;

    /// <summary>What becomes of the covariates that are not being moved, as the end of a sentence.</summary>
    public virtual string Others => "as observed";

    public virtual string Subject(FittedModel fitted) => model.Subject(fitted);

    /// <param name="run">Has a scenario for each value, and the first as its reference.</param>
    public virtual async Task<IReadOnlyList<Contrast>> MeasureAsync(
        ScenarioRun run,
        string covariate,
        double[] values
    ) => [.. (await model.EvaluateAsync(run)).Select(outcome => outcome.Headline)];

    /// <summary>Adds what this family alone reports, ahead of the common results.</summary>
    public virtual Task DescribeAsync(SweptRun run) => Task.CompletedTask;
}
