using System.Numerics;
using MathNet.Numerics;
using Shoal.Models.LifeCycle;
using Shoal.Models.LifeCycle.Selection;
using Shoal.Studies.Analyses;
using Shoal.Studies.Input;
using Shoal.Studies.Results;

namespace Shoal.Studies.LifeCycle.Selection;

/// <summary>
/// The stochastic, exhaustive and density methods, which draw from a <see cref="ModelSpace"/> or go through all of it. Each work item
/// takes one share of the space and returns only its tally.
/// </summary>
/// <param name="sets">By stage, the sets of candidates that a model may have.</param>
/// <param name="assignments">Of density forms, the first with none; only that one where no forms are tried.</param>
/// <param name="draws">Null to fit every model.</param>
internal sealed class SpaceSearch(int[][][] sets, DensityForm[][] assignments, int? draws) : Search
{
    private const double MostChoices = 1e6;

    public override string Method => draws is { } count
        ? $"{Prose.Count(count, "model")} were drawn at random{(assignments.Length > 1 ? ", half without density dependence" : "")}. "
            + "A model drawn twice was fitted once and counted twice."
        : $"All {Size:N0} models were fitted.";

    private BigInteger Size => new ModelSpace(sets, assignments).Size;

    public static Search? Prepare(SelectionSettings settings, VariantFitter fitter, BarredPairs barred, Faults faults)
    {
        var stages = fitter.Basis.History.Stages;
        double[] choices =
        [
            .. fitter.Candidates.CountBy(effect => effect.Stage)
                .Select(stage => SpecialFunctions.Binomial(stage.Value, Math.Min(settings.PerStage, stage.Value))),
            Math.Pow(settings.Forms.Append(DensityForm.None).Distinct().Count(), stages.Count),
        ];
        if (choices.Max() > MostChoices)
        {
            return Refuse(settings.At(), $"This search holds {Prose.Number(choices.Aggregate((size, each) => size * each))} models, but a "
                + $"search takes {MostChoices:N0} sets of candidates on one transition, and as many assignments of density forms, at most. "
                + "Use fewer candidates or forms, or a smaller \"perStage\".");
        }

        var sets = ModelSpace.Sets(fitter, settings.PerStage, barred);
        if (Array.FindIndex(sets, allowed => allowed.Length == 0) is var stage and >= 0)
        {
            return Refuse(settings.At(nameof(settings.MaxCorrelation)), $"Every set of candidates for {stages[stage]} holds a pair that is "
                + "correlated beyond this limit. Raise it, or lower \"perStage\".");
        }

        var isDrawn = settings.Method == SelectionMethod.Stochastic;
        var search = new SpaceSearch(sets, ModelSpace.Assignments(stages.Count, settings.Forms), isDrawn ? settings.Draws : null);
        return isDrawn || search.Size <= settings.MaxModels ? search : Refuse(
            settings.At(nameof(settings.Method)),
            $"This search holds {search.Size:N0} models, more than the limit of {settings.MaxModels:N0}. "
            + "Use fewer candidates or forms, draw from it with the stochastic method, or raise \"maxModels\".");

        Search? Refuse(Location at, string message)
        {
            faults.Add(at, message);
            return null;
        }
    }

    public override string Outlook(VariantFitter fitter) =>
        (draws is { } count ? $"{Prose.Count(count, "draw")} from {Size:N0} possible models" : Prose.Count((long)Size, "model"))
        + $", {Duration(Halves(fitter).Sum(half => half.Fits * half.SecondsPerFit))}";

    public override async Task<Tally> RunAsync(VariantFitter fitter, IWork work, AnalysisResult result)
    {
        var halves = Halves(fitter);
        var allotted = draws is null ? null : await work.OnceAsync("allot", _ =>
            halves.Select((half, i) => half.Space.Allot(half.Draws, half.Shares, work.Random.For("allot").For(i).Open())).ToArray());
        if (draws is not null)
        {
            result.Set("draws", draws);
        }

        // The halves are interleaved, so that the time remaining can be judged from the items done.
        var items = halves.SelectMany((half, i) => Enumerable.Range(0, half.Shares).Select(share => (Half: i, Share: share)))
            .OrderBy(item => (item.Share + 0.5) / halves[item.Half].Shares).ToList();
        return await work.FanOut("models", items.Count, (item, cancellation) =>
        {
            var (half, share) = (halves[items[item].Half], items[item].Share);
            (Variant Variant, int Times)[] chosen = allotted is null
                ? [.. half.Space.All(share, half.Shares).Select(variant => (variant, 1))]
                : half.Space.Draw(share, half.Shares, allotted[items[item].Half][share], work.Random.For("draws").For(item).Open());
            var fits = fitter.Fit([.. chosen.Select(each => each.Variant)], cancellation);
            return Tally.Of(fitter, [.. fits.Zip(chosen, (fit, each) => (fit, each.Times))], fits, work.Random.For("sample").For(item));
        }).AggregateAsync(Tally.Empty(fitter), (whole, part) => whole.Merge(part));
    }

    /// <summary>The models without density dependence and those with it; or, where no forms are tried, all as one.</summary>
    private Half[] Halves(VariantFitter fitter) => assignments.Length == 1
        ? [HalfOf(fitter, [fitter.Plain.Density], draws)]
        : [HalfOf(fitter, assignments[..1], draws - (draws / 2)), HalfOf(fitter, assignments[1..], draws / 2)];

    private Half HalfOf(VariantFitter fitter, DensityForm[][] density, int? count)
    {
        var space = new ModelSpace(sets, density);
        return new(space, count ?? (int)space.Size, space.Sample.Average(fitter.Seconds));
    }

    private sealed record Half(ModelSpace Space, int Draws, double SecondsPerFit)
    {
        /// <summary>The most distinct models that it can hold.</summary>
        public int Fits => (int)BigInteger.Min(Space.Size, Draws);

        public int Shares => 1 + (Math.Max(0, Fits - 1) / FitsPerItem(SecondsPerFit, Fits));
    }
}
