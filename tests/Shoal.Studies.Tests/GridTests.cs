using System.Collections.Concurrent;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Shoal.Studies.Results;

namespace Shoal.Studies.Tests;

/// <summary>
/// Every analysis on every fitted kind. A cell is held to something that must be true of any right answer, or to the reason
/// that <c>check</c> gives for having none.
/// </summary>
public class GridTests
{
    private const string Sites = """ "data": "tows", "site": ["year", "station"], "response": "catch" """;

    private static readonly Dictionary<string, Row> Rows = new()
    {
        ["trend"] = new(
            "trend-drivers",
            "summer_flow",
            """
            "data": "redds", "group": "stream", "family": "poisson", "trend": "shared", "processVariance": "shared", "intervals": "wald",
            "covariates": "flows", "formulas": { "growth": "~ scale(summer_flow)", "observation": "~ offset(log(km))" }
            """
        ),
        ["life-cycle"] = new(
            "simulated-annual-fish",
            "outflow",
            """
            "data": "indices", "covariates": "covariates", "stages": ["juveniles", "adults"],
            "effects": [{ "stage": "juveniles", "covariate": "outflow" }]
            """
        )
        {
            Search = """ "method": "exhaustive", "candidates": [{ "stage": "adults", "covariate": "temperature" }] """,
        },
        ["age-structured"] = new(
            "age-structured",
            "winter_flow",
            """
            "data": "runs", "ages": "ages", "curve": "ricker", "observationSd": 0.12, "covariates": "flows",
            "formulas": { "productivity": "~ scale(winter_flow)" }
            """
        ),
        ["stock-recruit"] = new(
            "stock-recruit",
            "outflow",
            """
            "stock": { "data": "december" }, "response": { "data": "spawners" }, "lag": 1, "covariates": "autumn", "formula": "~ outflow"
            """
        ),
        ["regression"] = new(
            "simulated-catches",
            "secchi",
            """
            "data": "tows", "response": "catch", "family": "negative-binomial", "formulas": { "mean": "~ secchi + (1 | station)" }
            """
        ),
        ["regional-abundance"] = new(
            "regional-abundance",
            "outflow",
            """
            "data": "tows", "covariates": "outflow", "regions": "regions", "formulas": { "survival": "~ outflow", "habitat": "~ region" }
            """
        ),
        ["occupancy"] = new(
            "simulated-occupancy",
            "salinity",
            Sites
                + """
                , "cuts": 1, "summaries": { "salinity": "mean" }, "formulas": { "occupancy": "~ salinity" }
                """
        ),
        ["dynamic-occupancy"] = new(
            "simulated-autumn",
            "outflow",
            """
            "data": "tows", "site": ["year", "region"], "period": "month", "response": "catch", "cuts": 1, "covariates": "flow",
            "formulas": { "persistence": "~ log(outflow)" }
            """
        ),
        ["multistate-occupancy"] = new(
            "simulated-classes",
            "salinity",
            """
            "data": "tows", "response": "catch", "cuts": [1, 5], "formulas": { "occupancy": "~ salinity" }
            """
        ),
        ["n-mixture"] = new(
            "simulated-larvae",
            "year",
            Sites + """, "formulas": { "abundance": "~ I(year - 2011)" }"""
        ),
        ["royle-nichols"] = new(
            "simulated-larvae",
            "year",
            Sites + """, "cuts": 1, "formulas": { "abundance": "~ I(year - 2011)" }"""
        ),
        ["removal"] = new(
            "simulated-electrofishing",
            "elevation_m",
            """
            "data": "passes", "site": "reach", "response": "trout", "mixture": "zero-inflated-negative-binomial",
            "formulas": { "abundance": "~ elevation_m" }
            """
        ),
    };

    private static readonly string[] Peelable = ["trend", "life-cycle", "age-structured"];
    private static readonly ConcurrentDictionary<string, Lazy<Task<Dictionary<string, AnalysisResult>>>> Runs = [];

    public static TheoryData<string> Kinds => [.. Rows.Keys];

    [Fact]
    public void The_grid_has_every_fitted_kind() =>
        Assert.Equal(
            Studies
                .Analyses.Catalog.Kinds.Where(kind => kind.Settings.IsSubclassOf(typeof(Studies.Fitting.FitSettings)))
                .Select(kind => kind.Name)
                .Order(),
            Rows.Keys.Order()
        );

