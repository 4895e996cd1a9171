using static System.Linq.Enumerable;

namespace Shoal.Studies.Tests.Stress;

/// <summary>
/// A random study of each kind that reads data, whose analysis is named "fit", with some of the kinds that build on it. Hostile ones are
/// short, gappy, constant, nearly all zero, extreme in scale, or without variance.
/// </summary>
internal static partial class RandomStudies
{
    private const string Scenario = """ "scenarios": { "more": { "covariate": "x", "percentile": 90 } } """;

    private static readonly (string, string) Retrospective = ("retrospective", """ "peels": 1 """);

    /// <summary>The kinds, and those forms of a kind that need data or keys of their own.</summary>
    public static string[] Kinds { get; } =
    [
        "trend",
        "life-cycle",
        "occupancy",
        "dynamic-occupancy",
        "multistate-occupancy",
        "n-mixture",
        "royle-nichols",
        "regional-abundance",
        "stock-recruit",
        "elicitation",
        "regression",
        "standardised-index",
        "removal",
        "neighbours",
        "dynamic-multistate",
        "mixed-survey",
        "trend-drivers",
        "status",
        "age-structured",
        "several-stocks",
        "life-cycle-formulas",
    ];

    public static TestStudy Of(string kind, Dice dice) =>
        kind switch
        {
            "trend" => Trend(dice),
            "trend-drivers" or "status" => DrivenTrend(kind, dice),
            "life-cycle" or "life-cycle-formulas" => LifeCycle(kind, dice),
            "age-structured" => AgeStructured(dice),
            "several-stocks" => SeveralStocks(dice),
            "regression" or "standardised-index" => Regression(kind, dice),
            "regional-abundance" => Regional(dice),
            "stock-recruit" => StockRecruit(dice),
            "elicitation" => Elicitation(dice),
            "index" or "table" => Tows(kind, dice),
            _ => Survey(kind, dice),
        };

    private static TestStudy Elicitation(Dice dice)
    {
        var (experts, years, gaps) = (
            dice.Usually(5, 1, 2),
            dice.Sized(dice.Usually(8, 1, 3)),
            dice.Usually(0.0, 0.3, 0.8)
        );
        var (unit, doubt, dissent) = (
            dice.IndexUnit * dice.Usually(1, 0, 1e-30, 1e30),
            dice.Usually(1, 0, 1e-12, 50),
            dice.Usually(1, 0, 50)
        );
        var rows =
            from expert in Range(0, experts)
            from question in "bass x".Split(' ')
            from year in Range(1990, years)
            let mode = 5 + (year % 4) + dice.Normal(dissent)
            let range = string.Join(
                ',',
                new[] { mode - dice.Usually(doubt, 0), mode, mode + doubt }.Select(value => unit * value)
            )
            where !dice.Chance(gaps)
            select $"{dice.Label("expert", expert)},{question},{year},{range},{dice.Usually(80, 2, 50, 100)}";
        var reader = dice.Usually(
            "",
            "",
            """
            "curve": { "kind": "stock-recruit", "stock": { "data": "fish" }, "response": { "data": "fish" }, "form": "proportional",
              "covariates": "fit", "formula": "~ x" }
            """
        );
        return Dice.Study(
            $$"""
            "fit": { "kind": "elicitation", "data": "answers", "by": "year", "pool": "{{dice.Any(
                "linear",
                "quantile"
            )}}", "draws": 40,
              "refits": 5, "correlations": { "between": ["bass", "x"], "rank": {{dice.Usually(
                0.5,
                -1,
                1
            )}} } }, {{reader}}
            """,
            dice.Table("answers", "expert,question,year,low,mode,high,confidence", rows),
            dice.Table("fish", "year,value", Range(1990, 9).Select(year => $"{year},{Math.Exp(dice.Normal())}"))
        );
    }

