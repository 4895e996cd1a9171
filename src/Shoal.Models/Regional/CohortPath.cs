using Shoal.Models.Inference;
using Shoal.Numerics.Derivatives;

namespace Shoal.Models.Regional;

/// <summary>
/// One cohort's passage through the steps: N[t + 1] = M[t] S[t] N[t], survival first and then movement (Fleishman's equations 1-7).
/// Lists are by step and region, with regions varying fastest.
/// </summary>
internal sealed class CohortPath
{
    private readonly RegionalDesign design;
    private readonly int regions;

    /// <summary>From each region to each, exp(-distance / dispersal_distance).</summary>
    private readonly Term[][]? reach;

    /// <param name="inputs">
    /// The means of the log first states, of logit survival and of log habitat quality; the dispersal distance if fish move;
    /// and the standard deviation of each of the design's noises.
    /// </param>
    /// <param name="guesses">Rough log abundances, where a search for the latent variables may begin.</param>
    public CohortPath(RegionalDesign design, Joint joint, Term[] inputs, double[] guesses)
    {
        (this.design, regions) = (design, design.Regions.Count);
        var transitions = design.TransitionsPerCohort;
        var (survival, habitat) = (inputs[regions..][..transitions], inputs[(regions + transitions)..][..transitions]);
        var deviations = design.Noises.Zip(inputs[^design.Noises.Count..]).ToDictionary();
        reach = design.Distances?.Select(from => from
            .Select(distance => double.IsFinite(distance) ? Term.Exp(-distance / inputs[regions + (2 * transitions)]) : 0).ToArray())
            .ToArray();
        (LogAbundance, LogitSurvival, Quality) = (new Term[design.CellsPerCohort], new Term[transitions], new Term[transitions]);

        var strength = Around(0, Noise.Cohort, 0);
        for (var region = 0; region < regions; region++)
        {
            LogAbundance[region] = Around(inputs[region] + strength, Noise.Initial, guesses[region]);
        }

        LogAvailable = new Term[design.CellsPerCohort];
        See(0);
        var survivalYear = Error(Noise.SurvivalYear);
        Term[] habitatYear = [.. design.Regions.Select(_ => Error(Noise.HabitatYear))];
        Term[] abundance = [.. LogAbundance[..regions].Select(Term.Exp)];
        for (var step = 0; step < design.Steps.Count - 1; step++)
        {
            for (int region = 0, cell = step * regions; region < regions; region++, cell++)
            {
                LogitSurvival[cell] = survival[cell] + survivalYear + Error(Noise.Survival);
                Quality[cell] = Term.Exp(habitat[cell] + habitatYear[region]);
                abundance[region] *= Term.Logistic(LogitSurvival[cell]);
            }

            abundance = Move(step, abundance);
            for (int region = 0, cell = (step + 1) * regions; region < regions; region++, cell++)
            {
                LogAbundance[cell] = Scatter(Term.Log(abundance[region]), Noise.State, cell);
                abundance[region] = deviations.ContainsKey(Noise.State) ? Term.Exp(LogAbundance[cell]) : abundance[region];
            }

            See(step + 1);
        }

        void See(int step)
        {
            for (var cell = step * regions; cell < (step + 1) * regions; cell++)
            {
                LogAvailable[cell] = Scatter(LogAbundance[cell], Noise.Availability, cell);
            }
        }

        // Lognormal with a mean of one, so that the expected abundance is still M S N.
        Term Scatter(Term log, Noise noise, int cell) =>
            Around(log - (0.5 * Term.Square(deviations.GetValueOrDefault(noise))), noise, guesses[cell]);

        // A sampler mixes best on the value itself where the data pin it down, and on a standardised error where they say little.
        Term Around(Term mean, Noise noise, double guess) =>
            deviations.TryGetValue(noise, out var sd) ? joint.Latent(mean, sd, guess) : mean;
        Term Error(Noise noise) => deviations.TryGetValue(noise, out var sd) ? sd * joint.Latent(0, 1, 0) : 0;
    }

    public Term[] LogAbundance { get; }

    /// <summary>What the tows see: log abundance with any noise in availability.</summary>
    public Term[] LogAvailable { get; }

    public Term[] LogitSurvival { get; }

    private Term[] Quality { get; }

    /// <summary>The path with every noise at zero.</summary>
    public static CohortPath Typical(RegionalDesign design, Term[] inputs) =>
        new(design with { Noises = [] }, new StandardisedJoint(() => 0), inputs[..^design.Noises.Count], new double[design.CellsPerCohort]);

    /// <summary>The sum over regions at a step.</summary>
    public Term Total(int step) => Sum(region => Term.Exp(LogAbundance[(step * regions) + region]));

    /// <summary>A region's share of the fish at a step.</summary>
    public Term Share(int step, int region) => Term.Exp(LogAbundance[(step * regions) + region]) / Total(step);

    /// <summary>The share of a step's survivors in one region that go to another, or stay.</summary>
    public Term Movement(int step, int from, int to) => Quality[(step * regions) + to] * reach![from][to] / Attraction(step, from);

    private Term[] Move(int step, Term[] survivors)
    {
        if (reach is null)
        {
            return survivors;
        }

        Term[] leaving = [.. survivors.Select((fish, from) => fish / Attraction(step, from))];
        return [.. design.Regions.Select((_, to) => Quality[(step * regions) + to] * Sum(from => reach[from][to] * leaving[from]))];
    }

    /// <summary>The sum over destinations that makes each column of M sum to one.</summary>
    private Term Attraction(int step, int from) => Sum(to => Quality[(step * regions) + to] * reach![from][to]);

    private Term Sum(Func<int, Term> byRegion) => Enumerable.Range(0, regions).Aggregate((Term)0, (sum, region) => sum + byRegion(region));
}
