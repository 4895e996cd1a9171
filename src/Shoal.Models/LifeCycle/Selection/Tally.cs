using Shoal.Models.Inference;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.LifeCycle.Selection;

/// <summary>What a search has seen, in memory that does not grow with the number of models. Parts merge into the whole.</summary>
public sealed record Tally
{
    /// <summary>How many of the best models are kept, and how many are sampled by weight.</summary>
    public const int Kept = 200;

    /// <summary>The level of the interval by which the 2023 report calls an effect significant.</summary>
    public const double SignificanceLevel = 0.8;

    private static readonly double SignificantReach = Estimate.Reach(SignificanceLevel);

    /// <summary>Draws that converged, repeats included.</summary>
    public long Fitted { get; init; }

    /// <summary>Draws that did not, repeats included.</summary>
    public long Failed { get; init; }

    /// <summary>How many different models were fitted.</summary>
    public long Distinct { get; init; }

    /// <summary>By candidate, among models without density dependence.</summary>
    public required CandidateTally[] WithoutDensity { get; init; }

    /// <summary>By candidate, among models with it.</summary>
    public required CandidateTally[] WithDensity { get; init; }

    /// <summary>The models with the lowest AICc, in order, and then the best with and the best without density dependence.</summary>
    public required VariantFit[] Best { get; init; }

    public required Averaging Averaging { get; init; }

    /// <summary>Independent draws from all the ranked models, each with the chance of its Akaike weight.</summary>
    public required Ticket[] Sample { get; init; }

    public static Tally Empty(VariantFitter fitter) => Of(fitter, [], [], default);

    /// <summary>The tally of distinct models that were each fitted once, and are all ranked.</summary>
    public static Tally Of(VariantFitter fitter, IReadOnlyList<VariantFit> fits, RandomKey random) =>
        Of(fitter, [.. fits.Select(fit => (fit, 1))], fits, random);

    /// <param name="counted">Distinct models, each with how often it was drawn.</param>
    /// <param name="ranked">Distinct models that compete for the best, and share the weights.</param>
    /// <param name="random">Different for each of the tallies that will be merged.</param>
    public static Tally Of(
        VariantFitter fitter, IReadOnlyList<(VariantFit Fit, int Times)> counted, IEnumerable<VariantFit> ranked, RandomKey random)
    {
        VariantFit[] ordered = [.. ranked.Where(fit => double.IsFinite(fit.Aicc)).OrderBy(fit => fit.Aicc)];
        var averaging = Averaging.Of(fitter, ordered);
        return new()
        {
            Fitted = counted.Sum(each => each.Fit.Converged ? (long)each.Times : 0),
            Failed = counted.Sum(each => each.Fit.Converged ? 0 : (long)each.Times),
            Distinct = counted.Count,
            WithoutDensity = Count(fitter, counted.Where(each => !each.Fit.Variant.HasDensityDependence)),
            WithDensity = Count(fitter, counted.Where(each => each.Fit.Variant.HasDensityDependence)),
            Best = Keep(ordered),
            Averaging = averaging,
            Sample = ordered.Length > 0 ? Draw(ordered, averaging, random.Open()) : [],
        };
    }

    /// <param name="other">Of models that this tally has not seen.</param>
    public Tally Merge(Tally other) => new()
    {
        Fitted = Fitted + other.Fitted,
        Failed = Failed + other.Failed,
        Distinct = Distinct + other.Distinct,
        WithoutDensity = [.. WithoutDensity.Zip(other.WithoutDensity, (mine, theirs) => mine + theirs)],
        WithDensity = [.. WithDensity.Zip(other.WithDensity, (mine, theirs) => mine + theirs)],
        Best = Keep([.. Best.Concat(other.Best).OrderBy(fit => fit.Aicc)]),
        Averaging = Averaging.Merge(other.Averaging),
        Sample = Sample.Length == 0 || other.Sample.Length == 0
            ? [.. Sample, .. other.Sample]
            : [.. Sample.Zip(other.Sample, (mine, theirs) => mine.LogTime <= theirs.LogTime ? mine : theirs)],
    };

    private static VariantFit[] Keep(VariantFit[] ordered) =>
        [.. ordered.Take(Kept).Union(ordered.DistinctBy(fit => fit.Variant.HasDensityDependence))];

    private static CandidateTally[] Count(VariantFitter fitter, IEnumerable<(VariantFit Fit, int Times)> counted)
    {
        var tallies = new CandidateTally[fitter.Candidates.Count];
        foreach (var (fit, times) in counted.Where(each => each.Fit.Converged))
        {
            for (var i = 0; i < fit.Coefficients.Length; i++)
            {
                var significant = Math.Abs(fit.Coefficients[i]) > SignificantReach * fit.StandardErrors[i];
                tallies[fit.Variant.Candidates[i]] += new CandidateTally(times, significant ? times : 0, times * fit.Aicc);
            }
        }

        return tallies;
    }

    private static Ticket[] Draw(VariantFit[] ordered, Averaging averaging, RandomStream random)
    {
        var sum = 0.0;
        double[] cumulative = [.. ordered.Select(fit => sum += averaging.Weight(fit.Aicc))];
        var logRate = Math.Log(averaging.Total) - (averaging.LeastAicc / 2);
        return [.. Enumerable.Range(0, Kept).Select(_ =>
        {
            var found = Array.BinarySearch(cumulative, sum * random.NextDouble());
            return new Ticket(ordered[found < 0 ? ~found : found].Variant, Math.Log(-Math.Log(1 - random.NextDouble())) - logRate);
        })];
    }
}

/// <summary>
/// A model drawn by weight from a part of a search, with an exponential time whose rate is that part's total weight. The earliest
/// among the parts is then a draw by weight from the whole.
/// </summary>
public sealed record Ticket(Variant Variant, double LogTime);

/// <summary>The fitted draws that held one candidate.</summary>
/// <param name="Significant">Those in which its 80% Wald interval excluded zero.</param>
public readonly record struct CandidateTally(long Draws, long Significant, double AiccSum)
{
    public double SignificantShare => (double)Significant / Draws;

    public double MeanAicc => AiccSum / Draws;

    public static CandidateTally operator +(CandidateTally left, CandidateTally right) =>
        new(left.Draws + right.Draws, left.Significant + right.Significant, left.AiccSum + right.AiccSum);
}
