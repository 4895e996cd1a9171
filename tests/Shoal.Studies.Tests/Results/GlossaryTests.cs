using Shoal.Models.Inference;
using Shoal.Studies.Results;

namespace Shoal.Studies.Tests;

public class GlossaryTests
{
    [Theory]
    [InlineData("lognormal", "flow", "mean[intercept]", "intercept for length", null, "log")]
    [InlineData("lognormal", "flow", "mean[flow]", "effect of winter flow on length", "per cfs", "log")]
    [InlineData("normal", "flow", "mean[flow]", "effect of winter flow on length", "mm per cfs", "natural")]
    [InlineData("normal", "flow", "sd", "residual standard deviation of length", "mm", "natural")]
    [InlineData(
        "gamma",
        "scale(log(flow))",
        "mean[scale(log(flow))]",
        "effect of log winter flow on length",
        "per standard deviation",
        "log"
    )]
    [InlineData("gamma", "side", "mean[sideright]", "effect of side right on length", null, "log")]
    [InlineData(
        "gamma",
        "side * flow",
        "mean[sideright:flow]",
        "effect of side right × winter flow on length",
        "per cfs",
        "log"
    )]
    [InlineData(
        "gamma",
        "poly(flow, 2)",
        "mean[poly(flow, 2)2]",
        "effect of winter flow (polynomial term 2) on length",
        "per unit",
        "log"
    )]
    [InlineData(
        "normal",
        "(0 + flow | reach)",
        "random_sd[mean:reach:flow]",
        "standard deviation among levels of reach in the effect of winter flow on length",
        "mm per cfs",
        "natural"
    )]
    public async Task A_parameter_says_what_it_is_in_the_studys_words(
        string family,
        string formula,
        string parameter,
        string label,
        string unit,
        string scale
    )
    {
        var fields = (await RunAsync(family, formula))["fit"].Summary["estimates"][parameter];
        Assert.Equal((label, unit, scale), ((string)fields["label"], (string)fields["unit"], (string)fields["scale"]));
    }

    /// <summary>Length rises by exp(0.2) for each 100 cfs, however the formula scales the flow.</summary>
    [Theory]
    [InlineData("flow")]
    [InlineData("scale(flow)")]
    public async Task A_selection_shows_an_effect_as_a_change_in_the_response(string formula)
    {
        var results = await RunAsync(
            "lognormal",
            formula,
            """
            "each": { "kind": "selection", "model": "fit", "method": "one-at-a-time" },
            "all": { "kind": "selection", "model": "fit" }
            """
        );

        var panel = Assert.Single(results["each"].Figures.Single(figure => figure.Name == "candidates").Panels);
        Assert.Equal("Change (%)", panel.X.Title);
        Assert.Equal(["Winter flow (each 100 cfs more) on length"], panel.Y.Categories);
        Assert.Equal(100 * (Math.Exp(0.2) - 1), panel.Layers[0].Values[0], 1e-3);
        Assert.Contains(results["all"].Findings, finding =>
            finding.StartsWith(
                "Winter flow, averaged over the models: each 100 cfs more goes with 22.1",
                StringComparison.Ordinal
            )
        );
    }

    [Fact]
    public void Effects_that_span_many_times_are_drawn_as_ratios()
    {
        var effect = new CovariateEffect(new("flow", "each doubling", 1), new("survival"), Link.Log);
        var panel = Assert.Single(
            ShownEffect.Panels([effect.Show(Estimate.Bare(Math.Log(0.5))), effect.Show(Estimate.Bare(Math.Log(20)))])
        );
        Assert.Equal((true, 1), (panel.X.IsLog, panel.Reference));
        Assert.Equal([0.5, 20], panel.Layers[0].Values.Select(ratio => Math.Round(ratio, 9)));
    }

    private static async Task<IReadOnlyDictionary<string, AnalysisResult>> RunAsync(
        string family,
        string formula,
        string others = ""
    )
    {
        var rows =
            from flow in Enumerable.Range(1, 8).Select(i => 100 * i)
            from reach in Enumerable.Range(0, 4)
            let length = Math.Exp(1 + (0.002 * flow) + (reach is 0 or 3 ? 0.002 : -0.002))
            select FormattableString.Invariant($"{flow},{(reach < 2 ? "left" : "right")},r{reach},{length}\n");
        return await TestStudy
            .Of(
                $$"""
                { "tables": { "t": { "file": "t.csv", "labels": { "flow": { "name": "winter flow", "unit": "cfs" }, "length": { "unit": "mm" } } } },
                  "analyses": { "fit": { "kind": "regression", "data": "t", "response": "length", "family": "{{family}}",
                                         "formulas": { "mean": "~ {{formula}}" } }, {{others}} } }
                """,
                ("t.csv", "flow,side,reach,length\n" + string.Concat(rows))
            )
            .RunAsync();
    }
}
