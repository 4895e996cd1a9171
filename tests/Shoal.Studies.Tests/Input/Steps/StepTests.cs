using Shoal.Studies.Results;
using Shoal.Studies.Tests.Tables;

namespace Shoal.Studies.Tests.Steps;

public class StepTests
{
    private const string Wide = "stream,2004,2005\nAlder,10,\nBirch,30,40\n";
    private const string Long = "stream,year,count\nAlder,2004,10\nBirch,2004,30\nBirch,2005,40\n";

    [Theory]
    [InlineData(
        Wide,
        """{ "longer": { "columns": { "from": "2004" }, "names": "year" } }""",
        "stream,year,value Alder,2004,10 Alder,2005, Birch,2004,30 Birch,2005,40"
    )]
    [InlineData(
        "site,y1,y2,t1,t2\nA,1,0,9,8\n",
        """{ "longer": { "columns": { "y": "y*", "t": "t*" } } }""",
        "site,name,y,t A,1,1,9 A,2,0,8"
    )]
    [InlineData(
        Long,
        """{ "wider": { "names": "year", "values": "count" } }""",
        "stream,2004,2005 Alder,10, Birch,30,40"
    )]
    [InlineData(
        Long,
        """{ "filter": "count > 10" }, { "compute": { "count": "count / 10", "next": "count + 1" } }""",
        "stream,year,count,next Birch,2004,3,4 Birch,2005,4,5"
    )]
    [InlineData(
        Long,
        """{ "summarize": { "by": "year", "columns": { "n": "n()", "fish": "sum(count)", "each": "fish / n" } } }""",
        "year,n,fish,each 2004,2,40,20 2005,1,40,40"
    )]
    [InlineData(
        "2004,site,2006,2005,2007\n1,A,3,2,4\n",
        """{ "longer": { "columns": { "from": "2004", "to": "2006" } } }""",
        "site,2007,name,value A,4,2004,1 A,4,2006,3 A,4,2005,2"
    )]
    [InlineData(
        "year,Age 3,Age 4\n2001,7,9\n",
        """{ "longer": { "columns": "age_*" } }""",
        "year,name,value 2001,3,7 2001,4,9"
    )]
    public void A_step_does_as_in_dplyr_and_tidyr(string rows, string steps, string expected) =>
        Assert.Equal(expected, Print(Take(rows, steps)));

    [Fact]
    public void Complete_fills_in_the_tows_without_a_record_and_counts_the_records_without_a_tow()
    {
        var table = TestTable.Of(
            """
            "tows": { "file": "tows.csv" },
            "t": { "file": "fish.csv", "steps": [{ "complete": { "table": "tows", "on": "tow", "fill": { "catch": 0 } } }] }
            """,
            ("tows.csv", "tow,depth\n1,5\n2,6\n3,7\n"),
            ("fish.csv", "tow,catch\n3,4\n9,2\n1,NA\n")
        );

        Assert.Equal("tow,depth,catch 1,5, 2,6,0 3,7,4", Print(table));
        Assert.Contains(
            "leaves out 1 row of table \"t\" with no match in table \"tows\", first at fish.csv, row 3",
            table.Warnings
        );
    }

    [Fact]
    public void A_repeated_key_in_wider_names_both_rows() =>
        Assert.Contains(
            "a, row 5, column count: This row repeats stream Birch, year 2004, first given in a, row 3",
            Take(Long + "Birch,2004,31\n", """{ "wider": { "names": "year", "values": "count" } }""").Faults
        );

    [Fact]
    public void A_filter_counts_the_rows_that_it_drops_for_a_missing_value() =>
        Assert.Contains(
            "leaves out 1 row of table \"t\" for a missing value, first at a, row 2",
            Take(Wide, """{ "filter": "`2005` > 0" }""").Warnings
        );

    [Theory]
    [InlineData(
        "stream,2004,2005\nAlder,10,20\nBirch,30,many\n",
        """{ "longer": { "columns": "2*" } }, { "filter": "stream == 'Birch'" }""",
        "a, row 3, column 2005: \"many\" is not a number"
    )]
    [InlineData(
        Long,
        """{ "compute": { "value": "1 / (count - 30)" } }""",
        "a, row 3, column count (value = 1/(count - 30)): This is infinite"
    )]
    [InlineData(
        Long,
        """{ "summarize": { "by": "stream", "columns": { "value": "log(sum(count) - 70)" } } }""",
        "the group of 2 rows with stream Birch): This is infinite"
    )]
    public void A_later_error_names_the_cell_or_the_group_that_a_value_came_from(
        string rows,
        string steps,
        string fault
    )
    {
        var table = Take(rows, steps);
        table.Numbers("value");

        Assert.Contains(fault, table.Faults);
    }

