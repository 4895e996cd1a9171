using Shoal.Models.AgeStructured;
using Shoal.Models.Inference;
using Shoal.Models.Yield;
using Shoal.Studies.Analyses;
using Shoal.Studies.Comparison;
using Shoal.Studies.Fitting;
using Shoal.Studies.Projection;
using Shoal.Studies.Results;
using Shoal.Studies.Retrospective;

namespace Shoal.Studies.AgeStructured;

/// <summary>The <c>age-structured</c> kind.</summary>
internal sealed class AgeStructuredAnalysis(
    AgeStructuredModel model,
    BroodCovariates covariates,
    IReadOnlyList<TableUse> uses,
    AgeStructuredSettings settings,
    AnalysisContext context
) : ModelAnalysis(model, settings, context), IProjectable, IComparedModel, IPeelable
{
    public override string Family => AgeStructuredKinds.Family;

    public BroodCovariates Covariates => covariates;

    public override string Outlook =>
        $"runs of {model.Data.FirstYear} to {model.Data.LastYear}, ages {model.Data.Youngest} to {model.Data.Oldest}";

    public Peeler Peeler =>
        new(
            model.Data.FirstYear,
            model.Data.LastYear,
            Peeler.WithoutLaterData(_ =>
                model.Data.Years.SelectMany(year =>
                    Enumerable.Repeat(year.Year, year.AgeCounts.Length + (year.IsCounted ? 1 : 0))
                )
            ),
            (whole, _, fit) =>
                CoursesOf(whole with { Fit = fit }).Select(course => new Track("spawners", course.Abundance))
        );

    public static Analysis? Prepare(AgeStructuredSettings settings, AnalysisContext context)
    {
        var reader = new RunReader(settings, context);
        var data = reader.Read();
        if (BroodCovariates.Read(settings, data, context) is not { } covariates || data is null)
        {
            return null;
        }

        var model = new AgeStructuredModel(
            new(data, settings.Curve, covariates.Matrix)
            {
                Design = covariates.Design,
                HasAutocorrelation = settings.Autocorrelation,
                ObservationSd = settings.ObservationSd,
            }
        );
        TableUse[] uses = [.. reader.Uses.Append(covariates.Use).OfType<TableUse>()];
        return new AgeStructuredAnalysis(model, covariates, uses, settings, context);
    }

    public override IEnumerable<DerivedQuantity> QuantitiesOf(Model variant) =>
        [
            new(
                "reference_point",
                ["productivity", "capacity", "smsy", "umsy"],
                (truth, drawn) => Assessed(RunYield.At((AgeStructuredModel)truth, drawn.Values)),
                fitted => Assessed(RunYield.Of((AgeStructuredModel)fitted.Model, fitted.Fit, []))
            )
            {
                IsHeadline = true,
            },
            DerivedQuantity.Reported(AgeStructuredModel.Spawners, model.Data.Years.Select(year => $"{year.Year}")),
            DerivedQuantity.Reported(AgeStructuredModel.Recruits, model.Data.Broods.Select(brood => $"{brood}")),
        ];

    public IEnumerable<FittedCourse> CoursesOf(FittedModel fitted) =>
        [
            new(
                null,
                [.. model.Data.Years.Select(year => year.Year).Zip(fitted.Fit.Quantities[AgeStructuredModel.Spawners])],
                []
            ),
        ];

    public ProjectedModel Project(IModelSource source, WhatIfSettings asked) =>
        new ProjectedRun(covariates, source, asked);

    public override Glossary GlossaryOf(Model variant, Words words) =>
        new RunGlossary((AgeStructuredModel)variant, covariates, words);

    protected override async Task DescribeAsync(FittedModel fitted, IWork work, AnalysisResult result)
    {
        foreach (var use in uses)
        {
            result.Account(use.Table, use.LeftOut);
        }

        var run = new RunFit((AgeStructuredModel)fitted.Model, fitted.Fit);
        var points = await work.OnceAsync("reference-points", _ => RunYield.Of(run.Model, run.Fit, run.CurveSpawners));
        RunResults.AddTo(run, points, result);
        new RunFindings(run, points).AddTo(result);
        RunFigures.AddTo(run, points, result);
    }

    private static Verdict[] Assessed(ReferencePoints points) =>
        [new(points.Productivity), new(points.Capacity), new(points.Smsy), new(points.Umsy)];
}
