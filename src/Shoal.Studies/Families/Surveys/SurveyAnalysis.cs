using Shoal.Models.Formulas;
using Shoal.Models.Inference;
using Shoal.Models.Surveys;
using Shoal.Studies.Analyses;
using Shoal.Studies.Fitting;
using Shoal.Studies.Input;
using Shoal.Studies.Projection;
using Shoal.Studies.Results;
using Shoal.Studies.Surveys.Reading;
using Shoal.Studies.Surveys.Reporting;
using Shoal.Studies.Tables;
using Shoal.Studies.Uncertainty;

namespace Shoal.Studies.Surveys;

/// <summary>Any of the kinds that fit a survey with imperfect detection.</summary>
internal sealed class SurveyAnalysis : ModelAnalysis, IYearlySource, IProjectable
{
    private readonly YearlyIndex? index;

    private SurveyAnalysis(SurveyFrame frame, SurveySettings settings, AnalysisContext context)
        : base(settings.Create(frame, context.Faults), settings, context)
    {
        Frame = frame;
        var totals = settings.Totals.Select(
            (names, i) => frame.GroupBy(names, settings.At(nameof(settings.Totals), i))
        );
        Groupings = [.. totals.OfType<Grouping>().Prepend(frame.GroupBy()).DistinctBy(grouping => grouping.Name)];
        index = settings is AbundanceSettings { Index: { } wanted } ? YearlyIndex.Prepare(wanted, frame) : null;
        foreach (var warning in index?.Doubts(frame.Survey) ?? [])
        {
            context.Warn(warning);
        }

        Predictions = settings.Predict is null ? null : Reporting.Predictions.Prepare(settings, frame, context);
    }

    public override string Family => SurveyKinds.Family;

    public SurveyFrame Frame { get; }

    public Predictions? Predictions { get; }

    /// <summary>All sites together, and then the groups that the study asks for.</summary>
    public IReadOnlyList<Grouping> Groupings { get; }

    public IReadOnlyList<string> YearlyQuantities => index?.Quantities ?? [];

    public override IEnumerable<Extent> Extents =>
        [
            Extent.Of("sites", Frame.Keys.Sites.Select(site => $"{site.Key}")),
            Extent.Of("periods", Frame.Keys.Periods.Select(period => $"{period}")),
        ];

    public override IEnumerable<Dimension> Dimensions => SurveyDesign.Dimensions((SurveySettings)Settings, Tables[0]);

    public override IEnumerable<DerivedQuantity> QuantitiesOf(Model variant) =>
        SurveyDesign.Quantities((SurveyModel)variant);

    public override string Outlook =>
        $"{Prose.Count(Frame.Survey.Layout.VisitCount, "visit")} to {Prose.Count(Frame.Survey.Layout.SiteCount, "site")}";

    public static SurveyAnalysis? Prepare(SurveySettings settings, AnalysisContext context)
    {
        if (SurveyReader.Read(settings, context) is not { } frame)
        {
            return null;
        }

        CheckSize(settings, frame, context.Faults);
        return new(frame, settings, context);
    }

    /// <summary>The survey model behind an analysis's <c>model</c>, which may be a selection; null after a fault.</summary>
    public static (IModelSource Source, SurveyAnalysis Origin)? Upstream(
        DependentSettings settings,
        AnalysisContext context
    )
    {
        var source = context.Upstream<IModelSource>(
            settings.Model,
            settings.At(nameof(settings.Model)),
            "a survey model"
        );
        return source?.Origin is SurveyAnalysis origin ? (source, origin) : null;
    }

    public ProjectedModel Project(IModelSource source, WhatIfSettings settings) =>
        new ProjectedSurvey(this, source, settings);

    public IReadOnlyList<YearlyValue> Yearly(string quantity, FittedModel fitted) =>
        index!.Of(quantity, new((SurveyModel)fitted.Model, fitted.Fit));

    public override Glossary GlossaryOf(Model variant, Words words) => new SurveyGlossary((SurveyModel)variant, words);

    protected override Task TestFitAsync(
        FittedModel fitted,
        GoodnessOfFitSettings test,
        IWork work,
        AnalysisResult result
    ) => GoodnessOfFit.AddAsync((SurveyModel)fitted.Model, test, work, result);

