using Shoal.Models.Inference;
using Shoal.Models.Surveys;
using Shoal.Studies.Results;
using Shoal.Studies.Surveys.Reading;
using Shoal.Studies.Uncertainty;

namespace Shoal.Studies.Surveys.Reporting;

/// <summary>
/// The mean abundance of each year's sites given their visits, beside the plain catch that takes detection to be perfect.
/// </summary>
/// <param name="catches">By site, the mean over its visits of the catch per unit of effort; NaN where no visit has an effort.</param>
/// <param name="sizes">By site, the exponential of its offset, such as its area, over the mean of all sites.</param>
internal sealed class YearlyIndex(
    string yearColumn,
    int[] years,
    string[]? regions,
    double[] sizes,
    double[] catches,
    string catchUnit
)
{
    private const string NoYearTerm = "index-without-year";
    private const string Absolute = "index";
    private const string Relative = "relative-index";

    private readonly IGrouping<int, int>[] byYear =
    [
        .. Enumerable.Range(0, years.Length).GroupBy(site => years[site]).OrderBy(year => year.Key),
    ];

    public string[] Quantities =>
        regions is null ? [Absolute, Relative] : [Absolute, Relative, YearlyValue.Distribution];

    private bool HasSizes => sizes.Distinct().Skip(1).Any();

    /// <summary>Null after a fault.</summary>
    public static YearlyIndex? Prepare(IndexSettings settings, SurveyFrame frame)
    {
        var years = frame.Years(settings.Year, settings.At(nameof(settings.Year)));
        var regions = settings.Region is null
            ? null
            : frame.Labels(settings.Region, settings.At(nameof(settings.Region)));
        var volumes = settings.Volume is null
            ? null
            : frame.Table.Require(settings.Volume, settings.At(nameof(settings.Volume)));
        var survey = frame.Survey;
        double[] catches =
        [
            .. survey.Sites.Select(site =>
                Mean(survey.Layout.VisitsTo(site).All.Select(visit => survey.Responses[visit] / Effort(visit)))
            ),
        ];
        var unit = volumes is null ? "visit" : $"{Prose.Number(settings.Per)} of {volumes.Header}";
        var yearColumn = frame.Table.Find(settings.Year) is { IsDate: true } ? $"year({settings.Year})" : settings.Year;
        return years is null ? null : new(yearColumn, years, regions, Sizes(survey), catches, unit);

        double Effort(int visit)
        {
            var effort = volumes is null ? 1 : volumes.Number(frame.VisitRows[visit]) / settings.Per;
            if (effort <= 0)
            {
                volumes!.Fault(frame.VisitRows[visit], "A volume must be above zero. Correct it, or write NA.");
            }

            return effort;
        }
    }

    /// <summary>One of <see cref="Quantities"/>.</summary>
    public YearlyValue[] Of(string quantity, GivenData given) =>
        quantity switch
        {
            Absolute => Values(given),
            Relative => Relatives(given),
            _ => Distribution(given),
        };

    /// <summary>
    /// A warning if abundance cannot differ by year, which draws every year's sites towards one mean.
    /// </summary>
    public IEnumerable<Warning> Doubts(Survey survey)
    {
        var abundance = survey.Processes[0];
        var variables = abundance.Design.Formula.Terms.SelectMany(term => term.Variables);
        return byYear.Length < 2 || variables.Any(StandsForYear)
            ? []
            :
            [
                Warning.Doubt(
                    NoYearTerm,
                    "The abundance formula has no year term, so the index of every year is pulled "
                        + $"towards one mean, and understates any change. Add factor({yearColumn}) to \"abundance\" under "
                        + "\"formulas\"."
                ),
            ];

        // The year under any name: a label for each year, or a number that rises or falls with it.
        bool StandsForYear(string name)
        {
            if (yearColumn.Equals($"year({name})", StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }

            var values = abundance.Data[name];
            if (!byYear.All(year => year.DistinctBy(values.Label).Count() == 1))
            {
                return false;
            }

            int[] firsts = [.. byYear.Select(year => year.First())];
            var rises = firsts.Zip(firsts.Skip(1), (before, after) => values.Numbers![after] > values.Numbers[before]);
            return firsts.DistinctBy(values.Label).Count() == firsts.Length
                && (abundance.Design.IsDiscrete(name) || rises.Distinct().Count() == 1);
        }
    }

    /// <param name="fitted">The survey with the formulas that were fitted, which a selection may have changed.</param>
    public void AddTo(AnalysisResult result, Survey fitted, GivenData given, double level)
    {
        result.Warnings.RemoveAll(warning => warning.Code == NoYearTerm);
        result.Warnings.AddRange(Doubts(fitted));
        Row[] rows =
        [
            .. byYear
                .Zip(Values(given), Relatives(given))
                .Select(each =>
                {
                    var (sites, index, relative) = each;
                    return new Row(
                        sites.Key,
                        sites.Count(),
                        index.Estimate,
                        relative.Estimate,
                        Mean(sites.Select(site => catches[site]))
                    );
                }),
        ];
        result.Add(
            new Fields(
                rows.ToDictionary(
                    row => $"{row.Year}",
                    row => new YearFields(
                        row.Sites,
                        Quantity.Of(row.Index, $"index in {row.Year}", "animals at a site"),
                        Quantity.Of(row.Relative, $"index in {row.Year} over its mean", scale: QuantityScale.Ratio),
                        row.Catch
                    )
                )
            )
        );
        result.Tables.Add(
            ResultTable.Of(
                "index",
                $"The index by year: animals at a site{(HasSizes ? " of average size" : "")}, that relative to the mean of "
                    + $"all years, and the plain catch per {catchUnit}",
                [
                    "year",
                    "sites",
                    .. ResultTable.EstimateColumns,
                    "relative",
                    "relative_se",
                    "relative_lower",
                    "relative_upper",
                    "catch",
                ],
                rows.Select(row => new object?[] { row.Year, row.Sites, row.Index, row.Relative, row.Catch }),
                show: 60
            )
        );
        if (regions is not null)
        {
            result.Tables.Add(
                ResultTable.Of(
                    "distribution",
                    "Each region's share of the year's index",
                    ["year", "region", .. ResultTable.EstimateColumns],
                    Distribution(given).Select(share => new object?[] { share.Year, share.Region, share.Estimate })
                )
            );
        }

        result.Method.Add(
            new(
                "The index is the mean, over a year's sites, of the expected abundance given each site's own visits. The "
                    + "plain catch is the mean over the same sites of their visits' mean catch per unit of effort."
            )
        );
        if (HasSizes)
        {
            result.Method.Add(
                new(
                    "The sites differ in their offset, such as their area, so the index is given for a site of the average "
                        + "size over all years.",
                    ["index = Σ abundance / Σ exp(offset) × the mean of exp(offset) over all sites"]
                )
            );
        }

        if (double.IsFinite(rows[^1].Index.Value))
        {
            Describe(result, rows, level);
        }
    }

    private static double Mean(IEnumerable<double> values) =>
        values.Where(double.IsFinite).DefaultIfEmpty(double.NaN).Average();

    private static double[] Sizes(Survey survey)
    {
        double[] offsets = [.. survey.Sites.Select(survey.Processes[0].Matrix.Offset)];
        var largest = offsets.Max();
        var mean = offsets.Average(offset => Math.Exp(offset - largest));
        return Array.ConvertAll(offsets, offset => Math.Exp(offset - largest) / mean);
    }

    /// <summary>What turns the total of a year's sites into the animals at one of average size.</summary>
    private double Weight(IEnumerable<int> sites) => 1 / sites.Sum(site => sizes[site]);

    private YearlyValue[] Values(GivenData given) =>
        [
            .. given
                .Totals([.. byYear.Select(year => year.ToArray())], measure: 0)
                .Zip(byYear, (total, year) => new YearlyValue(year.Key, total.Times(Weight(year)))),
        ];

    /// <summary>The index over its mean, which the data settle even where they leave its level open.</summary>
    private YearlyValue[] Relatives(GivenData given) =>
        [
            .. given
                .Shares([.. byYear.Select(year => (year.ToArray(), Weight(year), 0))])
                .Zip(byYear, (share, year) => new YearlyValue(year.Key, share.Times(byYear.Length))),
        ];

    /// <summary>Each region's share of the animals at its year's sites.</summary>
    private YearlyValue[] Distribution(GivenData given)
    {
        var groups = byYear
            .SelectMany(year =>
                year.GroupBy(site => regions![site])
                    .OrderBy(region => new Key([region.Key]), Key.Order)
                    .Select(region => (Year: year.Key, Region: region.Key, Sites: region.ToArray()))
            )
            .ToList();
        return
        [
            .. given
                .Shares([.. groups.Select(group => (group.Sites, 1.0, group.Year))])
                .Zip(groups, (share, group) => new YearlyValue(group.Year, share, group.Region)),
        ];
    }

    private void Describe(AnalysisResult result, Row[] rows, double level)
    {
        var last = rows[^1];
        var meanCatch = Mean(rows.Select(row => row.Catch));
        var site = HasSizes ? "a site of average size" : "a site";
        var size = double.IsNaN(last.Index.Lower) ? "" : $"{Prose.Interval(last.Index, level)} animals at {site}, ";
        result.Findings.Insert(
            0,
            $"In {last.Year} the index corrected for detection was {size}"
                + Quantity
                    .Of(
                        last.Relative.Times(100),
                        "",
                        $"of its mean over {Prose.Count(rows.Length, "year")}",
                        QuantityScale.Percent
                    )
                    .Describe(level)
                + $". The plain catch{(HasSizes ? ", which ignores the offset," : "")} "
                + $"was {Prose.Percent(last.Catch / meanCatch)} of its own mean."
        );
        Key[] keys = [.. rows.Select(row => new Key([$"{row.Year}"]))];
        var corrected = new Series(Mark.Line, "Corrected index", [.. rows.Select(row => row.Relative)]);
        var plain = new Series(
            Mark.Points,
            "Plain catch",
            [.. rows.Select(row => Estimate.Bare(row.Catch / meanCatch))]
        );
        result.Figures.Insert(
            0,
            new(
                "index",
                "The index corrected for detection, and the plain catch",
                $"Each is shown relative to its own mean over the years, the index with its {Prose.Percent(level)} interval. The plain "
                    + $"catch is per {catchUnit}.",
                [Plots.Along(null, "Year", "Relative to the mean", keys, corrected, plain) with { Reference = 1 }]
            )
        );
    }

    private sealed record Row(int Year, int Sites, Estimate Index, Estimate Relative, double Catch);

    private sealed record Fields(Dictionary<string, YearFields> Index);

    private sealed record YearFields(int Sites, Quantity Index, Quantity Relative, double Catch);
}
