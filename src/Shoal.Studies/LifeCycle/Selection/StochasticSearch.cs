using System.Numerics;
using MathNet.Numerics;
using Shoal.Models.LifeCycle.Selection;
using Shoal.Studies.Analyses;
using Shoal.Studies.Input;
using Shoal.Studies.Results;

namespace Shoal.Studies.LifeCycle.Selection;

/// <summary>Draws models at random: half without density dependence, and half with it.</summary>
internal sealed class StochasticSearch(VariantFitter fitter, int draws, StochasticSearch.Half[] halves) : Search
{
    private const double MostChoices = 1e6;

    public override string Outlook =>
        $"{Prose.Count(draws, "draw")} from {halves.Aggregate(BigInteger.Zero, (size, half) => size + half.Space.Size):N0} possible models";

    public override string Method => $"{Prose.Count(draws, "model")} were drawn at random"
        + (halves.Length > 1 ? ", half of them without density dependence." : ".") + " A model drawn twice was fitted once and counted twice.";

    public static Search? Prepare(SelectionSettings settings, VariantFitter fitter, Faults faults)
    {
        var stages = fitter.Basis.History.Stages.Count;
        var mostSets = fitter.Candidates.CountBy(effect => effect.Stage)
            .Select(stage => SpecialFunctions.Binomial(stage.Value, Math.Min(settings.PerStage, stage.Value))).DefaultIfEmpty().Max();
        if (Math.Max(mostSets, Math.Pow(settings.Forms.Count + 1, stages)) > MostChoices)
        {
            faults.Add(settings.At(), $"A search takes {MostChoices:N0} sets of candidates on one transition, and as many assignments of density forms, "
                + "at most. Use fewer candidates or forms, or a smaller \"perStage\".");
            return null;
        }

        var (sets, assignments) = (ModelSpace.Sets(fitter, settings.PerStage), ModelSpace.Assignments(stages, settings.Forms));
        return new StochasticSearch(fitter, settings.Draws, assignments.Length == 1
            ? [new(new(sets, [[.. fitter.Basis.Density]]), settings.Draws)]
            : [new(new(sets, assignments[..1]), settings.Draws - (settings.Draws / 2)), new(new(sets, assignments[1..]), settings.Draws / 2)]);
    }

    public override async Task<Tally> RunAsync(IWork work, AnalysisResult result)
    {
        var allotted = await work.OnceAsync("allot", _ =>
            halves.Select((half, i) => half.Space.Allot(half.Draws, Shares(half), work.Random.For("allot").For(i).Open())).ToArray());

        // The halves alternate, so that the items take about the same time throughout.
        var items = allotted.SelectMany((counts, half) => counts.Select((count, share) => (Half: halves[half], Share: share, Draws: count)))
            .OrderBy(item => item.Share).ToList();
        result.Set("draws", draws);
        return await work.FanOut("draws", items.Count, (item, cancellation) =>
        {
            var (half, share, count) = items[item];
            var drawn = half.Space.Draw(share, Shares(half), count, work.Random.For("draws").For(item).Open());
            var fits = fitter.Fit([.. drawn.Select(each => each.Variant)], cancellation);
            return Tally.Of(fitter.Candidates.Count, fits.Zip(drawn, (fit, each) => (fit, each.Times)));
        }).AggregateAsync(Tally.Empty(fitter.Candidates.Count), (whole, part) => whole.Merge(part));
    }

    private int Shares(Half half) => Math.Max(1, ((int)BigInteger.Min(half.Space.Size, half.Draws) + fitter.FitsPerItem - 1) / fitter.FitsPerItem);

    internal sealed record Half(ModelSpace Space, int Draws);
}
