namespace Shoal.Models.Formulas;

/// <summary>A term that a model may have or lack.</summary>
/// <param name="Formula">The name of the formula that it belongs to.</param>
public sealed record CandidateTerm(string Formula, FormulaTerm Term)
{
    public string Label => $"{Formula}:{Term.Label}";
}

/// <summary>
/// The models that some formulas give when any of their candidate terms are left out. A model is a set of bits, one for each candidate.
/// As usual, an interaction needs the terms within it, and a power such as <c>I(x^2)</c> needs <c>x</c>.
/// </summary>
public sealed class TermSpace
{
    public const int MostCandidates = 62;

    private readonly IReadOnlyDictionary<string, ModelFormula> full;

    /// <summary>By candidate, the others that it needs.</summary>
    private readonly long[] needs;

    /// <param name="full">By name, each formula with all its terms.</param>
    /// <param name="isOptional">Whether a term may be left out.</param>
    public TermSpace(IReadOnlyDictionary<string, ModelFormula> full, Func<CandidateTerm, bool> isOptional)
    {
        var terms = full.SelectMany(each => each.Value.Terms.Select(term => new CandidateTerm(each.Key, term)))
            .ToLookup(isOptional);
        this.full = full;
        Candidates = [.. terms[true].Where(term => !terms[false].Any(kept => Needs(kept, term)))];
        needs =
        [
            .. Candidates.Select(own =>
                Candidates
                    .Index()
                    .Where(other => Needs(own, other.Item))
                    .Aggregate(0L, (bits, other) => bits | (1L << other.Index))
            ),
        ];
    }

    public IReadOnlyList<CandidateTerm> Candidates { get; }

    public static bool Has(long model, int candidate) => ((model >> candidate) & 1) != 0;

    public IEnumerable<CandidateTerm> TermsOf(long model) => Candidates.Where((_, candidate) => Has(model, candidate));

    /// <summary>Whether every term has those that it needs.</summary>
    public bool IsValid(long model) =>
        needs.Where((_, candidate) => Has(model, candidate)).All(needed => (model & needed) == needed);

    /// <summary>By name, a model's formulas.</summary>
    public Dictionary<string, ModelFormula> Formulas(long model)
    {
        var absent = TermsOf(~model).ToList();
        return full.ToDictionary(
            each => each.Key,
            each => each.Value.With(each.Value.Terms.Where(term => !absent.Contains(new(each.Key, term))))
        );
    }

    /// <summary>Whether a candidate is another, or has it within it.</summary>
    internal bool Needs(int candidate, int other) => Has(needs[candidate], other);

    private static bool Needs(CandidateTerm own, CandidateTerm other) =>
        own.Formula == other.Formula
        && other.Term.Factors.All(factor =>
            own.Term.Factors.Any(mine => mine == factor || mine.StartsWith($"I({factor}^", StringComparison.Ordinal))
        );
}
