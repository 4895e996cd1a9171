using System.Text.Json;
using Shoal.Models.Covariates;
using Shoal.Models.Inference;
using Shoal.Models.Projection;
using Shoal.Studies.Analyses;
using Shoal.Studies.Fitting;
using Shoal.Studies.Results;
using Shoal.Studies.Scenarios;

namespace Shoal.Studies.Projection;

/// <summary>A <see cref="ModelAnalysis"/> that takes a <c>projection</c> and a <c>sensitivity</c>.</summary>
internal interface IProjectable
{
    /// <param name="source">This analysis, or a selection that starts from it.</param>
    ProjectedModel Project(IModelSource source, WhatIfSettings settings);
}

/// <summary>
/// A family's side of a projection and a sensitivity. It derives from <see cref="SteppedModel"/> if it steps through
/// future years, and from <see cref="PredictedModel{TUnknowns}"/> if it predicts the units that it was fitted to.
/// </summary>
internal abstract class ProjectedModel(IModelSource source, WhatIfSettings settings)
{
    /// <summary>The keys that only some models take.</summary>
    private static readonly (string Key, string Reason)[] OptionalKeys =
    [
        .. new[]
        {
            nameof(ProjectionSettings.Years),
            nameof(ProjectionSettings.Simulations),
            nameof(ProjectionSettings.Covariates),
            nameof(ProjectionSettings.Start),
            nameof(ProjectionSettings.Threshold),
        }.Select(key => (key, "is not stepped through future years here")),
        (nameof(ProjectionSettings.Steps), "has no steps within a year to choose among"),
        (nameof(ProjectionSettings.Regions), "has no regions to choose among"),
        (nameof(ProjectionSettings.Cohort), "has no choice of a column of cohorts"),
    ];

    public IModelSource Source => source;

    /// <summary>The settings of a projection; in a sensitivity, their defaults.</summary>
    public ProjectionSettings Settings { get; } = settings as ProjectionSettings ?? DefaultsFor(source);

    /// <summary>What is projected, as a noun in lower case, such as <c>occupancy</c>.</summary>
    public abstract string Quantity { get; }

    /// <summary>How many years are projected; null for a model that is not stepped.</summary>
    public virtual int? YearCount => null;

    /// <summary>Before the fit, a model with every covariate that the fitted one may turn out to have.</summary>
    public virtual Model Possible => source.Origin.Model;

    /// <summary>Scenarios that the model brings along, which follow the baseline.</summary>
    public virtual IEnumerable<string> OwnScenarios => [];

    /// <summary>Why this model can be put to no scenario, as a fault says it; null if it can.</summary>
    public virtual string? Objection => null;

    /// <summary>Whether <c>average</c> can draw on all the models of the source.</summary>
    public virtual bool CanAverage => false;

    /// <summary>Those of the optional keys that it takes.</summary>
    protected virtual IEnumerable<string> Keys => [];

    protected WhatIfSettings Given => settings;

    /// <summary>The side of the model that an analysis names; null after a fault.</summary>
    public static ProjectedModel? Of(WhatIfSettings settings, AnalysisContext context)
    {
        var at = settings.At(nameof(settings.Model));
        var source = context.Upstream<IModelSource>(settings.Model, at, "a fitted model");
        if (source?.Origin is not IProjectable projectable)
        {
            if (source is not null)
            {
                context.Faults.Add(at, $"There is no {settings.Kind} of a {source.Family} model.");
            }

            return null;
        }

        var model = projectable.Project(source, settings);
        if (model.Objection is { } objection)
        {
            context.Faults.Add(at, objection);
            return null;
        }

        foreach (
            var (key, reason) in OptionalKeys
                .ExceptBy(model.Keys, each => each.Key)
                .Where(each =>
                    settings is ProjectionSettings
                        ? settings.Gives(each.Key)
                        : IsShared(each.Key) && settings.Gives(each.Key)
                )
        )
        {
            context.Faults.Add(
                settings.At(key),
                $"A {source.Family} model {reason}, so remove \"{JsonNamingPolicy.CamelCase.ConvertName(key)}\"."
            );
        }

        return model;

        static bool IsShared(string key) => typeof(WhatIfSettings).GetProperty(key) is not null;
    }

    /// <summary>Tells, in the summary of a fit, what a scenario could change in it.</summary>
    public static void Advertise(ModelAnalysis analysis, FittedModel fitted, AnalysisResult result)
    {
        if ((analysis as IProjectable)?.Project(analysis, DefaultsFor(analysis)) is { Objection: null } model)
        {
            model.Advertise(fitted, result);
        }
    }

    public void Advertise(FittedModel fitted, AnalysisResult result)
    {
        var covariates = Edit(fitted, [])
            .Covariates.GroupBy(each => each.Name)
            .ToDictionary(uses => uses.Key, uses => Describe(result.Words.Column(uses.Key), [.. uses]));
        result.Add(new Fields(new(Quantity, YearCount, covariates)));
    }

    /// <summary>Reads and checks what the family alone understands of the settings. False if nothing more can be checked.</summary>
    /// <param name="groups">By cohort, where results are grouped.</param>
    public virtual bool Prepare(
        IReadOnlyList<Scenario> scenarios,
        IReadOnlyDictionary<int, string>? groups,
        AnalysisContext context
    ) => true;

    /// <summary>The covariates that may be edited, with these edits made.</summary>
    /// <param name="fit">Null before the model is fitted.</param>
    public abstract EditedCovariates Edit(Model model, Fit? fit, IReadOnlyList<CovariateEdit> edits);

    /// <summary>The same after the fit. Averaged models may between them have any covariate that was possible.</summary>
    public EditedCovariates Edit(FittedModel fitted, IReadOnlyList<CovariateEdit> edits) =>
        Settings.Average ? Edit(Possible, null, edits) : Edit(fitted.Model, fitted.Fit, edits);

    /// <summary>The headline quantity in words, such as <c>mean occupancy in the last period</c>.</summary>
    public abstract string Subject(FittedModel fitted);

    /// <summary>By scenario, what it does.</summary>
    public abstract Task<IReadOnlyList<Outcome>> EvaluateAsync(ScenarioRun run);

    /// <summary>Adds the findings and figures to a projection's common results. A family then adds what it alone has.</summary>
    public abstract Task DescribeAsync(ScenarioRun run, IReadOnlyList<Outcome> outcomes);

    private static ProjectionSettings DefaultsFor(IModelSource source) =>
        new() { Kind = ProjectionAnalysis.Kind, Model = source.Name };

    private static CovariateFields Describe(ColumnLabel label, EditedCovariate[] uses) =>
        new(
            label.Name,
            label.Unit,
            uses.Min(each => each.Least),
            uses.SelectMany(each => each.Fitted).Where(double.IsFinite).DefaultIfEmpty(double.NaN).Average(),
            uses.Max(each => each.Most)
        );

    /// <summary>How a fit, a selection and a projection say what a scenario may change.</summary>
    private sealed record Fields(ProjectableFields Projectable);

    private sealed record ProjectableFields(
        string Quantity,
        int? Years,
        Dictionary<string, CovariateFields> Covariates
    );

    private sealed record CovariateFields(string Label, string? Unit, double Least, double Mean, double Most);
}
