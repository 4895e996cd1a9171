using static System.Linq.Enumerable;

namespace Shoal.Studies.Tests.Stress;

/// <summary>The plain forms of trends, life cycles, regional abundance and stock and recruits.</summary>
internal static partial class RandomStudies
{
    private static TestStudy Trend(Dice dice)
    {
        var (groups, series, years, gaps) = (
            dice.Sized(dice.Any(1, 2, 3)),
            dice.Any(1, 1, 2),
            dice.Usually(25, 2, 3, 5, 10),
            dice.Usually(0.0, 0.3, 0.8)
        );
        var (level, process, error) = (
            dice.Usually(5.0, -40, -3, 60),
            dice.Usually(0.2, 0, 1e-6, 3),
            dice.Usually(0.2, 0, 1e-6, 3)
        );
        var (transform, isCount, drift) = (
            dice.Usually(dice.Any("log", "none"), "log1p"),
            dice.Usually(false, false, true),
            dice.Any(0, -0.05)
        );
        var variance = dice.Any("shared", "series", "known", series == 1 ? "none" : "equal-covariance");
        List<string> rows = [];
        foreach (var group in Range(0, groups))
        {
            var x = level;
            foreach (var year in Range(1990, years))
            {
                x += drift + dice.Normal(process);
                rows.AddRange(
                    from each in Range(0, series)
                    let value = Math.Exp(x + dice.Normal(error))
                    let written = dice.Chance(gaps) ? "NA" : $"{dice.IndexUnit * (isCount ? Math.Round(value) : value)}"
                    select $"{dice.Label("area", group)},{dice.Label("stream", each)},{year},{written},{error}"
                );
            }
        }

        var change = dice.Any(
            "",
            "",
            $$""" "change": { "year": {{1990 + (years / 2)}}, "variance": {{dice.Any("true", "false")}} }, """
        );

        // The default threshold of one animal is in the data's units.
        var extinction =
            variance == "none" && transform == "log" && dice.IndexUnit != 1
                ? $$""" "extinction": { "threshold": {{dice.IndexUnit}} }, """
                : "";
        return Dice.Study(
            $$"""
            "fit": { "kind": "trend", "data": "counts", "group": "area", "series": "stream", "transform": "{{transform}}", {{change}}
              "processVariance": "{{dice.Any(
                "shared",
                "shared",
                "group",
                "equal-covariance",
                "unconstrained"
            )}}", {{dice.Inference()}}
              "observationVariance": "{{variance}}", {{extinction}} "standardize": {{dice.Usually(
                "false",
                "false",
                "false",
                "true"
            )}} },
            {{dice.Dependents(("projection", """ "simulations": 100 """), Retrospective)}}{{Comparison(
                dice,
                """ "trend": "shared" """
            )}}
            """,
            dice.Table("counts", "area,stream,year,value,cv", rows)
        );
    }

    private static TestStudy LifeCycle(string kind, Dice dice)
    {
        var (cohorts, gaps, noise) = (
            dice.Sized(dice.Usually(25, 2, 4, 8, 15)),
            dice.Usually(0.0, 0.3, 0.8),
            dice.Usually(0.4, 0, 0.05, 3)
        );
        var (x, cv, scatter) = (dice.Usually(10.0, -40, 0, 60), dice.Usually(0.2, 1e-4, 0.5, 5), dice.Usually(1, 0, 1));
        var hasFormulas = kind == "life-cycle-formulas";
        var form = hasFormulas
            ? dice.Any(
                """ "density": { "adults": "allee" }, """,
                "",
                """ "density": { "juveniles": "beverton-holt", "adults": "allee" }, """,
                """ "survival": "logit-normal", """
            )
            : dice.Any(
                "",
                """ "density": { "juveniles": "beverton-holt" }, """,
                """ "density": { "adults": "ricker" }, "firstStage": "adults", """,
                """ "density": { "adults": "deriso-schnute" }, """,
                """ "density": { "juveniles": "beverton-holt" }, "processError": "before-density", """,
                """ "survival": "logit-normal", """,
                """ "observationError": "normal", """,
                """ "cvScale": "shared", "biasCorrection": true, """,
                $$""" "randomCovariates": { "x": { "se": {{0.3 * dice.CovariateUnit}} } }, """
            );
        var indices = Range(0, 2 * cohorts)
            .Select(t =>
            {
                x += (t % 2 == 0 ? 2 : -2) + dice.Normal(noise);
                var index = dice.IndexUnit * Math.Exp(x + dice.Normal(scatter * Math.Sqrt(Math.Log(1 + (cv * cv)))));
                return $"{1990 + (t / 2)},{(t % 2 == 0 ? "juveniles" : "adults")},{dice.Label("net", t % 2)},"
                    + $"{(dice.Chance(gaps) ? "NA" : index)},{cv}";
            });
        const string Candidates =
            """ "candidates": [{ "stage": "adults", "covariate": "x" }, { "stage": "adults", "covariate": "z" }] """;
        var dependents = dice.Dependents(
            ("projection", $$""" "simulations": 10, "years": 5, {{Scenario}} """),
            ("sensitivity", """ "points": 3 """),
            Retrospective,
            ("screening", Candidates),
            (
                "selection",
                $$""" "method": "{{dice.Any("exhaustive", "forward", "two-by-two", "full", "one-at-a-time")}}", {{Candidates}} """
            )
        );
        var terms = hasFormulas
            ? $$""" "formulas": { "juveniles": "~ {{Curve(dice, "x")}}{{dice.Any("", " + regime", " + (1 | regime)")}}" } """
            : $$""" "effects": { "stage": "juveniles", "covariate": "x", "standardize": {{dice.Any("true", "true", "false")}} } """;
        return Dice.Study(
            $$"""
            "fit": { "kind": "life-cycle", "data": "indices", "covariates": "weather", "stages": ["juveniles", "adults"], {{form}}
              {{dice.Inference()}} {{terms}} },
            {{dependents}}{{Comparison(dice, """ "effects": null, "formulas": null """)}}
            """,
            dice.Table("indices", "cohort,stage,survey,index,cv", indices),
            dice.Table(
                "weather",
                "cohort,x,z,regime",
                dice.Covariate(cohorts)
                    .Select((value, i) => $"{1990 + i},{value},{dice.Normal()},{dice.Label("regime", i % 4)}")
            )
        );
    }

