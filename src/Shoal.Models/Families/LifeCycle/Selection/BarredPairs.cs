using Shoal.Models.Screening;

namespace Shoal.Models.LifeCycle.Selection;

/// <summary>The pairs of candidates on one stage that are too strongly correlated to share a model.</summary>
public sealed class BarredPairs
{
    private readonly HashSet<(int, int)> pairs = [];

    /// <param name="limit">The greatest size of correlation allowed, over the cohorts that the fit uses; null allows any.</param>
    public BarredPairs(VariantFitter fitter, double? limit)
    {
        var history = fitter.Basis.History;
        var candidates = limit is null ? [] : fitter.Candidates;
        double[][] z =
        [
            .. candidates.Select(effect =>
                history.TransitionsFrom(effect.Stage).Select(t => effect[history.CohortOf(t)]).ToArray()
            ),
        ];
        pairs.UnionWith(
            from second in Enumerable.Range(0, z.Length)
            from first in Enumerable.Range(0, second)
            where
                candidates[first].Stage == candidates[second].Stage
                && Math.Abs(Collinearity.Between(z[first], z[second]).Correlation) > limit
            select (first, second)
        );
    }

    /// <summary>The lower position first.</summary>
    public IEnumerable<(int First, int Second)> All => pairs.Order();

    /// <param name="candidates">Ascending.</param>
    public bool Allows(int[] candidates) =>
        pairs.Count == 0
        || !candidates.Where((second, i) => candidates.Take(i).Any(first => pairs.Contains((first, second)))).Any();
}