    [Fact]
    public void A_step_that_would_pass_the_limits_is_refused_before_it_allocates()
    {
        var rows =
            "tow,species,catch\n" + string.Concat(Enumerable.Range(0, 30_000).Select(tow => $"{tow},{tow % 1900},1\n"));
        var before = GC.GetAllocatedBytesForCurrentThread();

        Assert.Contains(
            "would make the table too large",
            Take(rows, """{ "wider": { "names": "species", "values": "catch" } }""").Faults
        );
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 30_000L * 1900);
    }

    [Fact]
    public void Tables_in_a_cycle_are_refused() =>
        Assert.Contains(
            "cycle: t -> u -> t",
            TestTable.Of(""" "t": { "from": "u" }, "u": { "from": "t" } """, []).Faults
        );

    [Fact]
    public void Tables_too_deep_for_the_stack_are_refused()
    {
        var chain = string.Concat(
            Enumerable.Range(0, 490).Select(link => $$""", "t{{link}}": { "from": "t{{link + 1}}" }""")
        );

        Assert.Contains("100 deep", TestTable.Of($$""" "t": { "from": "t0" }{{chain}} """, []).Faults);
    }

    [Fact]
    public async Task A_table_is_written_out_with_the_rows_into_and_out_of_each_step()
    {
        var result = (
            await TestStudy
                .Of(
                    """
                    { "tables": { "wide": { "file": "a.csv", "steps": [{ "longer": { "columns": "20*", "names": "year" } }] },
                                  "t": { "from": "wide", "steps": [{ "filter": "!is.na(value)" }] } },
                      "analyses": { "out": { "kind": "table", "data": "t" } } }
                    """,
                    ("a.csv", Wide)
                )
                .RunAsync()
        )["out"];

        Assert.Equal(3, (int)result.Summary["rowCount"]);
        Assert.Equal<StepAccount>(
            [new("wide", "longer by year", 2, 4), new("t", "filter !is.na(value)", 4, 3)],
            result.Rows[0].Steps
        );
    }

    [Fact]
    public void An_edit_changes_the_stored_work_only_of_what_it_reaches()
    {
        const string Json = """
            { "tables": { "a": { "file": "a.csv" }, "b": { "file": "b.csv" }, "c": { "from": "a", "steps": [{ "filter": "count > 0" }] } },
              "analyses": { "a1": { "kind": "table", "data": "a" }, "b1": { "kind": "table", "data": "b" },
                            "c1": { "kind": "table", "data": "c" } } }
            """;

        Assert.Equal(["a1", "c1"], Changed(Json, Long + "Cedar,2005,1\n"));
        Assert.Equal(["c1"], Changed(Json.Replace("> 0", "> 1", StringComparison.Ordinal), Long));

        static IEnumerable<string> Changed(string json, string rows) =>
            Keys(json, rows).Except(Keys(Json, Long)).Select(each => each.Name);

        static IEnumerable<(string Name, string Key)> Keys(string json, string rows) =>
            Study
                .Read(TestStudy.Of(json, ("a.csv", rows), ("b.csv", Long)))
                .Analyses.Select(node => (node.Name, node.Key));
    }

    [Theory]
    [InlineData("stream,2004,2005,2006\nAlder,1,2,3\nBirch,4,5,7\n", "value", 6)]
    [InlineData("2006,2005,2004,stream,notes\n1,2,3,Alder,dry\n4,5,7,Birch,\n", "value", 6)]
    [InlineData("```csv\nstream,2004,2005,2006\nAlder,1,2,3\nBirch,4,5,7\n```\n", "value", 6)]
    [InlineData("stream,X2004,X2005,X2006,notes\nAlder,1,2,3,dry\nBirch,4,5,7,\n", "value", 6)]
    [InlineData("Young,Y2004,Y2005,Y2006\nAlder,1,2,3\nBirch,4,5,7\n", "year", 6)]
    [InlineData("site,3/15/2021,4/15/2021,5/15/2021\nA,1,0,1\nB,0,0,1\n", "response", 6)]
    [InlineData("year,Jan,Feb,Mar\n2001,1,0,1\n2002,0,0,1\n", "flow", 6)]
    [InlineData("site,y.1,y.2\nA,1,0\nB,0,0\n", "response", 4)]
    [InlineData("year,Alder,Birch\n2001,1,2\n2002,4,5\n", "value", 4)]
    [InlineData("cohort,juveniles,adults\n2001,1,2\n2002,4,5\n", "stage", 4)]
    public void The_step_that_is_offered_for_a_wide_table_gives_the_column(string rows, string role, int length)
    {
        var wide = TestTable.Of(rows);
        wide.Table.Require(role, new("study.json"));
        var pasted = TestTable.Of(rows, wide.Faults[wide.Faults.IndexOf("\"steps\"", StringComparison.Ordinal)..^1]);

        Assert.Equal(length, pasted.Texts(role).Length);
        Assert.True(role != "year" || pasted.Numbers(role)[0] == 2004);
    }

    [Fact]
    public void A_long_table_is_offered_no_step()
    {
        var table = TestTable.Of("year,count,cv\n2001,5,0.1\n2002,6,0.2\n");
        table.Table.Require("value", new("study.json"));

        Assert.DoesNotContain("longer", table.Faults);
    }

    private static TestTable Take(string rows, string steps) => TestTable.Of(rows, $$""" "steps": [{{steps}}] """);

    private static string Print(TestTable table) =>
        table.Table is not { } read
            ? table.Faults
            : string.Join(
                ' ',
                read.Rows.Select(row => read.Columns.Select(column => column.Text(row)))
                    .Prepend(read.Columns.Select(column => column.Header))
                    .Select(cells => string.Join(',', cells))
            );
}
