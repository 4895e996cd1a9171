using Shoal.Models.Trend.Fitting;
using Shoal.Numerics;

namespace Shoal.Models.Trend.Restricted;

/// <summary>
/// The restricted likelihood of one part of a trend model, a set of blocks that shares no parameter with the rest. The
/// n values are N(X b, V), and the p mean parameters b are integrated out under a flat prior (Humbert et al. 2009):
/// <code>
/// logLik = -[(n - p) log(2 pi) + log|V| + log|X' inverse(V) X| + r' inverse(V) r] / 2
/// </code>
/// A change of one variance costs only the blocks that depend on it. The parts of one model serve one thread.
/// </summary>
internal sealed class RestrictedLikelihood
{
    private readonly double[] values;

    /// <summary>Values by parameter that are no part of the likelihood's state.</summary>
    private readonly double[] scratch;

    private readonly int[] sharedTrends;
    private readonly int meanCount;
    private readonly int[][] users;
    private readonly LeastSquaresSums[] sums;
    private LeastSquaresSums total;

    private RestrictedLikelihood(
        TrendModel model,
        TrendBlock[] blocks,
        HashSet<int> aliased,
        double[] values,
        double[] scratch
    )
    {
        this.values = values;
        this.scratch = scratch;
        var usersOf = blocks
            .Index()
            .SelectMany(
                block => block.Item.Parameters,
                (block, parameter) => (Parameter: parameter, Block: block.Index)
            )
            .Where(use => !aliased.Contains(use.Parameter))
            .ToLookup(use => use.Parameter, use => use.Block);
        int[] parameters = [.. usersOf.Select(use => use.Key).Order()];
        Variables = Array.FindAll(parameters, parameter => !IsMean(parameter));
        users = Array.ConvertAll(Variables, variable => usersOf[variable].ToArray());
        meanCount = parameters.Length - Variables.Length;
        sharedTrends = Array.FindAll(parameters, parameter => IsMean(parameter) && usersOf[parameter].Count() > 1);
        Blocks = Array.ConvertAll(blocks, block => new RestrictedBlock(
            model,
            block,
            Array.FindAll(block.Parameters, IsOwnMean),
            sharedTrends
        ));
        sums = new LeastSquaresSums[blocks.Length];
        ObservationCount = blocks.Sum(block => block.Rows.Length);
        HasKnownErrors = blocks.Any(block => block.Rows.Any(row => row.KnownVariance > 0));

        // Sums of squares about trends near their best lose nothing to cancellation.
        SetAll(Point);
        foreach (var (trend, mean) in sharedTrends.Zip(SharedTrends().Means))
        {
            values[trend] = double.IsFinite(mean) ? mean : 0;
        }

        SetAll(Point);

        bool IsMean(int parameter) => parameter < model.Layout.MeanCount;

        bool IsOwnMean(int parameter) => IsMean(parameter) && usersOf[parameter].Count() == 1;
    }

    /// <summary>The positions among the model's parameters of the part's variances and correlations.</summary>
    public int[] Variables { get; }

    /// <summary>The positions of the trends, two at most, that several blocks share.</summary>
    public int[] SharedTrendPositions => sharedTrends;

    public RestrictedBlock[] Blocks { get; }

    public int ObservationCount { get; }

    /// <summary>n - p.</summary>
    public int DegreesOfFreedom => ObservationCount - meanCount;

    /// <summary>Whether some error is known, so that V has no free overall size.</summary>
    public bool HasKnownErrors { get; }

    /// <summary>The present values of <see cref="Variables"/>.</summary>
    public double[] Point => Array.ConvertAll(Variables, variable => values[variable]);

    /// <summary>r' inverse(V) r.</summary>
    public double SumOfSquares => total.Eliminate(sharedTrends.Length).SumOfSquares;

    public double LogLikelihood =>
        total.Eliminate(sharedTrends.Length) is var (logDeterminant, squares)
            ? (meanCount * Special.HalfLogTwoPi) - (0.5 * (logDeterminant + squares))
            : double.NaN;

    /// <summary>The same with V's overall size s integrated out under the prior 1 / s, but for a constant.</summary>
    public double SizeFreeLogLikelihood =>
        total.Eliminate(sharedTrends.Length) is var (logDeterminant, squares)
            ? -0.5 * (logDeterminant + (DegreesOfFreedom * Math.Log(squares)))
            : double.NaN;

