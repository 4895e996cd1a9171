using System.Runtime.InteropServices;
using MathNet.Numerics.LinearAlgebra;
using Shoal.Numerics.Algebra;
using Shoal.Numerics.Optimisation;

namespace Shoal.Models.Inference;

/// <summary>
/// The <see cref="DeltaMethod"/> for a <see cref="BlockKernel"/>, with the observed Hessian inverted block by block. An
/// output's variance is the sum of three: what it would be with the searched parameters known; what the block's own add,
/// given the shared ones; and what those add. A parameter at a bound has no error, and the others' are conditional on it.
/// </summary>
internal sealed class BlockErrors(Model model, Maximum maximum, double level)
{
    /// <summary>The covariance matrix grows with the square of the parameters, so past this many it is not kept.</summary>
    private const int MaxForCovariance = 400;

    /// <summary>A central difference over this step, on a search scale, is good to about eight digits.</summary>
    private const double SlopeStep = 1e-4;

    /// <summary>A variance within this many standard errors of zero is not significant in a one-sided test at 5%.</summary>
    private const double Weak = 1.645;

    /// <summary>Estimates with a correlation below this trade off.</summary>
    private const double TradeOff = -0.5;

    private readonly int count = model.Parameters.Count;
    private readonly Estimate[] estimates = Array.ConvertAll(maximum.Values, Estimate.Bare);
    private readonly Dictionary<string, List<Estimate>> quantities = [];
    private readonly SortedSet<int> confounded = [];
    private readonly double[] covariance = new double[
        model.Parameters.Count <= MaxForCovariance ? model.Parameters.Count * model.Parameters.Count : 0
    ];

    private bool isMaximum = true;

    /// <summary>The pairs of variances, in order, that trade off so freely that either could be zero.</summary>
    public List<(int First, int Second)> TradeOffs { get; } = [];

    /// <summary>Takes the errors of a kernel's free parameters, and of all that it reports.</summary>
    /// <param name="isHeld">Whether a parameter is taken as known.</param>
    public void Add(BlockKernel kernel, Func<int, bool> isHeld)
    {
        var split = new BlockSplit(
            kernel,
            [.. maximum.Values.Select((value, i) => isHeld(i) || IsAtBound(i) ? value : (double?)null)]
        );
        maximum.Values.CopyTo(split.Values, 0);
        var hessian = new double[split.Shared.Length * split.Shared.Length];
        var curvatures = Array.ConvertAll(split.Parts, part =>
            BlockProfile.AddCurvature(split, part, part.Own, hessian)
        );
        var shared = Information.FromHessian(hessian, split.Shared.Length);
        confounded.UnionWith(shared.Confounded.Select(place => split.Shared[place]));

        // Beside a correlation at its limit others have no effect, and rounding decides how the likelihood curves along them.
        isMaximum &=
            (shared.IsMaximum && curvatures.All(each => each?.Own.IsMaximum != false))
            || Enumerable.Range(0, count).Any(i => model.Parameters[i].Support == Support.Correlation && IsAtBound(i));

        var bySharedParameter = Array.ConvertAll(split.Shared, _ => new double[covariance.Length == 0 ? 0 : count]);
        foreach (var (part, curvature) in split.Parts.Zip(curvatures))
        {
            var sharedSlopes = Array.ConvertAll(part.Shared, parameter => Slopes(split, part, parameter));
            var ownSlopes = Array.ConvertAll(part.Own, parameter => Slopes(split, part, parameter));
            var saved = split.Save(part);
            split.Evaluate(part);
            split.Restore(part, saved);
            var isExact =
                maximum.Reason == StopReason.InvalidStart
                || (
                    split.HasSpike(part.Block.Parameters.Where(each => !isHeld(each)), split.Slopes)
                    && part.Block.IsDeterministic(IsAtBound)
                );
            var centres = part.Block.Outputs(split.Values);
            var spread = part.Block.Spread(split.Values, part.Solved);
            if (curvature is var (own, response))
            {
                spread.Add(ownSlopes, own, hidesFlat: false);
                confounded.UnionWith(own.Confounded.Select(place => part.Own[place]));
                foreach (var (i, slopes) in sharedSlopes.Index())
                {
                    Vectors.AddMultiple(slopes, 1, spread.Combine(ownSlopes, j => response[j, i]));
                }
            }

            KeepCovariance(part, spread, sharedSlopes, bySharedParameter);
            spread.Add(sharedSlopes, (i, j) => shared.Covariance[part.Places[i], part.Places[j]]);
            Record(part, centres, spread, isExact);
        }

        AddSharedCovariance(bySharedParameter, shared.Covariance);

        bool IsAtBound(int i) =>
            model.Parameters[i].IsAtZero(maximum.Values[i]) || kernel.Scales[i].IsAtBound(maximum.Values[i]);
    }

