using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Optimisation;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Inference;

/// <summary>
/// The search for a likelihood's highest peak, for every model and every refit. It climbs from the family's starts and
/// restarts; from scattered ones while nothing has converged; and around a peak that has a variance at zero. It keeps
/// every peak that it finds. An instance serves one search on one thread.
/// </summary>
internal sealed class Fitter
{
    /// <summary>A peak further than this below the best is outside any likelihood region that is reported.</summary>
    private const double RivalRange = 4;

    /// <summary>Searches that end this close in log-likelihood have found one peak.</summary>
    private const double SamePeak = 1e-4;

    /// <summary>The Newton decrement at which a trial climb shows how high its peak is, to ten times as much.</summary>
    private const double NearPeak = 1e-4;

    /// <summary>A variance is set to exactly zero unless that costs more than this, which is rounding.</summary>
    private const double ZeroTolerance = 1e-7;

    /// <summary>
    /// Laplace's approximation has false ridges where a mode of the latents vanishes, and a search stalls on them. One
    /// that stalled must be this much higher to displace one that converged.
    /// </summary>
    private const double FalseRidge = 0.5;

    private const int MaxScatteredStarts = 4;
    private const int MaxModeChanges = 8;
    private const int MaxBlockRounds = 3;

    /// <summary>With more variances than this, they are not each tried at zero: the cost would grow as their square.</summary>
    private const int MaxVariancesSwapped = 12;

    private readonly Model model;
    private readonly IReadOnlyList<Parameter> parameters;
    private readonly IReadOnlyList<double?>? asked;
    private readonly double?[] held;
    private readonly Lazy<SmoothFunction?> kernel;

    /// <summary>A held parameter is a constant of the statement, so each set of them is compiled once.</summary>
    private readonly List<(double?[] Held, SmoothFunction Likelihood)> compiled = [];

    private readonly List<IReadOnlyList<double>> tried = [];
    private readonly List<Maximum> peaks = [];
    private readonly KnownPeaks known = new();

    /// <param name="held">By parameter, a value at which to hold it, or null.</param>
    /// <param name="kernel">One of the model's kernels to use, in place of a new one.</param>
    public Fitter(Model model, IReadOnlyList<double?>? held = null, SmoothFunction? kernel = null)
    {
        this.model = model;
        parameters = model.Parameters;
        asked = held;
        this.held = [.. held ?? new double?[parameters.Count]];
        foreach (var integrated in model.IntegratedParameters)
        {
            this.held[integrated] = parameters[integrated].Start;
        }

        this.kernel = new(() => kernel ?? model.CreateKernel(), isThreadSafe: false);
    }

    private Maximum Best =>
        peaks.Aggregate(
            (best, next) => (model.KernelIsExact ? next.Beats(best) : next.Beats(best, FalseRidge)) ? next : best
        );

    /// <summary>The highest peak found.</summary>
    /// <param name="start">Values known to be near it.</param>
    /// <param name="trustsStart">Whether the other starts are then tried only if this one fails.</param>
    public Maximum Maximise(IReadOnlyList<double>? start = null, bool trustsStart = true)
    {
        if (start is not null)
        {
            peaks.Add(Climb(start));
        }

        if (start is null || !trustsStart || Best.Reason != StopReason.Converged)
        {
            Explore();
        }

        return WithRivals(Best);
    }

    /// <summary>The peak above one start. A variance that runs down to its floor is tried at exactly zero.</summary>
    public Maximum Climb(IReadOnlyList<double> start) => Climb(start, modes: null);

