using Shoal.Numerics.Derivatives;

namespace Shoal.Models.Trend;

/// <summary>
/// Q for correlated groups, as standard deviations and partial correlations, any values of which make a valid covariance
/// (Lewandowski, Kurowicka and Joe 2009).
/// </summary>
internal static class ProcessCovariance
{
    /// <summary>
    /// A row of the Cholesky factor of the shocks' correlation: L[g, h] = p[g, h] sqrt(1 - the sum of L[g, k]^2 over k below h).
    /// </summary>
    public static Term[] FactorRow(TrendLayout layout, ReadOnlySpan<Term> parameters, int period, int group)
    {
        var row = new Term[group + 1];
        Term remaining = 1;
        for (var earlier = 0; earlier < group; earlier++)
        {
            var correlation = parameters[layout.CorrelationOf(period, group, earlier)];
            var partial =
                layout.ProcessForm == ProcessVariance.Unconstrained
                    ? correlation
                    : correlation / (1 + (earlier * correlation));
            row[earlier] = partial * remaining;
            remaining *= Term.Sqrt(1 - Term.Square(partial));
        }

        row[group] = remaining;
        return row;
    }

    /// <summary>That row at known values.</summary>
    public static double[] Loadings(TrendLayout layout, double[] values, int period, int group) =>
        Array.ConvertAll(FactorRow(layout, Array.ConvertAll(values, value => (Term)value), period, group), entry =>
            entry.Value
        );

    /// <summary>A group's standard shock, from its loadings and independent standard normal values.</summary>
    public static double Combine(double[] loadings, ReadOnlySpan<double> normals)
    {
        var sum = 0.0;
        for (var i = 0; i < loadings.Length; i++)
        {
            sum += loadings[i] * normals[i];
        }

        return sum;
    }

    /// <summary>Q[group, earlier].</summary>
    public static Term Between(TrendLayout layout, ReadOnlySpan<Term> parameters, int period, int group, int earlier)
    {
        var left = FactorRow(layout, parameters, period, group);
        var right = FactorRow(layout, parameters, period, earlier);
        return Term.Sqrt(parameters[layout.ProcessVarianceOf(group, period)])
            * Term.Sqrt(parameters[layout.ProcessVarianceOf(earlier, period)])
            * right.Select((entry, k) => entry * left[k]).Aggregate((sum, product) => sum + product);
    }
}
