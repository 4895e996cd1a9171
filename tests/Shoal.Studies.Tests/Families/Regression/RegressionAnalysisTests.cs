using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Shoal.Studies.Tests.Regression;

public class RegressionAnalysisTests
{
    private const string Mixed = "'formulas': { 'mean': '~ x + (1 | site)' }";
    private const string SiteSd = "random_sd[mean:site:intercept]";

    private static readonly string Counts = CatchStudy.Table(CatchStudy.Poisson);
    private static readonly string Lengths = CatchStudy.Table(CatchStudy.Normal);

    [Fact]
    public async Task A_new_level_is_predicted_at_the_mean_with_the_variance_among_levels()
    {
        var keys = $"{Mixed}, 'predict': 'new'";
        var unseen = await CatchStudy.FitAsync(Lengths, keys, "site,x\nelsewhere,0");
        var unstated = await CatchStudy.FitAsync(Lengths, keys, "x\n0");
        var error = CatchStudy.Estimate(unseen, "mean[intercept]", "se");
        Assert.Equal(
            CatchStudy.Estimate(unseen, "mean[intercept]"),
            CatchStudy.Numbers(unseen, "predictions", "estimate")[0],
            1e-9
        );
        Assert.Equal(
            double.Hypot(error, CatchStudy.Estimate(unseen, SiteSd)),
            CatchStudy.Numbers(unseen, "predictions", "se")[0],
            1e-7
        );
        Assert.Contains(unseen.Warnings, warning =>
            warning.Code == "new-level" && warning.Message.Contains("site elsewhere")
        );
        Assert.Equal(error, CatchStudy.Numbers(unstated, "predictions", "se")[0], 1e-7);
        Assert.DoesNotContain(unstated.Warnings, warning => warning.Code == "new-level");
    }

    [Fact]
    public async Task Curves_and_a_table_without_effort_are_for_one_unit_of_it()
    {
        var result = await CatchStudy.FitAsync(
            Counts,
            "'family': 'poisson', 'predict': 'new', 'formulas': { 'mean': '~ x + offset(log(year)) + (1 | site)' }"
        );
        var intercept = CatchStudy.Estimate(result, "mean[intercept]");
        Assert.Equal(Math.Exp(intercept), CatchStudy.Numbers(result, "predictions", "estimate")[0], 1e-9);
        Assert.Equal(41, CatchStudy.Rows(result, "curves").Count);
        Assert.All(
            CatchStudy.Numbers(result, "curves", "value").Zip(CatchStudy.Numbers(result, "curves", "estimate")),
            point =>
                Assert.Equal(
                    intercept + (point.First * CatchStudy.Estimate(result, "mean[x]")),
                    Math.Log(point.Second),
                    1e-5
                )
        );
    }

    [Theory]
    [InlineData("'family': 'poisson'")]
    [InlineData("'inference': 'reml'")]
    public async Task The_origin_of_a_covariate_changes_only_the_lower_terms(string keys)
    {
        var results = await CatchStudy
            .Of(
                Counts,
                $"{keys}, 'predict': 'new', 'formulas': {{ 'mean': '~ year + I(year^2) + (1 | site)' }}",
                "'far': { 'extends': 'fit', 'formulas': { 'mean': '~ I(year + 2000) + I((year + 2000)^2) + (1 | site)' } }",
                "year\n2.5"
            )
            .RunAsync();
        var (near, far) = (results["fit"], results["far"]);
        var error = CatchStudy.Estimate(near, "mean[I(year^2)]", "se");
        Assert.DoesNotContain(far.Warnings, warning => warning.CarriesOver());
        Assert.Equal((double)near.Summary["logLik"], (double)far.Summary["logLik"], 1e-5);
        Assert.Equal(error, CatchStudy.Estimate(far, "mean[I((year + 2000)^2)]", "se"), 1e-3 * error);
        Assert.Equal(
            CatchStudy.Estimate(near, "mean[year]") - (4000 * CatchStudy.Estimate(near, "mean[I(year^2)]")),
            CatchStudy.Estimate(far, "mean[I(year + 2000)]"),
            4 * error
        );
        Assert.All(["estimate", "se"], column =>
            Assert.Equal(
                1,
                CatchStudy.Numbers(far, "predictions", column)[0] / CatchStudy.Numbers(near, "predictions", column)[0],
                0.02
            )
        );
    }

    [Theory]
    [InlineData(10, 1.1)]
    [InlineData(0, null)]
    public async Task A_normal_response_has_a_ratio_only_where_it_is_above_zero(int level, double? ratio)
    {
        // Least squares gives level + x exactly, and x has a mean of zero.
        var rows = from x in Enumerable.Range(-2, 5) from noise in (int[])[-1, 1] select $"{x},{level + x + noise}";
        var results = await CatchStudy
            .Of(
                string.Join('\n', rows.Prepend("x,y")),
                "'formulas': { 'mean': '~ x' }",
                "'more': { 'kind': 'projection', 'model': 'fit', 'scenarios': { 'up': { 'covariate': 'x', 'add': 1 } } }"
            )
            .RunAsync();
        var found = (double?)results["more"].Summary["scenarios"]["up"]["ratio"]["estimate"];
        Assert.Equal(ratio, found is null ? null : Math.Round(found.Value, 5));
        Assert.Equal(ratio is null, results["more"].Warnings.Exists(warning => warning.Code == "no-ratio"));
    }

