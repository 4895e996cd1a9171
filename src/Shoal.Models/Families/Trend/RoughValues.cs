namespace Shoal.Models.Trend;

/// <summary>Rough values of the parameters from the data's moments. A variance's start is also its scale in the search.</summary>
internal sealed class RoughValues
{
    /// <summary>Added to a count, it gives a zero a log.</summary>
    public const double HalfCount = 0.5;

    private readonly TrendData data;
    private readonly int[] firstSeries;
    private readonly Mean[] levels;
    private readonly Mean[] groupJumps;
    private readonly Mean[] classJumps;
    private readonly double pooled;

    public RoughValues(TrendData data, TrendForm form)
    {
        this.data = data;
        firstSeries = new int[data.Groups.Count];
        levels = new Mean[data.Series.Count];
        groupJumps = new Mean[data.Groups.Count];
        classJumps = new Mean[data.VarianceClasses.Count];
        for (var series = data.Series.Count - 1; series >= 0; series--)
        {
            firstSeries[data.Series[series].Group] = series;
        }

        var previous = new double?[data.Series.Count];
        var all = default(Mean);
        foreach (var (row, raw) in data.Observations.Index())
        {
            var value = form.Family == TrendFamily.Normal ? raw.Value : Math.Log(raw.Value + HalfCount);
            var observation = raw with { Value = value - (form.Observation?.Linear.Matrix.Offset(row) ?? 0) };
            Greatest = Math.Max(Greatest, observation.Value);
            levels[observation.Series].Add(observation.Value);
            if (observation.Value - previous[observation.Series] is { } jump)
            {
                // A jump between successive values has variance q + 2r, here split evenly.
                all.Add(jump * jump / 3);
                groupJumps[data.GroupOf(observation)].Add(jump * jump / 3);
                if (observation.VarianceClass >= 0)
                {
                    classJumps[observation.VarianceClass].Add(jump * jump / 3);
                }
            }

            previous[observation.Series] = observation.Value;
        }

        pooled = all.Value > 0 ? all.Value : 1;
    }

    /// <summary>The greatest value, on the scale of the states.</summary>
    public double Greatest { get; } = double.NegativeInfinity;

    public bool IsFirstOfGroup(int series) => firstSeries[data.Series[series].Group] == series;

    public double Level(int group) => levels[firstSeries[group]].Value;

    public double Offset(int series) => levels[series].Value - Level(data.Series[series].Group);

    /// <param name="group">Null for all together.</param>
    public double GroupVariance(int? group) => group is { } one ? OrPooled(groupJumps[one]) : pooled;

    public double ClassVariance(int varianceClass) => OrPooled(classJumps[varianceClass]);

    private double OrPooled(Mean jumps) => jumps is { Count: > 2, Value: > 0 } ? jumps.Value : pooled;

    private record struct Mean(int Count, double Value)
    {
        public void Add(double value) => Value += (value - Value) / ++Count;
    }
}
