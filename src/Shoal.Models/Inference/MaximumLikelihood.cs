using MathNet.Numerics.LinearAlgebra;
using Shoal.Numerics.Derivatives;

namespace Shoal.Models.Inference;

/// <summary>Maximum likelihood for any <see cref="Model"/>.</summary>
public static class MaximumLikelihood
{
    /// <summary>Climbs to a local maximum. A variance that runs down to its floor is tried at exactly zero.</summary>
    /// <param name="start">By parameter; each parameter's own start by default.</param>
    /// <param name="held">By parameter, a value at which to hold it, or null.</param>
    /// <param name="kernel">One of the model's kernels, where several searches are to share it.</param>
    public static Maximum Search(
        Model model,
        IReadOnlyList<double>? start = null,
        IReadOnlyList<double?>? held = null,
        SmoothFunction? kernel = null
    ) => new Fitter(model, held, kernel).Climb(start ?? [.. model.Parameters.Select(parameter => parameter.Start)]);

    /// <summary>
    /// Adds standard errors from the observed Hessian over all parameters, Wald intervals, the reported quantities and the warnings.
    /// A parameter at a bound has no standard error, and the others' are conditional on it.
    /// </summary>
    public static Fit Describe(Model model, Maximum maximum, double level)
    {
        var parameters = model.Parameters;
        var values = maximum.Values;
        var likelihood = maximum.LikelihoodWithinBounds(model);
        var held = likelihood.Held;
        var free = likelihood.Free;
        var point = likelihood.ToSearch(values);
        var information = Information.At(likelihood, values);

        var slopes = point.Select((x, j) => parameters[free[j]].FromSearch(x).Slope).ToArray();
        var covariance = Matrix<double>.Build.Dense(values.Length, values.Length);
        foreach (var (j, k, entry) in information.Covariance.EnumerateIndexed())
        {
            covariance[free[j], free[k]] = slopes[j] * entry * slopes[k];
        }

        int[] confounded = [.. information.Confounded.Select(j => free[j])];
        var fit = WaldFit(model, maximum, level, covariance, i => held[i] is not null || confounded.Contains(i)) with
        {
            FlatDirections = [.. information.FlatDirections.Select(ToNatural)],
            Warnings =
            [
                .. FitWarnings.For(model, maximum, confounded, information.IsMaximum),
                .. model.Diagnose(values),
            ],
        };
        var delta = new DeltaMethod(model, fit, likelihood.Laplace);
        fit = fit with { Quantities = delta.Quantities() };
        return model.IntegratedParameters.Count == 0 ? fit : WithIntegrated(model, fit, delta);

        double[] ToNatural(Vector<double> direction) =>
            [.. values.Select((_, i) => Array.BinarySearch(free, i) is >= 0 and var j ? slopes[j] * direction[j] : 0)];
    }

    /// <summary>The log-likelihood at any parameter values, with the latent variables integrated out.</summary>
    public static double LogLikelihood(Model model, IReadOnlyList<double> values)
    {
        var likelihood = new SearchLikelihood(model, HeldAtBounds(model, values));
        return likelihood.Evaluate(likelihood.ToSearch(values), new double[likelihood.Dimension]);
    }

    /// <param name="isBare">Whether the parameter at a position has no standard error.</param>
    internal static Fit WaldFit(
        Model model,
        Maximum peak,
        double level,
        Matrix<double> covariance,
        Predicate<int> isBare
    ) =>
        new()
        {
            Values = peak.Values,
            Estimates =
            [
                .. model.Parameters.Select(
                    (parameter, i) =>
                        isBare(i)
                            ? Estimate.Bare(peak.Values[i])
                            : parameter.Interval(peak.Values[i], Math.Sqrt(covariance[i, i]), level)
                ),
            ],
            LogLikelihood = peak.LogLikelihood,
            ObservationCount = model.ObservationCount,
            Level = level,
            Covariance = covariance.ToRowMajorArray(),
        };

    internal static double?[] HeldAtBounds(Model model, IReadOnlyList<double> values) =>
        [
            .. model.Parameters.Select(
                (parameter, i) =>
                    model.IntegratedParameters.Contains(i) ? parameter.Start
                    : parameter.IsAtZero(values[i]) || parameter.IsAtCeiling(values[i]) ? values[i]
                    : (double?)null
            ),
        ];

    /// <summary>Under REML, the parameters that were integrated out take their errors as any latent variable does.</summary>
    private static Fit WithIntegrated(Model model, Fit fit, DeltaMethod delta)
    {
        var covariance = delta.Covariance(delta.Unknowns.Parameters);
        var count = fit.Values.Length;
        return fit with
        {
            Covariance = covariance,
            Estimates =
            [
                .. fit.Estimates.Select(
                    (estimate, i) =>
                        model.IntegratedParameters.Contains(i)
                            ? Estimate.Wald(fit.Values[i], Math.Sqrt(covariance[i * (count + 1)]), fit.Level)
                            : estimate
                ),
            ],
        };
    }
}
