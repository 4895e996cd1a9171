using System.Runtime.CompilerServices;
using Shoal.Numerics.Algebra;
using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Simd;
using static Shoal.Models.Trend.TrendLayout;

namespace Shoal.Models.Trend.Fitting;

/// <summary>Carries the variance parameters into a block's filter as Q and R, and the filter's scores back to the parameters.</summary>
internal sealed class BlockCovariance
{
    private readonly TrendLayout layout;
    private readonly int[] groups;
    private readonly BlockRow[] rows;
    private readonly KalmanFilter filter;
    private readonly int size;
    private readonly int seriesCount;

    // Under "unconstrained": the covariances from the parameters, and their sum under weights that follow the parameters as inputs.
    private readonly Replay<Lanes1>? entries;
    private readonly RecordedFunction? weightedSum;
    private readonly (int Period, int Group, int Earlier, string? Index)[] pairs = [];

    public BlockCovariance(TrendLayout layout, int seriesCount, int[] groups, BlockRow[] rows, KalmanFilter filter)
    {
        this.layout = layout;
        this.seriesCount = seriesCount;
        this.groups = groups;
        this.rows = rows;
        this.filter = filter;
        size = groups.Length + (layout.ErrorCorrelation == None ? 0 : 1);
        if (layout.ProcessForm == ProcessVariance.Unconstrained)
        {
            var tape = new Tape();
            pairs = [.. layout.Pairs()];
            Term[] inputs = [.. layout.Parameters.Select(_ => tape.Input())];
            Term[] covariances =
            [
                .. pairs.Select(pair =>
                    ProcessCovariance.Between(layout, inputs, pair.Period, pair.Group, pair.Earlier)
                ),
            ];
            entries = new(tape.Compile(covariances));
            weightedSum = new(
                tape.Compile(covariances.Aggregate((Term)0, (sum, entry) => sum + (tape.Input() * entry)))
            );
        }
    }

    public IEnumerable<int> Parameters =>
        layout.IsDiagonal
            ? rows.Select(row => row.Variance)
                .Concat(layout.Periods.Select((_, period) => layout.ProcessVarianceOf(groups[0], period)))
            : Enumerable.Range(layout.MeanCount, layout.Parameters.Count - layout.MeanCount);

    /// <summary>False if a value lies outside those that make Q and R covariances.</summary>
    [MethodImpl(Compile.Kernel)]
    public bool Load(ReadOnlySpan<double> values)
    {
        // Equally correlated errors are an error of each observation's own, and one that the whole year has in common.
        var errorCorrelation = BlockRow.At(values, layout.ErrorCorrelation);
        var smallest = 1 + ((seriesCount - 1) * errorCorrelation);
        for (var row = 0; row < rows.Length; row++)
        {
            var noise = filter.Noise[row] =
                (BlockRow.At(values, rows[row].Variance) * (1 - errorCorrelation)) + rows[row].KnownVariance;
            smallest = noise < smallest ? noise : smallest;
        }

        for (var period = 0; period < layout.Periods.Count; period++)
        {
            var process = filter.Process[period];
            var correlation = EqualCorrelation(values, period);
            for (var i = 0; i < groups.Length; i++)
            {
                var variance = values[layout.ProcessVarianceOf(groups[i], period)];
                process.AsSpan(i * size, groups.Length).Fill(variance * correlation);
                process[(i * size) + i] = variance;
                smallest = Math.Min(
                    Math.Min(smallest, variance),
                    Math.Min(1 - correlation, 1 + ((groups.Length - 1) * correlation))
                );
            }

            if (size > groups.Length)
            {
                process[^1] = values[rows[0].Variance] * errorCorrelation;
            }
        }

        if (entries is not null)
        {
            LoadUnconstrained(values);
        }

        return smallest >= 0;
    }

    [MethodImpl(Compile.Kernel)]
    public void AddScore(ReadOnlySpan<double> values, Span<double> gradient)
    {
        var errorCorrelation = BlockRow.At(values, layout.ErrorCorrelation);
        var ownErrors = 0.0;
        for (var row = 0; row < rows.Length; row++)
        {
            BlockRow.Add(gradient, rows[row].Variance, filter.NoiseScore[row] * (1 - errorCorrelation));
            ownErrors += filter.NoiseScore[row];
        }

        if (size > groups.Length)
        {
            var commonError = filter.ProcessScore[0][^1] + filter.ProcessScore[1][^1];
            gradient[rows[0].Variance] += commonError * errorCorrelation;
            gradient[layout.ErrorCorrelation] += values[rows[0].Variance] * (commonError - ownErrors);
        }

        for (var period = 0; period < layout.Periods.Count; period++)
        {
            var score = filter.ProcessScore[period];
            for (var i = 0; i < groups.Length; i++)
            {
                var variance = layout.ProcessVarianceOf(groups[i], period);
                gradient[variance] += score[(i * size) + i];
                for (var j = 0; j < i && layout.ProcessForm == ProcessVariance.EqualCovariance; j++)
                {
                    gradient[variance] += 2 * score[(i * size) + j] * EqualCorrelation(values, period);
                    gradient[layout.CorrelationOf(period, i, j)] += 2 * score[(i * size) + j] * values[variance];
                }
            }
        }

        if (weightedSum is not null)
        {
            AddUnconstrainedScore(values, gradient);
        }
    }

    private double EqualCorrelation(ReadOnlySpan<double> values, int period) =>
        layout.ProcessForm == ProcessVariance.EqualCovariance ? values[layout.CorrelationOf(period, 1, 0)] : 0;

    /// <summary>The filter's periods that take a period's covariance: both, unless each has its own.</summary>
    private int[] Served(int period) => layout.VariancePeriods.Count > 1 ? [period] : [0, 1];

    private void LoadUnconstrained(ReadOnlySpan<double> values)
    {
        entries!.Load(values);
        entries!.Forward();
        foreach (var (output, (period, group, earlier, _)) in pairs.Index())
        {
            foreach (var served in Served(period))
            {
                filter.Process[served][(group * size) + earlier] = filter.Process[served][(earlier * size) + group] =
                    entries.Output(output).Value;
            }
        }
    }

    private void AddUnconstrainedScore(ReadOnlySpan<double> values, Span<double> gradient)
    {
        double[] point =
        [
            .. values,
            .. pairs.Select(pair =>
                Served(pair.Period).Sum(served => 2 * filter.ProcessScore[served][(pair.Group * size) + pair.Earlier])
            ),
        ];
        var slopes = new double[point.Length];
        weightedSum!.Evaluate(point, slopes);
        Vectors.AddMultiple(gradient, 1, slopes);
    }
}
