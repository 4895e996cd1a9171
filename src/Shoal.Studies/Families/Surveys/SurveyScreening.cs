using System.ComponentModel;
using Shoal.Models.Formulas;
using Shoal.Models.Surveys;
using Shoal.Studies.Analyses;
using Shoal.Studies.Results;
using Shoal.Studies.Screening;
using Shoal.Studies.Selection.Terms;
using Shoal.Studies.Surveys.Reading;

namespace Shoal.Studies.Surveys;

[Description("Checks the covariates of each of a survey model's formulas for collinearity.")]
internal sealed record SurveyScreeningSettings : DependentSettings
{
    [Description(
        "By formula, further terms to screen beside the model's own. Naming a selection screens all its candidates."
    )]
    public IReadOnlyDictionary<string, string> Candidates { get; init; } = new Dictionary<string, string>();
}

/// <summary>
/// The <c>screening</c> kind for a survey model. Each formula's coded columns, over the rows that it is fitted to, are one set.
/// </summary>
internal sealed class SurveyScreening(SurveyFrame frame, Process[] processes, AnalysisContext context)
    : Analysis(context)
{
    public static Analysis? Prepare(SurveyScreeningSettings settings, AnalysisContext context)
    {
        if (
            SurveyAnalysis.Upstream(settings, context) is not var (_, origin)
            || CandidateFormulas.Widen(origin, new SurveyVariants(origin), settings.Candidates, settings, context)
                is not var (full, _)
        )
        {
            return null;
        }

        Process[] processes =
        [
            .. full.Frame.Survey.Processes.Where(process =>
                process.Matrix.Names.Count(name => name != Design.Intercept) > 1
            ),
        ];
        if (processes.Length == 0)
        {
            context.Faults.Add(
                settings.At(nameof(settings.Model)),
                "No formula has two covariates to compare. Add some as \"candidates\"."
            );
        }

        return new SurveyScreening(full.Frame, processes, context);
    }

    public override Task RunAsync(IWork work, AnalysisResult result)
    {
        result.Account(frame.Table, frame.LeftOut);
        new CollinearityResults([.. processes.Select(SetOf)], rowRole: "unit").AddTo(result);
        return Task.CompletedTask;
    }

    private CovariateSet SetOf(Process process)
    {
        var matrix = process.Matrix;
        var seasons = frame.Seasons.ToArray();
        var columns = matrix.Names.Index().Where(column => column.Item != Design.Intercept).ToList();
        return new(
            process.Name,
            [
                .. process.Units.Select(unit =>
                    process.Grain switch
                    {
                        Grain.Site => $"{frame.Keys.Sites[unit].Key}",
                        Grain.Step =>
                            $"{frame.Keys.Sites[seasons[unit].Site].Key} / {frame.Keys.Periods[seasons[unit].Period]}",
                        _ => $"{frame.Table.At(frame.VisitRows[unit])}",
                    }
                ),
            ],
            [.. columns.Select(column => column.Item)],
            [
                .. columns.Select(column =>
                    Enumerable.Range(0, matrix.RowCount).Select(row => matrix.Row(row)[column.Index]).ToArray()
                ),
            ]
        );
    }
}
