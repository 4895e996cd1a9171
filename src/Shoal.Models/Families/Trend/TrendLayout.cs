using Shoal.Models.Inference;
using Shoal.Models.Trend.Drivers;

namespace Shoal.Models.Trend;

/// <summary>A trend model's parameters, and where each stands among them: <see cref="None"/> for one that the model lacks.</summary>
public sealed class TrendLayout
{
    public const int None = -1;

    private const string ProcessVarianceFamily = "process_variance";

    /// <summary>At this size, a negative binomial adds a standard deviation of 0.001 to the Poisson's, which counts as none.</summary>
    private const double MaxLogSize = 13.8;

    private readonly List<Parameter> parameters = [];
    private readonly TrendData data;
    private readonly int[,] trends;
    private readonly int[,] processVariances;
    private readonly int[] firstCorrelations = [None, None];
    private readonly int[] offsets;
    private readonly int[] trendDeviations;
    private readonly int[] firstCounts;
    private readonly int firstInitial;
    private readonly int firstObservationVariance;
    private bool? sharesParameter;

    internal TrendLayout(TrendData data, TrendForm form)
    {
        this.data = data;
        var start = new RoughValues(data, form);
        Scale = form is { HasUnits: true, HasKernel: false } ? Math.Sqrt(start.GroupVariance(null)) : 1;
        Periods = form.Change is null ? [null] : ["before", "after"];
        ChangeTime = form.Change is null
            ? data.YearCount
            : Math.Clamp(form.Change.Year - data.FirstYear, 0, data.YearCount);
        ProcessForm = data.Groups.Count == 1 ? Trend.ProcessVariance.Shared : form.ProcessVariance;
        firstCounts = new int[data.Groups.Count];
        foreach (var observation in data.Observations.Reverse())
        {
            firstCounts[data.GroupOf(observation)] = observation.Time;
        }

        var isPooled = form.Trend == TrendSharing.Pooled;
        trends = ByClassAndPeriod(
            form.Trend == TrendSharing.Group ? form.TrendClasses ?? data.Groups : null,
            byPeriod: true,
            (_, label, period) =>
                form.Trend == TrendSharing.Zero || (period == 0 && form.Change is { IsFlatBefore: true })
                    ? None
                    : Add(Mean(isPooled ? "mean_trend" : "trend", Index(label, Periods[period]), 0))
        );

        firstInitial = parameters.Count;
        parameters.AddRange(
            data.Groups.Select(
                (_, group) =>
                    Mean("initial", GroupLabel(group), start.Level(group)) with
                    {
                        DefaultPrior = "normal(0, 100)",
                    }
            )
        );
        offsets =
        [
            .. data.Series.Select(
                (series, i) =>
                    form.HasOffsets && !start.IsFirstOfGroup(i)
                        ? Add(Mean("offset", series.Label, start.Offset(i)))
                        : None
            ),
        ];
        var growth = form.Growth?.WithScale(Scale);
        var observationPredictor = form.Observation?.WithScale(Scale);
        var firstGrowth = AddAll(growth?.Coefficients);
        var firstObservationCoefficient = AddAll(observationPredictor?.Coefficients);
        MeanCount = parameters.Count;

        VariancePeriods = form.Change is { SplitsVariance: true } ? Periods : [null];
        var byGroup = ProcessForm is Trend.ProcessVariance.Group or Trend.ProcessVariance.Unconstrained;
        processVariances = ByClassAndPeriod(
            byGroup ? form.ProcessClasses ?? data.Groups : null,
            VariancePeriods.Count > 1,
            (group, label, period) =>
                Add(
                    Variance(
                        ProcessVarianceFamily,
                        Index(label, VariancePeriods[period]),
                        start.GroupVariance(form.ProcessClasses is null ? group : null)
                    )
                )
        );
        AddProcessCorrelations();

        firstObservationVariance = parameters.Count;
        parameters.AddRange(
            data.VarianceClasses.Select(
                (label, i) =>
                    Variance(
                        "observation_variance",
                        data.VarianceClasses.Count > 1 ? label : null,
                        start.ClassVariance(i)
                    )
            )
        );
        ErrorCorrelation =
            form.HasCorrelatedErrors && data.Series.Count > 1
                ? Add(Correlation("observation_correlation", null, data.Series.Count))
                : None;

        LogSize =
            form.Family == TrendFamily.NegativeBinomial
                ? Add(new("log_size", null, Support.Real, 1.5) { Ceiling = MaxLogSize, DefaultPrior = "normal(0, 3)" })
                : None;
        ObservationErrors =
            LogSize == None ? [.. Enumerable.Range(firstObservationVariance, data.VarianceClasses.Count)] : [LogSize];
        Density = form.Density == DensityDependence.None ? None : Add(DensityParameter(form.Density, start));
        trendDeviations =
        [
            .. Periods.Select(
                (name, period) =>
                    isPooled && trends[0, period] != None
                        ? Add(new("trend_sd", name, Support.StandardDeviation, 0.05 * Scale) { Unit = Scale })
                        : None
            ),
        ];
        Growth = growth is null ? null : new(growth, firstGrowth, AddAll(growth.RandomParameters));
        Observation = observationPredictor is null
            ? null
            : new(observationPredictor, firstObservationCoefficient, AddAll(observationPredictor.RandomParameters));
    }

