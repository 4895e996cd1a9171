using Shoal.Models.Formulas;
using Shoal.Models.Inference;
using Shoal.Models.Surveys;
using Shoal.Studies.Analyses;
using Shoal.Studies.Formulas;
using Shoal.Studies.Results;
using Shoal.Studies.Surveys.Reading;
using Shoal.Studies.Tables;

namespace Shoal.Studies.Surveys.Reporting;

/// <summary>What each formula predicts for a table of new covariates, where the table has the columns that the formula reads.</summary>
/// <param name="covariates">By formula, its covariates in the table.</param>
internal sealed class Predictions(Table table, IReadOnlyDictionary<string, DataFrame> covariates)
{
    /// <summary>Null after a fault.</summary>
    public static Predictions? Prepare(SurveySettings settings, SurveyFrame frame, AnalysisContext context)
    {
        var at = settings.At(nameof(settings.Predict));
        if (context.Table(settings.Predict!, at) is not { } table)
        {
            return null;
        }

        // A table that serves no formula with covariates is bound to them all, which names what it lacks.
        var all = frame.Survey.Processes;
        var served = all.Where(process =>
                process.Design.Formula.Variables.All(variable => table.Find(variable.Name) is not null)
            )
            .ToList();
        Dictionary<string, DataFrame> covariates = [];
        foreach (var process in served.Exists(each => each.Design.Formula.Variables.Count > 0) ? served : all)
        {
            int[] rows = [.. table.Rows];
            if (TableFormula.Bind(process.Design.Formula, at, table, context.Faults) is { } formula)
            {
                formula.Apply(
                    process.Design,
                    rows,
                    covariates[process.Name] = formula.Covariates(rows, process.Design)
                );
            }
        }

        return new(table, covariates);
    }

    public PredictionTable Of(SurveyPredictor predictor) =>
        new(
            table,
            [
                .. from part in predictor.Model.Parts
                where covariates.ContainsKey(part.Process.Name)
                let rows = part.Process.Design.Apply(covariates[part.Process.Name])
                from each in predictor.Model.Outcomes(part).Zip(predictor.Predict(part, rows))
                select new Predicted(each.First.Name, each.First.Link, each.Second.Rows),
            ]
        );

    public void AddTo(AnalysisResult result, SurveyPredictor predictor)
    {
        var parts = predictor.Model.Parts.ToLookup(part => covariates.ContainsKey(part.Process.Name));
        result.Account(table);
        result.Warnings.AddRange(
            Covariates.Extrapolation(
                $"Table \"{table.Name}\"",
                parts[true]
                    .Select(part => (part.Process.Design.Formula, part.Process.Data, covariates[part.Process.Name]))
            )
        );
        result.Tables.Add(Of(predictor).ToTable());
        foreach (var process in parts[false].Select(part => part.Process))
        {
            var lacking = process.Data.Columns.Keys.Where(name => table.Find(name) is null);
            result.Findings.Add(
                $"{Plots.Title(process.Name)} is not predicted, because table \"{table.Name}\" "
                    + $"lacks {Warning.List(lacking)}."
            );
        }
    }
}
