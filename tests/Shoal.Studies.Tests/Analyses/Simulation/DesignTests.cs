using System.Text.Json.Nodes;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using Shoal.Studies.Results;
using Shoal.Studies.Tests.Trend;

namespace Shoal.Studies.Tests.Simulation;

/// <summary>Sizes, drawn covariates, derived quantities and power, on models whose sampling distributions are known.</summary>
[RunsLong]
public sealed class DesignTests
{
    private const string Walk = """ "kind": "trend", "observationVariance": "none", "trend": "shared" """;
    private const string Line = """ "kind": "regression", "response": "value", "formulas": { "mean": "~ flow" } """;

    private static readonly string Years =
        "year,flow,value\n"
        + string.Concat(Enumerable.Range(1, 12).Select(i => $"{2000 + i},{i * 5 % 12},{100 + (i * 7 % 11)}\n"));

    [Fact]
    public async Task The_power_to_detect_a_decline_is_that_of_the_noncentral_t()
    {
        var result = await SimulateAsync(
            Years,
            Walk,
            """
            "replicates": 400, "values": { "process_variance": 0.01 }, "detect": { "decline": 5 }, "quantities": "rate",
            "size": { "years": [6, 20, 44], "groups": [1, 3] }
            """
        );

        foreach (var (years, groups) in new[] { (6, 1), (20, 1), (44, 1), (6, 3), (20, 3) })
        {
            AssertNear(Power(groups * (years - 1)), result.Summary["cells"][$"{years} / {groups}"]["detection"]);
        }

        var cell = result.Summary["cells"]["20 / 1"];
        AssertNear(Power(19), cell["statuses"]["rate"]["right"]);
        AssertNear(0.95, cell["quantities"]["rate"]["coverage"]);
        Assert.Equal(Math.Log(0.95), (double)cell["quantities"]["rate"]["truth"], 1e-12);
        var needed = Enumerable.Range(3, 60).First(years => Power(years - 1) >= 0.8);
        Assert.Equal(needed, result.Number("detect", "needed", "1 group"), 5.0);
        Assert.Matches(
            @"it takes about \d+ years to detect a decline of 5% a year 80% of the time",
            result.Findings[0]
        );
        Assert.Equal("power-curve", result.Figures[0].Name);

        // Exact counts make the steps a normal sample, and the default interval Student's.
        static double Power(int steps)
        {
            var critical = StudentT.InvCDF(0, 1, steps - 1, 0.975);
            var shift = -Math.Log(0.95) * Math.Sqrt(steps) / 0.1;
            return Generate
                .LinearSpaced(1000, 0.0005, 0.9995)
                .Average(share =>
                    Normal.CDF(0, 1, shift - (critical * Math.Sqrt(ChiSquared.InvCDF(steps - 1, share) / (steps - 1))))
                );
        }
    }

    [Fact]
    public async Task A_slope_on_drawn_covariates_has_the_variance_of_a_random_design()
    {
        var result = await SimulateAsync(
            Years,
            Line,
            """
            "replicates": 300, "values": { "sd": 2 }, "covariates": { "flow": "normal(0, 0.5)" }, "size": { "rows": [8, 30] }
            """
        );

        // The mean of 1 / chi-squared on n - 1 degrees of freedom is 1 / (n - 3).
        AssertNear(2 / (0.5 * Math.Sqrt(5)), result.Summary["cells"]["8"]["parameters"]["mean[flow]"]["rmse"]);
        AssertNear(2 / (0.5 * Math.Sqrt(27)), result.Summary["cells"]["30"]["parameters"]["mean[flow]"]["rmse"]);
    }

    [Fact]
    public async Task A_yearly_covariate_is_drawn_once_for_each_year()
    {
        var tows =
            "year,flow,value\n"
            + string.Concat(Enumerable.Range(0, 48).Select(i => $"{2000 + (i % 6)},{i % 6 * 1.5},{i * 7 % 11}\n"));
        var result = await SimulateAsync(
            tows,
            Line,
            """
            "replicates": 400, "values": { "sd": 1 }, "covariates": { "flow": "normal(0, 1)" }, "size": { "years": 7 }
            """
        );

        // Eight rows in each of seven years. Drawn for each row, the flows would give 1 / sqrt(53), a quarter less.
        var slope = result.Summary["cells"]["7"]["parameters"]["mean[flow]"];
        Assert.Equal(1 / Math.Sqrt(8 * 4), (double)slope["modelSe"]["value"], 0.018);
    }

