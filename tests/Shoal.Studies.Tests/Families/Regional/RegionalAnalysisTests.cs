using MathNet.Numerics.Distributions;
using Shoal.Models.Inference;

namespace Shoal.Studies.Tests.Regional;

[RunsLong]
public class RegionalAnalysisTests
{
    private const int Year = 0,
        Month = 1,
        Region = 2,
        Gear = 3,
        Volume = 4,
        Catch = 6;

    private static readonly Task<Results.AnalysisResult> Plain = Task.Run(() => Bay.Study().FitAsync());

    [Fact]
    public async Task The_sample_recovers_the_values_that_it_was_drawn_from()
    {
        var fit = await TestStudy.FromFolder(Workspace.Sample("regional-abundance")).FitAsync();
        Assert.Empty(fit.Warnings);
        (string Name, double Truth)[] truths =
        [
            ("initial[intercept]", 0.182),
            ("initial[regionWest]", 1),
            ("survival[intercept]", 1),
            ("survival[outflow]", 0.5),
            ("habitat[regionSouth]", -0.5),
            ("habitat[regionNorth:outflow]", -0.8),
            ("habitat[regionWest:outflow]", -0.3),
            ("dispersal_distance", 20),
            ("cohort_sd", 0.8),
            ("capture[geartownet]", -0.5),
            ("capture[secchi]", -0.8),
            ("log_size", 0.693),
        ];
        Assert.All(truths, each =>
            Assert.Equal(each.Truth, fit.Estimate(each.Name), 3 * fit.Estimate(each.Name, "se"))
        );
    }

    [Fact]
    public async Task The_reported_quantities_obey_the_papers_equations()
    {
        var fit = await Plain;
        var abundance = fit.Rows("abundance").ToLookup(row => (row[0], row[1]), row => double.Parse(row[6]));
        var survival = fit.Rows("survival").ToLookup(row => (row[0], row[1]), row => double.Parse(row[3]));
        Assert.Equal(
            abundance[("2000", "12")].Sum() / abundance[("2000", "9")].Sum(),
            fit.Number("seasonSurvival", "2000", "estimate"),
            1e-9
        );
        Assert.Equal(
            abundance[("2000", "10")].Zip(survival[("2000", "10")], (n, phi) => n * phi).Sum(),
            abundance[("2000", "11")].Sum(),
            1e-9
        );
        Assert.All(fit.Rows("movement").GroupBy(row => (row[0], row[1])), origin =>
            Assert.Equal(1, origin.Sum(row => double.Parse(row[3])), 1e-9)
        );
    }

    [Fact]
    public async Task The_order_of_rows_the_labels_and_the_units_change_nothing()
    {
        var fit = await Bay.Study()
            .Rewrite("tows.csv", rows =>
                rows.Reverse().Select(row => Relabel(row, Region).With(Volume, double.Parse(row[Volume]) * 1e6))
            )
            .Rewrite("outflow.csv", rows => rows.Reverse().Select(row => row.With(2, double.Parse(row[2]) * 1e4)))
            .Rewrite("regions.csv", rows =>
                rows.Select(row => Relabel(row, 0).With(1, $"{row[1]}000").With(2, $"{row[2]}000"))
            )
            .FitAsync();
        var plain = await Plain;
        Assert.Equal(plain.Number("logLik"), fit.Number("logLik"), 1e-6);
        Assert.Equal(plain.Estimate("survival[outflow]"), fit.Estimate("survival[outflow]") * 1e4, 1e-4);
        Assert.Equal(plain.Estimate("survival[outflow]", "se"), fit.Estimate("survival[outflow]", "se") * 1e4, 1e-3);
        Assert.Equal(plain.Estimate("dispersal_distance"), fit.Estimate("dispersal_distance") / 1000, 1e-3);
        Assert.Equal(
            plain.Number("seasonSurvival", "2000", "lower"),
            fit.Number("seasonSurvival", "2000", "lower"),
            1e-3
        );

        static string[] Relabel(string[] row, int column) =>
            row.With(
                column,
                row[column] switch
                {
                    "West" => 1,
                    "South" => 2,
                    "North" => 3,
                    _ => 4,
                }
            );
    }

