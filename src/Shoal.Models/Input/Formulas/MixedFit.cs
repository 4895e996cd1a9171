using Shoal.Models.Inference;
using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Formulas;

/// <summary>A fitted <see cref="MixedModel"/>: the joint uncertainty of its family's parameters and of its effects.</summary>
internal sealed class MixedFit
{
    /// <summary>
    /// More latents than this are spanned by as many random moves, each of which moves them all. The part of a standard
    /// error that they bring is then good to about 6%.
    /// </summary>
    private const int MaxLatentMoves = 128;

    private readonly Lazy<Move[]> moves;

    public MixedFit(MixedModel model, Fit fit)
    {
        Model = model;
        Fit = fit;
        Centre = At(
            fit.Values,
            [.. model.Predictors.SelectMany(each => fit.Quantities[each.EffectsQuantity], (_, effect) => effect.Value)]
        );
        moves = new(FindMoves);
    }

    public MixedModel Model { get; }

    public Fit Fit { get; }

    /// <summary>The estimates.</summary>
    public Realisation Centre { get; }

    /// <summary>Under maximum likelihood, the joint delta method as moves: the parameters', with the effects following, and the effects' own.</summary>
    public IReadOnlyList<Move> Moves => moves.Value;

    /// <summary>The model and the fit as the family knows them, with the effects at their estimates.</summary>
    public (Model Model, Fit Fit) ForFamily()
    {
        var count = Model.Family.Parameters.Count;
        var own = Enumerable.Range(0, count).ToList();
        return (
            Centre.Effects.Apply(Model.Family),
            Fit with
            {
                Values = Fit.Values[..count],
                Estimates = [.. Fit.Estimates.Take(count)],
                Covariance =
                    Fit.Covariance.Length == 0
                        ? []
                        : [.. own.SelectMany(_ => own, (i, j) => Fit.Covariance[(i * Fit.Values.Length) + j])],
                FlatDirections = Array.ConvertAll(Fit.FlatDirections, direction => direction[..count]),
                Posterior = Fit.Posterior is { } all
                    ? all with
                    {
                        Values = all.Values[..count],
                        Convergence = all.Convergence[..count],
                    }
                    : null,
                Mixed = this,
            }
        );
    }

    /// <summary>Under Bayes, evenly spaced draws.</summary>
    public Realisation[] Draws(int most)
    {
        var posterior = Fit.Posterior!;
        var effects = Model
            .Predictors.SelectMany(predictor => posterior.Quantities[predictor.EffectsQuantity])
            .ToList();
        var count = Math.Min(most, posterior.Kept.Length);
        return
        [
            .. Enumerable
                .Range(0, count)
                .Select(i => (int)((long)i * posterior.Kept.Length / count))
                .Select(kept =>
                    At(posterior.ValuesAt(posterior.Kept[kept]), [.. effects.Select(effect => effect[kept])])
                ),
        ];
    }

    /// <summary>The variance that levels which were not fitted add to a row's predictor.</summary>
    public double NewLevelVariance(string formula, DesignMatrix rows, int row) =>
        Model.Predictors.FirstOrDefault(predictor => predictor.Name == formula) is { } own
            ? own.NewLevelVariance(
                rows,
                row,
                [.. Fit.Values[Model.FirstParameterOf(own)..].Select(value => (Term)value)]
            ).Value
            : 0;

    private Realisation At(double[] values, double[] effects)
    {
        Dictionary<string, Term[]> byFormula = [];
        var first = 0;
        foreach (var predictor in Model.Predictors)
        {
            byFormula[predictor.Name] = Array.ConvertAll(effects[first..(first += predictor.EffectCount)], effect =>
                (Term)effect
            );
        }

        return new(values[..Model.Family.Parameters.Count], new(byFormula));
    }

    private Move[] FindMoves()
    {
        var delta = new DeltaMethod(Model, Fit);
        var effects = delta
            .Linearise(Model.Predictors.SelectMany(each => delta.Unknowns.Reported(each.EffectsQuantity)))
            .ToList();
        var size = Fit.Values.Length;
        var latentCount = delta.LatentCount;
        var signs = RandomKey.FromSeed(0).For("moves").Open();
        return
        [
            .. Model.Directions(Fit).Select(each => OfParameters(each.Direction, each.Error)),
            .. Enumerable
                .Range(0, Math.Min(latentCount, MaxLatentMoves))
                .Select(move =>
                    latentCount <= MaxLatentMoves
                        ? OfLatents(latent => latent == move ? 1 : 0, 1)
                        : OfLatents(_ => signs.NextDouble() < 0.5 ? -1 : 1, 1 / Math.Sqrt(MaxLatentMoves))
                ),
        ];

        Move OfParameters(double[] direction, double error) =>
            Along(
                direction,
                effects.ConvertAll(effect => effect.Total.Sum(each => each.Slope * direction[each.Parameter])),
                error
            );

        Move OfLatents(Func<int, double> standard, double error)
        {
            var direction = delta.CorrelateLatents([.. Enumerable.Range(0, latentCount).Select(standard)]);
            return Along(
                new double[size],
                effects.ConvertAll(effect => effect.Gradient.Sum(each => each.Slope * direction[each.Input])),
                error
            );
        }

        Move Along(double[] direction, List<double> slopes, double error) =>
            new(
                step =>
                    At(
                        [.. Fit.Values.Select((value, i) => value + (step * direction[i]))],
                        [.. effects.Select((effect, i) => effect.Value + (step * slopes[i]))]
                    ),
                error
            );
    }
}
