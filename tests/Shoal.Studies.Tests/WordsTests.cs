using Shoal.Models.Inference;
using Shoal.Studies.Results;

namespace Shoal.Studies.Tests;

public class WordsTests
{
    private const string Counts =
        "year,value\n2001,90\n2002,84\n2003,70\n2004,69\n2005,55\n2006,52\n2007,41\n2008,40\n2009,31\n";

    private const string Plain = """
        { "tables": { "counts": { "file": "counts.csv" } },
          "analyses": { "first-look": { "kind": "trend", "data": "counts" }, "second": { "extends": "first-look" } } }
        """;

    private const string Worded = """
        { "title": "Alder Creek", "note": "Weir counts.", "documents": false,
          "tables": { "counts": { "file": "counts.csv", "labels": { "Value": { "name": "spawners", "unit": "fish" } } } },
          "analyses": { "first-look": { "kind": "trend", "data": "counts", "title": "All years", "primary": false },
                        "second": { "extends": "first-look" } } }
        """;

    [Fact]
    public async Task Words_change_no_digest_and_store_no_new_step()
    {
        var (plain, worded) = (
            TestStudy.Of(Plain, ("counts.csv", Counts)),
            TestStudy.Of(Worded, ("counts.csv", Counts))
        );
        var (before, after) = (
            Manifest.Of(Study.Read(plain), "", default, default),
            Manifest.Of(Study.Read(worded), "", default, default)
        );
        Assert.Equal(before.Tables, after.Tables);
        Assert.Equal(
            before.Analyses.Values.Select(each => each.Settings),
            after.Analyses.Values.Select(each => each.Settings)
        );

        TestStudy.MemoryStore store = [];
        await plain.RunAsync(store);
        var stored = store.Keys.ToList();
        await worded.RunAsync(store);
        Assert.Equal(2, store.Keys.Except(stored).Count());
        Assert.All(store.Keys.Except(stored), path => Assert.Contains("/result-", path));
    }

    [Fact]
    public async Task The_headline_follows_titles_and_primary_which_extends_does_not_copy()
    {
        var plain = await SummariseAsync(Plain);
        Assert.Equal(
            ("Alder creek", Standing.Declining, true),
            (plain.Headline.Title, plain.Headline.Standing, plain.Documents)
        );
        Assert.Equal(["first-look"], plain.Headline.Primary);
        Assert.Equal("First look", (string)plain.Analyses["first-look"]["title"]);

        var worded = await SummariseAsync(Worded);
        Assert.Equal(
            ("Alder Creek", "Weir counts.", false),
            (worded.Headline.Title, worded.Headline.Note, worded.Documents)
        );
        Assert.Equal(["second"], worded.Headline.Primary);
        Assert.Equal(["All years", "Second"], worded.Analyses.Values.Select(each => (string)each["title"]));
    }

    [Fact]
    public async Task A_summary_stored_without_a_headline_yields_one()
    {
        var summary = await SummariseAsync(Plain);
        var stored = ResultJson.Read<Summary>(ResultJson.Write(summary with { Headline = null }));
        var headline = Headline.Of(stored);
        Assert.Equal(Standing.Declining, headline.Standing);
        Assert.Equal(summary.Headline.Findings, headline.Findings);
        Assert.Equal(summary.Headline.Figure, headline.Figure);
    }

    [Fact]
    public void A_label_for_no_column_is_a_fault() =>
        Assert.Contains(
            "has no column \"valu\" to label. Did you mean \"value\"?",
            Assert.Single(TestStudy.Of(Worded.Replace("\"Value\"", "\"valu\""), ("counts.csv", Counts)).Faults())
        );

    [Theory]
    [InlineData(0.451, 0.118, 0.791, "0.45 (95% interval 0.12 to 0.79)")]
    [InlineData(0.451, 0.238, 0.664, "0.45 (95% interval 0.24 to 0.66)")]
    [InlineData(1.0213, 1.0118, 1.0309, "1.021 (95% interval 1.012 to 1.031)")]
    [InlineData(12_345, 3_456, 187_654, "12,000 (95% interval 3,000 to 190,000)")]
    [InlineData(4.2, -0.03, 8.4, "4 (95% interval -0.03 to 8)")]
    [InlineData(0.998, 0.94, 1.04, "1.00 (95% interval 0.94 to 1.04)")]
    [InlineData(-0.005, -2.14, 2.17, "0.0 (95% interval -2.1 to 2.2)")]
    [InlineData(0.7, -3.2, 4.9, "1 (95% interval -3 to 5)")]
    [InlineData(5.3, -50, 120, "5 (95% interval -50 to 120)")]
    [InlineData(1e-9, -3.4, 3.4, "0 (95% interval -3 to 3)")]
    [InlineData(3.1e-7, 2.2e-7, 4.0e-7, "3.1e-7 (95% interval 2.2e-7 to 4e-7)")]
    [InlineData(4.256, double.NaN, double.NaN, "4.26 (no interval)")]
    public void An_estimate_has_the_digits_that_its_interval_supports(
        double value,
        double lower,
        double upper,
        string expected
    ) => Assert.Equal(expected, Prose.Interval(new(value, double.NaN, lower, upper), 0.95));