    [Theory]
    [MemberData(nameof(Kinds))]
    public async Task A_projection_pairs_its_scenarios_and_agrees_with_the_sensitivity(string kind)
    {
        var scenarios = (await CellAsync(kind, "projection"))["scenarios"];
        var change = (double)
            (await CellAsync(kind, "sensitivity"))["sweeps"][Rows[kind].Covariate]["change"]["estimate"];
        var contrast =
            (double)scenarios["high"]["outcome"]["estimate"] - (double)scenarios["low"]["outcome"]["estimate"];

        Assert.Equal(0, (double)scenarios["same"]["difference"]["estimate"], 1e-9 * Math.Abs(contrast));
        Assert.NotEqual(0, contrast);
        Assert.Equal(Math.Sign(contrast), Math.Sign(change));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public async Task Every_parameter_has_a_label_a_unit_and_a_scale(string kind)
    {
        var selection = await CellAsync(kind, "selection");
        JsonNode[] lists =
        [
            (await CellAsync(kind, "fit"))["estimates"],
            selection["best"]["estimates"],
            selection["averaged"] ?? new JsonObject(),
        ];
        Assert.NotEmpty(lists[0].AsObject());
        foreach (var (name, fields) in lists.SelectMany(list => list.AsObject()))
        {
            var family = name.Split('[')[0];
            var label = (string)fields["label"];
            Assert.Matches(@"^[^_\[]+$", label);

            // One that its family did not describe would be labelled with its name, and have no unit.
            var isBare =
                fields["unit"] is null && Words.Spaced(family).EndsWith(label.Split(" (")[0], StringComparison.Ordinal);
            Assert.False(isBare, name);
            Assert.True(fields.AsObject().ContainsKey("unit"), name);
            Assert.Matches(
                family.Split('_') is [("log" or "logit") and var link, _] ? $"^{link}$" : "^(natural|log|logit|ratio)$",
                (string)fields["scale"]
            );
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public async Task A_selection_ends_no_worse_than_the_model_that_it_holds(string kind) =>
        Assert.InRange(
            (double)(await CellAsync(kind, "selection"))["best"]["aicc"]
                - (double)(await CellAsync(kind, "fit"))["aicc"],
            -100,
            1e-3
        );

    [Theory]
    [MemberData(nameof(Kinds))]
    public async Task A_comparison_gives_a_model_and_its_twin_equal_weights(string kind) =>
        Assert.Equal(0.5, (double)(await CellAsync(kind, "comparison"))["models"]["fit"]["weight"], 1e-6);

    /// <summary>On average, held-out data are predicted worse than fitted data are, and not by much.</summary>
    [Theory]
    [MemberData(nameof(Kinds))]
    public async Task Cross_validation_scores_every_fold_near_the_likelihood(string kind)
    {
        var fit = await CellAsync(kind, "checked");
        var perObservation = -(double)fit["logLik"] / (double)fit["observations"];

        Assert.Equal(0, (int)fit["crossValidation"]["failed"]);
        Assert.InRange((double)fit["crossValidation"]["logScore"] - perObservation, -0.5, 1);
        Assert.InRange((double)fit["crossValidation"]["meanSquaredError"], 1e-6, 1e6);
    }

    /// <summary>The models are simpler than those that made the data, so they may be a few times overdispersed.</summary>
    [Theory]
    [MemberData(nameof(Kinds))]
    public async Task A_test_of_fit_measures_a_dispersion_of_the_order_of_one(string kind)
    {
        var test = (await CellAsync(kind, "checked"))["goodnessOfFit"];
        Assert.InRange((double)(test["overdispersion"] ?? test["dispersion"]["observed"]), 0.4, 8);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public async Task A_simulation_mostly_recovers_its_truth(string kind)
    {
        var cell = (await CellAsync(kind, "simulation"))["cells"]["all"];
        var coverages = cell["parameters"]
            .AsObject()
            .Select(each => (double?)each.Value["coverage"]?["value"])
            .OfType<double>();

        Assert.Equal(0, (int)cell["failed"]);
        Assert.InRange(coverages.Average(), 0.6, 1);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public async Task A_retrospective_revises_the_last_year_a_little_or_says_why_it_cannot(string kind)
    {
        if (!Peelable.Contains(kind))
        {
            var faults = StudyOf(kind, """ "r": { "kind": "retrospective", "model": "fit" } """).Faults();
            Assert.Contains("carries no abundance from one year into the next", Assert.Single(faults));
            return;
        }

        var rho = (await CellAsync(kind, "retrospective"))["rho"]
            .AsObject()
            .Select(each => (double?)each.Value)
            .OfType<double>()
            .ToList();
        Assert.InRange(rho.Max(Math.Abs), 1e-4, 1);
    }

    /// <summary>The peel keeps the whole statement and takes the general path; the shorter fit has a Kalman filter.</summary>
    [Fact]
    public async Task A_peel_is_the_fit_of_the_shorter_series()
    {
        double[] counts = [120, 95, 130, 88, 70, 84, 61, 40, 52, 31, 45, 28, 19, 33, 26, 12];
        var results = await TestStudy
            .Of(
                """
                { "tables": { "t": { "file": "t.csv" } }, "analyses": {
                  "fit": { "kind": "trend", "data": "t", "intervals": "wald" },
                  "short": { "extends": "fit", "years": { "to": 2013 } },
                  "back": { "kind": "retrospective", "model": "fit", "peels": 2 } } }
                """,
                ("t.csv", "year,value\n" + string.Concat(counts.Select((count, t) => $"{2000 + t},{count}\n")))
            )
            .RunAsync();

        var expected = Surveys.SurveyStudy.Numbers(results["short"], "states", "abundance")[^1];
        Assert.Equal(
            expected,
            (double)results["back"].Summary["peels"][1]["lastAbundance"]["estimate"],
            1e-3 * expected
        );
    }

    private static async Task<JsonObject> CellAsync(string kind, string analysis)
    {
        var result = (await Runs.GetOrAdd(kind, _ => new(() => StudyOf(kind, AnalysesOf(kind)).RunAsync())).Value)[
            analysis
        ];
        Assert.Null(result.Failure);
        return result.Summary;
    }

    private static string AnalysesOf(string kind)
    {
        var covariate = Rows[kind].Covariate;
        var isStepped = Peelable.Contains(kind);
        return $$"""
            "checked": { "extends": "fit", "crossValidation": { "folds": 3 }, "goodnessOfFit": { "replicates": 20 } },
            "comparison": { "kind": "comparison", "analyses": ["fit", "checked"] },
            "selection": { "kind": "selection", "model": "fit", {{Rows[kind].Search}} },
            "sensitivity": { "kind": "sensitivity", "model": "fit", "percentiles": [10, 90] },
            "simulation": { "kind": "simulation", "model": "fit", "replicates": 2, "quick": true },
            "projection": { "kind": "projection", "model": "fit", {{(
                isStepped ? "\"simulations\": 200, \"years\": 10," : ""
            )}} "scenarios": {
              "same": [{ "covariate": "{{covariate}}", "add": 0 }],
              "low": [{ "covariate": "{{covariate}}", "percentile": 10 }],
              "high": [{ "covariate": "{{covariate}}", "percentile": 90 }] } },
            {{(isStepped ? """ "retrospective": { "kind": "retrospective", "model": "fit", "peels": 1 } """ : "")}}
            """;
    }

    /// <summary>A sample's tables, with the kind's model and these analyses in place of its own.</summary>
    private static TestStudy StudyOf(string kind, string analyses)
    {
        var study = TestStudy.FromFolder(Workspace.Sample(Rows[kind].Sample));
        var options = new JsonDocumentOptions
        {
            AllowTrailingCommas = true,
            CommentHandling = JsonCommentHandling.Skip,
        };
        var tables = JsonNode
            .Parse(Encoding.UTF8.GetString(study[Study.FileName]), documentOptions: options)["tables"]
            .AsObject();
        tables
            .Where(table => table.Value["file"] is null)
            .Select(table => table.Key)
            .ToList()
            .ForEach(name => tables.Remove(name));
        return study.With(
            Study.FileName,
            $$"""
            { "tables": {{tables}}, "analyses": { "fit": { "kind": "{{kind}}", {{Rows[kind].Keys}} }, {{analyses}} } }
            """
        );
    }

    /// <param name="Covariate">One that the model has.</param>
    private sealed record Row(string Sample, string Covariate, string Keys)
    {
        /// <summary>By default a selection's candidates are the model's own terms.</summary>
        public string Search { get; init; } = "";
    }
}