    private void Explore()
    {
        if (asked is null && model.MaximiseByKernel() is { } tuned)
        {
            peaks.Add(tuned);
        }
        else
        {
            Try(model.Starts(asked));
        }

        RestartBlocks();
        var restarted = Best;
        Try(model.Restarts(WithRivals(Best)));
        Try(ScatteredStarts().TakeWhile(_ => !model.IsBlank && Best.Reason != StopReason.Converged));
        Try(Neighbours(Best));

        // A new peak of a block kernel has other shared values, given which each block's best may be another.
        for (var round = 1; round < MaxBlockRounds && kernel.Value is BlockKernel && Best != restarted; round++)
        {
            restarted = Best;
            RestartBlocks();
            Try(model.Restarts(WithRivals(Best)));
        }
    }

    private void RestartBlocks()
    {
        if (kernel.Value is BlockKernel blocks && new BlockAscent(blocks, held).RestartBlocks(Best) is { } better)
        {
            peaks.Add(Climb(better));
        }
    }

    /// <summary>Where a Hessian is dear, a climb is finished only if it nears a new peak that may matter.</summary>
    private void Try(IEnumerable<IReadOnlyList<double>> starts)
    {
        foreach (var start in starts.Where(start => !tried.Exists(start.SequenceEqual)))
        {
            tried.Add(start);
            if (
                peaks.Count == 0
                || Best.Reason != StopReason.Converged
                || Likelihood(held, modes: null) is not { IsCostly: true, HasCheapHessian: false } likelihood
            )
            {
                peaks.Add(Climb(start));
                continue;
            }

            var near = Maximiser.Approach(
                likelihood,
                likelihood.ToSearch(start),
                likelihood.Floors,
                likelihood.Ceilings,
                NearPeak
            );
            var isKnown = peaks.Exists(peak => peak.LogLikelihood - near.Value is > -SamePeak and < 10 * NearPeak);
            if (
                !isKnown
                && (
                    near.Value > Best.LogLikelihood - RivalRange
                    || (
                        double.IsFinite(near.Value)
                        && kernel.Value is IMultimodal multimodal
                        && multimodal.FindHigherModes(likelihood.ToNatural(near.Point), everywhere: false)
                    )
                )
            )
            {
                peaks.Add(Climb(likelihood.ToNatural(near.Point), likelihood.Natural.WarmStart));
            }
        }
    }

    /// <summary>The parameters' own starts, and then ever further from them: the same every time, so that a fit depends on its data alone.</summary>
    private IEnumerable<double[]> ScatteredStarts() =>
        from attempt in Enumerable.Range(0, MaxScatteredStarts + 1)
        let random = RandomKey.FromSeed(attempt).Open()
        select parameters.Select(parameter => parameter.Scatter(0.25 * attempt * random.NextNormal())).ToArray();

    /// <summary>
    /// Where the data leave one variance at zero, there is often a peak for each of the others that could explain them.
    /// So each is moved there in turn, with the others away from it; then none is, and then all are.
    /// </summary>
    private IEnumerable<double[]> Neighbours(Maximum peak)
    {
        int[] floored =
        [
            .. Enumerable.Range(0, held.Length).Where(i => held[i] is null && double.IsFinite(parameters[i].Floor())),
        ];
        int[] positive = [.. floored.Where(i => !IsAtZero(i))];
        if (floored.Length < 2 || positive.Length == floored.Length)
        {
            return [];
        }

        int[][] swaps =
            floored.Length > MaxVariancesSwapped
                ?
                [
                    [],
                ]
                : [.. positive.Select(i => new[] { i }), [], .. positive.Length > 0 ? [floored] : Array.Empty<int[]>()];
        return swaps.Select(zeros =>
            parameters
                .Select(
                    (parameter, i) =>
                        zeros.Contains(i) ? parameter.FromSearch(2 * parameter.Floor()).Value
                        : IsAtZero(i) ? parameter.Start
                        : peak.Values[i]
                )
                .ToArray()
        );

        bool IsAtZero(int i) => parameters[i].IsAtZero(peak.Values[i]);
    }

    private Maximum WithRivals(Maximum best) => best with { Rivals = [.. RivalsOf(best)] };

