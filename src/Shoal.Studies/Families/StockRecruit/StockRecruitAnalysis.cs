using Shoal.Models.Inference;
using Shoal.Models.StockRecruit;
using Shoal.Studies.Analyses;
using Shoal.Studies.Fitting;
using Shoal.Studies.Projection;
using Shoal.Studies.Results;
using Shoal.Studies.Tables;

namespace Shoal.Studies.StockRecruit;

/// <summary>Fits a response against the stock before it. Either may be another analysis's result.</summary>
/// <param name="model">Without data until the analyses upstream have run, where there are any.</param>
internal sealed class StockRecruitAnalysis(
    StockRecruitModel model,
    StockRecruitSettings settings,
    Series stock,
    Series response,
    YearlyCovariates covariates,
    Timing timing,
    AnalysisContext context
) : ModelAnalysis(model, settings, context), IProjectable
{
    public override string Family => StockRecruitKinds.Family;

    public YearlyCovariates Covariates => covariates;

    public override IEnumerable<Extent> Extents =>
        [Extent.Of("years", ((StockRecruitModel)Model).Data.Broods.Select(brood => brood.Year))];

    public override IEnumerable<Dimension> Dimensions =>
        ((StockRecruitModel)Model).Data.Broods is [_, ..] broods && Tables[0].Has("year")
            ?
            [
                new TimeDimension(
                    "years",
                    "year",
                    broods.Min(each => each.Year),
                    broods.Max(each => each.Year),
                    nameof(settings.Years)
                ),
            ]
            : [];

    public static Analysis? Prepare(StockRecruitSettings settings, AnalysisContext context)
    {
        var before = context.Faults.Raised;
        var stockTable = TableOf(settings.Stock, context);
        var responseTable = TableOf(settings.Response, context);
        var timing = Timing.Read(settings, stockTable, responseTable, context) with { Group = settings.Group };
        settings.Check(context.Faults);
        settings = settings with { Lag = timing.Lag };
        var isLinear = settings.Form == RecruitmentForm.Linear;
        var stock = Series.Read(settings.Stock, timing, responseTable, context, mayBeNegative: false);
        var response = Series.Read(settings.Response, timing, stockTable, context, mayBeNegative: isLinear);
        if (YearlyCovariates.Read(settings, timing, context) is not { } covariates || stock is null || response is null)
        {
            return null;
        }

        if ((stock.Regions ?? response.Regions) is not null && !(stock.HasDistribution && response.HasDistribution))
        {
            context.Faults.Add(
                settings.At(stock.HasDistribution ? nameof(settings.Response) : nameof(settings.Stock)),
                "To compare spatial distributions, this needs \"regions\" too: a table of abundance by year and region."
            );
        }

        var model = new StockRecruitModel(settings.Form, new([], new(covariates.Names, [], [])), settings.Options);
        if (context.Faults.Raised == before && stock.Known is { } stocks && response.Known is { } responses)
        {
            try
            {
                model = new Pairing(settings, covariates, stocks, responses).Build();
            }
            catch (AnalysisException error)
            {
                context.Faults.Add(settings.At(), error.Message);
            }
        }

        return new StockRecruitAnalysis(model, settings, stock, response, covariates, timing, context);
    }

    public ProjectedModel Project(IModelSource source, WhatIfSettings asked) =>
        new ProjectedRecruits(covariates, source, asked);

    public override async Task<Model> BuildAsync(IWork work) =>
        Model.Observed.Count > 0 ? Model : (await PairAsync(work)).Build();

    public override Glossary GlossaryOf(Model variant, Words words) =>
        new StockRecruitGlossary(
            (StockRecruitModel)variant,
            covariates,
            LabelOf(stock, words),
            LabelOf(response, words),
            words
        );

    protected override async Task DescribeAsync(FittedModel fitted, IWork work, AnalysisResult result)
    {
        (await PairAsync(work)).Account(stock, response, result);
        foreach (var source in new[] { stock.Source, response.Source }.OfType<IModelSource>().Distinct())
        {
            await source.LoadAsync(work, result);
        }

        var view = new StockRecruitFit(
            (StockRecruitModel)fitted.Model,
            fitted.Fit,
            LabelOf(stock, result.Words),
            LabelOf(response, result.Words),
            timing
        );
        new StockRecruitResults(view).AddTo(result);
        new StockRecruitFindings(view).AddTo(result);
        if (settings.ReferencePoints)
        {
            var points = await work.OnceAsync("reference-points", _ =>
                StockYield.Of(view.Model, (fitted.Whole.Model, fitted.Whole.Fit))
            );
            YieldResults.AddTo(view, points, result);
        }

        new StockRecruitFigures(view).AddTo(result);
        if (stock.HasDistribution && response.HasDistribution)
        {
            await DistributionResults.AddAsync(settings, stock, response, work, result);
        }
    }

    private static ColumnLabel LabelOf(Series series, Words words) =>
        words.Labelled(series.Label, "value") ?? new(series.Label);

    private static Table? TableOf(SeriesSettings series, AnalysisContext context) =>
        series is { Data: { } name, Model: null } ? context.Table(name, series.At(nameof(series.Data))) : null;

    private async Task<Pairing> PairAsync(IWork work) =>
        new(settings, covariates, await stock.LoadAsync(work), await response.LoadAsync(work));
}