    [Fact]
    public async Task A_lognormal_hurdles_mean_allows_for_its_zeros_and_its_skew()
    {
        // The logs are 0 and 2 equally often, and a third of the rows are zero.
        var table = "y\n" + string.Concat(Enumerable.Repeat("0\n1\n7.38905609893065\n", 5));
        var result = await CatchStudy.FitAsync(table, "'family': 'lognormal', 'hurdle': true, 'predict': 'new'");
        Assert.Equal(
            [2.0 / 3 * Math.Exp(1.5), 1.0 / 3],
            CatchStudy.Numbers(result, "predictions", "estimate"),
            (a, b) => Math.Abs(a - b) < 1e-5
        );
    }

    [Theory]
    [InlineData("poisson", true)]
    [InlineData("negative-binomial", false)]
    public async Task Simulated_residuals_tell_the_wrong_family_from_the_right_one(string family, bool isPoor)
    {
        var table = CatchStudy.Table(
            (random, predictor, _) => random.NextPoisson(Math.Exp(predictor) * Gamma.Sample(random, 1, 1)),
            400
        );
        var result = await CatchStudy.FitAsync(table, $"'family': '{family}', {Mixed}");
        Assert.Equal(isPoor, result.Warnings.Exists(warning => warning.Code == "poor-fit"));
    }

    [Fact]
    public async Task Residuals_are_uniform_even_with_an_effect_for_each_row()
    {
        var table = CatchStudy.Table(
            (random, predictor, _) => random.NextPoisson(Math.Exp(predictor + random.NextNormal())),
            600,
            siteSd: 0
        );
        var result = await CatchStudy.FitAsync(table, "'family': 'poisson', 'formulas': { 'mean': '~ x + (1 | id)' }");
        Assert.Equal(1.0 / 12, CatchStudy.Numbers(result, "residuals", "residual").Variance(), 0.01);
    }

    [Theory]
    [InlineData("normal")]
    [InlineData("tweedie")]
    public async Task With_ample_data_the_posterior_is_near_the_maximum(string family)
    {
        var table =
            family == "normal"
                ? Lengths
                : CatchStudy.Table(
                    (random, predictor, _) =>
                        Enumerable
                            .Range(0, (int)random.NextPoisson(Math.Exp(predictor / 2)))
                            .Sum(_ => Exponential.Sample(random, Math.Exp(-predictor / 2))),
                    rows: 80
                );
        var results = await CatchStudy
            .Of(
                table,
                $"'family': '{family}', 'predict': 'new', {Mixed}",
                "'bayes': { 'extends': 'fit', 'inference': 'bayes', 'sampler': { 'chains': 2, 'warmUp': 150, 'draws': 200 } }",
                "site,x\ns1,1"
            )
            .RunAsync();
        var (fit, bayes) = (results["fit"], results["bayes"]);
        Assert.All(["mean[intercept]", "mean[x]", family == "normal" ? "sd" : "power"], name =>
            Assert.Equal(
                CatchStudy.Estimate(fit, name),
                CatchStudy.Estimate(bayes, name),
                0.6 * CatchStudy.Estimate(fit, name, "se")
            )
        );
        var error = CatchStudy.Numbers(fit, "predictions", "se")[0];
        Assert.Equal(
            CatchStudy.Numbers(fit, "predictions", "estimate")[0],
            CatchStudy.Numbers(bayes, "predictions", "estimate")[0],
            0.5 * error
        );
        Assert.Equal(error, CatchStudy.Numbers(bayes, "predictions", "se")[0], 0.3 * error);
    }

    [Fact]
    public async Task A_selection_keeps_the_random_terms_and_finds_the_true_covariate()
    {
        var results = await CatchStudy
            .Of(
                Counts,
                "'family': 'poisson', 'formulas': { 'mean': '~ (1 | site)' }",
                $$"""
                'true': { 'extends': 'fit', {{Mixed}} },
                'full': { 'extends': 'fit', 'formulas': { 'mean': '~ x + factor(year) + (1 | site)' } },
                'search': { 'kind': 'selection', 'model': 'fit', 'candidates': { 'mean': '~ x + factor(year)' } },
                'ranks': { 'kind': 'comparison', 'analyses': ['fit', 'search'] }
                """
            )
            .RunAsync();
        var lowest = Math.Min((double)results["true"].Summary["aicc"], (double)results["full"].Summary["aicc"]);
        Assert.Equal(lowest, (double)results["search"].Summary["best"]["aicc"], 1e-6);
        Assert.Equal("search", (string)results["ranks"].Summary["best"]);
    }

    [Theory]
    [InlineData("'family': 'normal'", "probability and not a density")]
    [InlineData("'inference': 'reml'", "reml")]
    public void Likelihoods_of_different_kinds_are_not_compared(string other, string fault) =>
        Assert.Contains(
            fault,
            Assert.Single(
                CatchStudy
                    .Of(
                        Counts,
                        "'family': 'poisson'",
                        $"'other': {{ 'extends': 'fit', {other} }}, 'ranks': {{ 'kind': 'comparison', 'analyses': ['fit', 'other'] }}"
                    )
                    .Faults()
            )
        );

    [Theory]
    [InlineData("'inference': 'reml'")]
    [InlineData("'family': 'poisson'")]
    public async Task A_simulation_recovers_the_slope(string keys)
    {
        var results = await CatchStudy
            .Of(
                Counts,
                $"{keys}, {Mixed}",
                "'trial': { 'kind': 'simulation', 'model': 'fit', 'replicates': 30, 'values': { 'mean[x]': 0.3 }, 'parameters': 'mean[x]' }"
            )
            .RunAsync();
        Assert.Null(results["trial"].Failure);
        Assert.Equal(
            0,
            CatchStudy.Numbers(results["trial"], "overview", "bias")[0],
            CatchStudy.Estimate(results["fit"], "mean[x]", "se")
        );
    }
}
