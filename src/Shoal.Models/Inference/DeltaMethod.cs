using Shoal.Models.Formulas;
using Shoal.Numerics.Derivatives;

namespace Shoal.Models.Inference;

/// <summary>
/// The joint delta method, as in TMB's sdreport. For any g(parameters, latents), var = g_u' inverse(H) g_u + d' V d, where H is the
/// latents' precision, V the parameters' covariance, and d the derivative of g with the latents' mode moving as the parameters do.
/// </summary>
internal sealed class DeltaMethod
{
    /// <summary>A quantity that moves by more than this share of its error along a flat direction is not identified.</summary>
    private const double Unseen = 1e-3;

    /// <summary>The same in absolute terms, for a quantity that has no error.</summary>
    private const double Rounding = 1e-9;

    /// <summary>The same for a function that is differenced, on the scale of its link and for a unit move.</summary>
    private const double UnseenByDifferences = 0.01;

    /// <summary>The steps of those differences. Near a bound few digits are left, so a flat move needs a longer one.</summary>
    private const double Step = 1e-4;
    private const double FlatStep = 1e-2;

    private readonly Fit fit;
    private readonly Recording recording;
    private readonly int parameterCount;
    private readonly Lazy<Latents> latents;

    /// <param name="compiled">The model's likelihood with the same parameters held at their bounds, if one is at hand.</param>
    public DeltaMethod(Model model, Fit fit, Laplace? compiled = null)
    {
        var held = MaximumLikelihood.HeldAtBounds(model, fit.Values);
        this.fit = fit;
        recording = new(model, held, reportsOnly: true);
        parameterCount = fit.Values.Length;
        var reported = recording.Reports.ToLookup(report => report.Quantity, report => report.Value);
        Unknowns = new(recording.Parameters, name => [.. reported[name]]);
        latents = new(() =>
        {
            if (recording.Guesses.Length == 0)
            {
                return new(null, fit.Values, []);
            }

            var laplace =
                compiled?.Mode.Length == recording.Guesses.Length
                    ? compiled
                    : (Laplace)new Recording(model, held).Likelihood();
            var isFound = !double.IsNaN(laplace.FindMode(fit.Values));
            return new(
                laplace,
                [.. fit.Values, .. laplace.Mode.ToArray().Select(latent => isFound ? latent : double.NaN)],
                ModeJacobian.Of(laplace, i => held[i] is null && fit.Covariance.Length > 0)
            );
        });
    }

    public Unknowns Unknowns { get; }

    public int LatentCount => recording.Guesses.Length;

    /// <summary>
    /// Adds the variances of functions that cannot be recorded, by central differences along each of a fit's moves. That of
    /// one which a flat move changes becomes NaN.
    /// </summary>
    public static void AddVariances(IEnumerable<Move> moves, Func<Realisation, double[]> quantities, double[] variances)
    {
        foreach (var (at, error) in moves)
        {
            var step = double.IsFinite(error) ? Step : FlatStep;
            var above = quantities(at(step));
            var below = quantities(at(-step));
            for (var i = 0; i < variances.Length; i++)
            {
                var slope = double.IsFinite(above[i] - below[i]) ? (above[i] - below[i]) / (2 * step) : 0;
                variances[i] +=
                    double.IsFinite(error) ? slope * slope * error * error
                    : Math.Abs(slope) > UnseenByDifferences ? double.NaN
                    : 0;
            }
        }
    }

    /// <summary>All that the model reports.</summary>
    public Dictionary<string, Estimate[]> Quantities() =>
        recording
            .Reports.Zip(Moments(recording.Reports.Select(report => report.Value)))
            .GroupBy(
                each => each.First.Quantity,
                each => Estimate.Wald(each.Second.Value, each.Second.Error, fit.Level, each.First.Link)
            )
            .ToDictionary(quantity => quantity.Key, quantity => quantity.ToArray());