    public IReadOnlyList<Parameter> Parameters => parameters;

    /// <summary>The periods' names: one null where there is no change point.</summary>
    public IReadOnlyList<string?> Periods { get; }

    /// <summary>The periods that have a process variance of their own.</summary>
    public IReadOnlyList<string?> VariancePeriods { get; }

    /// <summary>The parameters before this position enter the mean linearly; the rest are variances and the like.</summary>
    internal int MeanCount { get; }

    /// <summary>The time of the first step of the later period.</summary>
    internal int ChangeTime { get; }

    internal ProcessVariance ProcessForm { get; }

    internal int ErrorCorrelation { get; }

    internal int LogSize { get; }

    internal int Density { get; }

    /// <summary>The estimated parameters that set the size of the observation error.</summary>
    internal IReadOnlyList<int> ObservationErrors { get; }

    internal PlacedPredictor? Growth { get; }

    internal PlacedPredictor? Observation { get; }

    /// <summary>How far the states typically move: one, unless they are in the data's units.</summary>
    internal double Scale { get; }

    /// <summary>The size of a year's jump in the data.</summary>
    internal double TypicalStep => Math.Sqrt(parameters[MeanCount].Start);

    /// <summary>Whether two groups have a trend or a variance in common.</summary>
    internal bool SharesParameter =>
        sharesParameter ??= data
            .Observations.Select(each => (Parameter: ObservationVarianceOf(each), data.GroupOf(each)))
            .Concat(
                data.Groups.SelectMany(
                    (_, group) =>
                        new[]
                        {
                            (Parameter: TrendOf(group, Periods.Count - 1), group),
                            (Parameter: ProcessVarianceOf(group, 0), group),
                        }
                )
            )
            .Distinct()
            .CountBy(use => use.Parameter)
            .Any(users => users is { Key: not None, Value: > 1 });

    internal bool HasCorrelatedShocks => firstCorrelations[0] != None;

    /// <summary>Whether the groups are independent, given the parameters.</summary>
    internal bool IsDiagonal => !HasCorrelatedShocks && ErrorCorrelation == None;

    /// <summary>A group's trend, or where trends are pooled, their mean.</summary>
    public int TrendOf(int group, int period) => trends[group, period];

    public int InitialOf(int group) => firstInitial + group;

    public int OffsetOf(int series) => offsets[series];

    public int ProcessVarianceOf(int group, int period) => processVariances[group, period];

    /// <summary>The standard deviation of pooled trends.</summary>
    internal int TrendDeviationOf(int period) => trendDeviations[period];

    /// <summary>The time of a group's first observation.</summary>
    internal int FirstCountOf(int group) => firstCounts[group];

    internal bool IsProcessVariance(int parameter) => parameters[parameter].Family == ProcessVarianceFamily;

    internal int ObservationVarianceOf(TrendObservation observation) =>
        observation.VarianceClass < 0 ? None : firstObservationVariance + observation.VarianceClass;

    /// <summary>The one correlation of a period, or under <c>unconstrained</c> that of two groups given those before the earlier.</summary>
    internal int CorrelationOf(int period, int group, int earlier) =>
        firstCorrelations[period]
        + (ProcessForm == Trend.ProcessVariance.Unconstrained ? (group * (group - 1) / 2) + earlier : 0);

