using System.Numerics.Tensors;
using Shoal.Models.Inference;
using Shoal.Models.Surveys.Laws;
using Shoal.Numerics.Derivatives;

namespace Shoal.Models.Surveys;

/// <summary>The distribution of abundance among sites.</summary>
public enum Mixture
{
    Poisson,

    /// <summary>With variance mean + mean^2 / size.</summary>
    NegativeBinomial,

    /// <summary>A structural zero, or else Poisson.</summary>
    ZeroInflatedPoisson,

    /// <summary>A structural zero, or else negative binomial.</summary>
    ZeroInflatedNegativeBinomial,
}

/// <summary>Each site holds a number of animals, and each visit detects each animal independently.</summary>
public abstract class AbundanceModel : SurveyModel
{
    private readonly Lazy<double> meanResponse;

    private protected AbundanceModel(Survey survey, Mixture mixture)
        : base(
            survey,
            mixture switch
            {
                Mixture.NegativeBinomial => [Extra("log_size")],
                Mixture.ZeroInflatedPoisson => [Extra("logit_zero")],
                Mixture.ZeroInflatedNegativeBinomial => [Extra("log_size"), Extra("logit_zero")],
                _ => [],
            }
        )
    {
        Mixture = mixture;
        meanResponse = new(() =>
            survey.Sites.Sum(site => survey.Total(survey.Layout.VisitsTo(site)))
            / survey.Sites.Sum(site => survey.Layout.VisitsTo(site).Count)
        );
    }

    public Mixture Mixture { get; }

    public override IReadOnlyList<string> Measures { get; } = [ProcessNames.Abundance];

    public override Link MeasureLink => Link.Log;

    /// <summary>The mean abundance at a site beyond which an estimate counts as having run away.</summary>
    public abstract double Cap { get; }

    /// <summary>
    /// The mean that the formula states, which under zero inflation is that of a site that is not a structural zero.
    /// </summary>
    internal static Outcome PoissonMean { get; } = new(ProcessNames.Abundance, Link.Log, (predictor, _) => predictor);

    /// <summary>Whether a fit that runs away is shown at the cap. That needs a likelihood that is exact at any abundance.</summary>
    internal virtual bool IsHeldAtCap => true;

    internal bool IsClumped => Mixture is Mixture.NegativeBinomial or Mixture.ZeroInflatedNegativeBinomial;

    /// <summary>If so, logit_zero is the last parameter.</summary>
    internal bool IsInflated => Mixture is Mixture.ZeroInflatedPoisson or Mixture.ZeroInflatedNegativeBinomial;

    /// <summary>The position of log_size, if there is one.</summary>
    internal int LogSize => Detection.Coefficients.End;

    internal Part Abundance => Parts[0];

    internal Part Detection => Parts[1];

    private protected double MeanResponse => meanResponse.Value;

    public override double Seen(int season, int measure) => Survey.Largest(Survey.Layout.VisitsIn(season));

    /// <summary>
    /// Abundance is the mean over all sites: under zero inflation, exp(predictor) / (1 + exp(logit_zero)).
    /// </summary>
    public override IEnumerable<Outcome> Outcomes(Part part) =>
        part == Abundance && IsInflated
            ? [PoissonMean with { OnLink = (predictor, values) => predictor - Math.Log(1 + Math.Exp(values[^1])) }]
            : base.Outcomes(part);

    /// <summary>Whether these values lie at the cap, where the likelihood is still rising.</summary>
    public virtual bool IsAtCap(double[] values) => MeanAbundance(values) > Cap / 2;

    internal double MeanAbundance(double[] values)
    {
        var means = new double[Survey.Sites.Count];
        var matrix = Abundance.Process.Matrix;
        for (var i = 0; i < means.Length; i++)
        {
            means[i] = matrix.Predictor(Survey.Sites[i], values);
        }

        TensorPrimitives.Exp(means, means);
        return means.Average();
    }

    /// <summary>The move that multiplies abundance by e and divides the odds of detection by e, which the data see only weakly.</summary>
    internal double[] MoreAndHarderToCatch() =>
        [
            .. Abundance.Process.Scale.Constant,
            .. -Detection.Process.Scale.Constant,
            .. new double[ParameterCount - Detection.Coefficients.End],
        ];

    private protected abstract SiteLaw LawOf(int site, AbundancePrior prior, Term[] detection);

    private protected override double StartOf(Part part) => part == Abundance ? Math.Log((2 * MeanResponse) + 0.01) : 0;

    private protected override Func<int, SiteLaw> Laws(Term[] parameters)
    {
        var clumping = IsClumped ? new Clumping(parameters[LogSize]) : null;
        var logitZero = IsInflated ? parameters[^1] : (Term?)null;
        return site =>
            LawOf(
                site,
                new(Abundance.At(site, parameters), clumping, logitZero),
                Detection.At(Survey.Layout.VisitsTo(site), parameters)
            );
    }

    private static (string, Parameter) Extra(string name) =>
        (ProcessNames.Detection, new(name, null, Support.Real, 0) { DefaultPrior = "normal(0, 2.5)" });
}