    /// <summary>The value and standard error of functions of the <see cref="Unknowns"/>.</summary>
    public List<(double Value, double Error)> Moments(IEnumerable<Term> quantities) =>
        [
            .. Linearise(quantities)
                .Select(each =>
                {
                    var error = Math.Sqrt(
                        Math.Max(
                            0,
                            (latents.Value.Laplace?.Variance(each.Gradient) ?? 0) + Product(each.Total, each.Total)
                        )
                    );
                    var isUnseen = fit.FlatDirections.Any(direction =>
                        Math.Abs(each.Total.Sum(slope => slope.Slope * direction[slope.Parameter]))
                        > (Unseen * error) + Rounding
                    );
                    return (each.Value, isUnseen ? double.NaN : error);
                }),
        ];

    /// <summary>The covariance of functions of the <see cref="Unknowns"/>, by rows.</summary>
    public double[] Covariance(IEnumerable<Term> quantities)
    {
        var all = Linearise(quantities).ToList();
        var covariance = new double[all.Count * all.Count];
        for (var i = 0; i < all.Count; i++)
        {
            var solved = new double[latents.Value.Point.Length];
            all[i].Gradient.ForEach(each => solved[each.Input] = each.Input < parameterCount ? 0 : each.Slope);
            latents.Value.Laplace?.Cholesky.Solve(solved.AsSpan(parameterCount));
            for (var j = 0; j <= i; j++)
            {
                covariance[(i * all.Count) + j] = covariance[(j * all.Count) + i] =
                    all[j].Gradient.Sum(each => each.Slope * solved[each.Input]) + Product(all[i].Total, all[j].Total);
            }
        }

        return covariance;
    }

    /// <summary>From independent standard values, a move of the latents given the parameters, by input of a gradient.</summary>
    public double[] CorrelateLatents(double[] standard)
    {
        latents.Value.Laplace?.Cholesky.Correlate(standard);
        return [.. new double[parameterCount], .. standard];
    }

    /// <summary>Each function's value, its gradient by the parameters and latents, and its total derivatives by the parameters.</summary>
    public IEnumerable<(
        double Value,
        List<(int Input, double Slope)> Gradient,
        (int Parameter, double Slope)[] Total
    )> Linearise(IEnumerable<Term> quantities)
    {
        var formula = recording.Compile(quantities);
        if (formula.OutputCount == 0)
        {
            yield break;
        }

        var (_, point, modeSlopes) = latents.Value;
        var jacobian = new SparseJacobian(formula, point);
        var total = new double[parameterCount];
        List<int> reached = [];
        for (var output = 0; output < formula.OutputCount; output++)
        {
            var gradient = jacobian.Gradient(output);
            foreach (var (input, slope) in gradient)
            {
                if (input < parameterCount)
                {
                    Add(input, slope);
                    continue;
                }

                var (movers, slopes) = modeSlopes[input - parameterCount];
                for (var i = 0; i < movers.Length; i++)
                {
                    Add(movers[i], slope * slopes[i]);
                }
            }

            List<(int Parameter, double Slope)> entries = new(reached.Count);
            foreach (var parameter in reached.Where(parameter => total[parameter] != 0))
            {
                entries.Add((parameter, total[parameter]));
                total[parameter] = 0;
            }

            reached.Clear();
            yield return (jacobian.Value(output), gradient, [.. entries]);
        }

        void Add(int parameter, double slope)
        {
            if (total[parameter] == 0)
            {
                reached.Add(parameter);
            }

            total[parameter] += slope;
        }
    }

    /// <summary>left' V right. A fit without a covariance takes its parameters as known.</summary>
    private double Product((int Parameter, double Slope)[] left, (int Parameter, double Slope)[] right)
    {
        var sum = 0.0;
        foreach (var (row, slope) in fit.Covariance.Length > 0 ? left : [])
        {
            var covariances = fit.Covariance.AsSpan(row * parameterCount, parameterCount);
            foreach (var other in right)
            {
                sum += slope * covariances[other.Parameter] * other.Slope;
            }
        }

        return sum;
    }

    /// <param name="Point">The parameters, and then the latents at their mode.</param>
    /// <param name="ModeSlopes">By latent, how its mode moves with the parameters that are not held.</param>
    private sealed record Latents(Laplace? Laplace, double[] Point, (int[] Parameters, double[] Slopes)[] ModeSlopes);
}
