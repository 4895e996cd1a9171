using Shoal.Models.Inference;

namespace Shoal.Models.Projection;

/// <summary>The states of every future of one scenario. Those of different scenarios are paired by position.</summary>
/// <param name="states">By year as in <see cref="Trajectory.States"/>, and then by future.</param>
internal sealed class Ensemble(Dynamics dynamics, Horizon horizon, double[] states)
{
    /// <summary>Beyond this in either direction, an exponential is zero or infinite.</summary>
    private const double MaxLog = 708;

    private readonly AbundanceScale scale = dynamics.Scale;
    private readonly int window = dynamics.Window;
    private readonly int count = states.Length / (dynamics.Window + horizon.Years);

    public bool Exists => !double.IsNaN(states[0]);

    public FutureSummary Summarise(Ensemble reference)
    {
        var scratch = new double[count];
        var chances = ChancesBelow();
        var last = horizon.Years;
        return new()
        {
            Years = [.. Enumerable.Range(0, last + 1).Select(Year)],
            Growth = OnLogScale(Growth),
            GrowthDifference = OnLogScale(future => Growth(future) - reference.Growth(future)),
            FinalRatio = OnLogScale(future => Math.Exp(At(last, future) - reference.At(last, future))),
            MeanRatio = OnLogScale(future => Math.Exp(MeanState(future) - reference.MeanState(future))),
            ChanceOfDecline = Share(future => At(last, future) < At(0, future)),
            ChanceAbove = reference.Exists
                ? Share(future => At(last, future) > reference.At(last, future))
                : double.NaN,
            ReachesBound = scale.IsLog && Array.Exists(states, state => Math.Abs(state) > MaxLog),
        };

        YearSummary Year(int year)
        {
            double[] shares = [.. Quantiles.SharesOf(horizon.Level), .. horizon.Percentiles.Select(each => each / 100)];
            states.AsSpan((year + window - 1) * count, count).CopyTo(scratch);
            var found = Array.ConvertAll(Quantiles.Of(scratch, shares), state => scale.ToValue(state));
            var difference =
                reference == this && Exists
                    ? new(0, double.NaN, 0, 0)
                    : Interval(future => scale.ToValue(At(year, future)) - scale.ToValue(reference.At(year, future)));
            return new(new(found[1], double.NaN, found[0], found[2]), found[3..], difference, chances[year]);
        }

        Estimate OnLogScale(Func<int, double> of) => scale.IsLog ? Interval(of) : Estimate.Bare(double.NaN);

        Estimate Interval(Func<int, double> of)
        {
            for (var future = 0; future < count; future++)
            {
                scratch[future] = of(future);
            }

            return Quantiles.Interval(scratch, horizon.Level);
        }
    }

    /// <summary>By <see cref="Horizon.Periods"/>; none where growth has no meaning.</summary>
    public Contrast[] GrowthByPeriod(Ensemble reference)
    {
        var own = new double[count];
        var differences = new double[count];
        return
        [
            .. horizon
                .Periods.Where(_ => scale.IsLog)
                .Select(years =>
                {
                    for (var future = 0; future < count; future++)
                    {
                        own[future] = Growth(years, future);
                        differences[future] = own[future] - reference.Growth(years, future);
                    }

                    return new Contrast(
                        Quantiles.Interval(own, horizon.Level),
                        Quantiles.Interval(differences, horizon.Level)
                    );
                }),
        ];
    }

    private double At(int year, int future) => states[((year + window - 1) * count) + future];

    /// <summary>A population that has died out has a growth of zero.</summary>
    private double Growth(int future) =>
        double.IsNegativeInfinity(At(horizon.Years, future))
            ? 0
            : Math.Exp((At(horizon.Years, future) - At(0, future)) / horizon.Years);

    private double Growth(int[] years, int future)
    {
        var sum = 0.0;
        foreach (var year in years)
        {
            sum += double.IsNegativeInfinity(At(year, future))
                ? double.NegativeInfinity
                : At(year, future) - At(year - 1, future);
        }

        return Math.Exp(sum / years.Length);
    }

    private double MeanState(int future)
    {
        var sum = 0.0;
        for (var year = 1; year <= horizon.Years; year++)
        {
            sum += At(year, future);
        }

        return sum / horizon.Years;
    }

    private double Share(Func<int, bool> holds) =>
        Exists ? Enumerable.Range(0, count).Count(holds) / (double)count : double.NaN;

    /// <summary>By year, the share of futures whose running mean has been below the threshold by then.</summary>
    private double[] ChancesBelow()
    {
        var chances = new double[horizon.Years + 1];
        if (horizon.Threshold is not { } threshold || !Exists)
        {
            Array.Fill(chances, double.NaN);
            return chances;
        }

        var limit = scale.ToState(threshold);
        var hasFallen = new bool[count];
        for (var year = dynamics.ChecksStart ? 0 : 1; year <= horizon.Years; year++)
        {
            for (var future = 0; future < count; future++)
            {
                hasFallen[future] =
                    hasFallen[future]
                    || (window == 1 ? At(year, future) < limit : RunningMean(year, future) < threshold);
            }

            chances[year] = hasFallen.AsSpan().Count(true) / (double)count;
        }

        return chances;
    }

    private double RunningMean(int year, int future)
    {
        var sum = 0.0;
        for (var lag = 0; lag < window; lag++)
        {
            sum += scale.ToValue(At(year - lag, future));
        }

        return sum / window;
    }
}
