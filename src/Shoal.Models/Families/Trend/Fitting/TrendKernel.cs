using Shoal.Models.Inference;
using Shoal.Models.Trend.Restricted;

namespace Shoal.Models.Trend.Fitting;

/// <summary>The Kalman filter's exact likelihoods of a trend model, with the states integrated out, and the fit that they give.</summary>
internal static class TrendKernel
{
    public const string SplitMatters = "The states and their intervals depend on the split.";

    /// <summary>A correlation stops this near a limit, where the covariance is singular.</summary>
    private const double CorrelationMargin = 1e-8;

    public static BlockKernel Of(TrendModel model, bool isRestricted) =>
        new(
            model.Parameters,
            [.. model.Parameters.Select((_, i) => ScaleOf(model, i))],
            isRestricted
                ? [.. RestrictedLikelihood.PartsOf(model).Select(part => new RestrictedPart(model, part))]
                : TrendBlock.Of(model)
        );

    /// <summary>A scale that is free of the data's units. A correlation that n variables share is -1 / (n - 1) at least.</summary>
    public static ClosedScale ScaleOf(TrendModel model, int parameter) =>
        model.Parameters[parameter] switch
        {
            { Support: Support.Variance, Start: var start } => ClosedScale.Variance(start),
            { Support: not Support.Correlation } => ClosedScale.Linear(model.Layout.TypicalStep),
            _ when parameter == model.Layout.ErrorCorrelation => EqualCorrelation(model.Data.Series.Count),
            _ when model.Layout.ProcessForm == ProcessVariance.Unconstrained => ClosedScale.Angle,
            _ => EqualCorrelation(model.Data.Groups.Count),
        };

    /// <summary>The means of generalised least squares at these variances, which are those of maximum likelihood given them.</summary>
    public static double[] WithBestMeans(TrendModel model, double[] values) =>
        new BlockAscent(
            Of(model, isRestricted: false),
            [.. values.Select((value, i) => i < model.Layout.MeanCount ? (double?)null : value)]
        )
            .Climb(values)
            .Values;

    /// <summary>Under REML the trends and states take their errors at the estimated variances, with nothing added for those.</summary>
    public static Fit Describe(TrendModel model, Maximum peak, double level)
    {
        var layout = model.Layout;
        var errors = new BlockErrors(model, peak, level);
        errors.Add(Of(model, isRestricted: false), isHeld: i => model.Form.IsRestricted && i >= layout.MeanCount);
        var entangled = Entangled(model, errors.TradeOffs).ToList();
        if (model.Form.IsRestricted)
        {
            errors.Add(Of(model, isRestricted: true), isHeld: _ => false);
        }

        var fit = errors.ToFit();
        var quantities = fit.Quantities.ToDictionary();
        quantities[TrendQuantities.Growth] = Array.ConvertAll(model.TrendsOf(fit.Estimates), trend =>
            Estimate.Wald(trend.Value, trend.StandardError, level, Link.Log)
        );
        return fit with { Quantities = quantities, Warnings = [.. fit.Warnings, .. entangled] };
    }

    private static ClosedScale EqualCorrelation(int sharers) =>
        ClosedScale.Linear(1, (CorrelationMargin - 1) / (sharers - 1), 1 - CorrelationMargin);

    /// <summary>Warns of a process and an observation variance of which either could be the whole of the noise.</summary>
    private static IEnumerable<Warning> Entangled(TrendModel model, List<(int First, int Second)> tradeOffs)
    {
        var names = tradeOffs
            .Where(pair => model.Layout.IsProcessVariance(pair.First) && !model.Layout.IsProcessVariance(pair.Second))
            .SelectMany(pair => new[] { pair.First, pair.Second })
            .Distinct()
            .Order()
            .Select(parameter => model.Parameters[parameter].Name)
            .ToList();
        if (names.Count > 0)
        {
            yield return new(
                Warning.NotIdentifiable,
                $"The data can hardly separate {Warning.List(names)}: "
                    + "either process or observation error could explain most of the variation. "
                    + $"{SplitMatters} A second series, or standard errors with \"observationVariance\": \"known\", would settle it."
            );
        }
    }
}
