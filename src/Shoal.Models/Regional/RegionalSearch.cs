using Shoal.Models.Inference;
using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Optimisation;

namespace Shoal.Models.Regional;

/// <summary>
/// A <see cref="RegionalModel"/> with one kernel for the whole of a fit, which therefore serves one thread. A cohort's latent variables
/// can have several modes; the kernel follows one, and the search and the standard errors must be about the same.
/// </summary>
internal class RegionalSearch(RegionalModel model, RegionalKernel kernel) : Model
{
    private const int MostRounds = 8;

    public override IReadOnlyList<Parameter> Parameters => model.Parameters;

    public override IReadOnlyList<double> Observed => model.Observed;

    protected RegionalModel Whole => model;

    /// <summary>
    /// The highest maximum found, with the kernel that found it. Slow movement with low survival, and fast movement with high survival,
    /// can explain the same catches, so a search from the usual start that ends in any trouble is tried again from both.
    /// </summary>
    public static (Maximum Maximum, RegionalKernel Kernel) Best(
        RegionalModel model, IReadOnlyList<double>? start, IReadOnlyList<double?>? held)
    {
        var best = From(start);
        var isTroubled = best.Maximum.Reason != StopReason.Converged || model.Layout.Catches is PoissonMixtureCatch
            || best.Maximum.Values.Index().Any(each => each.Item >= model.Layout.Ceiling(each.Index));
        foreach (var other in start is null && isTroubled ? RegionalStarts.Others(model).Select(From) : [])
        {
            best = Score(other.Maximum) > Score(best.Maximum) + 1e-6 ? other : best;
        }

        return best;

        (Maximum Maximum, RegionalKernel Kernel) From(IReadOnlyList<double>? values)
        {
            var kernel = RegionalKernel.For(model);
            return (new RegionalSearch(model, kernel).Maximise(values, held), kernel);
        }

        // A search that stalled must be clearly higher to displace one that converged.
        static double Score(Maximum maximum) =>
            double.IsNaN(maximum.LogLikelihood)
                ? double.MinValue
                : maximum.LogLikelihood + (maximum.Reason == StopReason.Converged ? 0.5 : 0);
    }

    public override void State(Joint joint, ReadOnlySpan<Term> parameters) => model.State(joint, parameters);

    public override Model WithObserved(IReadOnlyList<double> observed) => model.WithObserved(observed);

    public override SmoothFunction CreateKernel() => kernel;

    public override IEnumerable<Warning> Diagnose(IReadOnlyList<double> values) => model.Diagnose(values);

    /// <summary>Climbs, looks for higher modes where the climb ended, and climbs again for as long as it finds any.</summary>
    public override Maximum Maximise(IReadOnlyList<double>? start = null, IReadOnlyList<double?>? held = null)
    {
        double?[] holds = [.. held ?? new double?[Parameters.Count]];
        var maximum = Climb(start ?? [.. Parameters.Select(parameter => parameter.Start)], holds);
        for (var round = 0; round < MostRounds && kernel.FindHigherModes(maximum.Values, maximum.Reason != StopReason.Converged); round++)
        {
            maximum = Climb(maximum.Values, holds) is { LogLikelihood: not double.NaN } next
                ? next
                : maximum with { Reason = StopReason.NoProgress };
        }

        return maximum;
    }

    /// <summary>Climbs within the ceilings, and leaves it to the general search to try variances at exactly zero.</summary>
    private Maximum Climb(IReadOnlyList<double> start, double?[] held)
    {
        var likelihood = new SearchLikelihood(this, held);
        double[] ceilings = [.. likelihood.Free.Select(model.Layout.Ceiling)];
        var optimum = Maximiser.Maximise(new Thrifty(likelihood), likelihood.ToSearch(start), likelihood.Floors, ceilings);
        var values = likelihood.ToNatural(optimum.Point);
        return likelihood.Free.Any(i => Parameters[i].Support == Support.StandardDeviation && Parameters[i].IsAtZero(values[i]))
            ? base.Maximise(values, [.. held.Select((hold, i) => values[i] >= model.Layout.Ceiling(i) ? values[i] : hold)])
            : new(values, optimum.Value, optimum.Reason);
    }

    /// <summary>Reuses the last Hessian while the point has hardly moved, as when a search creeps up to where a mode vanishes.</summary>
    private sealed class Thrifty(SmoothFunction function) : SmoothFunction
    {
        private (double[] Point, double[] Hessian)? last;

        public override int Dimension => function.Dimension;

        public override double Evaluate(ReadOnlySpan<double> point, Span<double> gradient) => function.Evaluate(point, gradient);

        public override void Hessian(ReadOnlySpan<double> point, Span<double> hessian)
        {
            var here = point.ToArray();
            if (last is not var (there, known)
                || here.Where((x, i) => !(Math.Abs(x - there[i]) * Math.Sqrt(1 + Math.Abs(known[(i * Dimension) + i])) < 0.05)).Any())
            {
                last = (here, new double[hessian.Length]);
                function.Hessian(here, last.Value.Hessian);
            }

            last.Value.Hessian.CopyTo(hessian);
        }
    }
}
