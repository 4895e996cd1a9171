using Shoal.Models.Inference;
using Shoal.Numerics.Derivatives;

namespace Shoal.Models.Trend;

/// <summary>One telling of a <see cref="TrendModel"/>'s equations to a <see cref="Joint"/>.</summary>
internal sealed class TrendStatement(TrendModel model, Joint joint, Term[] parameters)
{
    private readonly TrendData data = model.Data;
    private readonly TrendLayout layout = model.Layout;
    private readonly Term[,] states = new Term[model.Data.Groups.Count, model.Data.YearCount];

    /// <summary>The year's independent standard normal shocks, by group.</summary>
    private readonly Term[] shocks = new Term[model.Data.Groups.Count];

    private readonly Dictionary<(int Period, int Group), Term[]> factorRows = [];

    public void Tell()
    {
        var rows = Enumerable.Range(0, data.Observations.Count)
            .ToLookup(row => (data.GroupOf(data.Observations[row]), data.Observations[row].Time));
        var (groups, times) = (Enumerable.Range(0, data.Groups.Count), Enumerable.Range(0, data.YearCount));

        // States that interact are declared close together: a group's years if the groups are independent, and otherwise a year's groups.
        var cells = layout.IsDiagonal ? groups.SelectMany(_ => times, (g, t) => (g, t)) : times.SelectMany(_ => groups, (t, g) => (g, t));
        foreach (var (group, time) in cells)
        {
            var exact = Advance(group, time, rows[(group, time)]);
            if (layout.ErrorCorrelation == TrendLayout.None)
            {
                foreach (var row in rows[(group, time)].Where(row => row != exact))
                {
                    joint.Observe(new NormalLaw(Expected(row), Term.Sqrt(ErrorVariance(row))), row);
                }
            }
            else if (group == data.Groups.Count - 1
                && groups.SelectMany(each => rows[(each, time)]).Order().ToList() is [var first, ..] year)
            {
                joint.Observe(new EquallyCorrelatedLaw([.. year.Select(Expected)], ErrorVariance(first), At(layout.ErrorCorrelation)),
                    first, year.Count);
            }
        }

        if (joint.HearsReports)
        {
            Report();
        }
    }

    /// <summary>Takes a group's step into a year. Returns the row that gave the state without error, if any did.</summary>
    private int? Advance(int group, int time, IEnumerable<int> rows)
    {
        var period = layout.PeriodAt(time);
        var deviation = Term.Sqrt(At(layout.ProcessVarianceOf(group, period)));
        var (mean, spread) = (Previous(group, time) + At(layout.TrendOf(group, period)), deviation);
        if (layout.HasCorrelatedShocks)
        {
            var factor = factorRows.GetValueOrDefault((period, group))
                ?? (factorRows[(period, group)] = ProcessCovariance.FactorRow(layout, parameters, period, group));
            mean += deviation
                * factor[..group].Select((weight, earlier) => weight * shocks[earlier]).Aggregate((Term)0, (sum, part) => sum + part);
            spread *= factor[group];
        }

        var exact = layout.ErrorCorrelation == TrendLayout.None && !spread.Is(0)
            ? rows.Cast<int?>().FirstOrDefault(row => ErrorVariance(row!.Value).Is(0))
            : null;
        if (exact is { } row)
        {
            var law = new ExactLaw(mean + Offset(row), spread, data.Observations[row].Value);
            joint.Observe(law, row);
            states[group, time] = law.Value - Offset(row);
        }
        else
        {
            states[group, time] = joint.Latent(mean, spread, guess: model.Parameters[layout.InitialOf(group)].Start);
        }

        if (layout.HasCorrelatedShocks)
        {
            shocks[group] = spread.Is(0) ? joint.Latent(0, 1, guess: 0) : (states[group, time] - mean) / spread;
        }

        return exact;
    }

    private void Report()
    {
        for (var group = 0; group < data.Groups.Count; group++)
        {
            for (var time = 0; time < data.YearCount; time++)
            {
                joint.Report(TrendQuantities.State, states[group, time]);
                joint.Report(TrendQuantities.Step, states[group, time] - Previous(group, time));
            }

            for (var period = 0; period < layout.Periods.Count; period++)
            {
                joint.Report(TrendQuantities.Forecast, states[group, data.YearCount - 1] + At(layout.TrendOf(group, period)));
                joint.Report(TrendQuantities.Growth, At(layout.TrendOf(group, period)), Link.Log);
            }

            if (layout.Periods.Count > 1)
            {
                joint.Report(TrendQuantities.Change, At(layout.TrendOf(group, 1)) - At(layout.TrendOf(group, 0)));
            }
        }

        foreach (var covariance in model.Covariances(parameters))
        {
            joint.Report(TrendQuantities.Covariance, covariance);
        }
    }

    private Term At(int position) => position == TrendLayout.None ? 0 : parameters[position];

    private Term Previous(int group, int time) => time == 0 ? At(layout.InitialOf(group)) : states[group, time - 1];

    private Term Offset(int row) => At(layout.OffsetOf(data.Observations[row].Series));

    private Term Expected(int row) => states[data.GroupOf(data.Observations[row]), data.Observations[row].Time] + Offset(row);

    private Term ErrorVariance(int row) => At(layout.ObservationVarianceOf(data.Observations[row])) + data.Observations[row].KnownVariance;
}
