using System.Text.Json.Nodes;
using Shoal.Numerics.Randomness;
using Shoal.Studies.Results;

namespace Shoal.Benchmarks.Coverage;

/// <summary>The true values are those of the four sample studies of surveys.</summary>
internal static class SurveyDesigns
{
    private const string Detection = "mean detection";
    private const int Months = 5;

    public static Design[] All { get; } =
    [
        new("occupancy", 192, "sites", (sites, random) => Occupancy(sites, selects: false, random)),
        new("occupancy-selection", 192, "sites", (sites, random) => Occupancy(sites, selects: true, random)),
        new("dynamic-occupancy", 150, "sites", Dynamic),
        new("multistate-occupancy", 250, "sites", Classes),
        new("n-mixture", 240, "sites", (sites, random) => Larvae(sites, countsAll: true, random)),
        new("royle-nichols", 240, "sites", (sites, random) => Larvae(sites, countsAll: false, random), Replicates: 60),
    ];

    /// <summary>The selection chooses among the two true terms, one weak one and two that do nothing.</summary>
    private static Experiment Occupancy(int sites, bool selects, RandomStream random)
    {
        var weak = selects ? 0.3 : 0;
        var tows = new Sheet("tows", "site,salinity,depth,food,secchi,wind,y");
        List<double> chances = [];
        var occupied = 0;
        for (var site = 0; site < sites; site++)
        {
            var salinity = random.Between(0, 10);
            var depth = random.NextNormal();
            var food = random.NextNormal();
            var isOccupied = random.Happens(2 - (0.4 * salinity) + (weak * depth));
            occupied += isOccupied ? 1 : 0;
            for (var tow = 0; tow < 4; tow++)
            {
                var secchi = random.Between(20, 100);
                var logit = 1.5 - (0.025 * secchi);
                chances.Add(Draws.Logistic(logit));
                tows.Add(
                    site,
                    salinity,
                    depth,
                    food,
                    secchi,
                    random.NextNormal(),
                    isOccupied && random.Happens(logit) ? 1 : 0
                );
            }
        }

        if (selects)
        {
            const string Search = """
                "search": {
                  "kind": "selection", "model": "fit",
                  "candidates": { "occupancy": "~ salinity + depth + food", "detection": "~ secchi + wind" }
                }
                """;
            Dictionary<string, double> truths = new()
            {
                ["occupancy[salinity]"] = -0.4,
                ["occupancy[depth]"] = weak,
                ["detection[secchi]"] = -0.025,
            };
            return new(Experiment.StudyOf($"{Fit("occupancy", "")}, {Search}", tows), results =>
                Chosen(results["search"], truths)
            );
        }

        return new(
            Experiment.StudyOf(Fit("occupancy", """ "occupancy": "~ salinity", "detection": "~ secchi" """), tows),
            results =>
                [
                    Total("sites occupied", occupied, results["fit"]),
                    Claim.Of(Detection, chances.Average(), results["fit"], "averages", "detection"),
                    Claim.Of("effect", -0.4, results["fit"], "estimates", "occupancy[salinity]"),
                ]
        );
    }

    private static IEnumerable<Claim> Chosen(AnalysisResult search, Dictionary<string, double> truths)
    {
        foreach (var (name, _) in search.Summary["best"]?["quoted"]?["effects"] as JsonObject ?? [])
        {
            var truth = truths.GetValueOrDefault(name);
            yield return Claim.Of("chosen effect", truth, search, "best", "quoted", "effects", name);
            yield return Claim.Of("the same in the best model", truth, search, "best", "estimates", name);
        }
    }