    public Fit ToFit() =>
        new()
        {
            Values = maximum.Values,
            Estimates = estimates,
            LogLikelihood = maximum.LogLikelihood,
            ObservationCount = model.ObservationCount,
            Level = level,
            Covariance = covariance,
            Quantities = quantities.ToDictionary(each => each.Key, each => each.Value.ToArray()),
            Warnings = [.. FitWarnings.For(model, maximum, confounded, isMaximum), .. model.Diagnose(maximum.Values)],
        };

    /// <summary>The derivatives of a block's outputs by one parameter, with the solved ones following.</summary>
    private static double[] Slopes(BlockSplit split, BlockPart part, int parameter)
    {
        var scale = split.Kernel.Scales[parameter];
        var saved = split.Save(part);
        var centre = scale.ToSearch(split.Values[parameter]);
        var low = Math.Max(centre - SlopeStep, scale.Lower);
        var high = Math.Min(centre + SlopeStep, scale.Upper);
        return [.. At(high).Zip(At(low), (above, below) => (above - below) / (high - low))];

        double[] At(double x)
        {
            split.Values[parameter] = scale.FromSearch(x).Value;
            part.Block.Evaluate(split.Values, part.Solved, gradient: []);
            var outputs = part.Block.Outputs(split.Values);
            split.Restore(part, saved);
            return outputs;
        }
    }

    /// <summary>Adds the block's covariance given the shared parameters, and notes how its parameters move with those.</summary>
    private void KeepCovariance(
        BlockPart part,
        OutputSpread spread,
        double[][] sharedSlopes,
        double[][] bySharedParameter
    )
    {
        var parameters = covariance.Length == 0 ? [] : part.Block.Parameters;
        for (var i = 0; i < parameters.Length; i++)
        {
            for (var j = 0; j < parameters.Length; j++)
            {
                covariance[(parameters[i] * count) + parameters[j]] += spread.Covariance(i, j);
            }

            for (var shared = 0; shared < sharedSlopes.Length; shared++)
            {
                bySharedParameter[part.Places[shared]][parameters[i]] = sharedSlopes[shared][i];
            }
        }
    }

    private void AddSharedCovariance(double[][] bySharedParameter, Matrix<double> shared)
    {
        foreach (var (left, right, entry) in covariance.Length == 0 ? [] : shared.EnumerateIndexed())
        {
            for (var row = 0; row < count; row++)
            {
                var weight = bySharedParameter[left][row] * entry;
                Vectors.AddMultiple(covariance.AsSpan(row * count, count), weight, bySharedParameter[right]);
            }
        }
    }

    private void Record(BlockPart part, double[] centres, OutputSpread spread, bool isExact)
    {
        List<(int Parameter, int Output)> weak = [];
        foreach (var parameter in part.Solved.Concat(part.Own).Concat(part.Shared).Order())
        {
            var output = Array.BinarySearch(part.Block.Parameters, parameter);
            var value = maximum.Values[parameter];
            if (spread.Hidden.Contains(output))
            {
                confounded.Add(parameter);
                estimates[parameter] = Estimate.Bare(double.NaN);
            }
            else if (isExact || confounded.Contains(parameter))
            {
                estimates[parameter] = Estimate.Bare(value);
            }
            else
            {
                estimates[parameter] = model.Parameters[parameter].Interval(value, Error(output), level);
                if (model.Parameters[parameter].Support == Support.Variance && value < Weak * Error(output))
                {
                    weak.Add((parameter, output));
                }
            }
        }

        TradeOffs.AddRange(
            from first in weak
            from second in weak
            where first.Output < second.Output
            where spread.Covariance(first.Output, second.Output) < TradeOff * Error(first.Output) * Error(second.Output)
            select (first.Parameter, second.Parameter)
        );

        var criticalValue = Estimate.Reach(level);
        foreach (var (quantity, index, output) in part.Block.Reported)
        {
            var centre = spread.Hidden.Contains(output) ? double.NaN : centres[output];
            var error = isExact || double.IsNaN(centre) ? double.NaN : Error(output);
            var entries = CollectionsMarshal.GetValueRefOrAddDefault(quantities, quantity, out _) ??= [];
            CollectionsMarshal.SetCount(entries, Math.Max(entries.Count, index + 1));
            entries[index] = new(centre, error, centre - (criticalValue * error), centre + (criticalValue * error));
        }

        double Error(int output) => Math.Sqrt(Math.Max(0, spread.Variances[output]));
    }
}