    [Fact]
    public async Task The_reference_gear_sets_only_the_units_and_the_season()
    {
        var (fit, plain) = (await Bay.Study(Bay.Formulas + """, "referenceGear": "Townet" """).FitAsync(), await Plain);
        Assert.Equal(plain.Number("logLik"), fit.Number("logLik"), 1e-6);
        Assert.Equal(-plain.Estimate("capture[geartownet]"), fit.Estimate("capture[gearmidwater]"), 1e-4);
    }

    [Fact]
    public async Task Missing_years_months_and_regions_and_a_year_of_zeros_are_ordinary_data()
    {
        var fit = await Bay.Study()
            .Rewrite("tows.csv", rows =>
                rows.Where(row =>
                        row[Year] != "1999" && row[Month] != "10" && (row[Year], row[Region]) != ("2003", "West")
                    )
                    .Where(row => (row[Year], row[Gear]) != ("2001", "townet"))
                    .Select(row => row[Year] == "2010" ? row.With(Catch, 0) : row)
            )
            .FitAsync();
        Assert.Equal(19 * 5 * 4, fit.Rows("abundance").Length);
        Assert.All(fit.Rows("abundance"), row =>
            Assert.True(double.Parse(row[8]) > 0 && double.Parse(row[9]) > double.Parse(row[8]))
        );
        Assert.Equal("2010", fit.Rows("index").MinBy(row => double.Parse(row[3]))[0]);
        Assert.DoesNotContain(fit.Warnings, warning => warning.Code is Warning.NotConverged or Warning.NotIdentifiable);
    }

    [Fact]
    public async Task Only_neighbours_exchange_fish()
    {
        var fit = await Bay.Study(""" "neighbours": { "West": ["Far West", "North"], "North": "South" } """).FitAsync();
        Assert.Equal(
            ["Far West", "West"],
            fit.Rows("movement").Where(row => row is ["9", "Far West", ..]).Select(row => row[2])
        );
        Assert.Equal(
            ["North", "South", "West"],
            fit.Rows("movement").Where(row => row is ["9", "North", ..]).Select(row => row[2])
        );
    }

    [Fact]
    public async Task A_table_of_distances_stands_for_the_coordinates()
    {
        (string Name, double X, double Y)[] places =
        [
            ("Far West", 0, 0),
            ("North", 48, 10),
            ("South", 60, 0),
            ("West", 29, 3),
        ];
        var routes = places.SelectMany(
            (a, i) => places[..i].Select(b => $"{a.Name},{b.Name},{double.Hypot(a.X - b.X, a.Y - b.Y)}")
        );
        var fit = await Bay.Study(
                Bay.Formulas + """, "distances": "routes" """,
                tables: """ "routes": { "file": "routes.csv" } """
            )
            .With("routes.csv", string.Join('\n', routes.Prepend("from,to,distance")))
            .With("regions.csv", "region,x\nFar West,0\nNorth,0\nSouth,0\nWest,0")
            .FitAsync();
        Assert.Equal((await Plain).Number("logLik"), fit.Number("logLik"), 1e-6);
    }

    [Fact]
    public async Task A_free_first_state_in_one_step_is_catch_over_effort_times_size()
    {
        var fit = await Bay.Study(""" "firstState": "free", "steps": { "from": 9, "to": 9 }, "catches": "poisson" """)
            .With("regions.csv", "region,size\nFar West,1\nNorth,2\nNorth,3\nSouth,1\nWest,1")
            .With(
                "tows.csv",
                "year,month,region,volume,catch\n2000,9,North,2,3\n2000,9,North,4,9\n2000,9,West,1,7\n2000,9,South,1,0\n2000,9,Far "
                    + "West,1,2"
            )
            .FitAsync();
        Assert.Equal(Math.Log(12.0 / 6 * 5), fit.Estimate("initial[2000:North]"), 1e-5);
        Assert.Equal(1 / Math.Sqrt(12), fit.Estimate("initial[2000:North]", "se"), 1e-4);
        Assert.Contains(fit.Warnings, warning =>
            warning.Code == Warning.ParameterAtZero && warning.Message.Contains("initial[2000:South]")
        );
    }