    /// <summary>The order of the arithmetic in changing each variable once.</summary>
    public double SweepCost => users.Sum(blocks => blocks.Sum(block => Blocks[block].Cost));

    /// <summary>The model's parts, in order of their first group.</summary>
    public static RestrictedLikelihood[] PartsOf(TrendModel model)
    {
        var blocks = TrendBlock.Of(model);
        var aliased = AliasedTrends.Of(model);
        double[] values = [.. model.Parameters.Select(parameter => parameter.Start)];
        double[] scratch = [.. values];

        // The blocks that use a parameter join the first that did.
        var parts = new DisjointSets(blocks.Length);
        Dictionary<int, int> firstUser = [];
        foreach (var (index, block) in blocks.Index())
        {
            foreach (var parameter in block.Parameters.Where(parameter => !firstUser.TryAdd(parameter, index)))
            {
                parts.Union(index, firstUser[parameter]);
            }
        }

        return
        [
            .. blocks
                .Index()
                .GroupBy(block => parts.Find(block.Index), block => block.Item)
                .Select(part => new RestrictedLikelihood(model, [.. part], aliased, values, scratch)),
        ];
    }

    public void SetAll(ReadOnlySpan<double> point)
    {
        for (var i = 0; i < Variables.Length; i++)
        {
            values[Variables[i]] = point[i];
        }

        for (var block = 0; block < Blocks.Length; block++)
        {
            sums[block] = Blocks[block].Sum(values);
        }

        AddUp();
    }

    /// <param name="variable">A position in <see cref="Variables"/>.</param>
    public void Set(int variable, double value)
    {
        values[Variables[variable]] = value;
        foreach (var block in users[variable])
        {
            var sum = Blocks[block].Sum(values);
            total = total.Plus(sums[block], times: -1).Plus(sum);
            sums[block] = sum;
        }

        // A running total cannot recover from NaN, nor keep its digits after a wild trial; adding up afresh is cheap
        // beside a change that reaches a fair share of the blocks.
        const int BlocksPerUser = 256;
        if (
            !double.IsFinite(total.LogDeterminant + total.Rr)
            || users[variable].Length * BlocksPerUser >= Blocks.Length
        )
        {
            AddUp();
        }
    }

    /// <summary>The shared trends' means and covariance, given the present variances.</summary>
    public (double[] Means, double[] Covariance) SharedTrends()
    {
        var (move, covariance) = total.SolveTrends(sharedTrends.Length);
        return ([.. sharedTrends.Select((trend, i) => values[trend] + move[i])], covariance);
    }

    /// <summary>The present variances as one of a mixture.</summary>
    /// <param name="sized">Whether to estimate V's overall size, as r' inverse(V) r / (n - p).</param>
    public VarianceDraw Draw(double weight, bool sized)
    {
        var (means, covariance) = SharedTrends();
        return new(weight, Point, sized ? SumOfSquares / DegreesOfFreedom : 1, means, covariance);
    }

    /// <summary>The mean and variance of each of a block's outputs under a draw. </summary>
    public (double[] Means, double[] Variances) Moments(RestrictedBlock block, VarianceDraw draw)
    {
        Load(block.Block, draw, scratch);
        var (means, variances) = block.Moments(scratch, draw.TrendCovariance);
        return (means, Array.ConvertAll(variances, variance => Math.Max(0, variance) * draw.Size));
    }

    /// <summary>Writes a draw's variances and shared trends, as far as a block depends on them, into values by parameter.</summary>
    public void Load(TrendBlock block, VarianceDraw draw, double[] target)
    {
        foreach (var parameter in block.Parameters)
        {
            if (Array.BinarySearch(Variables, parameter) is >= 0 and var variable)
            {
                target[parameter] = draw.Point[variable];
            }
            else if (Array.IndexOf(sharedTrends, parameter) is >= 0 and var trend)
            {
                target[parameter] = draw.SharedTrends[trend];
            }
        }
    }

    private void AddUp()
    {
        total = default;
        foreach (var sum in sums)
        {
            total = total.Plus(sum);
        }
    }
}