    /// <summary>A wide sheet of catches that steps make long and fill in. A hostile one also takes steps with random expressions.</summary>
    private static TestStudy Tows(string kind, Dice dice)
    {
        var years = dice.Usually(12, 1, 2, 3);
        var stations = dice.Sized(dice.Usually(9, 1, 3));
        var mean = dice.Usually(4.0, 0, 0.05, 1e6);
        var gaps = dice.Usually(0.0, 0.3, 0.8);
        var volume = dice.IndexUnit * dice.Usually(1, 0, 1e-9, 1e9);
        var expressions = new RandomExpressions(dice, ["catch", "volume", "year", "date", "area"]);
        var hostile = dice.Usually(
            "",
            $$"""{ "compute": { "{{dice.Any("catch", "volume", "year", "z")}}": "{{expressions.Any(2)}}" } }""",
            $$"""{ "filter": "{{expressions.Any(1)}} > {{expressions.Any(0)}}" }""",
            $$"""{ "summarize": { "by": ["year", "area", "volume"], "columns": { "catch": "mean({{expressions.Any(1)}})" } } }""",
            """{ "wider": { "names": "area", "values": "catch" } }"""
        );
        var analyses =
            kind == "table"
                ? """ "fit": { "kind": "table", "data": "filled" } """
                : $$"""
                    "fit": { "kind": "index", "data": "filled", "response": "catch", "effort": "volume", "strata": "area",
                      "weights": { "table": "areas", "column": "size" }, "by": {{dice.Usually(
                        "\"year\"",
                        """["year", "area"]"""
                    )}} },
                    {{dice.Usually(
                        "",
                        "",
                        """ "trend": { "kind": "trend", "data": "fit", "observationVariance": "known" } """
                    )}}
                    """;
        var catches = Range(0, stations)
            .Select(station =>
                string.Join(
                    ',',
                    Range(0, years)
                        .Select(_ => dice.Chance(gaps) ? "NA" : $"{dice.Random.NextPoisson(mean)}")
                        .Prepend(dice.Label("station", station))
                )
            );
        var tows =
            from station in Range(0, stations)
            from year in Range(1990, years)
            select $"{dice.Label("station", station)},9/{13 + (station % 9)}/{year},{dice.Label("area", station % 3)},{volume}";
        return TestStudy.Of(
            $$"""
            { "tables": { "areas": { "file": "areas.csv" },
                "tows": { "file": "tows.csv", "steps": [{ "compute": { "year": "year(date)" } }] },
                "filled": { "file": "catches.csv", "steps": [
                  { "longer": { "columns": { "from": "1990" }, "names": "year", "values": "catch" } },
                  { "filter": "is.na(catch) | catch > 0" },
                  { "complete": { "table": "tows", "on": ["station", "year"], "fill": { "catch": 0 } } }, {{hostile}}] } },
              "analyses": { {{analyses}} } }
            """,
            dice.Table("catches", $"station,{string.Join(',', Range(1990, years))}", catches),
            dice.Table("tows", "station,date,area,volume", tows),
            dice.Table(
                "areas",
                "area,size",
                Range(0, 3).Select(area => $"{dice.Label("area", area)},{dice.Usually(10 + area, 0, 1e12)}")
            )
        );
    }

    /// <summary>A covariate as a line, a parabola or a spline.</summary>
    private static string Curve(Dice dice, string column) =>
        dice.Any(column, $"scale({column})", $"poly({column}, 2)", $"ns({column}, 2)");

    /// <summary>A projection, a sensitivity and a search of further terms, for a fit that has the covariate x.</summary>
    private static (string, string)[] Explorations(Dice dice, string formula, string projection = "") =>
        [
            ("projection", projection + Scenario),
            ("sensitivity", """ "points": 3 """),
            (
                "selection",
                $$"""
                "candidates": { "{{formula}}": "~ z" }, "method": "{{dice.Any(
                    "exhaustive",
                    "forward",
                    "two-by-two",
                    "full"
                )}}",
                "overdispersion": {{dice.Usually(1, 1, 2.5)}}
                """
            ),
        ];

    /// <summary>A simulation of the chance of detecting a parameter, with more or less of one dimension of the data.</summary>
    private static string Power(Dice dice, string dimension, int usual, string detect) =>
        dice.Wants()
            ? $$"""
                "power": { "kind": "simulation", "model": "fit", "replicates": 2, "detect": { {{detect}} },
                  "size": { "{{dimension}}": [{{dice.Usually(usual / 2, 1, 2)}}, {{usual + 3}}] } },
                """
            : "";

    private static string Comparison(Dice dice, string change) =>
        dice.Usually(dice.Size is not null, false, false, false, true)
            ? $$""" "other": { "extends": "fit", {{change}} }, "ranking": { "kind": "comparison", "analyses": ["fit", "other"] }, """
            : "";
}