    private static Experiment Dynamic(int sites, RandomStream random)
    {
        const double Colonization = -1.5;
        var tows = new Sheet("tows", "site,period,flow,secchi,y");
        List<double> staying = [];
        var occupiedAtLast = 0;
        for (var site = 0; site < sites; site++)
        {
            var isOccupied = random.Happens(0.8);
            for (var month = 1; month <= Months; month++)
            {
                var flow = random.Normal(5.2, 0.5);
                for (var tow = 0; tow < 4; tow++)
                {
                    var secchi = random.Between(20, 100);
                    tows.Add(site, month, flow, secchi, isOccupied && random.Happens(1.5 - (0.025 * secchi)) ? 1 : 0);
                }

                if (month < Months)
                {
                    var persistence = -6.5 + (1.5 * flow);
                    staying.Add(Draws.Logistic(persistence));
                    isOccupied = random.Happens(isOccupied ? persistence : Colonization);
                }
            }

            occupiedAtLast += isOccupied ? 1 : 0;
        }

        var study = Experiment.StudyOf(
            Fit("dynamic-occupancy", """ "persistence": "~ flow", "detection": "~ secchi" """),
            tows
        );
        return new(study, results =>
            [
                Total("sites occupied", occupiedAtLast, results["fit"], $"{Months}"),
                Claim.Of("mean persistence", staying.Average(), results["fit"], "averages", "persistence"),
                Claim.Of("mean colonisation", Draws.Logistic(Colonization), results["fit"], "averages", "colonization"),
                Claim.Of("effect", 1.5, results["fit"], "estimates", "persistence[flow]"),
            ]
        );
    }

    private static Experiment Classes(int sites, RandomStream random)
    {
        var tows = new Sheet("tows", "site,salinity,y");
        var occupied = 0;
        for (var site = 0; site < sites; site++)
        {
            var salinity = random.Between(0, 10);
            var state =
                !random.Happens(2 - (0.3 * salinity)) ? 0
                : random.Happens(0.2) ? 2
                : 1;
            occupied += Math.Sign(state);
            for (var tow = 0; tow < 5; tow++)
            {
                var isSeen = state > 0 && random.Happens(state == 1 ? -0.3 : 1.2);
                tows.Add(
                    site,
                    salinity,
                    !isSeen ? 0
                        : state == 2 && random.Happens(0.5) ? 2
                        : 1
                );
            }
        }

        return new(Experiment.StudyOf(Fit("multistate-occupancy", """ "occupancy": "~ salinity" """), tows), results =>
            [
                Total("sites occupied", occupied, results["fit"]),
                Claim.Of("effect", -0.3, results["fit"], "estimates", "occupancy[salinity]"),
            ]
        );
    }

    /// <param name="countsAll">False where a tow records only whether it caught anything.</param>
    private static Experiment Larvae(int sites, bool countsAll, RandomStream random)
    {
        (string Name, double Effect)[] regions = [("Bay", 0), ("Confluence", 1), ("North", 1.4), ("South", 0.6)];
        var tows = new Sheet("tows", "site,age,region,secchi,y");
        List<double> chances = [];
        var animals = 0;
        for (var site = 0; site < sites; site++)
        {
            var age = 10 * site / sites;
            var region = regions[site % regions.Length];
            var present = (int)random.NextPoisson(Math.Exp(0.2 - (0.08 * age) + region.Effect));
            animals += present;
            for (var tow = 0; tow < 3; tow++)
            {
                var secchi = random.Between(15, 55) + (5 * age);
                var logit = 1.5 - (0.03 * secchi);
                var caught = Enumerable.Range(0, present).Count(_ => random.Happens(logit));
                chances.Add(Draws.Logistic(logit));
                tows.Add(site, age, region.Name, secchi, countsAll ? caught : Math.Sign(caught));
            }
        }

        var fit = Fit(
            countsAll ? "n-mixture" : "royle-nichols",
            """ "abundance": "~ age + region", "detection": "~ secchi" """
        );
        return new(Experiment.StudyOf(fit, tows), results =>
            [
                Total("animals", animals, results["fit"]),
                Claim.Of(Detection, chances.Average(), results["fit"], "averages", "detection"),
                Claim.Of("effect", -0.08, results["fit"], "estimates", "abundance[age]"),
            ]
        );
    }

    private static string Fit(string kind, string formulas) =>
        $$""" "fit": { "kind": "{{kind}}", "data": "tows", "response": "y", "formulas": { {{formulas}} } }""";

    /// <summary>The first of the totals, which leads the findings. They round its interval to whole numbers.</summary>
    private static Claim Total(string quantity, int truth, AnalysisResult fit, params string[] period)
    {
        var measure = (fit.Summary["totals"] as JsonObject)?.First().Key ?? "";
        var claim = Claim.Of(quantity, truth, fit, ["totals", measure, .. period, "total"]);
        return claim.IsMade
            ? claim with
            {
                Lower = Math.Round(claim.Lower.Value),
                Upper = Math.Round(claim.Upper.Value),
            }
            : claim;
    }
}
