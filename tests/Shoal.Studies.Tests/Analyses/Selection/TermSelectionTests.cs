using Shoal.Studies.Results;
using Shoal.Studies.Tests.LifeCycle;
using Shoal.Studies.Tests.Regression;

namespace Shoal.Studies.Tests.Selection;

public class TermSelectionTests
{
    private const string Candidates = "'candidates': { 'mean': '~ x + I(x^2) + factor(year) + noise' }";

    private static readonly string Rows = CatchStudy.Table(CatchStudy.Normal, rows: 60);

    [Theory]
    [InlineData("'method': 'forward'")]
    [InlineData("'method': 'two-by-two'")]
    [InlineData("'method': 'stochastic', 'draws': 1, 'refine': 'stepwise'")]
    public async Task Every_search_reaches_the_best_of_all_models(string method)
    {
        var results = await RunAsync(
            $"{Candidates}, {method}",
            $"'all': {{ 'kind': 'selection', 'model': 'fit', {Candidates} }}"
        );

        // x and its square give three models, and each other term doubles them.
        Assert.Equal(12, results["all"].Number("fitted"));
        Assert.Equal(results["all"].Words("best", "effects"), results["search"].Words("best", "effects"));
        Assert.DoesNotContain(CatchStudy.Rows(results["search"], "models"), row =>
            row["effects"].StartsWith("mean:I(x^2)", StringComparison.Ordinal)
        );
    }

    [Fact]
    public async Task One_at_a_time_gives_a_power_its_base_and_a_factor_no_single_effect()
    {
        var results = await RunAsync(
            $"{Candidates}, 'method': 'one-at-a-time'",
            "'curved': { 'extends': 'fit', 'formulas': { 'mean': '~ x + I(x^2)' } }"
        );

        Assert.Equal(
            CatchStudy.Estimate(results["curved"], "mean[I(x^2)]"),
            results["search"].Number("effects", "mean:I(x^2)", "estimate"),
            1e-9
        );
        Assert.Null(results["search"].At("effects", "mean:factor(year)", "significant"));
    }

    [Fact]
    public async Task Listed_models_are_named_by_their_terms()
    {
        var results = await CatchStudy
            .Of(
                Rows,
                "'level': 0.9",
                """
                'sum': { 'extends': 'fit', 'formulas': { 'mean': '~ x + I(x + 2 * noise)' } },
                'search': { 'kind': 'selection', 'model': 'sum', 'method': 'listed', 'models': 'new' }
                """,
                "model,candidates\nnone,\nboth,mean:I(x+2*noise) + mean:x"
            )
            .RunAsync();

        Assert.Equal(
            [results["fit"].Number("aicc"), results["sum"].Number("aicc")],
            CatchStudy.Numbers(results["search"], "models", "aicc"),
            (a, b) => Math.Abs(a - b) < 1e-9
        );
    }

    [Fact]
    public async Task A_finding_does_not_mix_a_slope_with_the_linear_part_of_a_curve()
    {
        // Far from zero, the linear coefficient beside a square is many times the slope.
        var results = await RunAsync(
            "'candidates': { 'mean': '~ z + I(z^2)' }",
            "'straight': { 'extends': 'fit', 'formulas': { 'mean': '~ z' } }",
            "z,y\n"
                + string.Join('\n', Enumerable.Range(0, 30).Select(row => $"{10 + (row / 3)},{(row / 3) + (row % 3)}"))
        );

        Assert.Equal(["mean:z"], results["search"].Words("best", "effects"));
        Assert.Equal(
            CatchStudy.Estimate(results["straight"], "mean[z]", "se"),
            results["search"].Number("best", "quoted", "effects", "mean[z]", "se"),
            1e-6
        );
        Assert.Contains(results["search"].Findings, finding =>
            finding.Contains(
                "Z, averaged over the models in which it is not part of an interaction or a power: each rise of 1 goes with 1.00 higher y"
            )
        );
    }

    [Theory]
    [InlineData("'inference': 'reml'", Candidates, "\"reml\", under which models with different terms")]
    [InlineData(
        "'level': 0.9",
        "'candidates': { 'mean': '~ x + (1 | site)' }",
        "candidates.mean\\): \\(1 \\| site\\) cannot be a candidate"
    )]
    [InlineData("'level': 0.9", "'candidates': { 'mean': '~ offset(x)' }", "offset\\(x\\) cannot be a candidate")]
    [InlineData("'level': 0.9", "'candidates': { 'mean': '~ nois' }", "candidates.mean\\): .*no column \"nois\"")]
    [InlineData("'level': 0.9", "'candidates': { 'zero': '~ x' }", "Unknown formula \"zero\"")]
    [InlineData("'level': 0.9", "'method': 'exhaustive'", "no terms to choose among")]
    [InlineData("'level': 0.9", "'method': 'density'", "stages of a life cycle")]
    [InlineData("'level': 0.9", $"{Candidates}, 'maxModels': 11", "holds 12 models")]
    [InlineData("'level': 0.9", $"{Candidates}, 'draws': 5", "does not use this key")]
    [InlineData("'level': 0.9", $"{Candidates}, 'overdispersion': 0.8", "at least 1")]
    [InlineData(
        "'level': 0.9",
        $"{Candidates}, 'method': 'listed', 'models': 'new'",
        "row 2, column candidates: .*without the terms within it"
    )]
    [InlineData("'formulas': { 'mean': '~ 0 + x' }", Candidates, "nothing to estimate")]
    public void A_search_that_makes_no_sense_is_refused(string fit, string keys, string fault) =>
        Assert.Matches(
            fault,
            Assert.Single(
                CatchStudy
                    .Of(
                        Rows,
                        fit,
                        $"'search': {{ 'kind': 'selection', 'model': 'fit', {keys} }}",
                        "model,candidates\n1,mean:I(x^2)"
                    )
                    .Faults()
            )
        );

    private static Task<Dictionary<string, AnalysisResult>> RunAsync(string keys, string others, string rows = null) =>
        CatchStudy
            .Of(rows ?? Rows, "'level': 0.9", $"'search': {{ 'kind': 'selection', 'model': 'fit', {keys} }}, {others}")
            .RunAsync();
}
