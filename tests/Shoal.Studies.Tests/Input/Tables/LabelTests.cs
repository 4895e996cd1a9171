namespace Shoal.Studies.Tests.Tables;

public class LabelTests
{
    [Theory]
    [InlineData("Rivière", "Rivie\u0300re", true)]
    [InlineData("Ōhau", "o\u0304hau", true)]
    [InlineData("Bay", "Ｂａｙ", true)]
    [InlineData("Mill Cr", "Mill Cr.", true)]
    [InlineData("100000", "1e+05", true)]
    [InlineData("101", "1.01E+02", true)]
    [InlineData("1", "１", true)]
    [InlineData("Rivière", "Riviere", false)]
    [InlineData("100", "1E2", false)]
    [InlineData("70", "070", false)]
    [InlineData("WA.1", "WA.10", false)]
    [InlineData("123457000000", "1.23457E+11", false)]
    public void A_join_matches_keys_that_are_only_written_differently(string key, string other, bool isSame)
    {
        var joined = TestTable.Of(
            """ "sites": { "file": "sites.csv" }, "t": { "file": "t.csv", "join": { "table": "sites", "on": "site" } } """,
            ("sites.csv", $"site,depth\n{key},5\nother,6\n"),
            ("t.csv", $"site,count\n{other},1\nother,2\n")
        );
        Assert.Equal(isSame, joined.Texts("depth").Contains("5"));
    }

    [Fact]
    public void Where_keeps_a_label_with_a_stray_full_stop() =>
        Assert.Equal(
            [4, 8],
            TestTable
                .Of("species,catch\nsmelt.,4\nsmelt,8\nshad,1\n", """ "where": { "species": "smelt" } """)
                .Numbers("catch")
        );

    [Fact]
    public async Task A_level_written_with_a_point_is_the_fitted_one()
    {
        var results = await Regression("~ (1 | site)", "site\n1.0\n2.0\n").RunAsync();
        Assert.DoesNotContain(results["fit"].Warnings, warning => warning.Code == "new-level");
        Assert.Contains((await Regression("~ (1 | site)", "site\n1\n9\n").RunAsync())["fit"].Warnings, warning =>
            warning.Code == "new-level"
        );
    }

    [Fact]
    public void Units_in_cells_that_a_formula_computes_with_are_named_by_row() =>
        Assert.Contains(Regression("~ log(length)", "length\n5\n").Faults(), fault =>
            fault.StartsWith("t.csv, row 2, column length", StringComparison.Ordinal)
        );

    private static TestStudy Regression(string formula, string predicted) =>
        TestStudy.Of(
            $$"""
            { "tables": { "t": { "file": "t.csv" }, "new": { "file": "new.csv" } },
              "analyses": { "fit": { "kind": "regression", "data": "t", "formulas": { "mean": "{{formula}}" }, "predict": "new" } } }
            """,
            (
                "t.csv",
                "site,length,response\n"
                    + string.Concat(
                        Enumerable.Range(0, 20).Select(i => $"{1 + (i % 5)},{10 + i} m,{(3 * (i % 5)) + (i % 3)}\n")
                    )
            ),
            ("new.csv", predicted)
        );
}