    [Theory]
    [InlineData(1.12, 1.08, 1.16, "12% higher survival (95% interval 8% to 16%)")]
    [InlineData(0.88, 0.84, 0.92, "12% lower survival (95% interval 8% to 16%)")]
    [InlineData(1.05, 0.97, 1.14, "5% higher survival (95% interval 3% lower to 14% higher)")]
    [InlineData(0.9999, 0.96, 1.04, "about the same survival (95% interval 4% lower to 4% higher)")]
    [InlineData(4.1, 2.2, 7.7, "4.1 times the survival (95% interval 2.2 to 7.7)")]
    public void An_effect_is_worded_in_the_users_units(double ratio, double lower, double upper, string expected)
    {
        // The coefficient is for one standard deviation of 1,400 cfs, and the ratios are for 1,000.
        var coefficient = new Estimate(1.4 * Math.Log(ratio), double.NaN, 1.4 * Math.Log(lower), 1.4 * Math.Log(upper));
        var step = CovariateStep.Through(new("winter flow", "cfs"), [(3600, -1), (5000, 0), (6400, 1)]);
        Assert.Equal(
            $"Winter flow: each 1,000 cfs more goes with {expected}.",
            EffectProse.Sentence(step, coefficient, Link.Log, new("survival"), 0.95)
        );
    }

    // Each formula is the same model of y = exp(1 + 0.002 flow) or of y = flow², so each must read the same.
    [Theory]
    [InlineData("straight", "flow", "Flow: each 100 cfs more goes with 22.1")]
    [InlineData("straight", "scale(flow)", "Flow: each 100 cfs more goes with 22.1")]
    [InlineData("straight", "I((500 - flow) / 1000)", "Flow: each 100 cfs more goes with 22.1")]
    [InlineData("power", "log(flow)", "Flow: each doubling goes with 4.0")]
    [InlineData("power", "scale(log(flow / 10))", "Flow: each doubling goes with 4.0")]
    [InlineData("power", "flow + I(flow^2)", "No one number gives the effect of flow")]
    [InlineData("sided", "side * flow", "higher sided in left (")]
    [InlineData("sided", "side * flow", "higher sided in right, relative to left (")]
    [InlineData("sided", "side:flow", "Flow: each 100 cfs more goes with 49.")]
    [InlineData("stepped", "side + flow", "Side: right, compared with left, goes with 5.0")]
    public async Task An_effect_reads_the_same_however_its_formula_codes_it(
        string response,
        string formula,
        string expected
    )
    {
        var rows =
            from flow in Enumerable.Range(1, 8).Select(i => 100.0 * i)
            from side in Enumerable.Range(0, 2)
            from error in new[] { Math.Exp(-0.002), Math.Exp(0.002) }
            let straight = error * Math.Exp(1 + (0.002 * flow))
            select FormattableString.Invariant(
                $"{flow},{(side == 0 ? "left" : "right")},{straight},{error * flow * flow},{straight * Math.Exp(0.002 * flow * side)},{straight * (1 + (4 * side))}\n"
            );
        var study = TestStudy.Of(
            $$"""
            { "tables": { "t": { "file": "t.csv", "labels": { "flow": { "unit": "cfs" } } } },
              "analyses": { "fit": { "kind": "regression", "data": "t", "response": "{{response}}", "family": "lognormal",
                                     "formulas": { "mean": "~ {{formula}}" } } } }
            """,
            ("t.csv", "flow,side,straight,power,sided,stepped\n" + string.Concat(rows))
        );
        Assert.Contains(expected, string.Join('\n', (await study.RunAsync())["fit"].Findings));
    }

    private static async Task<Summary> SummariseAsync(string json)
    {
        var files = TestStudy.Of(json, ("counts.csv", Counts));
        return Summary.Of("alder-creek", Study.Read(files), new(await files.RunAsync()));
    }
}
