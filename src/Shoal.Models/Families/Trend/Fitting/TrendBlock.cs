using System.Runtime.CompilerServices;
using Shoal.Models.Inference;
using Shoal.Numerics.Algebra;
using Shoal.Numerics.Simd;
using static Shoal.Models.Trend.TrendLayout;

namespace Shoal.Models.Trend.Fitting;

/// <summary>
/// The groups whose likelihood stands apart from all others', given the parameters: one group if Q and R are diagonal, and otherwise all.
/// Parameter values and gradients are those of the whole model.
/// </summary>
internal sealed class TrendBlock : LikelihoodBlock
{
    private readonly TrendModel model;
    private readonly TrendLayout layout;
    private readonly BlockCovariance covariance;
    private readonly double[] residuals;
    private (int[] Solved, MeanSolver Solver)? lastSolver;

    private TrendBlock(TrendModel model, int[] groups, List<int> rows)
    {
        this.model = model;
        layout = model.Layout;
        Groups = groups;
        residuals = new double[rows.Count];
        var observations = rows.Select(row => model.Data.Observations[row]);
        Rows = observations
            .Select(observation => new BlockRow(layout, model.Data.GroupOf(observation), observation))
            .ToArray();
        var yearStarts = new int[YearCount + 1];
        for (int time = 0, row = 0; time < YearCount; yearStarts[++time] = row)
        {
            while (row < Rows.Length && Rows[row].Time == time)
            {
                row++;
            }
        }

        var common = layout.ErrorCorrelation == None ? -1 : groups.Length;
        Filter = layout.IsDiagonal
            ? new UnivariateKalmanFilter(yearStarts, layout.ChangeTime)
            : new MultivariateKalmanFilter(
                Math.Max(groups.Length, common + 1),
                common,
                yearStarts,
                [.. observations.Select(model.Data.GroupOf)],
                layout.ChangeTime
            );
        covariance = new(layout, model.Data.Series.Count, groups, Rows, Filter);

        HashSet<int> used =
        [
            .. covariance.Parameters,
            .. groups.SelectMany(group => layout.Periods.Select((_, period) => layout.TrendOf(group, period))),
        ];
        used.UnionWith(groups.Select(layout.InitialOf).Concat(Rows.Select(row => row.Offset)));
        Parameters = [.. used.Where(parameter => parameter != None).Order()];
    }

    public int[] Groups { get; }

    public override int[] Parameters { get; }

    public BlockOutputs OutputLayout => field ??= new(model, this);

    public override IEnumerable<(string Quantity, int Index, int Output)> Reported => OutputLayout.Reported;

    public BlockRow[] Rows { get; }

    public KalmanFilter Filter { get; }

    /// <summary>-log|2 pi V| / 2 at the variances last set.</summary>
    public double Normaliser { get; private set; }

    public TrendLayout Layout => layout;

    public int YearCount => model.Data.YearCount;

    public static TrendBlock[] Of(TrendModel model)
    {
        var data = model.Data;
        if (!model.Layout.IsDiagonal)
        {
            return
            [
                new(
                    model,
                    [.. Enumerable.Range(0, data.Groups.Count)],
                    [.. Enumerable.Range(0, data.Observations.Count)]
                ),
            ];
        }

        List<int>[] rowsByGroup = [.. data.Groups.Select(_ => new List<int>())];
        for (var row = 0; row < data.Observations.Count; row++)
        {
            rowsByGroup[data.GroupOf(data.Observations[row])].Add(row);
        }

        return [.. rowsByGroup.Select((rows, group) => new TrendBlock(model, [group], rows))];
    }

    /// <summary>Takes the variances for the calls that follow. False if they give the data no density.</summary>
    public bool SetVariances(ReadOnlySpan<double> values) =>
        !double.IsNaN(Normaliser = covariance.Load(values) ? Filter.Prepare() : double.NaN);