    private static TestStudy Regional(Dice dice)
    {
        var (cohorts, steps, regions, tows) = (
            dice.Sized(dice.Usually(8, 1, 2, 4)),
            dice.Usually(3, 1, 2),
            dice.Usually(2, 1, 3),
            dice.Usually(8, 1, 2)
        );
        var (level, spread, gaps) = (dice.Usually(3.0, -3, 0, 9), dice.Usually(0.5, 0, 3), dice.Usually(0.0, 0.3, 0.8));
        var (loss, covariate, effort) = (
            dice.Usually(0.5, -0.5, 0, 4),
            dice.Covariate(cohorts),
            dice.IndexUnit * dice.Usually(1, 1e-9, 1e9)
        );
        var rows =
            from cohort in Range(0, cohorts)
            let strength = level + dice.Normal(spread)
            from region in Range(0, regions)
            let first = strength + dice.Normal(spread)
            from step in Range(0, steps)
            from tow in Range(0, tows)
            let mean = Math.Exp(first - (step * loss) + dice.Normal(spread))
            select $"{2000 + cohort},{step},{dice.Label("bay", region)},"
                + $"{(dice.Chance(gaps) ? "NA" : dice.Random.NextPoisson(mean))},{effort}";
        var catches = dice.Usually(
            "negative-binomial",
            "poisson",
            "zero-inflated-poisson",
            "zero-inflated-negative-binomial",
            "poisson-lognormal",
            "two-poisson-mixture"
        );
        var form = dice.Usually(
            """ "survivalNoise": false """,
            "",
            """ "firstState": "free" """,
            """ "availabilityNoise": true """
        );
        var dependents =
            steps == 1
                ? dice.Dependents()
                : dice.Dependents(("projection", Scenario), ("sensitivity", ""), ("selection", ""));
        return Dice.Study(
            $$"""
            "fit": { "kind": "regional-abundance", "data": "tows", "covariates": "flow", "catches": "{{catches}}", {{dice.Inference()}}
              "movement": {{dice.Usually("false", "true")}}, "formulas": { {{(
                steps == 1 ? "" : """ "survival": "~ x" """
            )}} }, {{form}} },
            {{dependents}}
            """,
            dice.Table("tows", "cohort,step,region,catch,effort", rows),
            dice.Table("flow", "cohort,x", covariate.Select((value, cohort) => $"{2000 + cohort},{value}"))
        );
    }

    private static TestStudy StockRecruit(Dice dice)
    {
        var (years, gaps, spread) = (
            dice.Sized(dice.Usually(30, 3, 5, 10)),
            dice.Usually(0.0, 0.1, 0.6),
            dice.Usually(0.8, 0, 1e-6, 4)
        );
        var (level, noise, cv) = (
            dice.Usually(6.0, -40, -2, 60),
            dice.Usually(0.3, 0, 3),
            dice.Usually(0.1, 0, 1e-6, 3)
        );
        double[] logs = [.. Range(0, years).Select(_ => dice.Normal(spread))];
        var crowding = dice.Usually(0.5, 0, 5);
        return Dice.Study(
            $$"""
            "fit": { "kind": "stock-recruit", "stock": { "data": "stock" },
              "response": { "data": "recruits" }, "lag": 0, {{dice.Inference()}}
              "form": "{{dice.Any(
                "ricker",
                "beverton-holt",
                "proportional",
                "linear"
            )}}", "covariates": "flow", "formula": "~ x" },
            {{dice.Dependents(("projection", Scenario), ("sensitivity", ""))}}{{Comparison(
                dice,
                """ "formula": "~ 1" """
            )}}
            """,
            Series("stock", log => log),
            Series("recruits", log => log - Math.Log(1 + (crowding * Math.Exp(log))) + dice.Normal(noise)),
            dice.Table("flow", "year,x", dice.Covariate(years).Select((value, i) => $"{1990 + i},{value}"))
        );

        (string, string) Series(string name, Func<double, double> log) =>
            dice.Table(
                name,
                "year,value,cv",
                logs.Select(
                    (each, i) =>
                        $"{1990 + i},{(dice.Chance(gaps) ? dice.Any("NA", "0") : dice.IndexUnit * Math.Exp(level + log(each)))},{cv}"
                )
            );
    }
}
