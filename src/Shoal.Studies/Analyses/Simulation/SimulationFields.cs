using Shoal.Models.Simulation;

namespace Shoal.Studies.Simulation;

/// <summary>A simulation as it stands in the summary.</summary>
internal sealed record SimulationFields(int Replicates, int Refits, int Failed, Dictionary<string, CellFields> Cells);

/// <param name="Levels">By factor of the design.</param>
/// <param name="Level">That of the intervals.</param>
/// <param name="Warned">By code, the refits that gave that warning.</param>
internal sealed record CellFields(
    Dictionary<string, string> Levels,
    double Level,
    int Failed,
    MeasureFields FailureRate,
    IReadOnlyDictionary<string, int> Warned,
    Dictionary<string, PerformanceFields> Parameters,
    Dictionary<string, PerformanceFields> Quantities,
    Dictionary<string, StatusFields> Statuses,
    MeasureFields? Detection
);

internal sealed record PerformanceFields(
    double Truth,
    double Mean,
    MeasureFields Bias,
    MeasureFields Rmse,
    MeasureFields Coverage,
    MeasureFields Power,
    MeasureFields EmpiricalSe,
    MeasureFields ModelSe,
    MeasureFields Width,
    int Estimates,
    int Intervals
)
{
    public static PerformanceFields Of(Performance each) =>
        new(
            each.Truth,
            each.Mean,
            each.Bias,
            each.RootMeanSquareError,
            each.Coverage,
            each.Power,
            each.EmpiricalError,
            each.ModelError,
            each.Width,
            each.Estimates,
            each.Intervals
        );
}

/// <param name="Right">The share of refits that gave the true status.</param>
/// <param name="Given">The share that gave each.</param>
internal sealed record StatusFields(MeasureFields Right, Dictionary<string, MeasureFields> Given);

/// <summary>A measure with its Monte Carlo standard error.</summary>
internal sealed record MeasureFields(double Value, double Mcse)
{
    public static implicit operator MeasureFields(MonteCarlo measure) => new(measure.Value, measure.Error);
}
