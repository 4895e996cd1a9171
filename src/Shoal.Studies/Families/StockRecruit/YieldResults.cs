using Shoal.Models.Inference;
using Shoal.Models.Yield;
using Shoal.Studies.Results;

namespace Shoal.Studies.StockRecruit;

/// <summary>Each stock's reference points: fields, a table, a figure and findings.</summary>
internal static class YieldResults
{
    private const int MaxStocksQuoted = 6;

    private static readonly MethodNote Method = new(
        "Reference points are those of the median curve with the covariates at their means, and take the stock and its recruits "
            + "to be in the same units, with recruits counted before any harvest. Sgen is the number of spawners that would rebuild "
            + "to Smsy in one generation without fishing.",
        ["Smsy maximises R(S) − S", "Umsy = 1 − Smsy / R(Smsy)", "R(Sgen) = Smsy"],
        "Holt et al. (2009) for Sgen"
    );

    /// <param name="points">By group.</param>
    public static void AddTo(StockRecruitFit fitted, ReferencePoints[] points, AnalysisResult result)
    {
        var byGroup = Array.ConvertAll(points, Named);
        result.Add(
            fitted.HasGroups
                ? new GroupFields(
                    fitted.Groups.Zip(byGroup).ToDictionary(each => each.First.Label!, each => each.Second)
                )
                : new Fields(byGroup[0])
        );
        result.Tables.Insert(
            0,
            fitted.Table(
                "reference-points",
                $"Reference points in average conditions, with {Prose.Percent(fitted.Fit.Level)} intervals",
                ["quantity", "meaning", .. ResultTable.EstimateColumns],
                g =>
                    byGroup[g]
                        .Select(each =>
                            new object?[]
                            {
                                each.Key,
                                Prose.Capital(each.Value.Label),
                                each.Value.Value,
                                each.Value.StandardError,
                                each.Value.Lower,
                                each.Value.Upper,
                            }
                        ),
                show: 36
            )
        );
        result.Findings.AddRange(
            byGroup
                .Take(MaxStocksQuoted)
                .Select(
                    (named, g) =>
                        (fitted.HasGroups ? $"{fitted.Groups[g].Label}: " : "") + Sentence(named, fitted.Fit.Level)
                )
        );
        if (StocksWhere(each => each.IsZeroInDoubt) is [_, ..] doubtful)
        {
            result.Warnings.Add(ReferencePoints.ZeroInDoubt(Warning.List(doubtful)));
        }

        if (StocksWhere(each => each.IsBarelyAboveZero) is [_, ..] barely)
        {
            result.Warnings.Add(ReferencePoints.BarelyAboveZero(Warning.List(barely)));
        }

        result.Figures.Add(Yields(fitted, points));
        result.Method.Add(Method);

        string[] StocksWhere(Func<ReferencePoints, bool> holds) =>
            [.. fitted.Groups.Where((_, g) => holds(points[g])).Select(group => group.Label ?? "the stock")];
    }

    private static Dictionary<string, Quantity> Named(ReferencePoints points) =>
        new()
        {
            ["productivity"] = Quantity.Of(points.Productivity, "recruits to a spawner when spawners are few"),
            ["capacity"] = Quantity.Of(
                points.Capacity,
                "spawners at which an unfished stock replaces itself",
                "spawners"
            ),
            ["smsy"] = Quantity.Of(points.Smsy, "spawners at maximum sustained yield", "spawners"),
            ["umsy"] = Quantity.Of(
                points.Umsy,
                "harvest rate at maximum sustained yield",
                scale: QuantityScale.Probability
            ),
            ["msy"] = Quantity.Of(points.Msy, "maximum sustained yield"),
            ["sgen"] = Quantity.Of(points.Sgen, "spawners that rebuild to Smsy in one generation", "spawners"),
        };

    private static string Sentence(Dictionary<string, Quantity> points, double level) =>
        points["productivity"].Value <= 1
            ? $"A spawner gives only {points["productivity"].Describe(level)} recruits even when spawners are few, so the stock "
                + "does not replace itself and no harvest can be sustained."
        : !double.IsFinite(points["smsy"].Value + points["smsy"].StandardError)
            ? "The data do not show where density begins to limit the stock, so they give no spawners at maximum sustained yield."
        : $"The sustained yield is greatest with {points["smsy"].Describe(level)} and a harvest rate of "
            + $"{points["umsy"].Describe(level)}. From {points["sgen"].Describe(level)}, the stock would reach that number in one generation.";

    private static Figure Yields(StockRecruitFit fitted, ReferencePoints[] points) =>
        new(
            "yield",
            "Sustained yield",
            $"Recruits less the spawners that they replace, with a {Prose.Percent(fitted.Fit.Level)} band. The point is the maximum "
                + "sustained yield. Below the dashed line the stock does not replace itself.",
            [
                .. fitted.Groups.Select(
                    (group, g) =>
                        new Panel(
                            group.Label,
                            new("Spawners"),
                            new("Yield"),
                            [
                                Layer.Of(
                                    Mark.Line,
                                    "Yield",
                                    fitted.Curve(g).Select(point => (point.Stock, Less(point.Response, point.Stock)))
                                ),
                                Layer.Of(
                                    Mark.Points,
                                    "Maximum",
                                    points[g].Smsy.Value is > 0 and < double.PositiveInfinity
                                        ? [(points[g].Smsy.Value, points[g].Msy.Value)]
                                        : Array.Empty<(double, double)>()
                                ),
                            ]
                        )
                        {
                            Reference = 0,
                        }
                ),
            ]
        );

    private static Estimate Less(Estimate recruits, double spawners) =>
        new(recruits.Value - spawners, recruits.StandardError, recruits.Lower - spawners, recruits.Upper - spawners);

    private sealed record Fields(Dictionary<string, Quantity> ReferencePoints);

    private sealed record GroupFields(Dictionary<string, Dictionary<string, Quantity>> ReferencePoints);
}
