using Shoal.Models.Inference;
using Shoal.Models.Laws;
using Shoal.Models.Trend.Drivers;
using Shoal.Numerics.Derivatives;

namespace Shoal.Models.Trend;

/// <summary>One telling of a <see cref="TrendModel"/>'s equations to a <see cref="Joint"/>.</summary>
internal sealed class TrendStatement(TrendModel model, Joint joint, Term[] parameters)
{
    private readonly TrendData data = model.Data;
    private readonly TrendLayout layout = model.Layout;
    private readonly TrendForm form = model.Form;
    private readonly StatedPredictor? growth = model.Layout.Growth?.State(joint, parameters);
    private readonly StatedPredictor? observation = model.Layout.Observation?.State(joint, parameters);
    private readonly Term[,] trends = new Term[model.Data.Groups.Count, model.Layout.Periods.Count];
    private readonly Term[,] states = new Term[model.Data.Groups.Count, model.Data.YearCount];

    /// <summary>The year's independent standard normal shocks, by group.</summary>
    private readonly Term[] shocks = new Term[model.Data.Groups.Count];

    private readonly Dictionary<(int Period, int Group), Term[]> factorRows = [];

    public void Tell()
    {
        var rows = Enumerable
            .Range(0, data.Observations.Count)
            .ToLookup(row => (data.GroupOf(data.Observations[row]), data.Observations[row].Time));
        var groups = Enumerable.Range(0, data.Groups.Count);
        var times = Enumerable.Range(0, data.YearCount);
        foreach (
            var (group, period) in groups.SelectMany(_ => Enumerable.Range(0, layout.Periods.Count), (g, p) => (g, p))
        )
        {
            var mean = At(layout.TrendOf(group, period));
            trends[group, period] =
                form.Trend == TrendSharing.Pooled
                    ? joint.Latent(mean, At(layout.TrendDeviationOf(period)), guess: 0)
                    : mean;
        }

        // States that interact are declared close together: a group's years if the groups are independent, and otherwise a year's groups.
        var cells = layout.IsDiagonal
            ? groups.SelectMany(_ => times, (g, t) => (g, t))
            : times.SelectMany(_ => groups, (t, g) => (g, t));
        foreach (var (group, time) in cells)
        {
            var exact = Advance(group, time, rows[(group, time)]);
            if (layout.ErrorCorrelation == TrendLayout.None)
            {
                foreach (var row in rows[(group, time)].Where(row => row != exact))
                {
                    joint.Observe(LawOf(row), row);
                }
            }
            else if (
                group == data.Groups.Count - 1
                && groups.SelectMany(each => rows[(each, time)]).Order().ToList() is [var first, ..] year
            )
            {
                joint.Observe(
                    new EquallyCorrelatedLaw(
                        [.. year.Select(Expected)],
                        ErrorVariance(first),
                        At(layout.ErrorCorrelation)
                    ),
                    first,
                    year.Count
                );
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
        var mean = Previous(group, time) + ExpectedStep(group, time);
        var spread = deviation;
        if (layout.HasCorrelatedShocks)
        {
            var factor = factorRows.GetValueOrDefault((period, group))
                ?? (factorRows[(period, group)] = ProcessCovariance.FactorRow(layout, parameters, period, group));
            mean +=
                deviation
                * factor[..group]
                    .Select((weight, earlier) => weight * shocks[earlier])
                    .Aggregate((Term)0, (sum, part) => sum + part);
            spread *= factor[group];
        }

        var exact =
            form.Family == TrendFamily.Normal && layout.ErrorCorrelation == TrendLayout.None && !spread.Is(0)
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

    /// <summary>trend + growth - D, where the step into the first year has no D.</summary>
    private Term ExpectedStep(int group, int time)
    {
        // Density dependence forgets the initial state, so a flat prior on that of a group counted late would favour
        // forgetting it sooner. The restricted likelihood therefore takes the state at the first count as the flat one.
        var isAtRest =
            form.IsRestricted
            && form.Density != DensityDependence.None
            && time > 0
            && time <= layout.FirstCountOf(group);
        return isAtRest
            ? 0
            : trends[group, layout.PeriodAt(time)] + (growth?[Step(group, time)] ?? 0) - DensityLoss(group, time);
    }

    private Term DensityLoss(int group, int time) =>
        time == 0 ? 0 : form.Density.Of(At(layout.Density), states[group, time - 1]);

    private Law LawOf(int row) =>
        form.Family switch
        {
            TrendFamily.Poisson => new PoissonLaw(Expected(row)),
            TrendFamily.NegativeBinomial => new NegativeBinomialLaw(Expected(row), At(layout.LogSize)),
            _ => new NormalLaw(Expected(row), Term.Sqrt(ErrorVariance(row))),
        };

    /// <summary>The mean expected step of a period, without year effects. D is averaged from the first count on.</summary>
    private Term MeanRate(int group, int period, StatedPredictor? lastingGrowth)
    {
        int[] times = [.. Enumerable.Range(0, data.YearCount).Where(time => layout.PeriodAt(time) == period)];
        var counted = Array.FindAll(times, time => time > layout.FirstCountOf(group));
        return trends[group, period]
            + Average(times, time => lastingGrowth?[Step(group, time)] ?? 0)
            - Average(counted, time => DensityLoss(group, time));

        static Term Average(int[] over, Func<int, Term> value) =>
            over.Aggregate((Term)0, (sum, time) => sum + value(time)) / Math.Max(1, over.Length);
    }

    private void Report()
    {
        var lastingGrowth = growth?.WithoutYearEffects();
        for (var group = 0; group < data.Groups.Count; group++)
        {
            for (var time = 0; time < data.YearCount; time++)
            {
                joint.Report(TrendQuantities.State, states[group, time]);
                joint.Report(TrendQuantities.Step, states[group, time] - Previous(group, time));
            }

            for (var period = 0; period < layout.Periods.Count; period++)
            {
                var rate = form.HasDrivenSteps ? MeanRate(group, period, lastingGrowth) : trends[group, period];
                joint.Report(TrendQuantities.Forecast, states[group, data.YearCount - 1] + trends[group, period]);
                joint.Report(TrendQuantities.Growth, rate, Link.Log);
                if (!form.HasKernel)
                {
                    joint.Report(TrendQuantities.Trend, trends[group, period]);
                }

                if (form.HasDrivenSteps)
                {
                    joint.Report(TrendQuantities.MeanRate, rate);
                }
            }

            if (layout.Periods.Count > 1)
            {
                joint.Report(TrendQuantities.Change, trends[group, 1] - trends[group, 0]);
            }
        }

        foreach (var covariance in model.Covariances(parameters))
        {
            joint.Report(TrendQuantities.Covariance, covariance);
        }
    }

    private Term At(int position) => position == TrendLayout.None ? 0 : parameters[position];

    private Term Previous(int group, int time) => time == 0 ? At(layout.InitialOf(group)) : states[group, time - 1];

    /// <summary>The row of the growth formula.</summary>
    private int Step(int group, int time) => (group * data.YearCount) + time;

    /// <summary>All that lies between a state and an observation's mean.</summary>
    private Term Offset(int row) => At(layout.OffsetOf(data.Observations[row].Series)) + (observation?[row] ?? 0);

    private Term Expected(int row) =>
        states[data.GroupOf(data.Observations[row]), data.Observations[row].Time] + Offset(row);

    private Term ErrorVariance(int row) =>
        At(layout.ObservationVarianceOf(data.Observations[row])) + data.Observations[row].KnownVariance;
}
