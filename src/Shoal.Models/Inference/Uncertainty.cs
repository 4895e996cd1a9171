using Shoal.Models.Bayes;
using Shoal.Models.Formulas;
using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Inference;

/// <summary>What a derived quantity can be made from.</summary>
/// <param name="Reported">By name, the values that the statement reported, which must be under the identity link.</param>
internal sealed record Unknowns(Term[] Parameters, Func<string, Term[]> Reported);

/// <summary>
/// Estimates and intervals for any functions of a fitted model, whatever the inference: by the joint delta method under maximum
/// likelihood and REML, and from the draws under Bayes. An instance serves one thread.
/// </summary>
internal sealed class Uncertainty(Model model, Fit fit)
{
    /// <summary>A posterior is thinned to between these many draws: the longer a list of plain numbers, the fewer.</summary>
    private const int MinDraws = 200;
    private const int MaxDraws = 2000;
    private const int MaxDrawnNumbers = 4_000_000;

    /// <summary>A logit beyond this, or a log below minus it, is within a millionth of its bound.</summary>
    private const double RunOff = 13.8;

    private DeltaMethod? delta;

    public double Level => fit.Level;

    /// <summary>The estimates of the parameters, and of any random effects.</summary>
    public Realisation Centre => fit.Mixed?.Centre ?? new(fit.Values, RandomEffects.None);

    private IReadOnlyList<Move> Moves => field ??= fit.Mixed?.Moves ?? [.. model.Directions(fit).Select(MoveAlong)];

    /// <param name="quantities">States the functions, on the scale of the link. It may be called many times.</param>
    public Estimate[] Of(Func<Unknowns, IEnumerable<Term>> quantities, Link link = Link.Identity)
    {
        if (Draws(quantities) is { } draws)
        {
            return
            [
                .. draws[0]
                    .Select((_, i) => Posterior.Summarise(draws.Select(draw => link.Invert(draw[i])), fit.Level)),
            ];
        }

        delta ??= new(model, fit);
        return
        [
            .. delta
                .Moments(quantities(delta.Unknowns))
                .Select(each => Estimate.Wald(each.Value, each.Error, fit.Level, link)),
        ];
    }

    /// <summary>The same for functions that give plain numbers, as a kernel does, and so cannot be recorded.</summary>
    /// <param name="addedVariances">By function, a variance on the link's scale that the fit's unknowns do not bring.</param>
    public Estimate[] OfNumbers(Func<Realisation, double[]> quantities, Link link, double[]? addedVariances = null)
    {
        var centre = quantities(Centre);
        addedVariances ??= new double[centre.Length];
        if (model.IsBlank)
        {
            return Array.ConvertAll(centre, _ => Estimate.Bare(double.NaN));
        }

        if (fit.Posterior is not null)
        {
            var count = Math.Clamp(MaxDrawnNumbers / Math.Max(1, centre.Length), MinDraws, MaxDraws);
            var draws = Array.ConvertAll(Realisations(count), quantities.Invoke);
            var random = RandomKey.FromSeed(0).Open();
            return
            [
                .. addedVariances.Select(
                    (added, i) =>
                        Posterior.Summarise(
                            draws.Select(draw =>
                                link.Invert(draw[i] + (added > 0 ? Math.Sqrt(added) * random.NextNormal() : 0))
                            ),
                            fit.Level
                        )
                ),
            ];
        }

        DeltaMethod.AddVariances(Moves, quantities, addedVariances);
        return [.. centre.Zip(addedVariances, (value, variance) => WaldOrBound(value, variance, link))];
    }

    /// <summary>Evenly spaced draws of a posterior, or else the estimates alone.</summary>
    public Realisation[] Realisations(int maxCount = MinDraws) =>
        fit.Posterior is not { } posterior
            ? [Centre]
            : fit.Mixed?.Draws(maxCount)
                ?? Array.ConvertAll(posterior.Thinned(maxCount), values => new Realisation(values, RandomEffects.None));

    /// <summary>The functions' values at each kept draw of a posterior; null without one.</summary>
    public List<double[]>? Draws(Func<Unknowns, IEnumerable<Term>> quantities) =>
        fit.Posterior is not { } posterior
            ? null
            :
            [
                .. posterior.Kept.Select(
                    (draw, kept) =>
                    {
                        Dictionary<string, Term[]> reported = [];
                        var unknowns = new Unknowns([.. posterior.ValuesAt(draw).Select(value => (Term)value)], name =>
                            reported.GetValueOrDefault(name)
                            ?? (
                                reported[name] = [
                                    .. (posterior.Quantities.GetValueOrDefault(name) ?? []).Select(entry =>
                                        (Term)entry[kept]
                                    ),
                                ]
                            )
                        );
                        return quantities(unknowns).Select(quantity => quantity.Value).ToArray();
                    }
                ),
            ];

    private Move MoveAlong((double[] Direction, double Error) each) =>
        new(
            step =>
                new([.. fit.Values.Zip(each.Direction, (value, move) => value + (step * move))], RandomEffects.None),
            each.Error
        );

    /// <summary>The digits of a value that has run off to its bound tell only when the search stopped.</summary>
    private Estimate WaldOrBound(double value, double variance, Link link) =>
        double.IsNaN(variance) && (link == Link.Logit ? Math.Abs(value) > RunOff : link == Link.Log && value < -RunOff)
            ? Estimate.Bare(value > 0 ? 1 : 0)
            : Estimate.Wald(value, Math.Sqrt(variance), fit.Level, link);
}