    internal int PeriodAt(int time) => time < ChangeTime ? 0 : 1;

    /// <summary>How many of the steps up to and into this time belong to a period.</summary>
    internal int Steps(int period, int time) =>
        period == 0 ? Math.Min(time + 1, ChangeTime) : Math.Max(0, time + 1 - ChangeTime);

    /// <summary>The pairs of groups that have a process covariance of their own, the later group first, with its name.</summary>
    internal IEnumerable<(int Period, int Group, int Earlier, string? Index)> Pairs()
    {
        var each = ProcessForm == Trend.ProcessVariance.Unconstrained;
        var groups =
            each ? data.Groups.Count
            : ProcessForm == Trend.ProcessVariance.EqualCovariance ? 2
            : 0;
        return from period in Enumerable.Range(0, VariancePeriods.Count)
            from later in Enumerable.Range(0, groups)
            from earlier in Enumerable.Range(0, later)
            select (
                period,
                later,
                earlier,
                Index(
                    each && groups > 2 ? $"{data.Groups[earlier]}:{data.Groups[later]}" : null,
                    VariancePeriods[period]
                )
            );
    }

    private static Parameter Variance(string family, string? index, double start) =>
        new(family, index, Support.Variance, start) { Unit = Math.Sqrt(start) };

    /// <summary>A correlation that n variables share cannot fall below -1 / (n - 1), and nor does its default prior.</summary>
    private static Parameter Correlation(string family, string? index, int sharers) =>
        new(family, index, Support.Correlation, 0)
        {
            DefaultPrior = sharers > 2 ? FormattableString.Invariant($"uniform({-1.0 / (sharers - 1)}, 1)") : null,
        };

    /// <summary>Ricker's is per animal, so its unit is one over the most that were seen.</summary>
    private static Parameter DensityParameter(DensityDependence form, RoughValues start)
    {
        var unit = form == DensityDependence.Ricker ? Math.Exp(-start.Greatest) : 1;
        return new("density", null, Support.Real, 0)
        {
            Unit = unit,
            DefaultPrior = FormattableString.Invariant(
                $"normal(0, {(form == DensityDependence.Ricker ? 10 * unit : 1):g3})"
            ),
        };
    }

    private static string? Index(string? first, string? second) =>
        first is null ? second
        : second is null ? first
        : $"{first}:{second}";

    private string? GroupLabel(int group) => data.Groups.Count > 1 ? data.Groups[group] : null;

    private Parameter Mean(string family, string? index, double start) =>
        new(family, index, Support.Real, start) { Unit = Scale };

    /// <returns>The position of the first.</returns>
    private int AddAll(IEnumerable<Parameter>? added)
    {
        var first = parameters.Count;
        parameters.AddRange(added ?? []);
        return first;
    }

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
            var position = Add(
                Correlation(earlier == 0 ? "process_correlation" : "process_partial_correlation", index, sharers)
            );
            Array.Fill(firstCorrelations, later == 1 ? position : firstCorrelations[period], period, 2 - period);
        }
    }

    /// <summary>A position for every group and period. Groups of one class share a parameter.</summary>
    /// <param name="classes">By group; null for one class.</param>
    /// <param name="add">Adds a parameter from the first group of a class, its label if there are several, and the period.</param>
    private int[,] ByClassAndPeriod(IReadOnlyList<string>? classes, bool byPeriod, Func<int?, string?, int, int> add)
    {
        var positions = new int[data.Groups.Count, Periods.Count];
        var hasSeveral = classes?.Distinct().Skip(1).Any() == true;
        Dictionary<string, int> firstOfClass = [];
        for (var group = 0; group < data.Groups.Count; group++)
        {
            var label = classes?[group] ?? "";
            var isFirst = firstOfClass.TryAdd(label, group);
            for (var period = 0; period < Periods.Count; period++)
            {
                positions[group, period] =
                    !isFirst ? positions[firstOfClass[label], period]
                    : period > 0 && !byPeriod ? positions[group, 0]
                    : add(classes is null ? null : group, hasSeveral ? label : null, period);
            }
        }

        return positions;
    }
}
