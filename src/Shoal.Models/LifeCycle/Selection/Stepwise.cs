namespace Shoal.Models.LifeCycle.Selection;

/// <summary>Improves a model one change at a time, always taking the change that lowers AICc the most.</summary>
public static class Stepwise
{
    /// <summary>
    /// Adds, drops and swaps candidates until none of those helps. A density-dependent model may then move or change its density
    /// dependence, though never lose all of it.
    /// </summary>
    /// <returns>The models that it moved through, from the start to the best.</returns>
    public static List<VariantFit> Refine(
        VariantFitter fitter, VariantFit start, IReadOnlyList<DensityForm> forms, BarredPairs barred, CancellationToken cancellation)
    {
        List<VariantFit> path = [start];
        while (Step(path[^1].Variant) is { } better)
        {
            path.Add(better);
        }

        return path;

        VariantFit? Step(Variant from) => Improve(OtherEffects(from, fitter.Candidates.Count)) ?? Improve(OtherDensity(from, forms));

        VariantFit? Improve(IEnumerable<Variant> neighbours) => fitter
            .Fit([.. neighbours.Where(neighbour => barred.Allows(neighbour.Candidates))], cancellation)
            .Where(fit => fit.Aicc < path[^1].Aicc - 1e-6)
            .MinBy(fit => fit.Aicc);
    }

    private static IEnumerable<Variant> OtherEffects(Variant variant, int candidates)
    {
        int?[] drops = [null, .. variant.Candidates];
        int?[] additions = [null, .. Enumerable.Range(0, candidates).Except(variant.Candidates)];
        return from dropped in drops
               from added in additions
               where dropped is not null || added is not null
               select variant with { Candidates = [.. drops.Append(added).Where(each => each != dropped).OfType<int>().Order()] };
    }

    private static IEnumerable<Variant> OtherDensity(Variant variant, IReadOnlyList<DensityForm> forms)
    {
        var stages = Enumerable.Range(0, variant.HasDensityDependence && forms.Count > 0 ? variant.Density.Length : 0);
        var neighbours =
            from cleared in stages
            from changed in stages
            from form in forms.Prepend(DensityForm.None)
            let density = variant.Density.Select((old, stage) => stage == changed ? form : stage == cleared ? DensityForm.None : old)
            select variant with { Density = [.. density] };
        return neighbours.Where(neighbour => neighbour.HasDensityDependence).DistinctBy(neighbour => neighbour.Key);
    }
}
