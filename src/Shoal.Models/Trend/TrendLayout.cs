using Shoal.Models.Inference;

namespace Shoal.Models.Trend;

/// <summary>A trend model's parameters, and where each stands among them: <see cref="None"/> for one that the model lacks.</summary>
public sealed class TrendLayout
{
    public const int None = -1;

    private readonly List<Parameter> parameters = [];
    private readonly TrendData data;
    private readonly int[,] trends;
    private readonly int[,] processVariances;
    private readonly int[] firstCorrelations = [None, None];
    private readonly int[] offsets;
    private readonly int firstInitial;
    private readonly int firstObservationVariance;

    internal TrendLayout(TrendData data, TrendForm form)
    {
        this.data = data;
        var start = new TrendStart(data);
        Periods = form.Change is null ? [null] : ["before", "after"];
        ChangeTime = form.Change is null ? data.YearCount : Math.Clamp(form.Change.Year - data.FirstYear, 0, data.YearCount);
        ProcessForm = data.Groups.Count == 1 ? Trend.ProcessVariance.Shared : form.ProcessVariance;
        trends = ByGroupAndPeriod(form.Trend == TrendSharing.Group, byPeriod: true, (group, period) =>
            form.Trend == TrendSharing.Zero || (period == 0 && form.Change is { IsFlatBefore: true })
                ? None
                : Add(new("trend", Index(GroupLabel(group), Periods[period]), Support.Real, 0)));

        firstInitial = parameters.Count;
        parameters.AddRange(data.Groups.Select((_, group) =>
            new Parameter("initial", GroupLabel(group), Support.Real, start.Level(group)) { DefaultPrior = "normal(0, 100)" }));
        offsets = [.. data.Series.Select((series, i) =>
            form.HasOffsets && !start.IsFirstOfGroup(i) ? Add(new("offset", series.Label, Support.Real, start.Offset(i))) : None)];
        MeanCount = parameters.Count;

        VariancePeriods = form.Change is { SplitsVariance: true } ? Periods : [null];
        var byGroup = ProcessForm is Trend.ProcessVariance.Group or Trend.ProcessVariance.Unconstrained;
        processVariances = ByGroupAndPeriod(byGroup, VariancePeriods.Count > 1, (group, period) =>
            Add(Variance("process_variance", Index(GroupLabel(group), VariancePeriods[period]), start.GroupVariance(group))));
        AddProcessCorrelations();

        firstObservationVariance = parameters.Count;
        parameters.AddRange(data.VarianceClasses.Select((label, i) =>
            Variance("observation_variance", data.VarianceClasses.Count > 1 ? label : null, start.ClassVariance(i))));
        ErrorCorrelation = form.HasCorrelatedErrors && data.Series.Count > 1
            ? Add(Correlation("observation_correlation", null, data.Series.Count))
            : None;
    }

    public IReadOnlyList<Parameter> Parameters => parameters;

    /// <summary>The periods' names: one null where there is no change point.</summary>
    public IReadOnlyList<string?> Periods { get; }

    /// <summary>The periods that have a process variance of their own.</summary>
    public IReadOnlyList<string?> VariancePeriods { get; }

    /// <summary>The parameters before this position enter the mean linearly; the rest are variances and correlations.</summary>
    internal int MeanCount { get; }

    /// <summary>The time of the first step of the later period.</summary>
    internal int ChangeTime { get; }

    internal ProcessVariance ProcessForm { get; }

    internal int ErrorCorrelation { get; }

    internal bool HasCorrelatedShocks => firstCorrelations[0] != None;

    /// <summary>Whether the groups are independent, given the parameters.</summary>
    internal bool IsDiagonal => !HasCorrelatedShocks && ErrorCorrelation == None;

    public int TrendOf(int group, int period) => trends[group, period];

    public int InitialOf(int group) => firstInitial + group;

    public int OffsetOf(int series) => offsets[series];

    public int ProcessVarianceOf(int group, int period) => processVariances[group, period];

    internal int ObservationVarianceOf(TrendObservation observation) =>
        observation.VarianceClass < 0 ? None : firstObservationVariance + observation.VarianceClass;

    internal bool IsObservationVariance(int parameter) => parameter >= firstObservationVariance && parameter != ErrorCorrelation;

    /// <summary>The one correlation of a period, or under <c>unconstrained</c> that of two groups given those before the earlier.</summary>
    internal int CorrelationOf(int period, int group, int earlier) =>
        firstCorrelations[period] + (ProcessForm == Trend.ProcessVariance.Unconstrained ? (group * (group - 1) / 2) + earlier : 0);

    internal int PeriodAt(int time) => time < ChangeTime ? 0 : 1;

    /// <summary>How many of the steps up to and into this time belong to a period.</summary>
    internal int Steps(int period, int time) => period == 0 ? Math.Min(time + 1, ChangeTime) : Math.Max(0, time + 1 - ChangeTime);

    /// <summary>The pairs of groups that have a process covariance of their own, the later group first, with its name.</summary>
    internal IEnumerable<(int Period, int Group, int Earlier, string? Index)> Pairs()
    {
        var each = ProcessForm == Trend.ProcessVariance.Unconstrained;
        var groups = each ? data.Groups.Count : ProcessForm == Trend.ProcessVariance.EqualCovariance ? 2 : 0;
        return from period in Enumerable.Range(0, VariancePeriods.Count)
               from later in Enumerable.Range(0, groups)
               from earlier in Enumerable.Range(0, later)
               select (period, later, earlier,
                   Index(each && groups > 2 ? $"{data.Groups[earlier]}:{data.Groups[later]}" : null, VariancePeriods[period]));
    }

    private static Parameter Variance(string family, string? index, double start) =>
        new(family, index, Support.Variance, start) { Unit = Math.Sqrt(start) };

    /// <summary>A correlation that n variables share cannot fall below -1 / (n - 1), and nor does its default prior.</summary>
    private static Parameter Correlation(string family, string? index, int sharers) => new(family, index, Support.Correlation, 0)
    {
        DefaultPrior = sharers > 2 ? FormattableString.Invariant($"uniform({-1.0 / (sharers - 1)}, 1)") : null,
    };

    private static string? Index(string? first, string? second) => first is null ? second : second is null ? first : $"{first}:{second}";

    private string? GroupLabel(int? group) => group is { } one && data.Groups.Count > 1 ? data.Groups[one] : null;

    private int Add(Parameter parameter)
    {
        parameters.Add(parameter);
        return parameters.Count - 1;
    }

    private void AddProcessCorrelations()
    {
        foreach (var (period, later, earlier, index) in Pairs())
        {
            var sharers = ProcessForm == Trend.ProcessVariance.EqualCovariance ? data.Groups.Count : 2;
            var position = Add(Correlation(earlier == 0 ? "process_correlation" : "process_partial_correlation", index, sharers));
            Array.Fill(firstCorrelations, later == 1 ? position : firstCorrelations[period], period, 2 - period);
        }
    }

    /// <summary>A position for every group and period, which share a parameter unless told otherwise.</summary>
    private int[,] ByGroupAndPeriod(bool byGroup, bool byPeriod, Func<int?, int, int> add)
    {
        var positions = new int[data.Groups.Count, Periods.Count];
        for (var group = 0; group < data.Groups.Count; group++)
        {
            for (var period = 0; period < Periods.Count; period++)
            {
                positions[group, period] = group > 0 && !byGroup ? positions[0, period]
                    : period > 0 && !byPeriod ? positions[group, 0]
                    : add(byGroup ? group : null, period);
            }
        }

        return positions;
    }
}
