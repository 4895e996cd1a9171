using Shoal.Models.Formulas;
using Shoal.Models.Inference;
using Shoal.Models.Laws;
using Shoal.Numerics.Derivatives;

namespace Shoal.Models.AgeStructured;

/// <summary>
/// Spawners and recruits of a population whose generations overlap. For brood c, year t and age a,
/// <code>
/// log R[c] = log alpha + log S[c] - D + productivity[c] + e[c]      or log_initial + e[c] before the first year
/// e[c] = autocorrelation e[c-1] + Normal(0, process_sd^2)
/// p[c,a] proportional to exp(Normal(age_logit[a], age_sd^2))
/// N[t,a] = R[t-a] p[t-a,a]                       S[t] = (sum of N[t,a] - harvest[t]) / (1 - hatchery_fraction[t])
/// log escapement[t] ~ Normal(log S[t], observation_sd^2)           counts[t] ~ Multinomial(N[t,a] over their sum)
/// </code>
/// </summary>
internal sealed class AgeStructuredModel : Model, IFormulaModel
{
    /// <summary>What is reported by year.</summary>
    public const string Spawners = "spawners",
        Run = "run";

    /// <summary>What is reported by brood: R, e, and R over S where the spawners are among the years.</summary>
    public const string Recruits = "recruits",
        Residual = "residual",
        RecruitsPerSpawner = "recruits-per-spawner";

    /// <summary>N, by brood and then by age, those still at sea included.</summary>
    public const string Returns = "returns";

    private readonly BroodTable guesses;

    public AgeStructuredModel(RunSpecification specification)
    {
        Specification = specification;
        guesses = new(specification.Data);
        Parameters = [.. RunParameters.List(specification, guesses)];
        Observed = specification.Data.Flatten();
    }

    public RunSpecification Specification { get; }

    public RunData Data => Specification.Data;

    /// <summary>By year, the harvest over the run as it was counted.</summary>
    public double[] CrudeHarvestRates => guesses.HarvestRates;

    public IEnumerable<LinearPredictor> Predictors => [Specification.Predictor];

    public override IReadOnlyList<Parameter> Parameters { get; }

    public override IReadOnlyList<double> Observed { get; }

    public override int ObservationCount =>
        Data.Years.Count(year => year.IsCounted) + Data.Years.Count(year => year.IsAged);

    public override void State(Joint joint, ReadOnlySpan<Term> parameters)
    {
        var p = new RunParameters(Specification, parameters);
        Dictionary<int, Term[]> logReturns = [];
        Dictionary<int, Term> spawners = [];
        Term residual = 0;
        var residualSd = p.ProcessSd / Term.Sqrt(1 - Term.Square(p.Autocorrelation));
        var position = 0;
        foreach (var brood in Data.Broods)
        {
            var expected =
                brood < Data.FirstYear
                    ? p.LogInitial
                    : Specification.Productivity.Predictor(brood - Data.FirstYear, p.Coefficients)
                        + Specification.Curve.LogShape(spawners[brood], p.B);
            Term[] logits =
            [
                .. p.AgeLogits.Zip(guesses.Logits(brood), (mean, guess) => joint.Latent(mean, p.AgeSd, guess)),
            ];

            // The latent is log R less the log of the weights' sum. That shift has a Jacobian of one, so Laplace's
            // approximation is unchanged, and each log N is then linear: a year's factors read one argument an age.
            var logTotal = Term.Log(SumOfExp(logits));
            var logScale = joint.Latent(
                expected + (p.Autocorrelation * residual) - logTotal,
                residualSd,
                guesses.LogRecruits(brood) - Math.Log(guesses.Logits(brood).Sum(Math.Exp))
            );
            var logRecruits = logScale + logTotal;
            residual = logRecruits - expected;
            residualSd = p.ProcessSd;
            logReturns[brood] = Array.ConvertAll(logits, logit => logScale + logit);
            ReportBrood(brood, logRecruits);

            // This brood's youngest adults complete a year's run.
            if (Data.Years.ElementAtOrDefault(brood + Data.Youngest - Data.FirstYear) is { } year)
            {
                spawners[year.Year] = Return(year);
            }
        }

        Term Return(ReturnYear year)
        {
            Term[] logByAge = [.. Data.Ages.Select((age, a) => logReturns[year.Year - age][a])];
            var run = SumOfExp(logByAge);

            // A run that is drawn anew may be below the harvest that was taken, so it is fished at that rate instead.
            var harvest = joint.DrawsLatents ? guesses.HarvestRates[year.Year - Data.FirstYear] * run : year.Harvest;
            var escaped = (run - harvest) / (1 - year.HatcheryFraction);
            if (year.IsCounted)
            {
                joint.Observe(new NormalLaw(Term.Log(escaped), p.ObservationSd), position++);
            }

            if (year.IsAged)
            {
                var logShares = Array.ConvertAll(logByAge, log => log - Term.Log(run));
                joint.Observe(new MultinomialLaw(logShares, (int)year.AgeCounts.Sum()), position, Data.Ages.Length);
                position += Data.Ages.Length;
            }

            joint.Report(Run, Term.Log(run), Link.Log);
            joint.Report(Spawners, Term.Log(escaped), Link.Log);
            return escaped;
        }

        void ReportBrood(int brood, Term logRecruits)
        {
            joint.Report(Recruits, logRecruits, Link.Log);
            joint.Report(Residual, residual);
            Array.ForEach(logReturns[brood], log => joint.Report(Returns, log, Link.Log));
            if (brood >= Data.FirstYear)
            {
                joint.Report(RecruitsPerSpawner, logRecruits - Term.Log(spawners[brood]), Link.Log);
            }
        }
    }

    public override IEnumerable<Warning> Diagnose(IReadOnlyList<double> values) =>
        Parameters[0].IsAtCeiling(values[0])
            ?
            [
                new(
                    Warning.NotIdentifiable,
                    "log_alpha grows without limit: recruits do not fall even at the fewest spawners seen, so the data give "
                        + "capacity but not productivity. Try the Ricker curve, or Bayesian inference with a prior on it."
                ),
            ]
            : [];

    public override Model WithObserved(IReadOnlyList<double> observed) =>
        new AgeStructuredModel(Specification with { Data = Data.With(observed) });

    internal override Model WithSimulated(SimulatedData data)
    {
        var drawn = Data.With(data.Observed);
        var years = drawn.Years.Select(
            (year, t) => year with { Harvest = CrudeHarvestRates[t] * data.Reports[Run][t] }
        );
        return new AgeStructuredModel(Specification with { Data = drawn with { Years = [.. years] } });
    }

    public Model WithMatrices(Func<string, DesignMatrix, DesignMatrix> replace) =>
        new AgeStructuredModel(
            Specification with
            {
                Productivity = replace(RunSpecification.Formula, Specification.Productivity),
            }
        );

    private static Term SumOfExp(Term[] logs) => logs.Aggregate((Term)0, (sum, log) => sum + Term.Exp(log));
}
