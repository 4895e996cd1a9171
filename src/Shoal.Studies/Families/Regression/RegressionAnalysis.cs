using Shoal.Models.Inference;
using Shoal.Models.Regression;
using Shoal.Studies.Analyses;
using Shoal.Studies.Checking;
using Shoal.Studies.Fitting;
using Shoal.Studies.Formulas;
using Shoal.Studies.Projection;
using Shoal.Studies.Results;

namespace Shoal.Studies.Regression;

/// <summary>The <c>regression</c> kind.</summary>
internal sealed class RegressionAnalysis(
    RegressionFrame frame,
    NewTable? predict,
    RegressionSettings settings,
    AnalysisContext context
) : ModelAnalysis(frame.Model, settings, context), IProjectable
{
    public override string Family => RegressionKinds.Family;

    public RegressionFrame Frame => frame;

    public NewTable? Predict => predict;

    public override string Outlook =>
        $"{Prose.Count(frame.Rows.Length, "row")}, {Prose.Count(Model.Parameters.Count, "parameter")}";

    public static RegressionAnalysis? Prepare(RegressionSettings settings, AnalysisContext context)
    {
        if (new RegressionReader(settings, context).Read() is not { } frame)
        {
            return null;
        }

        var at = settings.At(nameof(settings.Predict));
        var predict =
            settings.Predict is not null && context.Table(settings.Predict, at) is { } table
                ? NewTable.Read(frame.Model.Design, table, keepsOffsets: true, at, context.Faults)
                : null;
        return new(frame, predict, settings, context);
    }

    public ProjectedModel Project(IModelSource source, WhatIfSettings settings) =>
        new ProjectedRegression(frame, source, settings);

    public override Glossary GlossaryOf(Model variant, Words words) =>
        new RegressionGlossary((RegressionModel)variant, words.Column(frame.Response.Header), words);

    /// <summary>Every regression is tested as it is described.</summary>
    protected override Task TestFitAsync(
        FittedModel fitted,
        GoodnessOfFitSettings test,
        IWork work,
        AnalysisResult result
    ) => Task.CompletedTask;

    protected override async Task DescribeAsync(FittedModel fitted, IWork work, AnalysisResult result)
    {
        var model = (RegressionModel)fitted.Model;
        var residuals = await ResidualResults.SimulateAsync(fitted, Settings.GoodnessOfFit?.Replicates, work, result);
        var predictor = new RegressionPredictor(model, fitted.Fit);
        var described = frame with { Model = model };
        result.Account(frame.Table, frame.LeftOut);
        RegressionFindings.AddTo(result, described, fitted.Fit);
        new CurveResults(described, predictor, fitted.Fit.Level).AddTo(result);
        RandomEffectResults.AddTo(result, fitted, model.Predictors);
        if (residuals is not null)
        {
            RowResiduals.AddTo(result, described, residuals, predictor.Fitted());
        }

        if (predict is not null)
        {
            PredictionResults.AddTo(result, predict, predictor);
        }
    }
}
