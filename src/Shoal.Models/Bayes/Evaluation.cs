using Shoal.Models.Inference;
using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Bayes;

/// <summary>A model's statement at one draw of its parameters and latent variables: what it reports, and how it sees the data.</summary>
internal sealed class Evaluation : Joint
{
    private readonly double[]? latents;
    private readonly List<(Law Law, int First, int Count)> units = [];
    private int latentCount;

    /// <param name="latents">Null to take each one's guess.</param>
    public Evaluation(Model model, IEnumerable<double> values, double[]? latents)
    {
        this.latents = latents;
        model.State(this, [.. values.Select(value => (Term)value)]);
    }

    public override bool HearsReports => true;

    /// <summary>On the natural scale.</summary>
    public List<(string Quantity, double Value)> Reports { get; } = [];

    public int UnitCount => units.Count;

    public static int CountLatents(Model model) => AtStart(model).latentCount;

    public static Evaluation AtStart(Model model) => new(model, model.Parameters.Select(parameter => parameter.Start), null);

    public override Term Latent(Term mean, Term standardDeviation, double guess) =>
        standardDeviation.Is(0) ? mean : latents?[latentCount++] ?? Count(guess);

    public override void Observe(Law law, int first, int count = 1) => units.Add((law, first, count));

    public override void Report(string quantity, Term value, Link link = Link.Identity) =>
        Reports.Add((quantity, link.Invert(value.Value)));

    /// <summary>The log density of each unit of some data.</summary>
    public double[] UnitDensities(double[] data) =>
        [.. units.Select(unit => unit.Law.LogDensity(data.AsSpan(unit.First, unit.Count)).Value)];

    /// <summary>New data like the observed.</summary>
    public double[] Replicate(double[] observed, RandomStream random)
    {
        var data = (double[])observed.Clone();
        units.ForEach(unit => unit.Law.Draw(random, data.AsSpan(unit.First, unit.Count)));
        return data;
    }

    private double Count(double guess)
    {
        latentCount++;
        return guess;
    }
}