    protected override CrossValidation Folds(FittedModel fitted, IWork work)
    {
        var model = (SurveyModel)fitted.Model;
        return new(
            "sites",
            [.. model.Survey.Sites.Select(site => $"{Frame.Keys.Sites[site].Key}")],
            fold =>
                Adequacy.HoldOut(model, [.. fold.Select(unit => model.Survey.Sites[unit])]) is { } score
                    ? new(score.LogDensity, score.Sites, score.SquaredError, score.Visits)
                    : null,
            "The log score is the mean negative log probability of a site's responses. The squared error is that of each "
                + "visit's expected response."
        );
    }

    protected override Task DescribeAsync(FittedModel fitted, IWork work, AnalysisResult result)
    {
        var model = (SurveyModel)fitted.Model;
        var predictor = new SurveyPredictor(model, fitted.Fit);
        var given = new GivenData(model, fitted.Fit);
        Account(result);
        new StateResults(Frame, model, given, fitted.Fit.Level).AddTo(result, Groupings);
        index?.AddTo(result, model.Survey, given, fitted.Fit.Level);
        new ProcessResults(Frame, predictor).AddTo(result);
        Predictions?.AddTo(result, predictor);
        result.Method.InsertRange(0, SurveyMethod.Of(model));
        return Task.CompletedTask;
    }

    private static void CheckSize(SurveySettings settings, SurveyFrame frame, Faults faults)
    {
        var survey = frame.Survey;
        foreach (var site in survey.Sites.Where(_ => settings is NMixtureSettings))
        {
            var visits = survey.Layout.VisitsTo(site);
            if (survey.Total(visits) > NMixtureModel.MostAtOneSite)
            {
                faults.Add(
                    frame.Table.Find(settings.Response)!.At(frame.VisitRows[visits.First]),
                    "The counts of site "
                        + $"{frame.Keys.Sites[site].Key} add up to more than the limit of {NMixtureModel.MostAtOneSite:N0}. Split the site, or "
                        + "use fewer of its visits."
                );
            }
        }

        if (survey.Processes.Sum(process => process.Matrix.ColumnCount) > Design.MostColumns)
        {
            faults.Add(
                settings.At(nameof(settings.Formulas)),
                $"Together these have more than {Design.MostColumns} coefficients."
            );
        }

        string[] refitting = [nameof(settings.GoodnessOfFit), nameof(settings.CrossValidation)];
        foreach (
            var key in refitting.Where(key =>
                settings.Gives(key) && survey.Processes.Any(each => each.Matrix.RandomTerms.Count > 0)
            )
        )
        {
            faults.Add(
                settings.At(key),
                "This scores each site alone, and a random term makes sites depend on one another. "
                    + "Remove this key, or run it on the model without the random term."
            );
        }

        if (settings.CrossValidation is not null && survey.Sites.Count < 2)
        {
            faults.Add(settings.At(nameof(settings.CrossValidation)), "Cross-validation needs two sites or more.");
        }
    }

    private void Account(AnalysisResult result)
    {
        result.Account(Frame.Table, Frame.LeftOut);
        result.Add(new Fields(Frame.VisitRows.Length));
        if (Frame.LeftOut.Length > 0)
        {
            var rows = Frame.Table.Rows.Except(Frame.VisitRows).Select(Frame.Table.At).ToList();
            var first = rows.Where(row => row.File == rows[0].File).Take(5).Select(row => row.Row);
            result.Warnings.Add(
                new(
                    Warning.RowsDropped,
                    $"{Prose.Count(rows.Count, "row")} of table "
                        + $"\"{Frame.Table.Name}\" {(rows.Count == 1 ? "was" : "were")} left out: "
                        + $"{string.Join(", ", Frame.LeftOut.Select(reason => $"{reason.Rows:N0} {reason.Reason}"))}. The "
                        + $"first are in {rows[0].File}, rows {string.Join(", ", first)}. Fill them in to use them."
                )
            );
            result.Warnings.AddRange(Frame.Lost("site", Frame.Keys.SiteColumns));
            var wanted = (Settings as AbundanceSettings)?.Index;
            string?[] grouped = [.. Groupings.SelectMany(grouping => grouping.Columns), wanted?.Year, wanted?.Region];
            var columns = grouped
                .OfType<string>()
                .Select(Frame.Table.Find)
                .OfType<Column>()
                .Distinct()
                .Where(column => !column.IsDate && !Frame.Keys.SiteColumns.SequenceEqual([column]));
            result.Warnings.AddRange(columns.SelectMany(column => Frame.Lost(column.Header, column)));
        }
    }

    private sealed record Fields(int Visits);
}
