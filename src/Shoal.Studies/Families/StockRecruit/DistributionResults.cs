using Shoal.Models.Inference;
using Shoal.Models.StockRecruit;
using Shoal.Studies.Analyses;
using Shoal.Studies.Results;
using Shoal.Studies.Tables;
using Shoal.Studies.Uncertainty;

namespace Shoal.Studies.StockRecruit;

/// <summary>Compares the stock's distribution over regions with that of its response, such as December's with April's.</summary>
internal sealed class DistributionResults(
    string[] regions,
    int[] years,
    (Spread Stock, Spread Response)[] spreads,
    double level
)
{
    private const string Unmatched = "regions-unmatched";

    private readonly SpatialOverlap overlap = new(spreads, level);

    public static async Task AddAsync(
        StockRecruitSettings settings,
        Series stock,
        Series response,
        IWork work,
        AnalysisResult result
    )
    {
        // The two sources may spell a region in different letter case; the stock's spelling stands.
        Dictionary<string, string> spellings = [];
        var before = Index(await stock.DistributionAsync(work), 0);
        var after = Index(await response.DistributionAsync(work), settings.Lag);
        var first = before.Keys.Select(key => key.Region).ToHashSet();
        var second = after.Keys.Select(key => key.Region).ToHashSet();
        string[] regions = [.. first.Intersect(second).Order(StringComparer.Ordinal)];
        if (first.Union(second).Except(regions).Order(StringComparer.Ordinal).ToList() is [_, ..] alone)
        {
            result.Warnings.Add(
                new(
                    Unmatched,
                    $"Only one of the stock and the response has: {Warning.List(alone)}. Shares are taken over "
                        + "the regions that both have. Check that they are spelt alike."
                )
            );
        }

        int[] common =
        [
            .. before
                .Keys.Select(key => key.Year)
                .Intersect(after.Keys.Select(key => key.Year))
                .Where(settings.Years.Contains)
                .Order(),
        ];
        int[] years = [.. common.Where(year => IsComplete(before, year) && IsComplete(after, year))];
        Account(stock.Regions, 0);
        Account(response.Regions, settings.Lag);
        if (regions.Length < 2 || years.Length < 2)
        {
            result.Add(new Fields(null));
            result.Warnings.Add(
                new(
                    Unmatched,
                    "The spatial distributions are not compared: that takes two regions and two years that "
                        + "the stock and the response both cover."
                )
            );
            return;
        }

        if (common.Except(years).Select(year => $"{year}").ToList() is [_, ..] dropped)
        {
            result.Warnings.Add(
                new(
                    Warning.RowsDropped,
                    "Left out of the comparison of distributions, for a missing region or no fish "
                        + $"at all: the stock of {Warning.List(dropped)}."
                )
            );
        }

        var report = new DistributionResults(
            regions,
            years,
            [.. years.Select(year => (SpreadOf(stock, before, year), SpreadOf(response, after, year)))],
            settings.Level
        );
        report.AddTo(
            await work.OnceAsync("overlap-test", _ =>
                report.overlap.PermutationTest(work.Random.For("overlap").Open())
            ),
            result
        );

        Dictionary<(int Year, string Region), Estimate> Index(IEnumerable<YearlyValue> values, int lag) =>
            values.ToDictionary(each => (each.Year - lag, Spell(each.Region!)), each => each.Estimate);

        string Spell(string region) =>
            spellings.TryAdd(Labels.Key(region), region) ? region : spellings[Labels.Key(region)];

        void Account(YearlyTable? read, int lag)
        {
            if (read is var (table, values))
            {
                var used = values.Where(each =>
                    years.Contains(each.Value.Year - lag) && regions.Contains(Spell(each.Value.Region!))
                );
                var rest = table.RowCount - used.Sum(each => each.Rows);
                result.Account(table, new RowsLeftOut("outside the years and regions that are compared", rest));
            }
        }

        bool IsComplete(Dictionary<(int, string), Estimate> values, int year) =>
            regions.Sum(region => values.GetValueOrDefault((year, region))?.Value ?? double.NaN) > 0;

        Spread SpreadOf(Series series, Dictionary<(int, string), Estimate> values, int year)
        {
            double[] sizes = [.. regions.Select(region => values[(year, region)].Value)];
            double[] errors = [.. regions.Select(region => values[(year, region)].StandardError)];
            var total = sizes.Sum();
            return series.Regions is null
                ? new([.. sizes.Select(share => share / total)], [.. errors.Select(error => error / total)])
                : Spread.FromAbundances(sizes, errors);
        }
    }

    private void AddTo(double pValue, AnalysisResult result)
    {
        var shifts = regions.Select((region, r) => (Region: region, Estimate: overlap.Shift(r))).ToList();
        result.Add(
            new Fields(
                new(
                    years,
                    Quantity.Of(overlap.Mean, "mean overlap"),
                    overlap.Unrelated,
                    pValue,
                    shifts.ToDictionary(
                        each => each.Region,
                        each => Quantity.Of(each.Estimate, $"change in the share of {each.Region}")
                    )
                )
            )
        );
        var gain = shifts.MaxBy(each => each.Estimate.Value);
        result.Findings.Add(
            $"The two spatial distributions overlap by {Prose.Interval(overlap.Mean, level)} on average, where 1 is "
                + $"identical. Unrelated years overlap by {Prose.Number(overlap.Unrelated)}, so the stock's distribution "
                + $"{(pValue < 1 - level ? "helps" : "is not shown")} to predict that of its own response (p = {Prose.Number(pValue, 2)}). "
                + $"The share that grows most is that of {gain.Region}, by {Prose.Interval(gain.Estimate, level)}."
        );
        result.Tables.Add(
            ResultTable.Of(
                "overlap",
                "The overlap of the two distributions",
                ["year", .. ResultTable.EstimateColumns],
                years.Zip(overlap.ByYear, (year, estimate) => new object?[] { year, estimate })
            )
        );
        result.Tables.Add(
            ResultTable.Of(
                "shares",
                "Each region's share of the stock and of the response",
                ["year", "region", "stock_share", "stock_se", "response_share", "response_se"],
                spreads.SelectMany(
                    (spread, t) =>
                        regions.Select(
                            (region, r) =>
                                new object?[]
                                {
                                    years[t],
                                    region,
                                    spread.Stock.Shares[r],
                                    spread.Stock.Errors[r],
                                    spread.Response.Shares[r],
                                    spread.Response.Errors[r],
                                }
                        )
                )
            )
        );
        result.Figures.Add(Draw());
        result.Method.Add(
            new(
                "Spatial distributions are compared by Schoener's overlap, over the regions that both cover. The p-value is the share of "
                    + "10,000 pairings of the years, the true one among them, whose mean overlap is at least the true one's. "
                    + "Sampling error lowers an overlap.",
                ["overlap = Σ min(stock's share, response's share)"],
                "Schoener (1968)"
            )
        );
    }

    private Figure Draw()
    {
        var positions = Enumerable.Range(0, regions.Length).ToList();
        var yearly = Layer.Of(Mark.Points, null, years.Select(year => (double)year).Zip(overlap.ByYear));
        return new(
            "distribution",
            "Where the stock and the response were",
            $"Each region's mean share, and each year's overlap, with {Prose.Percent(level)} intervals. "
                + "The dashed line is the overlap of unrelated years.",
            [
                new(
                    "Mean share",
                    new("Share of the total"),
                    new("") { Categories = regions },
                    [
                        Layer.Of(Mark.Points, "Stock", positions.Select(r => ((double)r, overlap.StockShare(r)))),
                        Layer.Of(Mark.Points, "Response", positions.Select(r => ((double)r, overlap.ResponseShare(r)))),
                    ]
                ),
                new("Overlap", new("Year of the stock"), new("Overlap"), [yearly]) { Reference = overlap.Unrelated },
            ]
        );
    }

    private sealed record Fields(Compared? Distribution);

    private sealed record Compared(
        IReadOnlyList<int> Years,
        Quantity Overlap,
        double UnrelatedOverlap,
        double PValue,
        Dictionary<string, Quantity> Shift
    );
}