    [Fact]
    public async Task Year_effects_and_the_further_noises_each_add_a_standard_deviation()
    {
        var fit = await Bay.Study(
                Bay.Formulas
                    + """
                    , "cohorts": { "to": 2002 }, "yearEffects": ["survival", "habitat"], "overdispersedState": true, "availabilityNoise": true
                    """
            )
            .FitAsync();
        Assert.Equal(
            [
                "cohort_sd",
                "initial_sd",
                "survival_sd",
                "survival_year_sd",
                "habitat_year_sd",
                "state_sd",
                "availability_sd",
            ],
            fit.Rows("estimates").Select(row => row[0]).Where(name => name.EndsWith("_sd", StringComparison.Ordinal))
        );
        Assert.DoesNotContain(fit.Warnings, warning => warning.Code == Warning.NotConverged);
    }

    [Theory]
    [InlineData(""" "survival": "~ factor(step)" """, "survival[factor(step)9]", "capture[geartownet]")]
    [InlineData(""" "capture": "~ step" """, "survival[intercept]", "capture[step]")]
    public async Task Survival_that_cannot_be_told_from_capture_is_named(
        string formulas,
        string survival,
        string capture
    )
    {
        var fit = await Bay.Study($$""" "formulas": { {{formulas}} } """).FitAsync();
        Assert.Contains(fit.Warnings, warning =>
            warning.Code == Warning.NotIdentifiable
            && warning.Message.Contains(survival)
            && warning.Message.Contains(capture)
        );
    }

    [Fact]
    public async Task Movement_that_cannot_be_told_from_survival_is_named()
    {
        var fit = await Bay.Study(""" "steps": { "from": 9, "to": 10 }, "formulas": { "survival": "~ region" } """)
            .FitAsync();
        Assert.Contains(fit.Warnings, warning =>
            warning.Code == Warning.NotIdentifiable
            && warning.Message.Contains("survival[regionWest]")
            && warning.Message.Contains("habitat[regionWest]")
        );
    }

    [Fact]
    public async Task Poisson_catches_that_are_overdispersed_earn_a_warning() =>
        Assert.Contains((await Bay.Study(""" "catches": "poisson" """).FitAsync()).Warnings, warning =>
            warning.Code == "overdispersion"
        );

    /// <summary>
    /// Fleishman and others' example: 100 tows that average 15 fish, but for two of 100. They give a mean of 17 and a size of 5.3.
    /// </summary>
    [Fact]
    public async Task The_papers_hundred_tows_split_into_components_of_15_and_100()
    {
        var quantiles = Enumerable
            .Range(0, 98)
            .Select(i => Enumerable.Range(0, 50).First(fish => Poisson.CDF(15, fish) >= (i + 0.5) / 98));
        var results = await TestStudy
            .Of(
                """
                { "name": "tows", "tables": { "tows": { "file": "tows.csv" } }, "analyses": {
                  "spread": { "kind": "regional-abundance", "data": "tows" },
                  "mixture": { "extends": "spread", "catches": "two-poisson-mixture" } } }
                """,
                (
                    "tows.csv",
                    "cohort,step,region,catch\n"
                        + string.Concat(quantiles.Concat([100, 100]).Select(fish => $"2000,9,West,{fish}\n"))
                )
            )
            .RunAsync();
        var components = results["mixture"].Rows("components").Select(row => double.Parse(row[2])).ToArray();
        Assert.All(new[] { 15, 0.98, 100, 0.02 }.Zip(components), pair =>
            Assert.Equal(pair.First, pair.Second, pair.First * 0.005)
        );
        Assert.Empty(results["mixture"].Warnings);
        Assert.Equal(17, results["spread"].Number("index", "2000", "estimate"), 0.5);
        Assert.Equal(5.3, Math.Exp(results["spread"].Estimate("log_size")), 1.0);
    }
}
