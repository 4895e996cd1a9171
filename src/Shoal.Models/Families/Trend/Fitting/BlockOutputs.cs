namespace Shoal.Models.Trend.Fitting;

/// <summary>
/// All that a block reports, as one vector whose derivatives the delta method can take: its parameters; for each group the states,
/// steps, forecasts and change of trend; and any covariances.
/// </summary>
internal sealed class BlockOutputs(TrendModel model, TrendBlock block)
{
    private readonly TrendLayout layout = model.Layout;
    private readonly int periods = model.Layout.Periods.Count;
    private readonly int years = model.Data.YearCount;
    private readonly int covarianceCount = model.CovarianceNames.Count();

    public int Count => Covariances + covarianceCount;

    /// <summary>The first position after the groups' own outputs.</summary>
    private int Covariances => State(block.Groups.Length, 0);

    public IEnumerable<(string Quantity, int Index, int Output)> Reported =>
        block
            .Groups.Index()
            .SelectMany(each =>
                Run(TrendQuantities.State, each.Item, State(each.Index, 0), years)
                    .Concat(Run(TrendQuantities.Step, each.Item, Step(each.Index, 0), years))
                    .Concat(Run(TrendQuantities.Forecast, each.Item, Forecast(each.Index, 0), periods))
                    .Concat(Run(TrendQuantities.Change, each.Item, Change(each.Index), periods - 1))
            )
            .Concat(Run(TrendQuantities.Covariance, 0, Covariances, covarianceCount));

    /// <param name="walk">The group's position within the block.</param>
    public int State(int walk, int time) => block.Parameters.Length + (walk * ((2 * years) + periods + 1)) + time;

    public int Forecast(int walk, int period) => State(walk, (2 * years) + period);

    /// <summary>The expected outputs given the data, at the variances last set.</summary>
    public double[] At(double[] values)
    {
        block.Filter.Smooth(block.Innovations(values));
        var outputs = From(parameter => values[parameter], block.Filter.Shock);
        model.Covariances(values).CopyTo(outputs, Covariances);
        return outputs;
    }

    /// <summary>The outputs that follow, linearly, from the parameters and from each walk's shock in each year.</summary>
    public double[] From(Func<int, double> value, Func<int, int, double> shock)
    {
        var outputs = new double[Count];
        for (var i = 0; i < block.Parameters.Length; i++)
        {
            outputs[i] = value(block.Parameters[i]);
        }

        for (var walk = 0; walk < block.Groups.Length; walk++)
        {
            var group = block.Groups[walk];
            ReadOnlySpan<double> trends = [Trend(0), Trend(periods - 1)];
            var states = outputs.AsSpan(State(walk, 0), years);
            var steps = outputs.AsSpan(Step(walk, 0), years);
            var state = value(layout.InitialOf(group));
            for (var time = 0; time < years; time++)
            {
                steps[time] = trends[layout.PeriodAt(time)] + shock(walk, time);
                state += steps[time];
                states[time] = state;
            }

            for (var period = 0; period < periods; period++)
            {
                outputs[Forecast(walk, period)] = state + trends[period];
            }

            outputs[Change(walk)] = trends[1] - trends[0];

            double Trend(int period) =>
                layout.TrendOf(group, period) is not TrendLayout.None and var trend ? value(trend) : 0;
        }

        return outputs;
    }

    /// <summary>The variances that the outputs would have if the parameters were known.</summary>
    public double[] VariancesGivenParameters()
    {
        var variances = new double[Count];
        block.Filter.Score(new double[block.Rows.Length], (walk, time, state, step) =>
        {
            variances[State(walk, time)] = state;
            variances[Step(walk, time)] = step;
            if (time == years - 1)
            {
                variances.AsSpan(Forecast(walk, 0), periods).Fill(state);
            }
        });
        return variances;
    }

    private static IEnumerable<(string, int, int)> Run(string quantity, int group, int firstOutput, int count) =>
        Enumerable.Range(0, count).Select(i => (quantity, (group * count) + i, firstOutput + i));

    private int Step(int walk, int time) => State(walk, years + time);

    private int Change(int walk) => Forecast(walk, periods);
}
