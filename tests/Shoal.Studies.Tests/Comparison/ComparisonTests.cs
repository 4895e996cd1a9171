using Shoal.Studies.Tests.Trend;
using static Shoal.Studies.Tests.Trend.TrendStudy;

namespace Shoal.Studies.Tests.Comparison;

public class ComparisonTests
{
    [Theory]
    [InlineData("aicc")]
    [InlineData("aic")]
    public async Task Models_that_group_the_same_rows_differently_are_ranked_and_weighted(string by)
    {
        var results = await Compare(""" "group": "stream", "series": null """, by).RunAsync();
        var difference = results["other"].Number(by) - results["fit"].Number(by);

        // The sample's streams do follow their core areas.
        Assert.Equal("fit", (string)results["ranking"].Summary["best"]);
        Assert.Equal(difference, results["ranking"].Number("models", "other", "delta"), 1e-9);
        Assert.Equal(-difference / 2,
            Math.Log(results["ranking"].Number("models", "other", "weight") / results["ranking"].Number("models", "fit", "weight")), 1e-9);
    }

    [Theory]
    [InlineData(""" "transform": "log1p" """, "different rows or transforms")]
    [InlineData(""" "standardize": true """, "different rows or transforms")]
    [InlineData(""" "years": { "from": 2000 } """, "different rows (")]
    [InlineData(""" "minYears": 2 """, "different rows (")]
    public void Models_of_other_values_are_refused(string change, string message) =>
        Assert.Contains(message, Assert.Single(Compare(change).Faults()));

    [Theory]
    [InlineData("waic", "\"inference\": \"bayes\"")]
    [InlineData("log-score", "cross-validation")]
    public async Task A_score_that_the_fits_lack_fails_with_the_remedy(string by, string remedy) =>
        Assert.Contains(remedy, (await Compare(""" "trend": "zero" """, by).RunAsync())["ranking"].Failure);

    [Fact]
    public void One_model_is_no_comparison() =>
        Assert.Contains(
            "two or more", Assert.Single(Of(Trout, ByStream, """ "ranking": { "kind": "comparison", "analyses": "fit" } """).Faults()));

    private static TestStudy Compare(string change, string by = "aicc") => Of(Trout, ByStream, $$"""
        "other": { "extends": "fit", {{change}} },
        "ranking": { "kind": "comparison", "analyses": ["other", "fit"], "by": "{{by}}" }
        """);
}