    private IEnumerable<Maximum> RivalsOf(Maximum best)
    {
        var above = best.LogLikelihood;
        foreach (
            var peak in peaks
                .Where(peak => peak.Reason == StopReason.Converged)
                .OrderByDescending(peak => peak.LogLikelihood)
        )
        {
            if (peak.LogLikelihood < above - SamePeak && peak.LogLikelihood > best.LogLikelihood - RivalRange)
            {
                above = peak.LogLikelihood;
                yield return peak;
            }
        }
    }

    /// <param name="modes">Where the latents' modes begin; null for the model's own guesses.</param>
    private Maximum Climb(IReadOnlyList<double> start, double[]? modes)
    {
        var peak = Ascend(start, held, modes);

        // A block kernel's floors are so near zero that only a new best peak is worth settling.
        peak = kernel.Value is BlockKernel && peaks.Count > 0 && !peak.Beats(Best) ? peak : SettleAtZero(peak);

        // The latents can have several modes, and an approximation follows one. A higher one calls for another climb.
        for (var change = 0; change < MaxModeChanges && kernel.Value is IMultimodal multimodal; change++)
        {
            kernel.Value.WarmStart = peak.Modes;
            if (!multimodal.FindHigherModes(peak.Values, everywhere: peak.Reason != StopReason.Converged))
            {
                break;
            }

            var next = SettleAtZero(Ascend(peak.Values, held, kernel.Value.WarmStart));
            peak = double.IsNaN(next.LogLikelihood) ? peak with { Reason = StopReason.NoProgress } : next;
        }

        return peak;
    }

    /// <summary>Holds the variances that are at their floors at zero: all at once if that fits as well, or else ever fewer.</summary>
    private Maximum SettleAtZero(Maximum peak)
    {
        double?[] holds = [.. held];
        while (
            !peak.IsSpike
            && Enumerable
                .Range(0, holds.Length)
                .Where(i => holds[i] is null && parameters[i].IsAtZero(peak.Values[i]))
                .ToArray()
                is [var first, ..] floored
        )
        {
            while (floored.Length > 0 && !TryAtZero(floored))
            {
                floored = floored[..(floored.Length / 2)];
            }

            holds[first] ??= peak.Values[first];
        }

        return peak;

        bool TryAtZero(int[] zeros)
        {
            double?[] trial = [.. holds];
            Array.ForEach(zeros, i => trial[i] = parameters[i].FromSearch(0).Value);
            var atZero = Ascend(peak.Values, trial, peak.Modes);
            if (!(atZero.LogLikelihood >= peak.LogLikelihood - ZeroTolerance))
            {
                return false;
            }

            peak = atZero;
            holds = trial;
            return true;
        }
    }

    private Maximum Ascend(IReadOnlyList<double> start, double?[] holds, double[]? modes)
    {
        if (kernel.Value is BlockKernel blocks)
        {
            return new BlockAscent(blocks, holds).Climb(start);
        }

        var likelihood = Likelihood(holds, modes);

        // Only an exact kernel is the same function in every climb: an approximation depends on the latents' modes.
        var isSameFunction = holds == held && kernel.Value is not null && model.KernelIsExact;
        var optimum = Maximiser.Maximise(
            likelihood,
            likelihood.ToSearch(start),
            likelihood.Floors,
            likelihood.Ceilings,
            isSameFunction ? known : null
        );
        return new(likelihood.ToNatural(optimum.Point), optimum.Value, optimum.Reason)
        {
            Likelihood = likelihood,
            Modes = likelihood.Natural.WarmStart,
        };
    }

    private SearchLikelihood Likelihood(double?[] holds, double[]? modes)
    {
        var natural = kernel.Value ?? compiled.Find(each => each.Held.SequenceEqual(holds)).Likelihood;
        if (natural is null)
        {
            natural = new Recording(model, holds).Likelihood();
            compiled.Add(([.. holds], natural));
        }

        natural.WarmStart = modes;
        return new(model, holds, natural);
    }
}
