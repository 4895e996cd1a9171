using static Shoal.Studies.Tests.Surveys.SurveyStudy;

namespace Shoal.Studies.Tests.Surveys;

public class SurveyWarningTests
{
    [Theory]
    [InlineData("occupancy", "000 000 000 000 000", "not-identifiable", "no detections", "occupancy")]
    [InlineData("n-mixture", "000 000 000 000 000", "not-identifiable", "no detections", "abundance")]
    [InlineData("occupancy", "1 0 0 1 1 0 0 0", "not-identifiable", "single visits", "occupancy")]
    [InlineData("n-mixture", "3 0 1 2 5 0 1 2", "not-identifiable", "single visits", "abundance")]
    [InlineData("occupancy", "100 010 001 100 110 000", "probability-at-bound", "\"occupancy\"", "occupancy")]
    [InlineData("n-mixture", "50 04 60 15 07 41", "abundance-bound", "keeps rising", "abundance")]
    [InlineData("royle-nichols", "100 010 001 100 110 011 001", "abundance-bound", "keeps rising", "abundance")]
    public async Task AFitThatCannotAnswerWarnsAndGivesNoInterval(
        string kind,
        string histories,
        string code,
        string words,
        string state
    )
    {
        var fit = await Of(kind, "", Histories(histories.Split(' '))).FitAsync();
        Assert.Contains(fit.Warnings, warning => warning.Code == code && warning.Message.Contains(words));
        Assert.Equal(double.NaN, fit.At("estimates", $"{state}[intercept]", "se"));
        Assert.Equal(double.NaN, fit.At("totals", state, "total", "upper"));
        Assert.Contains("cannot say", fit.Findings[0]);
    }

    /// <summary>The peaks are R's optim's, on the likelihood written out. From zero it ends 9.6 and 27 lower.</summary>
    [Theory]
    [InlineData("region", "y", "", -5468.82, -7.81)]
    [InlineData("subregion", "state", " + x_year", -5021.42, -6.65)]
    public async Task AThresholdThatFitsBetterThanAGentleSlopeIsFound(
        string sites,
        string response,
        string more,
        double logLik,
        double slope
    )
    {
        var tows = File.ReadAllText(Outside.Shared($"cases/smelt-surveys/smelt-occu-{sites}.csv"));
        var keys = $$"""
            "response": "{{response}}", "cuts": 1,
            "formulas": { "occupancy": "~ x_logec{{more}}", "detection": "~ x_secchi{{more}}" }
            """;
        var fit = await Of("occupancy", keys, tows).FitAsync();
        Assert.Equal(logLik, fit.At("logLik"), 0.01);
        Assert.Equal(slope, fit.At("estimates", "occupancy[x_logec]", "estimate"), 0.02);
    }

    [Fact]
    public async Task APriorDoesNotHideAnAbundanceThatRunsAway()
    {
        var keys = """ "inference": "bayes", "sampler": { "chains": 2, "draws": 200 } """;
        var fit = await Of("n-mixture", keys, Histories("50", "04", "60", "15", "07", "41")).FitAsync();
        Assert.Contains(fit.Warnings, warning =>
            warning.Code == "abundance-bound" && warning.Message.Contains("the data do not set the two levels")
        );
    }

    [Fact]
    public async Task ALevelWithoutACatchLosesOnlyItsOwnInterval()
    {
        var keys =
            """ "site": ["year", "station"], "response": "catch", "formulas": { "abundance": "~ factor(year)" }, "index": {} """;
        var fit = await Of("n-mixture", keys, $"{Sample("larvae")}2021,Bay,1,900,50,0\n2021,Bay,1,900,50,0\n")
            .FitAsync();
        Assert.Contains("abundance[factor(year)2021]", Assert.Single(fit.Warnings).Message);
        Assert.Equal(
            (0, double.NaN),
            (fit.At("index", "2021", "index", "estimate"), fit.At("index", "2021", "index", "upper"))
        );
        Assert.InRange(fit.At("index", "2020", "index", "upper"), 1, 5);
    }

    [Fact]
    public async Task CovariatesThatRepeatEachOtherAreNamed()
    {
        var keys = """
            "site": ["year", "station"], "response": "catch", "cuts": 1, "formulas": { "detection": "~ secchi + I(secchi / 100) + tow" }
            """;
        var fit = await Of("occupancy", keys, Sample("occupancy")).FitAsync();
        Assert.Matches(@"I\(secchi/100\) cannot be estimated: .* from secchi", Assert.Single(fit.Warnings).Message);
    }

    [Fact]
    public async Task FailedRefitsAreCountedAndReported()
    {
        var fit = await Of(
                "occupancy",
                """ "goodnessOfFit": { "replicates": 100 } """,
                Histories("110", "000", "000", "000", "000")
            )
            .FitAsync();

        // With about one site in five occupied, a third of the simulated surveys find nothing.
        Assert.InRange(fit.At("goodnessOfFit", "failed"), 18, 48);
        Assert.Equal(fit.At("goodnessOfFit", "failed"), fit.Numbers("bootstrap", "totals").Count(double.IsNaN));
        Assert.Contains("refits-failed", fit.Codes());
    }

    [Fact]
    public async Task CountsInTheThousandsAreFitted()
    {
        var random = new Random(2);
        var sites = Enumerable
            .Range(0, 30)
            .Select(_ => MathNet.Numerics.Distributions.Poisson.Sample(random, 3000))
            .ToList();
        var rows = sites.SelectMany(
            (n, site) =>
                Enumerable
                    .Range(0, 3)
                    .Select(_ => $"{site},{MathNet.Numerics.Distributions.Binomial.Sample(random, 0.7, n)}\n")
        );
        var fit = await Of("n-mixture", "", $"site,response\n{string.Concat(rows)}").FitAsync();
        Assert.Empty(fit.Warnings);
        Assert.InRange(
            sites.Sum(),
            fit.At("totals", "abundance", "total", "lower"),
            fit.At("totals", "abundance", "total", "upper")
        );
    }
}
