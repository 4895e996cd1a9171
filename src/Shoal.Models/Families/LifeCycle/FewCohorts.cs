using MathNet.Numerics.Distributions;
using Shoal.Models.Inference;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.LifeCycle;

/// <summary>
/// Allows for how few transitions lie behind a maximum-likelihood fit. That divides a stage's squared errors by its n transitions,
/// though p coefficients were fitted to them, and Wald's intervals then take the variance as known, even at zero. Here each stage is
/// treated as a regression with n − p degrees of freedom, whose errors have the variance process_sd² + m, where m is that of the
/// indices at the two ends of the transition.
/// </summary>
internal sealed class FewCohorts
{
    private readonly FittedLifeCycle fitted;
    private readonly Stage[] stages;

    public FewCohorts(FittedLifeCycle fitted)
    {
        this.fitted = fitted;
        var history = fitted.History;
        var model = fitted.Specification;
        var noise = model.Indices.ToLookup(
            index => history.StageOf(index.State),
            index => fitted.OnLogScale(index).Variance
        );
        stages =
        [
            .. history.Stages.Select(
                (_, stage) =>
                {
                    var transitions = history.TransitionsFrom(stage).Count();
                    var crowding = model.Density[stage] switch
                    {
                        DensityForm.None => 0,
                        DensityForm.DerisoSchnute => 2,
                        _ => 1,
                    };
                    var coefficients = 1 + crowding + model.Effects.Count(effect => effect.Stage == stage);
                    var deviation = fitted.Fit.Values[fitted.Model.Positions.ProcessDeviation[stage]];
                    return new Stage(
                        transitions,
                        transitions - coefficients,
                        deviation,
                        Noise(stage) + Noise((stage + 1) % history.Stages.Count)
                    );
                }
            ),
        ];

        double Noise(int stage) => noise[stage].Where(double.IsFinite).DefaultIfEmpty(0).Average();
    }

    private int Freedom => Math.Max(1, stages.Sum(stage => stage.Freedom));

    /// <summary><c>estimate ± t(n − p) · se · √(n / (n − p))</c>; no interval where n is no more than p.</summary>
    public Estimate Effect(Estimate wald, int stage)
    {
        var (transitions, freedom, _, _) = stages[stage];
        if (freedom < 1)
        {
            return Estimate.Bare(wald.Value);
        }

        var error = wald.StandardError * Math.Sqrt((double)transitions / freedom);
        var margin = CriticalValue(freedom) * error;
        return new(wald.Value, error, wald.Value - margin, wald.Value + margin);
    }

    /// <summary>Student's interval for the log of the last adults, with <see cref="AddedToLastAdults"/>.</summary>
    public Estimate LastAbundance() => OnLogScale(fitted.Abundance[^1], AddedToLastAdults());

    /// <summary>
    /// Student's interval for the mean growth of the fitted cohorts. Its log is the difference of the last log adults and
    /// the first over the years between, and each of the two is taken to gain <see cref="AddedToLastAdults"/>.
    /// </summary>
    public Estimate MeanGrowth(Estimate wald)
    {
        double years = fitted.History.LastCohort - fitted.History.FirstCohort;
        return OnLogScale(wald, 2 * AddedToLastAdults() / (years * years));
    }

    /// <summary>
    /// Process errors that are estimated too small smooth the states too much. This is what the mean squared error of the last log
    /// adults gains when the variances are divided by n − p.
    /// </summary>
    public double AddedToLastAdults()
    {
        double[] unbiased = [.. fitted.Fit.Values];
        foreach (var (i, stage) in stages.Index())
        {
            unbiased[fitted.Model.Positions.ProcessDeviation[i]] = stage.DeviationGiven(Math.Max(1, stage.Freedom));
        }

        var before = fitted.LogAdultsGiven(fitted.Fit.Values);
        var after = fitted.LogAdultsGiven(unbiased);
        var added =
            Math.Pow(after.Deviation, 2) - Math.Pow(before.Deviation, 2) + Math.Pow(after.Mean - before.Mean, 2);
        return added > 0 ? added : 0;
    }

    /// <summary>What turns a normal draw of the coefficients into Student's: √(n / χ²(n − p)), over all the stages.</summary>
    public double DrawScale(RandomStream random) =>
        Math.Sqrt(stages.Sum(stage => stage.Transitions) / ChiSquared.Sample(random, Freedom));

    /// <summary>
    /// Draws each process error's size into the parameters. Where it is more than the scaled coefficients allowed for, as it is from
    /// an estimate of zero, the intercept becomes less sure by the excess variance over n.
    /// </summary>
    /// <param name="scale">That by which the coefficients were drawn.</param>
    public void DrawProcessErrors(double[] values, double scale, RandomStream random)
    {
        foreach (var (i, stage) in stages.Index())
        {
            var drawn = stage.DeviationGiven(ChiSquared.Sample(random, Math.Max(1, stage.Freedom)));
            var excess = Math.Max(0, (drawn * drawn) - Math.Pow(scale * stage.Deviation, 2));
            values[fitted.Model.Positions.ProcessDeviation[i]] = drawn;
            values[fitted.Model.Positions.Intercept[i]] +=
                Math.Sqrt(excess / Math.Max(1, stage.Transitions)) * random.NextNormal();
        }
    }

    /// <param name="added">To the variance of the log.</param>
    private Estimate OnLogScale(Estimate wald, double added)
    {
        var error = Math.Sqrt(Math.Pow(wald.StandardError / wald.Value, 2) + added);
        var factor = Math.Exp(CriticalValue(Freedom) * error);
        return new(wald.Value, wald.Value * error, wald.Value / factor, wald.Value * factor);
    }

    private double CriticalValue(int freedom) => StudentT.InvCDF(0, 1, freedom, 0.5 + (fitted.Fit.Level / 2));

    /// <param name="Deviation">The estimate of process_sd.</param>
    /// <param name="Noise">The variance m.</param>
    private readonly record struct Stage(int Transitions, int Freedom, double Deviation, double Noise)
    {
        /// <summary>The process_sd at which the stage's squared errors would come to this many variances.</summary>
        public double DeviationGiven(double chiSquared) =>
            Math.Sqrt(Math.Max(0, (((Deviation * Deviation) + Noise) * Transitions / chiSquared) - Noise));
    }
}
