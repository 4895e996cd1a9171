namespace Shoal.Cli.Tests;

/// <summary>Holds the command to results that independent programs got from real data.</summary>
[RunsLong]
public class ReferenceCaseTests
{
    [Theory]
    [InlineData("life-cycle")]
    [InlineData("life-cycle-listed")]
    [InlineData("life-cycle-search")]
    [InlineData("life-cycle-stepwise")]
    [InlineData("bull-trout")]
    [InlineData("smelt-bayes")]
    [InlineData("textbook-surveys")]
    [InlineData("smelt-surveys")]
    [InlineData("longfin")]
    [InlineData("regional")]
    [InlineData("raw-tows")]
    [InlineData("calsim")]
    [InlineData("stock-recruit")]
    [InlineData("mixed-models")]
    [InlineData("removal-and-averaging")]
    [InlineData("steelhead")]
    [InlineData("status-review")]
    [InlineData("trend-drivers")]
    public Task The_case_holds(string name) => ReferenceCheck.AssertPassesAsync("check-case", $"cases/{name}");
}

/// <summary>Gives the command the mistakes and the files that users really bring.</summary>
public class ReferenceFaultTests
{
    public static TheoryData<string> Faults { get; } =
    [
        "all-zero-streams",
        "asked-for-group-vanishes",
        "blank-header-column",
        "bootstrap-no-detections",
        "brood-table-lag",
        "confidence-with-percent-sign",
        "cv-in-percent-life-cycle",
        "cv-in-percent-stock-recruit",
        "cv-in-percent-trend",
        "date-covariate",
        "dates-as-periods",
        "elicited-survival-above-one",
        "empty-cell",
        "index-no-year",
        "index-offset",
        "log1p-on-densities",
        "long-catch-no-zeros",
        "missing-code-in-covariate",
        "months-across-new-year",
        "offset-not-logged",
        "one-se-for-two-series",
        "pairs-without-years",
        "period-gap-closed",
        "period-new-year",
        "period-order",
        "projection-headline",
        "recruit-residuals-in-runs",
        "regional-lower-peak",
        "regional-months-across-new-year",
        "regional-positive-tows-only",
        "repeated-header",
        "sd-column-ignored",
        "sheet-not-reported",
        "short-recruit-series",
        "some-years-without-se",
        "space-separated",
        "subtotal-rows",
        "trend-late-group",
        "trend-late-start",
        "true-false-response",
        "two-digit-years",
        "year-from-date",
        "wide-visits",
        "wide-years",
        "wide-years-no-steps",
        "yes-no-response",
        "zero-index-advice",
        "zip-abundance",
    ];

    [Theory]
    [MemberData(nameof(Faults))]
    public Task The_mistake_is_read_right_or_explained(string name) =>
        ReferenceCheck.AssertPassesAsync("check-case", $"faults/{name}");
}

public class ReferenceCoverageTests
{
    [Fact]
    public Task Default_intervals_hold_the_true_trend_without_needless_width() =>
        ReferenceCheck.AssertPassesAsync("check-coverage");
}
