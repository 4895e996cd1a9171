using Shoal.Numerics.Derivatives;

namespace Shoal.Models.LifeCycle.Projection;

/// <summary>A projected population, year by year.</summary>
/// <param name="LogAdults">The log abundance of the last stage.</param>
/// <param name="LogGrowth">The log of adults over the previous adults.</param>
public sealed record ProjectedPath(double[] LogAdults, double[] LogGrowth)
{
    public double GeometricMeanGrowth => Math.Exp(LogGrowth.Average());
}

/// <summary>Carries a fitted life cycle forward from its last adults.</summary>
public static class Projector
{
    /// <summary>The years at mean covariates that bring a density-dependent population to its equilibrium before cohorts are replayed.</summary>
    public const int SettlingYears = 30;

    /// <summary>The path without process error.</summary>
    /// <param name="values">By parameter.</param>
    /// <param name="logAdults">The log abundance of the last fitted adults.</param>
    public static ProjectedPath Project(LifeCycleModel model, IReadOnlyList<double> values, double logAdults, Conditions conditions)
    {
        Term[] parameters = [.. values.Select(value => (Term)value)];
        var settles = model.Specification.HasDensityDependence && conditions.Source == FutureCovariates.Recycle;
        for (var year = 0; settles && year < SettlingYears; year++)
        {
            logAdults += LogGrowth(model, parameters, logAdults, Conditions.MeanOf);
        }

        var path = new ProjectedPath(new double[conditions.Cohorts.Count], new double[conditions.Cohorts.Count]);
        for (var year = 0; year < path.LogAdults.Length; year++)
        {
            path.LogGrowth[year] = LogGrowth(model, parameters, logAdults, effect => conditions[effect, year]);
            path.LogAdults[year] = logAdults += path.LogGrowth[year];
        }

        return path;
    }

    /// <summary>One generation: recruitment, and then each survival in turn.</summary>
    private static double LogGrowth(LifeCycleModel model, Term[] parameters, double logAdults, Func<Effect, double> z)
    {
        var (stages, growth) = (model.History.Stages.Count, 0.0);
        for (var step = 0; step < stages; step++)
        {
            growth += model.LogRate((step + stages - 1) % stages, logAdults + growth, parameters, z, error: 0).Value;
        }

        return growth;
    }
}