    [Fact]
    public async Task Occupancy_is_as_precise_with_other_sites_and_visits_as_MacKenzie_and_Royle_say()
    {
        var visits =
            "year,site,value\n"
            + string.Concat(Enumerable.Range(0, 60).Select(i => $"2000,s{i / 3},{(i % 7 < 2 && i < 40 ? 1 : 0)}\n"));
        var result = await SimulateAsync(
            visits,
            """ "kind": "occupancy", "response": "value", "site": ["year", "site"] """,
            """
            "replicates": 200, "values": { "occupancy": 0, "detection": 0 }, "size": { "sites": 300, "visits": [2, 5] }
            """
        );

        foreach (var count in new[] { 2, 5 })
        {
            var seen = 1 - Math.Pow(0.5, count);
            var variance = 0.5 / 300 * (0.5 + ((1 - seen) / (seen - (count * Math.Pow(0.5, count)))));
            var occupancy = result.Summary["cells"][$"300 / {count}"]["quantities"]["average[occupancy]"];
            Assert.Equal(0.5, (double)occupancy["truth"], 1e-12);
            AssertNear(Math.Sqrt(variance), occupancy["rmse"]);
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Refits_have_the_models_own_intervals_unless_they_are_quick(bool quick)
    {
        const int Rows = 4;
        var result = await SimulateAsync(
            Years,
            """ "kind": "regression", "response": "value", "intervals": "profile" """,
            $$"""
            "replicates": 150, "values": { "sd": 1 }, "size": { "rows": {{Rows}} }, "quick": {{(
                quick ? "true" : "false"
            )}}
            """
        );

        // In standard errors, a normal mean's profile reaches to where n log(1 + z^2 / n) is 1.96^2.
        var reach = quick ? 1.96 : Math.Sqrt(Rows * (Math.Exp(1.96 * 1.96 / Rows) - 1));
        AssertNear(
            2 * reach * new Chi(Rows - 1).Mean / Rows,
            result.Summary["cells"][$"{Rows}"]["parameters"]["mean[intercept]"]["width"]
        );
    }

    [Fact]
    public async Task A_reviews_categories_are_held_to_those_of_the_true_states()
    {
        var results = await StudyOf(
                Years,
                Walk,
                """ "model": "review", "replicates": 300, "values": { "trend": -0.07, "process_variance": 0.01 } """,
                """ "review": { "kind": "status", "model": "fit", "generationLength": 1 }, """
            )
            .RunAsync();
        var status = results["trial"].Summary["cells"]["all"]["statuses"]["reduction"];

        // Exact counts leave no doubt, and ten steps are normal.
        var change = new Normal(-0.7, Math.Sqrt(0.1));
        Assert.Equal(1, (double)status["right"]["value"]);
        AssertNear(
            change.CumulativeDistribution(Math.Log(0.5)) - change.CumulativeDistribution(Math.Log(0.2)),
            status["given"]["EN"]
        );
    }

    [Theory]
    [InlineData("simulated-smelt", "life-cycle", """{ "cohorts": [15, 60] }""", "process_sd", "growth")]
    [InlineData("stock-recruit", "stock-recruit", """{ "years": [15, 60] }""", "log_a", "elasticity")]
    [InlineData("age-structured", "age-structured", """{ "years": [25, 70] }""", "age_sd", "reference_point")]
    [InlineData(
        "regional-abundance",
        "regional-abundance",
        """{ "cohorts": 10, "visits": [4, 12] }""",
        "capture",
        "mean_season_survival"
    )]
    [InlineData("simulated-autumn", "dynamic-occupancy", """{ "sites": [60, 400] }""", "detection", "average")]
    [InlineData("simulated-trout", "trend", """{ "groups": 8, "sites": [1, 5] }""", "process_variance", "rate")]
    [InlineData("trend-drivers", "trend", """{ "groups": 4, "years": [10, 35] }""", "growth", "state")]
    public async Task Every_kind_is_estimated_better_in_a_larger_design(
        string sample,
        string kind,
        string size,
        string parameter,
        string quantity
    )
    {
        var study = TestStudy.FromFolder(Workspace.Sample(sample));
        var json = JsonNode.Parse(
            study[Study.FileName],
            documentOptions: new()
            {
                AllowTrailingCommas = true,
                CommentHandling = System.Text.Json.JsonCommentHandling.Skip,
            }
        );
        json.AsObject().Remove("thresholds");
        json["analyses"] = new JsonObject
        {
            ["fit"] = json["analyses"].AsObject().First(each => (string)each.Value["kind"] == kind).Value.DeepClone(),
            ["trial"] = JsonNode.Parse(
                $$"""
                { "kind": "simulation", "model": "fit", "replicates": 3, "size": {{size}}, "parameters": "{{parameter}}", "quantities": "{{quantity}}" }
                """
            ),
        };
        json["analyses"]["fit"].AsObject().Remove("crossValidation");

        var result = (await study.With(Study.FileName, json.ToJsonString()).RunAsync())["trial"];

        Assert.Equal(0, result.Number("failed"));
        var cells = result.Summary["cells"].AsObject().Select(cell => cell.Value).ToList();
        double Error(JsonNode cell) => (double)cell["parameters"].AsObject().First().Value["modelSe"]["value"];
        Assert.True(Error(cells[1]) < Error(cells[0]), $"{Error(cells[1])} is not below {Error(cells[0])}");
        var coverages = cells
            .SelectMany(cell => cell["quantities"].AsObject())
            .Select(each => (double?)each.Value["coverage"]["value"]);
        Assert.InRange(coverages.Average().Value, 0.65, 1);
    }

    [Theory]
    [InlineData(Walk, """ "size": { "yeers": 9 } """, "has no yeers. Name years, groups, sites, rows, or a column")]
    [InlineData(Walk, """ "size": { "years": 1 } """, "cannot have 1 years. Every value is from 2012")]
    [InlineData(Walk, """ "size": { "years": [0] } """, "from 1 to 100,000")]
    [InlineData(Walk, """ "size": { "sites": 2 } """, "cannot have 2 sites. Without observation error")]
    [InlineData(Walk, """ "detect": {} """, "Say what is to be detected")]
    [InlineData(Walk, """ "detect": { "decline": 5 }, "values": { "trend": 0 } """, "already sets trend")]
    [InlineData(Walk, """ "detect": { "parameter": "process_variance" } """, "cannot be on both sides")]
    [InlineData(Walk, """ "quantities": "rat" """, "Did you mean \"rate\"")]
    [InlineData(Line, """ "detect": { "decline": 5 } """, "Name it in \"parameter\"")]
    [InlineData(Line, """ "covariates": { "flw": "resample" } """, "Did you mean \"flow\"")]
    [InlineData(Line, """ "covariates": { "flow": "normal(0)" } """, "normal(mean, sd)")]
    public void A_bad_design_is_a_fault(string model, string keys, string fault) =>
        Assert.Contains(
            fault,
            Assert.Single(StudyOf(Years, model, $""" "model": "fit", {keys} """).Faults()),
            StringComparison.Ordinal
        );

    private static void AssertNear(double expected, JsonNode figure) =>
        Assert.Equal(expected, (double)figure["value"], Math.Max(3 * (double)figure["mcse"], 0.005 * expected));

    private static async Task<AnalysisResult> SimulateAsync(string table, string model, string keys)
    {
        var result = (await StudyOf(table, model, $""" "model": "fit", {keys} """).RunAsync())["trial"];
        Assert.Null(result.Failure);
        return result;
    }

    private static TestStudy StudyOf(string table, string model, string keys, string others = "") =>
        TestStudy.Of(
            $$"""
            {
              "tables": { "t": { "file": "t.csv" } },
              "analyses": { "fit": { "data": "t", {{model}} }, {{others}} "trial": { "kind": "simulation", {{keys}} } }
            }
            """,
            ("t.csv", table)
        );
}
