using MathNet.Numerics.Statistics;
using Shoal.Models.Checking;
using Shoal.Models.Inference;
using Shoal.Studies.Analyses;
using Shoal.Studies.Fitting;
using Shoal.Studies.Results;

namespace Shoal.Studies.Checking;

/// <summary>The figure, checks and warning of any fit's simulated residuals.</summary>
internal sealed class ResidualResults(QuantileResiduals residuals)
{
    private const string PoorFit = "poor-fit";

    /// <summary>Four checks at this level wrongly warn of a right model about four times in a hundred at most.</summary>
    private const double Significance = 0.01;

    /// <summary>With many rows any departure is significant, so a smaller one than these raises no warning.</summary>
    private const double MinDistance = 0.03,
        MinRelativeDifference = 0.1;

    /// <summary>More points than this merge on the page.</summary>
    private const int MaxPoints = 600;

    private const int MaxBins = 10,
        MinRowsInBin = 25;

    private readonly int count = residuals.Values.Length;

    /// <summary>What the summary holds of them.</summary>
    public Checks Fields =>
        new(residuals.Simulations, residuals.Uniformity, residuals.Dispersion, residuals.Zeros, residuals.States);

    /// <summary>Null, with a warning, where there are none.</summary>
    public static async Task<QuantileResiduals?> SimulateAsync(
        FittedModel fitted,
        int? simulations,
        IWork work,
        AnalysisResult result
    )
    {
        const string Step = "residuals";
        var drawn = await work.OnceAsync(Step, _ => new Drawn(
            QuantileResiduals.Of(fitted.Model, fitted.Fit, work.Random.For(Step).Open(), simulations)
        ));
        if (drawn.Residuals is null)
        {
            result.Warnings.Add(
                new(
                    Warning.RefitsFailed,
                    "The fit could not be tested: its states cannot be drawn given the data, "
                        + "as when an error is estimated at zero. Try a simpler model."
                )
            );
        }

        return drawn.Residuals;
    }

    /// <summary>The <c>goodnessOfFit</c> of a family that has no test of its own.</summary>
    public static async Task TestAsync(
        FittedModel fitted,
        GoodnessOfFitSettings test,
        IWork work,
        AnalysisResult result
    )
    {
        if (await SimulateAsync(fitted, test.Replicates, work, result) is { } residuals)
        {
            var results = new ResidualResults(residuals);
            result.Add(new TestFields(results.Fields));
            results.AddTo(result);
        }
    }

    /// <param name="advice">What to try if the fit is poor.</param>
    public void AddTo(AnalysisResult result, string? advice = null)
    {
        result.Figures.Add(
            new(
                "residuals",
                "Simulated residuals",
                "A residual is the share of values simulated from the model that lie below the observed one. If the model is "
                    + "right, the first panel follows its line, and in the second the quartiles stay level at 0.25, 0.5 and 0.75."
                    + (count > MaxPoints ? $" Of the {count:N0} rows, {MaxPoints} evenly spaced ones are drawn." : ""),
                [Quantiles(), AgainstFitted()]
            )
            {
                IsDiagnostic = true,
            }
        );
        result.Method.Add(
            new(
                $"Residuals are randomised ranks among {residuals.Simulations} values simulated for each row"
                    + (
                        residuals.States is null
                            ? "."
                            : ", given one draw of the states and random effects given the data."
                    )
            )
        );
        if (Departures().ToList() is [_, ..] departures)
        {
            result.Warnings.Add(
                new(
                    PoorFit,
                    $"The simulated residuals show that the model does not fit: {string.Join("; ", departures)}. "
                        + $"Its intervals may mislead. {advice ?? "See the residual plots, and try another family or further terms."}"
                )
            );
        }
    }

    private static bool Departs(ResidualCheck check) =>
        check.PValue < Significance
        && Math.Abs(check.Observed - check.Expected) > MinRelativeDifference * check.Expected;

    private IEnumerable<string> Departures()
    {
        if (residuals.Uniformity is { PValue: < Significance, Observed: > MinDistance } uniformity)
        {
            yield return $"they are not uniform (a distance of {Prose.Number(uniformity.Observed, 2)})";
        }

        if (Departs(residuals.Dispersion))
        {
            yield return $"too {(residuals.Dispersion.Observed > 1 ? "many" : "few")} lie towards the ends (a dispersion of "
                + $"{Prose.Number(residuals.Dispersion.Observed, 3)}, where 1 is right)";
        }

        if (residuals.States is { PValue: < Significance, Observed: > MinDistance } states)
        {
            yield return $"its process errors or random effects are not normal (a distance of {Prose.Number(states.Observed, 2)})";
        }

        if (residuals.Zeros is { } zeros && Departs(zeros))
        {
            yield return $"there are {zeros.Observed:N0} zeros where {zeros.Expected:N0} are expected";
        }
    }

    private IEnumerable<int> Spaced()
    {
        var drawn = Math.Min(count, MaxPoints);
        return Enumerable.Range(0, drawn).Select(i => (int)((long)i * (count - 1) / Math.Max(1, drawn - 1)));
    }

    private Panel Quantiles()
    {
        double[] sorted = [.. residuals.Values.Order()];
        return new(
            "Against the uniform distribution",
            new("Expected") { IsProbability = true },
            new("Residual") { IsProbability = true },
            [
                Layer.Of(Mark.Points, "Rows", Spaced().Select(i => ((i + 0.5) / count, sorted[i]))),
                new(Mark.Line, "Expected", [0, 1], [0, 1]),
            ]
        );
    }

    private Panel AgainstFitted()
    {
        var binCount = Math.Clamp(count / MinRowsInBin, 1, MaxBins);
        var ranked = residuals
            .Ranks.Zip(residuals.Values, (rank, value) => (Rank: rank, Value: value))
            .OrderBy(each => each.Rank)
            .ToList();
        var bins = ranked.GroupBy(each => (int)(each.Rank * binCount)).ToList();
        return new(
            "Against the fitted mean",
            new("Fitted mean, by rank") { IsProbability = true },
            new("Residual") { IsProbability = true },
            [
                Layer.Of(Mark.Points, "Rows", Spaced().Select(i => ranked[i])),
                Quartile(0.25),
                Quartile(0.5),
                Quartile(0.75),
            ]
        );

        Layer Quartile(double share) =>
            Layer.Of(
                Mark.Line,
                "Quartiles",
                bins.Select(bin => (bin.Average(each => each.Rank), bin.Select(each => each.Value).Quantile(share)))
            );
    }

    private sealed record Drawn(QuantileResiduals? Residuals);

    internal sealed record Checks(
        int Simulations,
        ResidualCheck Uniformity,
        ResidualCheck Dispersion,
        ResidualCheck? Zeros,
        ResidualCheck? States
    );

    private sealed record TestFields(Checks GoodnessOfFit);
}
