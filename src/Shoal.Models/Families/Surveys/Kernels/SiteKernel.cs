using System.Runtime.CompilerServices;
using Shoal.Models.Surveys.Laws;
using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Simd;

namespace Shoal.Models.Surveys.Kernels;

/// <summary>What the data say about each site, at given values of the parameters.</summary>
/// <param name="LogLikelihoods">By site.</param>
/// <param name="Means">By season and then measure, the mean of the state given the site's responses.</param>
/// <param name="Variances">Likewise, its variance.</param>
internal sealed record SiteStates(double[] LogLikelihoods, double[] Means, double[] Variances)
{
    /// <summary>The largest probability that any site has of being at the bound of a truncated sum.</summary>
    public double ShareAtBound { get; set; }

    /// <summary>All zero.</summary>
    public static SiteStates For(SurveyModel model)
    {
        var length = model.Survey.Layout.SeasonCount * model.Measures.Count;
        return new(new double[model.Survey.Layout.SiteCount], new double[length], new double[length]);
    }

    /// <summary>Writes consecutive states' moments.</summary>
    public void Record(int first, Moments[] states)
    {
        for (var i = 0; i < states.Length; i++)
        {
            Means[first + i] = states[i].Mean;
            Variances[first + i] = states[i].Variance;
        }
    }
}

/// <summary>The log-likelihood of a survey model, with its exact gradient and Hessian.</summary>
internal abstract class SiteKernel : SmoothFunction
{
    public override bool HasExactHessian => true;

    public override bool HasCheapHessian => true;

    public abstract SiteStates Condition(ReadOnlySpan<double> values);
}

/// <summary>
/// Takes sites a block at a time, one in each lane. Derivatives follow Louis (1982): given the responses, the gradient is the mean of the
/// score that the state would give if it were known, and the Hessian is the mean of that score's slope plus the score's covariance.
/// </summary>
internal abstract class SiteKernel<T> : SiteKernel
    where T : unmanaged, ILanes<T>
{
    private readonly SurveyModel model;
    private readonly int[] sites;

    /// <summary>The mask of the first block's lanes that are not repeats.</summary>
    private readonly Aligned<T> isReal = new(1);
    private readonly double[] swept;
    private readonly Aligned<T> values;
    private readonly Aligned<T> sums;

    /// <summary>
    /// A Newton search asks for the Hessian after each value, and the two share most of the work. So they are computed
    /// together at first, and always once it has been asked for.
    /// </summary>
    private bool? anticipatesHessian;

    /// <param name="work">Orders the sites, so that those which share a block take about equally long.</param>
    protected SiteKernel(SurveyModel model, Func<int, long> work)
    {
        int[] ordered = [.. model.Survey.Sites];
        Array.Sort(ordered.Select(work).ToArray(), ordered);
        this.model = model;
        Dimension = model.ParameterCount;
        var spareLanes = (T.Count - (ordered.Length % T.Count)) % T.Count;
        for (var lane = spareLanes; lane < T.Count; lane++)
        {
            isReal[0].SetMask(lane, true);
        }

        sites = [.. Enumerable.Repeat(ordered[0], spareLanes), .. ordered];
        swept = new double[Dimension];
        values = new(Dimension);
        sums = new(1 + Dimension + (Dimension * Dimension));
    }

    public sealed override int Dimension { get; }

    /// <summary>The site in each lane of each block. The first block is filled up with repeats, whose sums are discarded.</summary>
    protected ReadOnlySpan<int> Sites => sites;

    protected int BlockCount => sites.Length / T.Count;

    protected ReadOnlySpan<T> Values
    {
        [MethodImpl(Compile.Inline)]
        get => values.Span;
    }

    /// <summary>Whether this pass wants the Hessian.</summary>
    protected bool WantsHessian { get; private set; }

    /// <summary>Where this pass wants the states written, if it does.</summary>
    protected SiteStates? States { get; private set; }

    protected Derivatives<T> Sums
    {
        [MethodImpl(Compile.Inline)]
        get => new(sums.Span.Slice(1, Dimension), sums.Span[(1 + Dimension)..]);
    }

    public override double Evaluate(ReadOnlySpan<double> point, Span<double> gradient)
    {
        Sweep(point, anticipatesHessian ?? true, states: null);
        anticipatesHessian ??= false;
        for (var i = 0; i < Dimension; i++)
        {
            gradient[i] = Lanes.Sum(sums[1 + i]);
        }

        return Lanes.Sum(sums[0]);
    }

    [MethodImpl(Compile.Kernel)]
    public override void Hessian(ReadOnlySpan<double> point, Span<double> hessian)
    {
        anticipatesHessian = true;
        if (!WantsHessian || !point.SequenceEqual(swept))
        {
            Sweep(point, wantsHessian: true, states: null);
        }

        for (var i = 0; i < Dimension; i++)
        {
            for (var j = 0; j <= i; j++)
            {
                hessian[(i * Dimension) + j] = hessian[(j * Dimension) + i] = Lanes.Sum(
                    sums[1 + ((i + 1) * Dimension) + j]
                );
            }
        }
    }

    public override SiteStates Condition(ReadOnlySpan<double> values)
    {
        var states = SiteStates.For(model);
        Sweep(values, wantsHessian: false, states);
        return states;
    }

    /// <summary>Does whatever all blocks share, once for each point.</summary>
    protected virtual void Prepare(ReadOnlySpan<double> point) { }

    /// <summary>The log-likelihood of each site in a block. Adds its derivatives to <see cref="Sums"/>.</summary>
    protected abstract T Add(int block);

    /// <summary>A number for each site, in its lane, by block and then period.</summary>
    protected Aligned<T> Pack(Func<int, int, double> ofSiteAndPeriod, int periods = 1)
    {
        var packed = new Aligned<T>(BlockCount * periods, isPinned: false);
        for (var i = 0; i < sites.Length; i++)
        {
            for (var period = 0; period < periods; period++)
            {
                packed[(i / T.Count * periods) + period].Lane(i % T.Count) = ofSiteAndPeriod(sites[i], period);
            }
        }

        return packed;
    }

    protected void Record(int block, int period, int measure, T mean, T variance)
    {
        for (var lane = 0; lane < T.Count; lane++)
        {
            if (model.Survey.Layout.Seasons(sites[(block * T.Count) + lane]) is var seasons && period < seasons.Count)
            {
                var at = ((seasons.First + period) * model.Measures.Count) + measure;
                States!.Means[at] = mean.Lane(lane);
                States.Variances[at] = variance.Lane(lane);
            }
        }
    }

    [MethodImpl(Compile.Kernel)]
    private void Sweep(ReadOnlySpan<double> point, bool wantsHessian, SiteStates? states)
    {
        WantsHessian = wantsHessian;
        States = states;
        for (var i = 0; i < Dimension; i++)
        {
            values[i] = swept[i] = point[i];
        }

        Prepare(point);
        var wanted = wantsHessian ? sums.Span : sums.Span[..(1 + Dimension)];
        wanted.Clear();
        for (var block = 0; block < BlockCount; block++)
        {
            var logLikelihood = Add(block);
            wanted[0] += logLikelihood;
            for (var i = 0; block == 0 && i < wanted.Length; i++)
            {
                wanted[i] &= isReal[0];
            }

            for (var lane = 0; states is not null && lane < T.Count; lane++)
            {
                states.LogLikelihoods[sites[(block * T.Count) + lane]] = logLikelihood.Lane(lane);
            }
        }
    }
}
