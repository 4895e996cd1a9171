namespace Shoal.Numerics.Derivatives;

/// <summary>A function of several variables with an exact gradient. An instance owns working memory, so it serves one thread.</summary>
public abstract class SmoothFunction
{
    /// <summary>The longest step of a difference, in standard deviations if the function is a log density.</summary>
    private const double LongestStep = 1e-2;

    public abstract int Dimension { get; }

    /// <summary>Whether <see cref="Hessian"/> is overridden with an exact one.</summary>
    public virtual bool HasExactHessian => false;

    /// <summary>Whether <see cref="Hessian"/> is cheap enough to call at every step of a search.</summary>
    public virtual bool HasCheapHessian => HasExactHessian && Dimension <= 48;

    /// <summary>Whether an evaluation costs far more than a step of a search, so that it pays to take as few as can be.</summary>
    internal virtual bool IsCostly => false;

    /// <summary>
    /// For an integral over latent variables, a copy of where the search for their mode begins, which follows the highest
    /// value since it was set. Null starts afresh.
    /// </summary>
    internal virtual double[]? WarmStart
    {
        get => null;
        set { }
    }

    /// <summary>The value at a point, or NaN outside the function's domain; also writes the gradient.</summary>
    public abstract double Evaluate(ReadOnlySpan<double> point, Span<double> gradient);

    /// <summary>Writes the Hessian by rows. Unless overridden, it is the central difference of the exact gradient.</summary>
    public virtual void Hessian(ReadOnlySpan<double> point, Span<double> hessian)
    {
        var n = Dimension;
        var moved = point.ToArray();
        var above = new double[n];
        var below = new double[n];
        for (var i = 0; i < n; i++)
        {
            var step = 1e-5 * Math.Max(Math.Abs(point[i]), 1);
            var span = GradientBeside(i, step, above) - GradientBeside(i, -step, below);

            // Where the function bends sharply, as along a covariate far from zero, that step is too long to be accurate.
            if (
                step * Math.Sqrt(Math.Abs((above[i] - below[i]) / span))
                is > LongestStep
                    and < double.PositiveInfinity
                    and var length
            )
            {
                step *= 0.1 * LongestStep / length;
                span = GradientBeside(i, step, above) - GradientBeside(i, -step, below);
            }

            for (var j = 0; j < n; j++)
            {
                hessian[(i * n) + j] = (above[j] - below[j]) / span;
            }
        }

        for (var i = 0; i < n; i++)
        {
            for (var j = 0; j < i; j++)
            {
                hessian[(i * n) + j] = hessian[(j * n) + i] = 0.5 * (hessian[(i * n) + j] + hessian[(j * n) + i]);
            }
        }

        // Returns the step taken, which is none at the edge of the domain: the difference is then one-sided.
        double GradientBeside(int i, double step, double[] gradient)
        {
            var centre = moved[i];
            moved[i] = centre + step;
            var inside = double.IsFinite(Evaluate(moved, gradient));
            moved[i] = centre;
            if (!inside)
            {
                Evaluate(moved, gradient);
            }

            return inside ? step : 0;
        }
    }
}
