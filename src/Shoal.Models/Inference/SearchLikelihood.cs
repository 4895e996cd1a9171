using Shoal.Numerics.Derivatives;

namespace Shoal.Models.Inference;

/// <summary>A model's log-likelihood as a function of the parameters that are not held, each on its <see cref="SearchScale"/>.</summary>
internal sealed class SearchLikelihood : SmoothFunction
{
    private readonly SmoothFunction natural;
    private readonly Parameter[] parameters;
    private readonly double[] values;
    private readonly double[] naturalGradient;

    /// <param name="held">By parameter, the value at which it is held, or null.</param>
    /// <param name="kernel">One of the model's kernels to use, in place of a new one.</param>
    public SearchLikelihood(Model model, IReadOnlyList<double?> held, SmoothFunction? kernel = null)
    {
        natural = kernel ?? model.CreateKernel() ?? new Recording(model, held).Likelihood();
        Free = [.. Enumerable.Range(0, held.Count).Where(i => held[i] is null)];
        parameters = [.. Free.Select(i => model.Parameters[i])];
        values = [.. held.Select(value => value ?? 0)];
        naturalGradient = new double[held.Count];
    }

    /// <summary>The positions of the free parameters among the model's.</summary>
    public int[] Free { get; }

    public double[] Floors => [.. parameters.Select(parameter => parameter.Floor())];

    public double[] Ceilings => [.. parameters.Select(parameter => parameter.SearchCeiling())];

    public override int Dimension => Free.Length;

    public override bool HasExactHessian => natural.HasExactHessian;

    public override bool HasCheapHessian => natural.HasCheapHessian;

    public double[] ToSearch(IReadOnlyList<double> all) => [.. parameters.Select((parameter, i) => parameter.ToSearch(all[Free[i]]))];

    /// <summary>Every parameter's natural value, the held ones included.</summary>
    public double[] ToNatural(ReadOnlySpan<double> point)
    {
        Load(point);
        return [.. values];
    }

    public override double Evaluate(ReadOnlySpan<double> point, Span<double> gradient)
    {
        Load(point);
        var value = natural.Evaluate(values, naturalGradient);
        for (var i = 0; i < Dimension; i++)
        {
            gradient[i] = naturalGradient[Free[i]] * parameters[i].FromSearch(point[i]).Slope;
        }

        return value;
    }

    public override void Hessian(ReadOnlySpan<double> point, Span<double> hessian)
    {
        if (!HasExactHessian)
        {
            base.Hessian(point, hessian);
            return;
        }

        Load(point);
        var full = new double[values.Length * values.Length];
        natural.Hessian(values, full);
        var changes = point.ToArray().Select((x, i) => parameters[i].FromSearch(x)).ToArray();
        if (changes.Any(change => change.Bend != 0))
        {
            natural.Evaluate(values, naturalGradient);
        }

        for (var i = 0; i < Dimension; i++)
        {
            for (var j = 0; j < Dimension; j++)
            {
                hessian[(i * Dimension) + j] = full[(Free[i] * values.Length) + Free[j]] * changes[i].Slope * changes[j].Slope;
            }

            hessian[(i * Dimension) + i] += changes[i].Bend == 0 ? 0 : naturalGradient[Free[i]] * changes[i].Bend;
        }
    }

    private void Load(ReadOnlySpan<double> point)
    {
        for (var i = 0; i < Dimension; i++)
        {
            values[Free[i]] = parameters[i].FromSearch(point[i]).Value;
        }
    }
}
