using System.Numerics.Tensors;
using Shoal.Numerics.Derivatives;

namespace Shoal.Models.Surveys;

/// <summary>The data of a survey model.</summary>
/// <param name="Responses">By visit: a detection, a class or a count.</param>
public sealed record Survey(Layout Layout, double[] Responses, IReadOnlyList<Process> Processes)
{
    /// <summary>The sites that enter the likelihood: all of them, except in cross-validation.</summary>
    public IReadOnlyList<int> Sites { get; init; } = [.. Enumerable.Range(0, Layout.SiteCount)];

    internal ReadOnlySpan<double> ResponsesOf(Run visits) => Responses.AsSpan(visits.First, visits.Count);

    internal double Total(Run visits) => TensorPrimitives.Sum(ResponsesOf(visits));

    /// <summary>The largest response of these visits, or zero if there are none.</summary>
    public double Largest(Run visits) => visits.Count == 0 ? 0 : TensorPrimitives.Max(ResponsesOf(visits));
}

/// <summary>A process, and where its coefficients begin among a model's parameters.</summary>
public sealed record Part(Process Process, int First)
{
    internal Run Coefficients => new(First, Process.Matrix.ColumnCount);

    /// <summary>The linear predictor of a site, step or visit.</summary>
    internal Term At(int unit, ReadOnlySpan<Term> parameters) =>
        Process.Matrix.Predictor(Process.RowOf(unit), parameters[First..]);

    internal Term[] At(Run units, ReadOnlySpan<Term> parameters)
    {
        var predictors = new Term[units.Count];
        for (var i = 0; i < predictors.Length; i++)
        {
            predictors[i] = At(units.First + i, parameters);
        }

        return predictors;
    }

    /// <summary>The linear predictor of every row.</summary>
    internal IEnumerable<double> Predictors(double[] values) =>
        Enumerable.Range(0, Process.Matrix.RowCount).Select(row => Process.Matrix.Predictor(row, values.AsSpan(First)));
}
