using System.Numerics;
using Shoal.Models.Selection;
using Shoal.Studies.Analyses;
using Shoal.Studies.Input;
using Shoal.Studies.Results;

namespace Shoal.Studies.Selection.Searches;

/// <summary>
/// The stochastic, exhaustive and density methods, which draw from a <see cref="SubmodelSpace"/> or go through all of it. Each
/// work item takes one share of the space and returns only its tally.
/// </summary>
/// <param name="sets">By group, the sets of candidates that a model may have.</param>
/// <param name="assignments">Of forms, the first with none; only that one where no forms are tried.</param>
/// <param name="draws">Null to fit every model.</param>
internal sealed class SpaceSearch(int[][][] sets, int[][] assignments, int? draws, SelectionStyle style) : Search(style)
{
    /// <summary>The sets of one group, and the assignments, are held in memory. A family refuses to list more than this.</summary>
    public const int MaxChoices = 1_000_000;

    public override string Method =>
        draws is { } count
            ? $"{Prose.Count(count, "model")} were drawn at random{(assignments.Length > 1 ? ", half without density dependence" : "")}. "
                + "A model drawn twice was fitted once and counted twice."
            : $"All {Size:N0} models were fitted.";

    private BigInteger Size => new SubmodelSpace(sets, assignments).Size;

    public static Search? Prepare(SelectionSettings settings, ModelSet models, SelectionStyle style, Faults faults)
    {
        var isDrawn = settings.Method == SelectionMethod.Stochastic;
        var assignments = SubmodelSpace.Assignments(models.Base.Forms.Length, models.Forms);
        var search = new SpaceSearch(models.Subsets(), assignments, isDrawn ? settings.Draws : null, style);
        if (isDrawn || search.Size <= settings.MaxModels)
        {
            return search;
        }

        faults.Add(
            settings.At(nameof(settings.Method)),
            $"This search holds {search.Size:N0} models, more than the limit of "
                + $"{settings.MaxModels:N0}. Make it smaller, use the stochastic or the forward method, or raise \"maxModels\"."
        );
        return null;
    }

    public override async Task<SearchTally> RunAsync(ModelSet models, IWork work, AnalysisResult result)
    {
        var halves = Halves(models);
        var allotted = draws is null
            ? null
            : await work.OnceAsync("allot", _ =>
                halves
                    .Select(
                        (half, i) => half.Space.Allot(half.Draws, half.Shares, work.Random.For("allot").For(i).Open())
                    )
                    .ToArray()
            );
        if (draws is not null)
        {
            result.Add(new Fields(draws.Value));
        }

        // The halves are interleaved, so that the time remaining can be judged from the items done.
        var items = halves
            .SelectMany((half, i) => Enumerable.Range(0, half.Shares).Select(share => (Half: i, Share: share)))
            .OrderBy(item => (item.Share + 0.5) / halves[item.Half].Shares)
            .ToList();
        return await work.FanOut("models", items.Count, (item, cancellation) =>
            {
                var half = halves[items[item].Half];
                var share = items[item].Share;
                (Submodel Model, int Times)[] chosen = allotted is null
                    ? [.. half.Space.All(share, half.Shares).Select(model => (model, 1))]
                    : half.Space.Draw(
                        share,
                        half.Shares,
                        allotted[items[item].Half][share],
                        work.Random.For("draws").For(item).Open()
                    );
                var fits = models.Fit([.. chosen.Select(each => each.Model)], cancellation);
                var counted = fits.Zip(chosen, (fit, each) => (fit, each.Times));
                return SearchTally.Of(models, [.. counted], fits, work.Random.For("sample").For(item));
            })
            .AggregateAsync(SearchTally.Empty(models), (whole, part) => whole.Merge(part));
    }

    protected override (string Size, double Seconds) Cost(ModelSet models) =>
        (
            draws is { } count
                ? $"{Prose.Count(count, "draw")} from {Size:N0} possible models"
                : Prose.Count((long)Size, "model"),
            Halves(models).Sum(half => half.Fits * half.SecondsPerFit)
        );

    /// <summary>The models without forms and those with some; or, where no forms are tried, all as one.</summary>
    private Half[] Halves(ModelSet models) =>
        assignments.Length == 1
            ? [HalfOf(models, [models.Base.Forms], draws)]
            : [HalfOf(models, assignments[..1], draws - (draws / 2)), HalfOf(models, assignments[1..], draws / 2)];

    private Half HalfOf(ModelSet models, int[][] forms, int? count)
    {
        var space = new SubmodelSpace(sets, forms);
        return new(space, count ?? (int)space.Size, space.Sample.Average(models.Seconds));
    }

    private sealed record Half(SubmodelSpace Space, int Draws, double SecondsPerFit)
    {
        /// <summary>The most distinct models that it can hold.</summary>
        public int Fits => (int)BigInteger.Min(Space.Size, Draws);

        public int Shares => 1 + (Math.Max(0, Fits - 1) / FitsPerItem(SecondsPerFit, Fits));
    }

    private sealed record Fields(long Draws);
}
