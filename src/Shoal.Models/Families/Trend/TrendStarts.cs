using Shoal.Models.Inference;
using Shoal.Models.Trend.Drivers;
using Shoal.Numerics.Randomness;

namespace Shoal.Models.Trend;

/// <summary>
/// Where the <see cref="Fitter"/> sets out from. The likelihood often has one peak for each variance that could explain
/// the data alone, and the fewer the data the more peaks.
/// </summary>
internal static class TrendStarts
{
    /// <summary>With no more observations than this, further starts cost little, and further peaks are common.</summary>
    public const int FewObservations = 400;

    /// <summary>With more variances than this, they are not each flipped.</summary>
    private const int MaxFlipped = 24;

    /// <summary>A likelihood is rugged with no more observations than this for each variance.</summary>
    private const int RuggedObservations = 30;

    private const int ScatteredStarts = 12;

    /// <summary>A variance that is this share of its start is as good as zero to the Kalman filter.</summary>
    private const double Negligible = 1e-6;

    /// <summary>The same for Laplace's approximation, which must leave the states a density.</summary>
    private const double Slight = 1e-4;

    /// <param name="isProfile">Whether parameters are held, in which case the search is one of many.</param>
    public static IEnumerable<double[]> First(TrendModel model, bool isProfile)
    {
        if (!model.Form.HasKernel)
        {
            return [new RestrictedPosterior(model).PeakWithMeans()];
        }

        // Where the blocks share nothing, the other splits are left to each block.
        var observations = model.Observed.Count;
        var isRugged = !isProfile && !model.Form.IsRestricted && IsRugged(model, Variances(model), observations);
        return Splits(model, observations)
            .Take(SharesParameter(model) ? int.MaxValue : 1)
            .Concat(Enumerable.Range(0, isRugged ? ScatteredStarts : 0).Select(start => Scattered(model, start)))
            .Select(valueOf => Values(model, valueOf));
    }

    /// <summary>The neighbours of a peak.</summary>
    public static IEnumerable<double[]> Beside(TrendModel model, double[] peak) =>
        (
            !model.Form.HasKernel ? SplitsOfPeak(model, peak)
            : !model.Form.IsRestricted && IsSmall(model, Variances(model), model.Observed.Count)
                ? Flips(model, position => peak[position], Variances(model))
            : []
        ).Select(valueOf => Values(model, valueOf));

    /// <summary>The splits; where the data are few, each variance in turn near zero; and the correlations eased off their bounds.</summary>
    public static IEnumerable<Func<int, double>> OfBlock(TrendModel model, int[] own, double[] best, int observations)
    {
        const double Easing = 0.8;
        return
        [
            .. Splits(model, observations).Skip(SharesParameter(model) ? 0 : 1),
            .. IsRugged(model, own, observations)
                ? Flips(model, position => model.Parameters[position].Start, own)
                : [],
            .. own.Any(IsCorrelation) ? [Eased] : Array.Empty<Func<int, double>>(),
        ];

        bool IsCorrelation(int position) => model.Parameters[position].Support == Support.Correlation;

        double Eased(int position) => best[position] * (IsCorrelation(position) ? Easing : 1);
    }

    private static double[] Values(TrendModel model, Func<int, double> valueOf) =>
        [.. Enumerable.Range(0, model.Parameters.Count).Select(valueOf)];

    private static int[] Variances(TrendModel model) =>
        [.. Enumerable.Range(0, model.Parameters.Count).Skip(model.Layout.MeanCount)];

    /// <summary>Whether the kernel has several blocks that depend on one parameter.</summary>
    private static bool SharesParameter(TrendModel model) =>
        !model.Form.IsRestricted && model.Layout.IsDiagonal && model.Layout.SharesParameter;

    /// <summary>The splits alone suffice for one series' two variances.</summary>
    private static bool IsSmall(TrendModel model, int[] variables, int observations) =>
        variables.Length > (model.Data.Series.Count > 1 ? 1 : 2)
        && variables.Length <= MaxFlipped
        && observations <= FewObservations;

    private static bool IsRugged(TrendModel model, int[] variables, int observations) =>
        IsSmall(model, variables, observations) && observations <= RuggedObservations * variables.Length;

    /// <summary>Both kinds of variance matter, or mostly one. With many data, too small an observation variance is a long way off.</summary>
    private static Func<int, double>[] Splits(TrendModel model, int observations)
    {
        return [Split(1, 1), Split(3, observations <= FewObservations ? 0.03 : 0.5), Split(Negligible, 1.5)];

        Func<int, double> Split(double process, double observation) =>
            position =>
                model.Parameters[position].Start
                * (
                    position < model.Layout.MeanCount ? 1
                    : model.Layout.IsProcessVariance(position) ? process
                    : observation
                );
    }

    /// <summary>The peak with next to no process error; the data's own moments; and the peak with next to no observation error.</summary>
    private static IEnumerable<Func<int, double>> SplitsOfPeak(TrendModel model, double[] peak)
    {
        var layout = model.Layout;
        Func<int, double>[] starts =
        [
            i => layout.IsProcessVariance(i) ? Slight * Start(i) : peak[i],
            Start,
            i =>
                i == layout.LogSize ? Start(i) - (Math.Log(Slight) / 2)
                : layout.ObservationErrors.Contains(i) ? Math.Sqrt(Slight) * Start(i)
                : layout.IsProcessVariance(i) ? 3 * Start(i)
                : peak[i],
        ];
        return starts.Take(
            model.Observed.Count > FewObservations ? 1
            : layout.ObservationErrors.Count == 0 ? 2
            : 3
        );

        double Start(int i) => model.Parameters[i].Start;
    }

    /// <summary>One of a fixed set of starts that move every variance and correlation at once.</summary>
    private static Func<int, double> Scattered(TrendModel model, int start) =>
        position =>
        {
            var parameter = model.Parameters[position];
            var share = RandomKey.FromSeed(start).For(position).Open().NextDouble();
            return parameter.Support switch
            {
                Support.Variance => parameter.Start * Math.Exp(2.5 - (9 * share * share)),
                Support.Correlation => Math.Tanh((8 * share) - 4),
                _ => parameter.Start,
            };
        };

    /// <summary>Each variance in turn moved to zero or away from it, and each correlation to the other sign.</summary>
    private static IEnumerable<Func<int, double>> Flips(TrendModel model, Func<int, double> around, int[] variables) =>
        from chosen in variables
        let start = model.Parameters[chosen].Start
        let flipped = model.Parameters[chosen].Support == Support.Correlation
            ? (around(chosen) == 0 ? 0.9 : -around(chosen))
            : start * (around(chosen) < Negligible * start ? 1 : Negligible)
        select (Func<int, double>)(position => position == chosen ? flipped : around(position));
}
