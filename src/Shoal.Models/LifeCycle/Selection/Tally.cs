using Shoal.Models.Inference;

namespace Shoal.Models.LifeCycle.Selection;

/// <summary>What a search has seen, in memory that does not grow with the number of models. Tallies of parts merge into that of the whole.</summary>
public sealed class Tally
{
    /// <summary>How many of the best models are kept.</summary>
    public const int Kept = 200;

    private static readonly double SignificantReach = Estimate.Reach(0.8);

    /// <summary>Draws that converged, repeats included.</summary>
    public long Fitted { get; set; }

    /// <summary>Draws that did not, repeats included.</summary>
    public long Failed { get; set; }

    /// <summary>How many different models were fitted.</summary>
    public long Distinct { get; set; }

    /// <summary>By candidate, among models without density dependence.</summary>
    public required CandidateTally[] WithoutDensity { get; init; }

    /// <summary>By candidate, among models with it.</summary>
    public required CandidateTally[] WithDensity { get; init; }

    /// <summary>The models with the lowest AICc, best first, and beyond them the best with and the best without density dependence.</summary>
    public VariantFit[] Best { get; set; } = [];

    public static Tally Empty(int candidates) => new() { WithoutDensity = new CandidateTally[candidates], WithDensity = new CandidateTally[candidates] };

    /// <param name="fits">Distinct models, each with how often it was drawn.</param>
    public static Tally Of(int candidates, IEnumerable<(VariantFit Fit, int Times)> fits)
    {
        var tally = Empty(candidates);
        List<VariantFit> all = [];
        foreach (var (fit, times) in fits)
        {
            tally.Count(fit, times);
            all.Add(fit);
        }

        tally.Consider(all);
        return tally;
    }

    public Tally Merge(Tally other)
    {
        (Fitted, Failed, Distinct) = (Fitted + other.Fitted, Failed + other.Failed, Distinct + other.Distinct);
        for (var i = 0; i < WithDensity.Length; i++)
        {
            WithoutDensity[i] += other.WithoutDensity[i];
            WithDensity[i] += other.WithDensity[i];
        }

        Consider(other.Best);
        return this;
    }

    /// <summary>Lets models into <see cref="Best"/> without counting them as draws.</summary>
    public void Consider(IEnumerable<VariantFit> fits)
    {
        var ranked = Best.Concat(fits).Where(fit => double.IsFinite(fit.Aicc)).OrderBy(fit => fit.Aicc).ToList();
        Best = [.. ranked.DistinctBy(fit => fit.Variant.Key).Take(Kept).Union(ranked.DistinctBy(fit => fit.Variant.HasDensityDependence))];
    }

    private void Count(VariantFit fit, int times)
    {
        Distinct++;
        (Fitted, Failed) = fit.Converged ? (Fitted + times, Failed) : (Fitted, Failed + times);
        var half = fit.Variant.HasDensityDependence ? WithDensity : WithoutDensity;
        for (var i = 0; fit.Converged && i < fit.Coefficients.Length; i++)
        {
            var significant = Math.Abs(fit.Coefficients[i]) > SignificantReach * fit.StandardErrors[i];
            half[fit.Variant.Candidates[i]] += new CandidateTally(times, significant ? times : 0, times * fit.Aicc);
        }
    }
}

/// <summary>The fitted draws that held one candidate.</summary>
/// <param name="Significant">Those in which its 80% Wald interval excluded zero.</param>
public readonly record struct CandidateTally(long Draws, long Significant, double AiccSum)
{
    public double SignificantShare => (double)Significant / Draws;

    public double MeanAicc => AiccSum / Draws;

    public static CandidateTally operator +(CandidateTally left, CandidateTally right) =>
        new(left.Draws + right.Draws, left.Significant + right.Significant, left.AiccSum + right.AiccSum);
}
