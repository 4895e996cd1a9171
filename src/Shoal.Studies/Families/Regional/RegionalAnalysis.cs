using Shoal.Models.Inference;
using Shoal.Models.Regional;
using Shoal.Studies.Analyses;
using Shoal.Studies.Fitting;
using Shoal.Studies.Projection;
using Shoal.Studies.Regional.Scenarios;
using Shoal.Studies.Results;
using Shoal.Studies.Uncertainty;

namespace Shoal.Studies.Regional;

/// <summary>Fits abundance by region and step, with survival, movement and capture.</summary>
internal sealed class RegionalAnalysis(
    RegionalModel model,
    TowTable tows,
    RegionalSettings settings,
    AnalysisContext context
) : ModelAnalysis(model, settings, context), IYearlySource, IProjectable
{
    private const string Abundance = "abundance";
    private const string Diversity = "diversity";
    private const string Survival = "survival";
    private const string Index = "index";

    public override string Family => RegionalKinds.Family;

    public RegionalDesign Design => ((RegionalModel)Model).Design;

    public IReadOnlyList<string> YearlyQuantities =>
        [
            Abundance,
            Index,
            .. Design.Regions.Count > 1 ? [Diversity, YearlyValue.Distribution] : Array.Empty<string>(),
            .. Design.SeasonStart < Design.Steps.Count - 1 ? [Survival] : Array.Empty<string>(),
        ];

    public override IEnumerable<Extent> Extents =>
        [Extent.Of("cohorts", Design.Cohorts), Extent.Of("steps", Design.Steps), Extent.Of("regions", Design.Regions)];

    public override IEnumerable<Dimension> Dimensions =>
        [
            new TimeDimension(
                "cohorts",
                TowTable.Cohort,
                Design.Cohorts[0],
                Design.Cohorts[^1],
                nameof(RegionalSettings.Cohorts)
            ),
            new RepeatDimension(
                "visits",
                tows.Table.Name,
                [
                    TowTable.Cohort,
                    TowTable.Step,
                    RegionMap.Role,
                    .. tows.Table.Has(TowTable.Gear) ? [TowTable.Gear] : Array.Empty<string>(),
                ]
            )
            {
                Rows = [.. tows.Rows.Select(tow => tow.Row)],
            },
        ];

    public override string Outlook =>
        $"{Prose.Count(Design.Tows.Count, "tow")} in {Prose.Count(Design.Cohorts.Count, "cohort")}, "
        + $"{Prose.Count(Design.Steps.Count, "step")} and {Prose.Count(Design.Regions.Count, "region")}";

    public static RegionalAnalysis? Prepare(RegionalSettings settings, AnalysisContext context) =>
        RegionalReader.Read(settings, context) is var (model, tows)
            ? new RegionalAnalysis(model, tows, settings, context)
            : null;

    public ProjectedModel Project(IModelSource source, WhatIfSettings settings) =>
        new ProjectedRegions(Design, source, settings);

    /// <summary>A cohort without a tow in the season is left out: its values would be the model's and not the data's.</summary>
    public IReadOnlyList<YearlyValue> Yearly(string quantity, FittedModel fitted)
    {
        var view = new RegionalFit(fitted);
        return
        [
            .. view
                .Cohorts.Where(cohort => cohort.SeasonTows > 0)
                .SelectMany(cohort =>
                    quantity switch
                    {
                        Abundance => [new(cohort.Year, cohort.Totals[^1])],
                        Index => [new(cohort.Year, cohort.Index)],
                        Diversity => [new(cohort.Year, cohort.Diversity)],
                        Survival => [new(cohort.Year, cohort.SeasonSurvival!)],
                        _ => cohort.Distribution.Select(
                            (share, region) => new YearlyValue(cohort.Year, share, view.Design.Regions[region])
                        ),
                    }
                ),
        ];
    }

    public override Glossary GlossaryOf(Model variant, Words words) =>
        new RegionalGlossary((RegionalModel)variant, words);

    protected override Task DescribeAsync(FittedModel fitted, IWork work, AnalysisResult result)
    {
        var view = new RegionalFit(fitted);
        result.Account(tows.Table, tows.LeftOut);
        result.Warnings.AddRange(tows.Warnings);
        RegionalResults.AddTo(view, result);
        RegionalFigures.AddTo(view, result);
        RegionalFindings.AddTo(view, result);
        RegionalMethod.AddTo(view.Design, result);
        return Task.CompletedTask;
    }

    /// <summary>Whole cells are held out, so that only survival and movement can predict them.</summary>
    protected override CrossValidation Folds(FittedModel fitted, IWork work)
    {
        var model = (RegionalModel)fitted.Model;
        var design = model.Design;
        var cells = Enumerable.Range(0, design.Tows.Count).GroupBy(tow => design.Tows[tow]).ToList();
        return new(
            "region-steps",
            cells.ConvertAll(cell =>
                FormattableString.Invariant(
                    $"{design.Cohorts[cell.Key.Cohort]}:{design.Steps[cell.Key.Step]}:{design.Regions[cell.Key.Region]}"
                )
            ),
            fold =>
            {
                int[] held = [.. fold.SelectMany(cell => cells[cell])];
                return RegionalHoldOut.Score(model, held) is var (logDensity, squaredError)
                    ? new(logDensity, held.Length, squaredError, held.Length)
                    : null;
            },
            "The log score is the negative log probability of a fold's catches given the others, over its tows. The squared error "
                + "is that of each tow's expected catch."
        );
    }
}
