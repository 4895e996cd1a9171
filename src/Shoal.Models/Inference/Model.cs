using Shoal.Numerics.Derivatives;

namespace Shoal.Models.Inference;

/// <summary>
/// A statistical model with its data. It states its log density once, in <see cref="State"/>; maximum likelihood, the Laplace
/// approximation, sampling, simulation and diagnostics all work from that statement. A model is immutable.
/// </summary>
public abstract class Model
{
    public abstract IReadOnlyList<Parameter> Parameters { get; }

    /// <summary>The observed values, on the scale whose density the model states.</summary>
    public abstract IReadOnlyList<double> Observed { get; }

    /// <summary>The same values in an order that the model's structure does not change, by which two models are matched.</summary>
    public virtual IEnumerable<double> ObservedInOrder => Observed;

    /// <summary>The n of AICc.</summary>
    public virtual int ObservationCount => Observed.Count;

    /// <summary>What this likelihood takes as given that a like model's integrates out, which bars comparing the two.</summary>
    public virtual string? ConditionalOn => null;

    /// <summary>
    /// Whether nothing at all was detected, so that the data estimate nothing wherever a search may stop.
    /// </summary>
    internal virtual bool IsBlank => false;

    /// <summary>The positions of the parameters that a restricted likelihood (REML) integrates out, under a flat density of one.</summary>
    internal virtual IReadOnlyList<int> IntegratedParameters => [];

    /// <summary>
    /// Tells how the data arise from the parameters: each latent variable and observation in turn, given those before it.
    /// </summary>
    public abstract void State(Joint joint, ReadOnlySpan<Term> parameters);

    /// <summary>The same model and design with other observed values, such as simulated ones.</summary>
    public abstract Model WithObserved(IReadOnlyList<double> observed);

    /// <summary>The same with data drawn anew, for a model of which more than the observations follows the latent variables.</summary>
    internal virtual Model WithSimulated(SimulatedData data) => WithObserved(data.Observed);

    /// <summary>
    /// A tuned log-likelihood of <see cref="Parameters"/>, with any latent variables integrated out, to stand in for the one derived
    /// from the statement. A test must hold the two to each other.
    /// </summary>
    public virtual SmoothFunction? CreateKernel() => null;

    /// <summary>False where the kernel is only an approximation, such as Laplace's, which a sampler must not use.</summary>
    public virtual bool KernelIsExact => true;

    /// <summary>
    /// From the parameters to the log density of each unit of data, for a model without latent variables whose laws are slow.
    /// </summary>
    public virtual Func<double[], double[]>? CreateUnitKernel() => null;

    /// <summary>The highest peak of the likelihood that can be found.</summary>
    /// <param name="start">By parameter, values known to be near the maximum, or null.</param>
    /// <param name="held">By parameter, a value at which to hold it or null, as a profile needs.</param>
    public virtual Maximum Maximise(IReadOnlyList<double>? start = null, IReadOnlyList<double?>? held = null) =>
        new Fitter(this, held).Maximise(start);

    /// <summary>The maximum-likelihood fit, with standard errors and intervals at the given level.</summary>
    public virtual Fit Estimate(double level)
    {
        var maximum = Maximise();
        return RivalPeak.AddTo(Describe(maximum, level), this, maximum);
    }

    /// <summary>Warnings that only the family can give about fitted values, such as a probability at its bound.</summary>
    public virtual IEnumerable<Warning> Diagnose(IReadOnlyList<double> values) => [];

    /// <summary>By parameter, the points from which the <see cref="Fitter"/> always climbs.</summary>
    /// <param name="held">By parameter, a value at which it is held or null; or null if none is.</param>
    internal virtual IEnumerable<IReadOnlyList<double>> Starts(IReadOnlyList<double?>? held) =>
        [
            [.. Parameters.Select(parameter => parameter.Start)],
        ];

    /// <summary>Further points that are worth a climb, given the best peak above the <see cref="Starts"/>, and its rivals.</summary>
    internal virtual IEnumerable<IReadOnlyList<double>> Restarts(Maximum best) => [];

    /// <summary>The best peak above the starts, from a kernel that does its own climbing; null without one.</summary>
    internal virtual Maximum? MaximiseByKernel() => null;

    /// <summary>A fit's values as a start from which what it puts at zero is free to leave.</summary>
    internal double[] AwayFromZero(IReadOnlyList<double> values) =>
        [.. Parameters.Select((parameter, i) => parameter.IsAtZero(values[i]) ? parameter.Start : values[i])];

    /// <summary>Whether a search ended only because the likelihood levels off there, so that it is no rival to a peak.</summary>
    internal virtual bool IsPlateau(Fit end) => false;

    /// <summary>Uncorrelated moves of a fit's parameters, each with its standard error, which is infinite for a flat one.</summary>
    internal virtual IEnumerable<(double[] Direction, double Error)> Directions(Fit fit) =>
        Projection
            .JointDraws.Root(fit.Covariance, fit.Values.Length)
            .Select(column => (column, 1.0))
            .Concat(fit.FlatDirections.Select(direction => (direction, double.PositiveInfinity)));

    /// <summary>The estimates at a peak, with their intervals and warnings.</summary>
    internal virtual Fit Describe(Maximum peak, double level) => MaximumLikelihood.Describe(this, peak, level);
}