    /// <summary>The standardised innovations of the data about the mean that these values give. Valid until the next call.</summary>
    [MethodImpl(Compile.Kernel)]
    public Span<double> Innovations(ReadOnlySpan<double> values)
    {
        for (var row = 0; row < residuals.Length; row++)
        {
            residuals[row] = Rows[row].Residual(values);
        }

        Filter.Whiten(residuals);
        return residuals;
    }

    public override bool CanSolve(int parameter) => parameter < layout.MeanCount;

    [MethodImpl(Compile.Kernel)]
    public override double Evaluate(double[] values, int[] solved, Span<double> gradient)
    {
        if (!SetVariances(values) || (solved.Length > 0 && !SolverOf(solved).Solve(values)))
        {
            return double.NaN;
        }

        var work = Innovations(values);
        var value = Normaliser - (0.5 * Vectors.Dot(work, work));
        if (gradient.IsEmpty)
        {
            return value;
        }

        Filter.Smooth(work);
        Filter.Score(work);
        for (var row = 0; row < work.Length; row++)
        {
            Rows[row].AddSlopes(gradient, work[row]);
        }

        covariance.AddScore(values, gradient);
        return value;
    }

    public override IEnumerable<Func<int, double>> Starts(int[] own, double[] best) =>
        TrendStarts.OfBlock(model, own, best, Rows.Length);

    public override double[] Outputs(double[] values) => OutputLayout.At(values);

    public override OutputSpread Spread(double[] values, int[] solved) => SolverOf(solved).Uncertainty();

    /// <summary>Without process error the states are a line, and a spike puts it exactly through some data.</summary>
    public override bool IsDeterministic(Func<int, bool> isAtBound) =>
        isAtBound(layout.ProcessVarianceOf(Groups[0], 0));

    private MeanSolver SolverOf(int[] solved)
    {
        if (lastSolver?.Solved.AsSpan().SequenceEqual(solved) != true)
        {
            lastSolver = (solved, MeanSolver.For(this, solved));
        }

        return lastSolver!.Value.Solver;
    }
}

/// <summary>One observation, with the positions of the parameters that its mean and variance depend on.</summary>
internal readonly struct BlockRow(TrendLayout layout, int group, TrendObservation observation)
{
    private readonly double value = observation.Value;
    private readonly int stepsBefore = layout.Steps(0, observation.Time);
    private readonly int stepsAfter = layout.Steps(1, observation.Time);

    public int Time { get; } = observation.Time;

    public int Initial { get; } = layout.InitialOf(group);

    public int Before { get; } = layout.TrendOf(group, 0);

    public int After { get; } = layout.Periods.Count > 1 ? layout.TrendOf(group, 1) : None;

    public int Offset { get; } = layout.OffsetOf(observation.Series);

    public int Variance { get; } = layout.ObservationVarianceOf(observation);

    public double KnownVariance { get; } = observation.KnownVariance;

    [MethodImpl(Compile.Inline)]
    public static double At(ReadOnlySpan<double> values, int position) => position == None ? 0 : values[position];

    [MethodImpl(Compile.Inline)]
    public static void Add(Span<double> gradient, int position, double amount)
    {
        if (position != None)
        {
            gradient[position] += amount;
        }
    }

    [MethodImpl(Compile.Inline)]
    public double Residual(ReadOnlySpan<double> values) =>
        value
        - values[Initial]
        - At(values, Offset)
        - (stepsBefore * At(values, Before))
        - (stepsAfter * At(values, After));

    /// <summary>The derivative of the mean by one parameter.</summary>
    public double Slope(int parameter) =>
        parameter == Initial || parameter == Offset ? 1
        : parameter == Before ? stepsBefore
        : parameter == After ? stepsAfter
        : 0;

    [MethodImpl(Compile.Inline)]
    public void AddSlopes(Span<double> gradient, double weight)
    {
        gradient[Initial] += weight;
        Add(gradient, Offset, weight);
        Add(gradient, Before, stepsBefore * weight);
        Add(gradient, After, stepsAfter * weight);
    }
}
