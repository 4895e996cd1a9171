using MathNet.Numerics.Statistics;
using Shoal.Numerics.Derivatives;

namespace Shoal.Models.Covariates;

/// <summary>A covariate with the transform, centre and scale that a fit gives it. They stay the same in every scenario.</summary>
public sealed class ScaledCovariate
{
    /// <param name="first">The first row that the centre and scale are taken over.</param>
    /// <param name="last">The last such row.</param>
    public ScaledCovariate(
        Covariate covariate,
        CovariateTransform transform,
        int first,
        int last,
        bool standardize = true
    )
    {
        Covariate = covariate;
        Transform = transform;
        Fitted = covariate.Between(first, last);
        (Mean, Deviation) = Fitted.Select(value => transform.Apply(value)).MeanStandardDeviation();
        (Centre, Scale) = standardize ? (Mean, Deviation) : (0, 1);
    }

    public Covariate Covariate { get; }

    public string Name => Covariate.Name;

    public CovariateTransform Transform { get; }

    /// <summary>The values present in the fitted rows, in the user's units.</summary>
    public IReadOnlyList<double> Fitted { get; }

    /// <summary>Whether it marks the cohorts that have one level of a factor, so that no scenario may edit it alone.</summary>
    internal bool IsIndicator { get; init; }

    /// <summary>The mean of the fitted values once transformed.</summary>
    internal double Mean { get; }

    /// <summary>Their sample standard deviation.</summary>
    public double Deviation { get; }

    internal double Centre { get; }

    internal double Scale { get; }

    /// <summary>A row's value on the transformed scale, or NaN if there is none.</summary>
    internal double Transformed(int row) => Transform.Apply(Covariate[row]);

    internal Term Standardise(Term transformed) => (transformed - Centre) * (1 / Scale);

    internal Term Unstandardise(Term standardised) => Centre + (Scale * standardised);
}
