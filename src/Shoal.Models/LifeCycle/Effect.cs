using MathNet.Numerics.Statistics;
using Shoal.Models.Covariates;

namespace Shoal.Models.LifeCycle;

/// <summary>A covariate's effect on one transition, with the centre and scale that its fitted values give it.</summary>
public sealed record Effect
{
    /// <param name="stage">The position of the stage that the transition leaves.</param>
    /// <param name="lead">A cohort uses the row this many after its own.</param>
    public Effect(LifeHistory history, int stage, Covariate covariate, int lead = 0, CovariateTransform transform = CovariateTransform.None, bool standardize = true)
    {
        (Stage, Covariate, Lead, Transform) = (stage, covariate, lead, transform);
        Label = $"{history.Stages[stage]}:{covariate.Name}";
        Fitted = covariate.Between(history.FirstCohort + lead, history.LastCohort + lead);
        (Mean, var deviation) = Fitted.Select(value => transform.Apply(value)).MeanStandardDeviation();
        (Centre, Scale) = standardize ? (Mean, deviation) : (0, 1);
    }

    /// <summary>The index of its parameter: <c>stage:covariate</c>.</summary>
    public string Label { get; init; }

    public int Stage { get; }

    public Covariate Covariate { get; }

    public int Lead { get; }

    public CovariateTransform Transform { get; }

    /// <summary>The values present in the fitted rows, in the user's units.</summary>
    public IReadOnlyList<double> Fitted { get; }

    /// <summary>The mean of the fitted values once transformed.</summary>
    public double Mean { get; }

    public double Centre { get; }

    public double Scale { get; }

    /// <summary>The z that multiplies the coefficient in a cohort's transition.</summary>
    public double this[int cohort] => Standardise(Covariate[cohort + Lead]);

    /// <summary>From the user's units to z.</summary>
    public double Standardise(double value) => (Transform.Apply(value) - Centre) / Scale;
}
